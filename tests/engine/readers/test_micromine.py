import polars as pl
import pytest

import engine
from engine.model.grid import Grid
from tests.deposits import boxes
from tests.model_files import lines

BLOCKS = boxes((6, 5, 4), (10, 10, 5)).with_columns(dx=10, dy=10, dz=5, sg=2.5, cu=0.4)


def read(folder, rows_under_types, blocks=BLOCKS):
    header = "EAST,NORTH,RL,_EAST,_NORTH,_RL,SG,CU\nR,R,R,R,R,R,R,R"
    (folder / "m.csv").write_text(f"{header}\n{rows_under_types}\n{lines(blocks)}")
    return engine.load(folder / "m.csv").model


@pytest.mark.parametrize(("position", "shift"), [("Centre", 0), ("Bottom-Left", -0.5), ("Top-Right corner,", 0.5)])
def test_the_row_of_the_origin_says_which_point_of_a_block_is_given(tmp_path, position, shift):
    moved = BLOCKS.with_columns(pl.col(axis) + shift * pl.col(f"d{axis}") for axis in "xyz")
    model = read(tmp_path, f"0,10,0,10,0,5,{position}", moved)
    assert (model.grid, model.tonnes.sum()) == (Grid((6, 5, 4), (10, 10, 5)), 150_000)


def test_the_row_of_the_rotation_is_no_block_and_a_tilt_is_refused(tmp_path):
    assert len(read(tmp_path, "0,10,0,10,0,5,Centre\n0,0,0,5,5,5")) == 120
    with pytest.raises(engine.InputError, match="tilted"):
        read(tmp_path, "0,10,0,10,0,5,Centre\n0,15,0,5,5,5")
