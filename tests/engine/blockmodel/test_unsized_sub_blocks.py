from itertools import product

import numpy as np
import polars as pl
import pytest

import engine
from tests.deposits import boxes

CURE = "If these are sub-blocks, name their three size columns"


def said(table, **model):
    try:
        return " ".join(engine.load(table, model=model).warnings)
    except engine.InputError as error:
        return f"Refused: {error}"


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
    assert CURE in said(table.drop("a", "b", "c"), block_size=block_size)
    sized = engine.load(table, model={"sizes": ["a", "b", "c"], "block_size": block_size})
    assert sized.model.tonnes.sum() == pytest.approx(640_000, rel=1e-4)


def test_a_model_that_is_mostly_sub_blocks_is_noticed_too():
    assert "many stand 10 apart" in said(sub_blocked((3, 3, 3), lambda x, y, z: y > 20).drop("a", "b", "c"))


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
        project = engine.load(whole.sample(fraction=kept, seed=seed))
        assert (project.model.grid.block_size, project.warnings) == ((10, 10, 5), ())


@pytest.mark.parametrize("seed", range(40))
def test_parents_that_are_split_at_random_and_in_any_ratio_are_noticed(seed):
    random = np.random.default_rng(seed)
    splits = random.choice([1, 2, 3, 4, 5], 3) if seed % 2 else random.permutation([1, 1, random.integers(2, 6)])
    splits[0] += splits.max() == 1
    share = random.uniform(0.05, 0.8)
    assert CURE in said(sub_blocked(splits, lambda *_: random.random() < share).drop("a", "b", "c"))


def test_one_bench_split_in_height_is_noticed():
    assert CURE in said(sub_blocked((1, 1, 3), lambda x, y, z: z > 30).drop("a", "b", "c"))


COLUMN, ROW, BENCH = ((pl.col(axis) // size).cast(int) for axis, size in zip("xyz", (10, 10, 5), strict=True))


@pytest.mark.parametrize(
    "kept",
    [
        (BENCH - COLUMN // 10).is_in([0, 1, 4, 7, 10]),
        BENCH == COLUMN // 2,
        COLUMN == 3 + BENCH // 2,
        (BENCH != 5) | ((COLUMN % 2 == 0) & (ROW % 2 == 0)),
    ],
    ids=["stacked seams", "one seam", "a vein", "pillars"],
)
def test_seams_veins_and_pillars_are_read_quietly(kept):
    assert said(boxes((30, 20, 16), (10, 10, 5)).filter(kept)) == ""


def test_a_model_that_may_be_either_is_read_and_its_guessed_size_does_not_silence_the_warning():
    table = boxes((30, 20, 16), (10, 10, 5)).filter(~BENCH.is_in([6, 8]))
    project = engine.load(table)
    assert CURE in project.warnings[0] and "block_size" not in project.model.guesses
    assert said(table, block_size=[10, 10, 5]) == ""


def test_three_columns_like_sizes_are_named_when_they_disagree_with_the_grid():
    table = sub_blocked((3, 3, 3)).rename({"a": "LX", "b": "LY", "c": "LZ"})
    assert 'set sizes = ["LX", "LY", "LZ"]' in said(table, block_size=[10 / 3] * 3)
    regular = boxes((6, 5, 4), (10, 10, 5)).with_columns(density=2.5, taille_x=10, taille_y=10)
    assert "0.5 times the volume" in said(regular.with_columns(taille_z=2.5))
    assert said(regular.with_columns(taille_z=5, NX=10, NY=10, NZ=4)) == ""


def test_the_height_of_a_single_bench_and_a_larger_volume_are_named():
    bench = boxes((6, 5, 1), (10, 10, 5)).with_columns(density=2.5)
    assert "'HEIGHT' looks like the blocks' height" in said(bench.with_columns(HEIGHT=15))
    assert "gives volumes of up to 1,500" in said(bench.with_columns(volume=1500))
