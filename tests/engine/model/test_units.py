import polars as pl
import pytest

import engine
from tests.deposits import COPPER
from tests.model_files import TABLE


@pytest.mark.parametrize(
    ("unit", "per_percent"), [("ppm", 1e4), ("ppb", 1e7), ("g/t", 1e4), ("oz/st", 291.6666667), ("oz/t", 321.507466)]
)
@pytest.mark.parametrize("imperial", [False, True])
def test_a_deposit_gives_the_same_pit_in_any_units(unit, per_percent, imperial):
    length, mass = (0.3048, 0.90718474) if imperial else (1, 1)
    project = engine.load(TABLE.with_columns(pl.col("x", "y", "z") / length, pl.col("cu") * per_percent), **COPPER)
    converted = project.with_settings(
        model={"length_unit": "ft", "mass_unit": "st"} if imperial else {},
        economics={"mining_cost": 2 * mass},
        products={"cu": {"unit": unit}},
        processes={"mill": {"cost": 9 * mass}},
    )
    found, expected = engine.plan(converted, "pit"), engine.plan(engine.load(TABLE, **COPPER), "pit")
    assert found.pit.any() and found.pit.tolist() == expected.pit.tolist()
    assert found.pit_row["value"] == pytest.approx(expected.pit_row["value"], rel=1e-6)
