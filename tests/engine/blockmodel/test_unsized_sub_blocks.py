from itertools import product

import numpy as np
import polars as pl
import pytest

import engine
from tests.deposits import boxes


def sub_blocked(splits, is_split=lambda x, y, z: 30 < x < 50 and 30 < y < 50):
    """640 kt in parents of 10 m, with sizes in the columns a, b and c."""
    rows = []
    for parent in boxes((8, 8, 4), (10, 10, 10)).rows():
        counts = splits if is_split(*parent) else (1, 1, 1)
        sizes = 10 / np.array(counts)
        for index in product(*map(range, counts)):
            rows.append([*(np.array(parent) - 5 + (np.array(index) + 0.5) * sizes).round(3), 2.5, *sizes.round(4)])
    return pl.DataFrame(rows, ["x", "y", "z", "density", "a", "b", "c"], orient="row")


@pytest.mark.parametrize("splits", [(3, 3, 3), (5, 5, 1), (1, 1, 3), (1, 1, 2), (2, 2, 2), (3, 2, 5)])
@pytest.mark.parametrize("block_size", [None, [10, 10, 10]])
def test_sub_blocks_with_no_sizes_never_lose_their_tonnes_in_silence(splits, block_size):
    table = sub_blocked(splits)
    with pytest.raises(engine.InputError, match="If these are sub-blocks, name their three size columns"):
        engine.load(table.drop("a", "b", "c"), model={"block_size": block_size})
    sized = engine.load(table, model={"sizes": ["a", "b", "c"], "block_size": block_size})
    assert sized.model.tonnes.sum() == pytest.approx(640_000, rel=1e-4)


def test_a_model_that_is_mostly_sub_blocks_is_noticed_too():
    with pytest.raises(engine.InputError, match="many stand 10 apart"):
        engine.load(sub_blocked((3, 3, 3), lambda x, y, z: y > 20).drop("a", "b", "c"))


def test_sizes_under_unknown_names_are_pointed_out():
    with pytest.raises(engine.InputError, match="Columns a, b, c look like sizes"):
        engine.load(sub_blocked((3, 3, 3)))


@pytest.mark.parametrize("pattern", ["size({})", "Size [{}]", "block_size_{}", "{} dimension"])
def test_sizes_are_found_under_other_usual_names(pattern):
    table = sub_blocked((3, 3, 3)).rename({name: pattern.format(axis) for name, axis in zip("abc", "XYZ", strict=True)})
    assert engine.load(table).model.tonnes.sum() == pytest.approx(640_000, rel=1e-4)


@pytest.mark.parametrize("kept", [0.1, 0.3, 0.5, 0.7, 0.9])
def test_a_model_with_holes_is_not_taken_for_sub_blocks(kept):
    whole = boxes((14, 12, 8), (10, 10, 5))
    for seed in range(8):
        assert engine.load(whole.sample(fraction=kept, seed=seed)).model.grid.block_size == (10, 10, 5)
