import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.model.grid import Grid
from tests.deposits import COPPER, TURNED, orebody, write_project

UPRIGHT = Grid(TURNED.shape, TURNED.block_size, TURNED.origin)


@pytest.mark.parametrize("rotation", [0, 25])
def test_sparse_shuffled_rounded_centres_in_utm_find_their_cells(tmp_path, rotation):
    grid = Grid((12, 9, 5), (12.5, 10 / 3, 6), (412_345.4, 7_315_000.8, 1200), rotation)
    cells = np.random.default_rng(0).permutation(grid.cell_count)[:300]
    rows = [(*centre.round(2), 1, 0) for centre in grid.centres(cells)]
    model = engine.load(write_project(tmp_path, rows, model={"rotation": rotation})).model
    assert model.cells.tolist() == cells.tolist()
    assert np.abs(model.grid.centres(model.cells) - grid.centres(cells)).max() < 0.03


@given(
    st.sampled_from([0, 0.4, -10, 17.35, 30, 36.8699, 45, 61, -133]),
    st.sampled_from([(10, 10, 10), (12.5, 5, 6), (25, 20, 15), (10 / 3, 4, 2.5)]),
    st.sampled_from([1, 0.5, 0.1]),
    st.sampled_from([2, 3, 9]),
    st.integers(0, 99),
)
def test_a_sparse_shuffled_rounded_turned_grid_is_found(rotation, size, share, decimals, seed):
    grid = Grid((30, 22, 5), size, (412_345.4, 7_315_000.8, 1200), rotation)
    centres = grid.centres(np.random.default_rng(seed).permutation(grid.cell_count)[: int(share * grid.cell_count)])
    model = engine.load(pl.DataFrame(centres.round(decimals), list("xyz"))).model
    assert sorted(model.grid.block_size) == pytest.approx(sorted(size), rel=1e-3)
    assert abs((model.grid.rotation - rotation + 45) % 90 - 45) < 0.01
    assert np.abs(model.grid.centres(model.cells) - centres).max() < 0.02


def test_a_slanting_vein_on_an_upright_grid_is_not_taken_for_a_turned_one():
    vein = [(10 * x, 10 * y, 5) for x in range(40) for y in range(40) if abs(x - y) < 2]
    grid = engine.load(pl.DataFrame(vein, list("xyz"), orient="row")).model.grid
    assert (grid.rotation, grid.block_size[:2]) == (0, (10, 10))


@pytest.mark.parametrize("grid", [UPRIGHT, TURNED])
@pytest.mark.parametrize(
    ("shift", "message"), [(-400_000, "rows 6, 10: far from"), (5, "row 6: . = .* is not a block centre")]
)
def test_stray_rows_are_named_and_can_be_dropped(tmp_path, grid, shift, message):
    table = orebody(grid)
    table = table.with_columns(table["x"].clone().scatter([5, 9], table["x"][[5, 9]] + shift))
    with pytest.raises(engine.InputError, match=message):
        engine.load(table.with_columns(pl.col("y") * 1.0 + (pl.col("x") < 1e5) * -7e6))
    plan = engine.plan(engine.load(table, model={"strays": "drop"}, **COPPER), "pit")
    assert plan.project.model.grid.shape == grid.shape and "rows 6, 10: left out" in plan.warnings[0]
    engine.save(plan, tmp_path)
    assert pl.read_csv(tmp_path / "blocks.csv")["x"].to_numpy() == pytest.approx(table["x"].to_numpy(), abs=1e-4)


def test_duplicate_rows_are_named():
    with pytest.raises(engine.InputError, match=r"row 1009: .* on row 4. 2 rows repeat"):
        engine.load(pl.concat([orebody(), orebody()[3:5]]))


@pytest.mark.parametrize("rotation", [0, 25])
def test_a_rounded_size_column_gives_way_to_the_centres(rotation):
    grid = Grid((90, 4, 2), (10 / 3, 5, 5), TURNED.origin, rotation)
    model = engine.load(orebody(grid).with_columns(pl.col("x", "y").round(2), dx=3.33, dy=5, dz=5)).model
    assert model.grid.shape == grid.shape and model.grid.block_size == pytest.approx(grid.block_size, rel=1e-4)
