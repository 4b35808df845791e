import re

import numpy as np
import polars as pl
import pytest

import engine
from tests.geometry_files import POINTS, UNDER_GROUND, blocks, small, table, tiff, tonnes


def terrain(folder, scale=(1, 1, 1), shift=0):
    return table(folder / "ground.csv", "x,y,z", POINTS * scale + (0, 0, shift))


def said(**model):
    try:
        return " ".join(small(**model).warnings)
    except engine.InputError as error:
        return str(error)


@pytest.mark.parametrize("absent", ["air", "waste"])
@pytest.mark.parametrize("factor", [0.3048, 1 / 0.3048])
def test_heights_in_the_other_unit_get_the_factor_that_mends_them(tmp_path, factor, absent):
    path = terrain(tmp_path, (1, 1, factor))
    advised = float(re.search(r"set topography_scale = (\d\.\d+)", said(topography=path, absent=absent))[1])
    mended = small(topography=path, topography_scale=advised)
    assert tonnes(mended) == pytest.approx(UNDER_GROUND, rel=1e-3) and not mended.warnings


@pytest.mark.parametrize(
    ("shift", "words"), [(1000, "far above"), (-1000, "No rock is left"), (-7, "% of the model's rock")]
)
def test_another_datum_is_named_and_can_be_set(tmp_path, shift, words):
    path = terrain(tmp_path, shift=shift)
    message = said(topography=path)
    assert words in message and "topography_shift" in message and "topography_scale" not in message
    mended = small(topography=path, topography_shift=-shift)
    assert tonnes(mended) == pytest.approx(UNDER_GROUND) and not mended.warnings


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda points: points[:, [1, 0, 2]], "look swapped"),
        (lambda points: points / 0.3048, "look like feet"),
        (lambda points: points * 0.3048, "look like metres"),
        (lambda points: points * (1000, 1000, 1), "look like millimetres"),
    ],
)
def test_a_terrain_or_a_lease_that_lies_elsewhere_gets_the_likely_cause(tmp_path, change, words):
    assert words in said(topography=table(tmp_path / "a.csv", "x,y,z", change(POINTS)))
    assert words in said(lease=table(tmp_path / "b.csv", "x,y,z", change(POINTS[[0, 4, 24, 20]])))


def test_a_terrain_that_is_only_elsewhere_or_only_small_gets_no_such_guess(tmp_path):
    for points in (np.add(POINTS, (5000, 0, 0)), POINTS[POINTS[:, 0] < POINTS[3, 0]]):
        message = said(topography=table(tmp_path / "a.csv", "x,y,z", points))
        assert "misses" in message and "look" not in message


def test_a_model_that_is_already_cut_to_its_ground_should_lose_little(tmp_path):
    centres = blocks()
    trimmed = centres.filter((pl.col("z") < 315) | (pl.col("x") == pl.col("x").max()))
    path = tiff(tmp_path / "a.tif", np.full((10, 10), 307))
    assert not engine.load(centres, model={"topography": str(path)}).model.warnings
    assert "removes 56% of the model's rock" in engine.load(trimmed, model={"topography": str(path)}).model.warnings[0]


def test_rough_real_points_get_no_warning_but_that_they_miss_some_columns(shared):
    model = engine.load(shared / "exports" / "categories_only.csv", model={"topography": "topography_points.csv"}).model
    assert model.warnings == ("topography_points.csv misses 237 of the model's 400 columns, which stay uncut.",)
