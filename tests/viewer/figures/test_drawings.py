from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import engine
from engine.model.grid import Grid
from tests.deposits import write_project
from viewer.figures import drawings
from viewer.figures.drawings import bench_by_bench, plans
from viewer.scene import palette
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


def cone_scene(rotation, **columns):
    grid = Grid((12, 9, 5), (10, 15, 5), (0, 0, 0), rotation)
    x, y, z = grid.centres(np.arange(grid.cell_count)).T
    value = np.where(np.arange(grid.cell_count) == 5 + 4 * 12, 1000, -1)
    table = {"x": x, "y": y, "z": z, "value": value} | {name: np.resize(each, len(x)) for name, each in columns.items()}
    project = engine.load(pl.DataFrame(table), economics={"value": "value"}, slopes={"angle": 35})
    return Scene(engine.plan(project, "pit"))


@pytest.mark.parametrize("draw", [plans.plan, plans.bench_numbers, drawings.section])
def test_the_lines_on_a_rotated_grid_are_those_of_the_unrotated_one_turned(draw):
    lines = {}
    for rotation in (0, 20):
        scene = cone_scene(rotation)
        view = replace(first_view(scene), section="bench", section_at=1, picked=5 + 4 * 12 + 3 * 108)
        points = np.concatenate([stroke.points for stroke in draw(scene, view).strokes])
        lines[rotation] = scene.space.grid.to_local(np.pad(points, ((0, 0), (0, 1))))[:, :2]
    assert len(lines[0]) > 10
    np.testing.assert_allclose(lines[20], lines[0], atol=0.01)


def test_codes_get_a_colour_each_and_whole_measurements_a_ramp():
    codes = {"rock": [0, 2, 8, np.nan], "xyzzy": [10, 20], "LithCode": range(101, 121)}
    measured = {"au": [0, 1, 2], "Recovery": [88, 90], "E (GPa)": [30, 50], "sg": [2, 3], "plugh": range(40)}
    scene = cone_scene(20, **codes, **measured)
    legends = {name: scene.attributes[f"column:{name}"].legend() for name in [*codes, *measured, "value"]}
    assert {name for name, legend in legends.items() if not legend.stops} == set(codes)
    assert [name for _, name in legends["rock"].swatches] == ["0", "2", "8", "blank"]
    view = replace(first_view(scene), colour="column:rock", step=0)
    drawn = drawings.section(scene, view)
    assert drawn.legend.swatches[:4] == legends["rock"].swatches
    rock = scene.space.model.table.numeric["rock"][drawn.blocks]
    for code, (colour, _) in zip((0, 2, 8), legends["rock"].swatches, strict=False):
        assert np.unique(drawn.image[rock == code][:, :3], axis=0).tolist() == [palette.rgb(colour).tolist()]


def test_the_bench_maps_of_a_pit_have_the_legend_of_their_own_colours():
    scene = cone_scene(0)
    legend = bench_by_bench.bench_maps(scene, first_view(scene)).legend
    assert not legend.stops and legend.swatches[0] == (scene.label_colours("pit")[0], "mined")
