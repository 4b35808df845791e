from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.model.grid import Grid
from tests.deposits import write_project
from viewer.figures import drawings
from viewer.scene.fitting import first_view
from viewer.scene.scene import Scene


@pytest.fixture
def turned(tmp_path):
    grid = Grid((9, 7, 4), (10, 15, 8), (500_000, 7_000_000, 100), 30)
    values = np.random.default_rng(0).integers(-3, 4, grid.cell_count)
    rows = [(*centre, 1, value) for centre, value in zip(grid.centres(np.arange(grid.cell_count)), values, strict=True)]
    return Scene(engine.plan(engine.load(write_project(tmp_path, rows, model={"rotation": 30}))))


def test_the_plan_of_a_rotated_grid_puts_each_block_at_its_real_position(turned):
    model = turned.space.model
    drawing = drawings.section(turned, replace(first_view(turned), section="bench", section_at=0))
    top = np.flatnonzero(model.grid.benches(model.cells) == 1)
    assert [drawing.block_at(x, y) for x, y, _ in model.grid.centres(model.cells[top])] == top.tolist()


@pytest.mark.parametrize("azimuth", [0, 30, 77, 120, 200, 300])
def test_a_drawn_section_shows_the_blocks_on_its_line_and_cuts_away_those_to_its_right(turned, azimuth):
    model, (x, y, _) = turned.space.model, turned.space.centre
    east, north = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    view = replace(first_view(turned), step=0, section="line", section_at=0, line=(x, y, x + east, y + north), cut=True)
    left = (model.grid.centres(model.cells)[:, :2] - [x, y]) @ [-north, east]
    on_line = np.unique(drawings.section(turned, view).blocks)
    kept = turned.removal_steps(view).ravel()[model.cells] > 0
    assert np.abs(left[on_line]).max() < 9.1 and kept[on_line].all()
    assert kept[left > 0].all() and not kept[left < -9.1].any()
