from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.design.pit_design import PitDesign
from engine.design.shares import shares_above, volume_outside_model
from engine.model.grid import Grid
from tests.hand_designs import GRID, GROUND, MIDDLE, TABLES, Spiral, cut_by_plane, deposit, spiral_project

DESIGN = Spiral().design()


def volume(design, ground=lambda points: GROUND):
    """By prisms, which is exact under a plane."""
    corners = design.points[design.triangles]
    area = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    return area @ (ground(corners.mean(axis=1)) - corners[..., 2].mean(axis=1))


def mined(design, model):
    return shares_above(design, model) @ model.tonnes / 2.5


def test_shares_add_up_to_the_pit_and_each_is_right():
    model = spiral_project().model
    assert mined(DESIGN, model) == pytest.approx(volume(DESIGN), rel=1e-4)
    assert volume_outside_model(DESIGN, model) == 0

    # A plane that rises through the top bench over the first two columns, and covers half of the first row.
    points = np.array([(0, 0, 60), (20, 0, 70), (20, 5, 70), (0, 5, 60)], float) + GRID.origin
    share = model.on_grid(shares_above(PitDesign(1, points, np.array([[0, 1, 2], [0, 2, 3]]), (), (), ()), model))
    assert share[6, 0, :3] == pytest.approx([0.375, 0.125, 0])
    assert np.count_nonzero(share) == 2


def test_a_rotated_grid_of_other_blocks_gives_the_same_volume():
    grid = Grid((32, 26, 9), (12, 15, 8), (0, 0, GROUND - 72), 33)
    grid = replace(grid, origin=(*(MIDDLE - grid.to_world(grid.extent / 2)[:2]), GROUND - 72))
    model = engine.load(deposit(grid), **TABLES).model
    assert model.grid.rotation % 90 == pytest.approx(33, abs=0.01)
    assert mined(DESIGN, model) == pytest.approx(volume(DESIGN), rel=1e-4)


def test_a_block_that_the_terrain_has_cut_is_not_cut_twice(tmp_path):
    point, fall = np.array([*MIDDLE, GROUND - 24]), np.array([0.05, -0.07])

    def ground(points):
        return point[2] - (points[:, :2] - point[:2]) @ fall

    survey = np.array([(-300, -300), (300, -300), (300, 300), (-300, 300)]) + MIDDLE
    np.savetxt(tmp_path / "ground.xyz", np.column_stack([survey, ground(survey)]))
    model = engine.load(deposit(), model={"topography": str(tmp_path / "ground.xyz")}, **TABLES).model
    design = cut_by_plane(DESIGN, point, fall)
    assert mined(design, model) == pytest.approx(volume(design, ground), rel=2e-4)

    x, y, z = model.grid.centres(model.cells).T
    is_over_floor = (np.hypot(x - MIDDLE[0], y - MIDDLE[1]) < 90) & (z > GROUND - 50)
    assert model.tonnes[is_over_floor].min() < 100
    assert (shares_above(design, model)[is_over_floor] == 1).all()


@pytest.mark.parametrize(
    "kept",
    [
        lambda x, y, z: x < MIDDLE[0] + 60,
        lambda x, y, z: z > GROUND - 30,
        lambda x, y, z: (abs(x - MIDDLE[0]) > 40) | (abs(z - GROUND + 30) > 10),
        lambda x, y, z: np.hypot(x - MIDDLE[0], y - MIDDLE[1] - 130) > 30,
    ],
    ids=["beside", "below", "a void", "empty columns"],
)
def test_rock_that_the_model_lacks_makes_up_the_rest(kept):
    table = deposit()
    model = engine.load(table.filter(kept(*table["x", "y", "z"].to_numpy().T)), **TABLES).model
    outside = volume_outside_model(DESIGN, model)
    assert outside > 50_000
    assert mined(DESIGN, model) + outside == pytest.approx(volume(DESIGN), rel=1e-4)
