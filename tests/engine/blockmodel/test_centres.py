import polars as pl

import engine
from engine.model.grid import Grid
from tests.deposits import orebody


def test_depths_corners_and_benches_from_the_top_are_turned_into_centres():
    table = orebody(Grid((4, 3, 2), (10, 10, 5), (0, 0, -10)))
    expected = engine.load(table).model
    for model in (
        engine.load(table.with_columns(depth=-pl.col("z")).drop("z")).model,
        engine.load(table.with_columns(pl.col("x", "y") - 5, pl.col("z") - 2.5), model={"corners": True}).model,
    ):
        assert model.grid == expected.grid and model.cells.tolist() == expected.cells.tolist()
    benches = pl.DataFrame({"i": [1, 1], "j": [1, 1], "k": [1, 2]})
    assert engine.load(benches, model={"z_down": True}).model.cells.tolist() == [1, 0]
