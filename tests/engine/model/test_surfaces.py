from dataclasses import replace

import numpy as np

from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.surfaces import ground_elevations, pit_surface
from engine.model.table import Table


def model_of(rock):
    """Blocks of 10 × 10 × 5 with their floor at 100, in the cells `rock[iz, iy, ix]`."""
    cells = np.flatnonzero(rock)
    grid = Grid(rock.shape[::-1], (10, 10, 5), (1000, 2000, 100))
    return BlockModel(grid, cells, np.ones(len(cells)), Table("", {}, range(len(cells))))


def test_the_ground_is_the_pits_floor_the_block_tops_or_the_lower_terrain_and_is_unknown_with_no_blocks():
    rock = np.ones((3, 1, 5), bool)
    rock[:, 0, 4] = False
    mined = np.zeros_like(rock)
    mined[1:, 0, 0] = True
    model = replace(model_of(rock), ground=np.array([[2.5, 2.5, 4, np.nan, 2.5]]))
    np.testing.assert_array_equal(ground_elevations(model, mined), [[105, 112.5, 115, 115, np.nan]])


def test_a_pits_surface_reaches_its_crest_and_faces_upward():
    rock = np.ones((2, 5, 5), bool)
    mined = np.zeros_like(rock)
    mined[1, 2, 2] = True
    points, triangles = pit_surface(model_of(rock), mined)
    crest = [[x, y, 110] for y in (2015, 2025, 2035) for x in (1015, 1025, 1035)]
    assert points.tolist() == [*crest[:4], [1025, 2025, 105], *crest[5:]]
    first, second, third = points[triangles].swapaxes(0, 1)
    assert (np.cross(second - first, third - first)[:, 2] / 2).tolist() == [50] * 8


def test_the_surface_of_a_pit_in_a_single_section_spans_its_width():
    rock = np.ones((2, 1, 3), bool)
    mined = np.zeros_like(rock)
    mined[1, 0, 1] = True
    points, triangles = pit_surface(model_of(rock), mined)
    assert len(triangles) == 4 and set(points[:, 1]) == {2000, 2010}
