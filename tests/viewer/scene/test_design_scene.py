"""The hand-built spiral, whose floor has a radius of 105 m and lies 50 m under level ground."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from engine.model.grid import Grid, turn
from tests.designed import designed_plan
from tests.hand_designs import GRID, GROUND, MIDDLE, Spiral
from viewer.figures.drawings import DRAWINGS
from viewer.figures.matplotlib_figures import print_drawing
from viewer.scene import palette
from viewer.scene.designed_ground import Cutaway, DesignedGround
from viewer.scene.fitting import first_view, fitted
from viewer.scene.layers import scene_legend, shown_meshes
from viewer.scene.model_space import ModelSpace
from viewer.scene.scene import Scene
from viewer.scene.view import Filter, LayerState

FLOOR = GROUND - 50


@pytest.fixture(scope="module")
def scene():
    return Scene(designed_plan())


@pytest.fixture
def view(scene):
    return replace(first_view(scene), family="design", step=2, section_at=19)


def corners_of(mesh, space):
    return mesh.points[mesh.cells].astype(float) + space.centre


def areas_along(corners, axis):
    return np.abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, axis]) / 2


def names(legend):
    return [name for _, name in legend.swatches]


def lines_of(drawing, colour):
    points = np.concatenate([stroke.points for stroke in drawing.strokes if stroke.colour == colour])
    return points[np.isfinite(points[:, 0])]


def pixel(drawing, x, y):
    column, row = ((np.array([x, y]) - drawing.corner) // drawing.step).astype(int)
    return drawing.image[row, column]


@pytest.mark.parametrize("rotation", [0, 33])
def test_the_walls_and_the_terrain_cover_the_model_once_and_its_sides_are_whole(scene, rotation):
    origin = np.array([*MIDDLE, 1130]) - turn(np.array([190.0, 190, 0]), rotation)
    space = ModelSpace(replace(scene.space.model, grid=Grid(GRID.shape, GRID.block_size, tuple(origin), rotation)))
    cutaway = Cutaway(DesignedGround(space, Spiral().design()), np.ones((1, 1, 1), bool))
    walls, terrain, rock = (
        corners_of(part.mesh(space, palette.rgb(palette.ROCK)), space)
        for part in (cutaway.walls, cutaway.terrain, cutaway.rock)
    )
    pit = shapely.Polygon(Spiral().design().crests[-1]).area
    assert areas_along(walls, 2).sum() == pytest.approx(pit, rel=1e-5)
    assert areas_along(terrain, 2).sum() == pytest.approx(380**2 - pit, rel=1e-5)
    assert terrain[..., 2] == pytest.approx(GROUND, abs=1e-3)
    sides = np.hypot(areas_along(rock, 0), areas_along(rock, 1)).sum()
    assert sides == pytest.approx(4 * 380 * 70, rel=1e-5)


def test_no_block_stands_in_the_pit_and_the_floor_has_the_colour_of_the_blocks_under_it(scene, view):
    full = {"wall_colours": LayerState(opacity=1)}
    meshes = shown_meshes(scene, replace(view, colour="bench", layers=full))
    blocks = np.concatenate([shown.mesh.points for name, shown in meshes.items() if name.startswith("blocks")])
    assert ((np.abs(blocks[:, :2]).max(axis=1) > 189.99) | (blocks[:, 2] < -34.99)).all()  # Sides and underside.

    walls = meshes["design 0"].mesh
    on_floor = (np.abs(corners_of(walls, scene.space)[..., 2] - FLOOR) < 1e-3).all(axis=1)
    under = scene.attributes["bench"].colours(scene.space.block_at[1, 19, 19:20])[0]
    assert np.abs(walls.colours[on_floor] / under - 1.04).max() < 0.02
    plain = shown_meshes(scene, replace(view, layers={"wall_colours": LayerState(visible=False)}))["design 0"].mesh
    assert np.abs(plain.colours[on_floor] / palette.rgb(palette.ROCK) - 1.04).max() < 0.02


def test_the_road_is_a_ribbon_of_its_width_just_over_the_surface(scene, view):
    road = scene.designs[-1].design.roads[0]
    ribbon = corners_of(shown_meshes(scene, view)["roads 0"].mesh, scene.space)
    assert areas_along(ribbon, 2).sum() == pytest.approx(12 * road.length, rel=0.02)
    assert FLOOR < ribbon[..., 2].min() < FLOOR + 1 and GROUND < ribbon[..., 2].max() < GROUND + 1
    assert names(scene_legend(scene, view)) == ["crest", "toe", "haul road"]
    assert not any(name.startswith(("roads", "design")) for name in shown_meshes(scene, first_view(scene)))


def test_a_section_takes_away_all_in_front_of_it_and_is_closed_by_the_rock_under_the_profile(scene, view):
    northing = GRID.origin[1] + 190
    meshes = shown_meshes(scene, replace(view, cut=True))
    for name, shown in meshes.items():
        assert corners_of(shown.mesh, scene.space)[..., 1].min() > northing - 1.1, name
    rock = corners_of(meshes["blocks 0"].mesh, scene.space)
    face = rock[(np.abs(rock[..., 1] - northing) < 1e-3).all(axis=1)]
    design, trace = scene.designs[-1].design, shapely.LineString([(0, northing), (1e6, northing)])
    widths = [shapely.Polygon(line).intersection(trace).length for line in (*design.toes, *design.crests)]
    assert areas_along(face, 1).sum() == pytest.approx(380 * 70 - 5 * sum(widths), rel=0.01)


@pytest.mark.parametrize("flip", [False, True])
def test_a_cut_at_a_bench_is_capped_all_round_the_pit(scene, view, flip):
    level = 1170
    cut = replace(view, cut=True, section="bench", section_at=2 if flip else 3, flip=flip)
    meshes = shown_meshes(scene, cut)
    walls = corners_of(meshes["design 0"].mesh, scene.space)[..., 2]
    assert (walls.min() if flip else walls.max()) == pytest.approx(level)
    rock = corners_of(meshes["blocks 0"].mesh, scene.space)
    cap = rock[(np.abs(rock[..., 2] - level) < 1e-3).all(axis=1)]
    toe = shapely.Polygon(scene.designs[-1].design.toes[2])
    assert areas_along(cap, 2).sum() == pytest.approx(380**2 - toe.area, rel=1e-3)


def test_a_click_lands_on_the_designed_face_and_not_on_a_block(scene, view):
    design = scene.designs[-1].design
    target = (design.toes[0][-20] + design.crests[0][-20]) / 2
    eye = np.array([0.0, 0, 60])
    hit = scene.hit(view, eye, target - scene.space.centre - eye)
    assert hit.point + scene.space.centre == pytest.approx(target, abs=0.02)
    assert scene.space.model.cells[hit.block] == GRID.cells_at(target[None])[0]
    assert scene.hit(view, eye, np.array([0.0, 0, 1])) is None


def test_a_filter_shows_whole_blocks_through_the_walls(scene, view):
    meshes = shown_meshes(scene, replace(view, filters=(Filter("column:cu", high=0.1),)))
    assert meshes["design 0"].opacity == 0.3 and meshes["blocks 0"].mesh.cells.shape[1] == 4


def test_the_ore_left_lies_in_the_shell_and_the_waste_added_outside_it(scene, view):
    result = scene.designs[0]
    shown = replace(view, step=1, layers={"ore_left": LayerState(), "waste_added": LayerState()})
    hidden = shown_meshes(scene, replace(view, step=1))
    assert not any(name.startswith(("ore_left", "waste_added")) for name in hidden)
    meshes, model = shown_meshes(scene, shown), scene.space.model
    ore = result.project.valuation.ore_tonnes > 0
    for name, blocks in (
        ("ore_left 0", result.shell & ore & (result.share <= 0.75)),
        ("waste_added 0", ~result.shell & ~ore & (result.share >= 0.25)),
    ):
        centres, drawn = model.grid.centres(model.cells[blocks]), meshes[name].mesh.points + scene.space.centre
        assert drawn.min(axis=0) == pytest.approx(centres.min(axis=0) - 5, abs=0.3)
        assert drawn.max(axis=0) == pytest.approx(centres.max(axis=0) + 5, abs=0.3)
    totals = [name for name in names(scene_legend(scene, shown)) if name.startswith(("ore", "waste"))]
    kilotonnes = [float(name.split()[-2]) for name in totals]
    assert kilotonnes == pytest.approx([result.row["ore_left"] / 1e3, result.row["waste_added"] / 1e3], rel=0.01)


def test_a_printed_legend_cuts_no_word_short_and_a_name_keeps_to_one_line(scene, view):
    drawing = DRAWINGS["section"](scene, replace(view, layers={"ore_left": LayerState()}), 2)
    drawing.legend.swatches.append((palette.PROFILE, "final design, not sound"))
    figure = print_drawing(drawing, "North\npit")
    printed = [text.get_text().replace("\n", " ") for text in figure.legends[0].get_texts()]
    assert printed == names(drawing.legend)
    assert figure.texts[1].get_text() == "North pit"


def test_the_section_draws_the_profile_over_the_blocks_on_every_timeline(scene, view):
    drawing = DRAWINGS["section"](scene, view, 1)
    line = lines_of(drawing, palette.PROFILE)
    assert np.interp(MIDDLE[0], *line.T) == pytest.approx(FLOOR) and line[[0, -1], 1] == pytest.approx(GROUND)
    rise, run = np.diff(line[:, 1]), np.diff(line[:, 0])
    assert np.degrees(np.arctan2(np.abs(rise), run)[np.abs(rise) > 2]) == pytest.approx(70, abs=1)
    assert pixel(drawing, MIDDLE[0], FLOOR + 1)[3] < 60 and pixel(drawing, MIDDLE[0], FLOOR - 1)[3] == 255
    assert names(drawing.legend) == ["design P2", "P1", "haul road", "terrain", "shell"]

    by_shell = DRAWINGS["section"](scene, replace(view, family="shell"), 1)
    assert lines_of(by_shell, palette.PROFILE) == pytest.approx(line) and "final design" in names(by_shell.legend)


def test_a_bench_has_only_its_own_toe_crest_and_road_and_the_plan_has_them_all(scene, view):
    design = scene.designs[-1].design
    centre = design.roads[0].centre
    on_first, on_third = (centre[np.argmin(np.abs(centre[:, 2] - FLOOR - up)), :2] for up in (5, 25))
    bench = DRAWINGS["section"](scene, replace(view, section="bench", section_at=2), 1)
    for colour, line in ((palette.TOE, design.toes[2]), (palette.CREST, design.crests[2])):
        assert shapely.distance(shapely.LineString(line), shapely.points(lines_of(bench, colour))).max() < 0.1
    middle_of_face = (design.toes[2][-20] + design.crests[2][-20])[:2] / 2
    outward = (middle_of_face - MIDDLE) / np.linalg.norm(middle_of_face - MIDDLE)
    assert pixel(bench, *middle_of_face - outward)[3] < 60 and pixel(bench, *middle_of_face + outward)[3] == 255
    road = palette.rgb(palette.ROAD).tolist()
    assert pixel(bench, *on_third)[:3].tolist() == road != pixel(bench, *on_first)[:3].tolist()

    plan = DRAWINGS["plan"](scene, view, 2)
    assert pixel(plan, *on_third)[:3].tolist() == road == pixel(plan, *on_first)[:3].tolist()
    assert [text.text for text in plan.texts] == ["1,150", "1,160", "1,170", "1,180", "1,190"]


def test_each_bench_map_has_its_own_toe_round_its_mined_blocks_and_its_stretch_of_road(scene, view):
    maps = DRAWINGS["maps"](scene, view, 2)
    assert names(maps.legend) == ["P1", "P2", "not mined", "toe", "haul road"]
    toes, roads = (np.split(each.points, np.flatnonzero(np.isnan(each.points[:, 0]))) for each in maps.strokes)
    toes, roads = ([line[np.isfinite(line[:, 0])] for line in lines if len(line) > 1] for lines in (toes, roads))
    assert len(toes) == len(roads) == 5
    grid, share = scene.space.grid, scene.designs[-1].share
    for toe, drawn in zip(scene.designs[-1].design.toes[::-1], toes, strict=True):
        point = toe[:, :2].mean(axis=0) + 0.8 * (toe[0, :2] - toe[:, :2].mean(axis=0))
        column, row = ((point + drawn[0] - toe[0, :2]) // maps.step).astype(int)
        block = maps.blocks[row, column]
        assert scene.space.model.cells[block] == grid.cells_at(np.array([[*point, toe[0, 2] + 5]]))[0]
        assert share[block] == pytest.approx(1)
    hidden = replace(view, layers={"roads": LayerState(visible=False), "bench_lines": LayerState(visible=False)})
    assert not DRAWINGS["maps"](scene, hidden, 2).strokes


def test_every_drawing_can_be_made_of_every_design_wherever_the_section_is(scene, view):
    line = (*GRID.origin[:2], *MIDDLE)
    cuts = [
        {"section_at": 0},
        {"section": "bench", "section_at": 6},
        {"section": "line", "line": line, "section_at": 0},
    ]
    for step, cut in zip((1, 2, 1), cuts, strict=True):
        each = fitted(replace(view, step=step, cut=True, **cut), scene)
        assert len(shown_meshes(scene, each)["blocks 0"].mesh.cells)
        assert all(draw(scene, each, 1).image.any() for draw in DRAWINGS.values())
