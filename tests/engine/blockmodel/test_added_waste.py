import polars as pl
import pytest

import engine
from tests.terrain_and_boundaries import TABLE, X, Y, geotiff, hill, load


def test_an_ore_only_model_with_absent_waste_gives_the_whole_models_pit(tmp_path):
    geotiff(tmp_path / "t.tif", heights=hill(X, Y) + 30)
    whole = TABLE.with_columns(cu=pl.when(pl.col("cu") > 0.3).then("cu").otherwise(0))
    ore, settings = whole.filter(pl.col("cu") > 0), {"absent": "waste", "topography": tmp_path / "t.tif"}
    assert "holds only ore" in load(ore).warnings[0]
    assert "above the model's top" in load(whole, topography=tmp_path / "t.tif").warnings[0]
    found, expected = (engine.plan(load(table, padding=10, **settings), "pit").pit_row for table in (ore, whole))
    assert 0 < found["value"] < engine.plan(load(ore), "pit").pit_row["value"]
    assert (found["value"], found["blocks"]) == (pytest.approx(expected["value"]), expected["blocks"])


def test_padding_gives_a_pit_at_the_models_side_its_waste():
    table = pl.DataFrame({"x": [0, 1, 0, 1], "y": 0, "z": [1, 1, 0, 0], "value": [-1, -1, 9, -1]})
    bare, padded = (
        engine.plan(engine.load(table, economics={"value": "value"}, model={"padding": n}), "pit") for n in (0, 2)
    )
    assert (bare.pit_row["value"], padded.pit_row["value"], padded.project.model.grid.shape) == (7, 6, (6, 1, 2))
    assert "padding" in bare.warnings[-1] and "padding" not in " ".join(padded.warnings)
