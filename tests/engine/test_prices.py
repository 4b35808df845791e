import numpy as np
import pytest

import engine
from engine.prices import FACTORS, price_pits
from tests.realisations import TABLE, load


@pytest.mark.parametrize("priced", [True, False])
def test_the_sliders_pits_are_the_ultimate_pits_at_their_prices(priced):
    project = load(products={"cu": {"selling_cost": 900}})
    if not priced:
        project = engine.load(TABLE.with_columns(net=project.valuation.value), economics={"value": "net"})
    first, *_, last = price_pits(project)
    assert (first.label > 0).tolist() == engine.plan(project, "pit").pit.tolist()
    for step in (12, 20, 50, 73, 100):
        factor = FACTORS[step - 1]
        if priced:
            edited = project.with_settings(products={"cu": {"price": 6000 * factor}})
        else:
            value = project.valuation.value
            edited = engine.load(
                TABLE.with_columns(net=np.where(value > 0, value * factor, value)), economics={"value": "net"}
            )
        plan = engine.plan(edited, "pit")
        assert ((last.label > 0) & (last.label <= step)).tolist() == plan.pit.tolist()
        assert last.row(step)["value"] == pytest.approx(plan.pit_row["value"])
