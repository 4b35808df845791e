"""A plan of the turned orebody, and what its exported blocks must hold."""

import numpy as np
import pytest

import engine
from tests.deposits import COPPER, TURNED, orebody

TABLE = orebody()
CENTRES = TABLE["x", "y", "z"].to_numpy()


def turned_plan():
    """Its name looks like markup and its currency like a formula, and both must stay text."""
    schedule = {"method": "pushbacks", "periods": 4, "discount_rate": 0.1, "mining_capacity": 120_000}
    named = {"name": "<script>alert(1)</script>", "currency": "{=1+1}", "model": {"crs": "EPSG:32719"}}
    return engine.plan(engine.load(TABLE, schedule=schedule, **named, **COPPER))


def assert_blocks(plan, centres, columns):
    order = np.argsort(TURNED.cells_at(centres))
    assert centres[order] == pytest.approx(CENTRES, abs=1e-5)
    assert np.asarray(columns["cu"])[order] == pytest.approx(TABLE["cu"].to_numpy())
    assert np.asarray(columns["period"])[order].tolist() == plan.schedule.period.tolist()
    for total in ("tonnes", "value"):
        assert np.dot(columns[total], columns["pit"]) == pytest.approx(plan.pit_row[total])
