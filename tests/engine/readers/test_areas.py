import json
import time
from itertools import pairwise, product

import numpy as np
import pytest
import shapefile

import engine
from engine.readers.areas import read_boundaries
from tests.geometry_files import at, barred, drawing, small, square, table

ORE, FAR = square(20, 20, 10), square(50, 40, 10)
EVERY_COLUMN = set(product(range(6), range(5)))


def edge_hatch(space):
    edges = space.add_hatch().paths.add_edge_path()
    edges.add_line(at(21, 25)[:2], at(29, 25)[:2])
    edges.add_arc(at(25, 25)[:2], 4, 0, 180)


def sides(*ends):
    return lambda space: [space.add_line(at(*start), at(*end)) for start, end in ends]


def in_a_block(space):
    space.doc.blocks.new("ZONE").add_hatch().paths.add_polyline_path([(0, 0), (1, 0), (1, 1), (0, 1)])
    space.add_blockref("ZONE", at(30, 20), {"xscale": 10, "yscale": 10, "rotation": 90})


ZONES = {
    "hatch": lambda space: space.add_hatch().paths.add_polyline_path(ORE),
    "hatch of edges": edge_hatch,
    "hatch in a block": in_a_block,
    "mpolygon": lambda space: space.add_mpolygon().paths.add_polyline_path(ORE),
    "solid": lambda space: space.add_solid([ORE[0], ORE[1], ORE[3], ORE[2]]),
    "gap": lambda space: space.add_lwpolyline([*ORE, at(20, 20.01)[:2]]),
    "wide gap": lambda space: space.add_lwpolyline([*ORE, at(20, 21.5)[:2]]),
    "overshoot": lambda space: space.add_lwpolyline([at(21, 22), at(28, 22), at(28, 28), at(22, 28), at(22, 21)], "xy"),
    "lines that fall short": sides(
        [(21, 21), (28.9, 21)], [(29, 21.1), (29, 29)], [(28.95, 29), (21, 29)], [(21, 28.9), (21, 21.2)]
    ),
    "a line that falls short of another's middle": sides(
        [(20.5, 22), (29.5, 22)], [(22, 22.1), (25, 28)], [(25, 28), (28, 22.1)]
    ),
    "loose lines": lambda space: [space.add_line(*ends) for ends in pairwise([*ORE, ORE[0]])],
}


@pytest.mark.parametrize("kind", ZONES)
def test_a_zone_protects_the_ore_however_it_is_drawn(tmp_path, kind):
    path = drawing(tmp_path / "a.dxf", lambda space: (space.add_lwpolyline(FAR, close=True), ZONES[kind](space)))
    project = small(exclusions=[str(path)])
    assert barred(project) == {(2, 2), (5, 4)} and not project.warnings
    assert not engine.plan(project, "pit").pit.any()
    assert ("gap" in kind or "short" in kind) == any("closed with a straight" in n for n in project.model.assumptions)


def test_faces_bar_the_ground_under_them(tmp_path):
    def draw(space):
        space.add_lwpolyline(FAR, close=True)
        space.add_3dface([(*corner, 310) for corner in ORE])

    project = small(exclusions=[str(drawing(tmp_path / "a.dxf", draw))])
    assert barred(project) == {(2, 2), (5, 4)} and "2 triangles of a.dxf is part of" in project.warnings[0]


@pytest.mark.parametrize("with_outlines", [False, True])
def test_a_hatch_keeps_its_island_but_not_the_one_around_a_label(tmp_path, with_outlines):
    def draw(space):
        hatch = space.add_hatch()
        for ring in (square(10, 10, 30), ORE):
            hatch.paths.add_polyline_path(ring)
            if with_outlines:
                space.add_lwpolyline(ring, close=True)
        hatch.paths.add_polyline_path(square(10, 10, 10), flags=8)

    path, ring = drawing(tmp_path / "a.dxf", draw), set(product(range(1, 4), repeat=2)) - {(2, 2)}
    assert barred(small(exclusions=[str(path)])) == ring
    assert barred(small(lease=path)) == EVERY_COLUMN - ring


def test_a_line_that_is_far_from_closing_is_reported(tmp_path):
    path = drawing(tmp_path / "a.dxf", lambda space: (space.add_lwpolyline(FAR, close=True), space.add_lwpolyline(ORE)))
    project = small(exclusions=[str(path)])
    assert barred(project) == {(5, 4)} and "a.dxf has 1 open line, left out" in project.warnings[0]
    with pytest.raises(engine.InputError, match=r"encloses no area.*1 open line"):
        small(lease=drawing(path, lambda space: space.add_lwpolyline(ORE)))


def test_the_two_sides_of_a_road_are_not_joined_into_a_hole(tmp_path):
    def draw(space):
        space.add_lwpolyline(square(-900, -900, 2000), close=True)
        sides([(-500, 21), (500, 21)], [(-500, 29), (500, 29)])(space)

    project = small(lease=drawing(tmp_path / "a.dxf", draw))
    assert not barred(project) and "2 open lines" in project.warnings[0]


def test_a_frame_that_is_visible_is_named_as_the_cause(tmp_path):
    def draw(space):
        space.add_lwpolyline(square(-10, -10, 90), close=True, dxfattribs={"layer": "LEASE"})
        space.add_lwpolyline(square(-99, -99, 400), close=True, dxfattribs={"layer": "SHEET"})

    layers, hole = small(lease=drawing(tmp_path / "a.dxf", draw)).warnings
    assert "on layers LEASE and SHEET" in layers and "lies in a hole of a.dxf" in hole and "lease_layers" in hole
    assert not barred(small(lease=tmp_path / "a.dxf", lease_layers=["LEASE"]))
    assert "excludes the whole model" in small(exclusions=[str(tmp_path / "a.dxf")]).warnings[0]


def test_a_frame_around_a_hatched_lease_is_reported(tmp_path):
    def draw(space):
        space.add_hatch().paths.add_polyline_path(ORE)
        space.add_lwpolyline(square(-99, -99, 400), close=True)

    assert "inside a larger outline" in small(lease=drawing(tmp_path / "a.dxf", draw)).warnings[0]


@pytest.mark.parametrize("with_index", [True, False])
def test_a_deleted_record_of_a_shapefile_is_left_out(tmp_path, with_index):
    with shapefile.Writer(tmp_path / "zones") as writer:
        writer.field("name", size=9)
        for name, ring in (("gone", ORE), ("kept", FAR)):
            writer.record(name)
            writer.poly([[*ring[::-1], ring[-1]]])
    table = tmp_path / "zones.dbf"
    table.write_bytes(table.read_bytes().replace(b" gone", b"*gone"))
    if not with_index:
        (tmp_path / "zones.shx").unlink()
    project = small(exclusions=[str(tmp_path / "zones.shp")])
    assert barred(project) == {(5, 4)} and "zones.shp has 1 deleted record, left out." in project.model.assumptions


def box(west, south, east, north):
    return [at(*corner)[:2] for corner in [(west, south), (east, south), (east, north), (west, north)]]


def closed(ring, layer="0"):
    return lambda space: space.add_lwpolyline(ring, close=True, dxfattribs={"layer": layer})


def opened(*corners, layer="0"):
    return lambda space: space.add_lwpolyline([at(*corner)[:2] for corner in corners], dxfattribs={"layer": layer})


def four_lines(ring):
    return lambda space: [space.add_line(*ends) for ends in pairwise([*ring, ring[0]])]


def hatched(*rings, style=0):
    def draw(space):
        hatch = space.add_hatch(dxfattribs={"layer": "FILL", "hatch_style": style})
        for ring in rings:
            hatch.paths.add_polyline_path(ring)

    return draw


def grid_lines(layer, steps=(-10, 25, 70), reach=(-60, 120)):
    low, high = reach
    ends = [pair for v in steps for pair in ([(v, low), (v, high)], [(low, v), (high, v)])]
    return [opened(*pair, layer=layer) for pair in ends]


def sheet(tmp_path, *shapes):
    return str(drawing(tmp_path / "a.dxf", lambda space: [draw(space) for draw in shapes]))


def columns(east, north):
    return set(product(east, north))


SITE, WEST, EAST = box(0, 0, 60, 50), box(0, 0, 30, 50), box(30, 0, 60, 50)
EAST_COLUMNS = columns(range(3, 6), range(5))
BY_EYE = opened((20, 20), (30, 20), (30, 30), (20, 30), (20, 20.5))
OVERSHOT = sides([(19, 20), (31, 20)], [(30, 19), (30, 31)], [(31, 30), (19, 30)], [(20, 31), (20, 19)])

CLEAN_LEASES = {
    "a hole": ([closed(SITE), closed(ORE)], {(2, 2)}),
    "a hole at the edge": ([closed(SITE), closed(box(0, 20, 30, 30))], {(0, 2), (1, 2), (2, 2)}),
    "holes side by side": ([closed(SITE), closed(ORE), closed(square(30, 20, 10))], {(2, 2), (3, 2)}),
    "holes corner to corner": ([closed(SITE), closed(ORE), closed(square(30, 30, 10))], {(2, 2), (3, 3)}),
    "all drawn twice": ([closed(SITE), closed(ORE), four_lines(SITE), closed(ORE[::-1])], {(2, 2)}),
    "a copy on another layer": ([closed(WEST, "A"), closed(WEST, "B")], EAST_COLUMNS),
    "parcels that fill the outline": ([closed(SITE), closed(WEST), closed(EAST), closed(square(10, 20, 10))], {(1, 2)}),
    "a parcel with a shared side": ([closed(WEST), opened((30, 0), (60, 0), (60, 50), (30, 50))], set()),
    "parcels with a sliver between": (
        [closed(box(0, 0, 35, 50)), closed([*box(35, 0, 60, 50), at(35.1, 25)[:2]])],
        set(),
    ),
    "parcels a hair apart": ([closed(box(0, 0, 35, 50)), closed(box(35.0002, 0, 60, 50))], set()),
    "parcels of lines": ([four_lines(WEST), four_lines(EAST), closed(square(10, 20, 10))], {(1, 2)}),
    "a hole of lines that overshoot": ([four_lines(SITE), OVERSHOT], {(2, 2)}),
    "an island outlined by lines": ([hatched(SITE, ORE), closed(SITE), four_lines(ORE)], {(2, 2)}),
    "an island outlined by eye": ([hatched(SITE, ORE), closed(SITE), BY_EYE], {(2, 2)}),
    "only the island outlined": ([hatched(SITE, ORE), OVERSHOT], {(2, 2)}),
    "only the hatch outlined": ([hatched(SITE, ORE), four_lines(SITE)], {(2, 2)}),
    "a loop given twice": ([hatched(WEST, WEST[::-1])], EAST_COLUMNS),
    "the outermost alone hatched": (
        [hatched(SITE, square(10, 10, 30), ORE, style=1)],
        columns(range(1, 4), range(1, 4)),
    ),
}


@pytest.mark.parametrize("kind", CLEAN_LEASES)
def test_a_clean_lease_is_read_without_a_warning(tmp_path, kind):
    shapes, expected = CLEAN_LEASES[kind]
    project = small(lease=sheet(tmp_path, *shapes))
    assert barred(project) == expected and not project.warnings


SECTION, ROAD = [(0, 25), (60, 25)], [(30, 10), (90, 25), (30, 40)]
DOUBTFUL_LEASES = {
    "a section": ([closed(SITE), closed(ORE), opened(*SECTION, layer="SECTION")], {(2, 2)}, "1 open line, left out"),
    "a section on its layer": ([four_lines(SITE), BY_EYE, opened(*SECTION)], {(2, 2)}, "1 open line, left out"),
    "a tie": ([four_lines(SITE), four_lines(ORE), opened((0, 0), (20, 20))], {(2, 2)}, "1 open line, left out"),
    "two ties": (
        [four_lines(SITE), four_lines(ORE), opened((0, 0), (20, 20)), opened((60, 50), (30, 30))],
        set(),
        "If it is a hole, draw it as one closed line",
    ),
    "a grid": ([closed(WEST), *grid_lines("GRID")], EAST_COLUMNS, "6 open lines, left out"),
    "a grid on its layer": ([closed(WEST), *grid_lines("0")], EAST_COLUMNS, "6 open lines, left out"),
    "a fine grid": ([closed(WEST), *grid_lines("0", range(-55, 120, 10))], EAST_COLUMNS, "36 open lines, left out"),
    "a grid over a hatch": ([hatched(WEST), *grid_lines("GRID")], EAST_COLUMNS, "6 open lines, left out"),
    "lines that only cross": (grid_lines("GRID"), set(), "open lines on layer GRID enclose an area"),
    "a road": ([closed(WEST), opened(*ROAD, layer="ROAD")], EAST_COLUMNS, "1 open line, left out"),
    "a road on its layer": ([closed(WEST), opened(*ROAD)], EAST_COLUMNS - {(3, 2), (4, 2), (5, 2)}, "enclose an area"),
    "a neighbour": ([closed(WEST, "LEASE"), closed(EAST, "NEXT")], set(), "layers LEASE and NEXT"),
    "a frame on its layer": ([closed(ORE), closed(square(-99, -99, 400)), closed(square(30, 20, 10))], None, "a frame"),
    "a parcel in a corner": ([closed(SITE), closed(FAR)], {(5, 4)}, "If it is a parcel"),
    "a hatched hole": ([closed(SITE), closed(ORE), hatched(ORE)], {(2, 2)}, "taken for a hole"),
    "corners out of order": ([closed([SITE[n] for n in (0, 1, 3, 2)])], None, "crosses itself, at E 477,030"),
}


@pytest.mark.parametrize("kind", DOUBTFUL_LEASES)
def test_other_lines_on_the_sheet_change_no_lease_in_silence(tmp_path, kind):
    shapes, expected, words = DOUBTFUL_LEASES[kind]
    project = small(lease=sheet(tmp_path, *shapes))
    assert expected in (None, barred(project)) and any(words in warning for warning in project.warnings)


def test_layers_that_are_chosen_make_a_lease_without_a_warning(tmp_path):
    path = sheet(tmp_path, closed(WEST, "A"), closed(EAST, "B"), closed(square(-99, -99, 400), "FRAME"))
    project = small(lease=path, lease_layers=["A", "B"])
    assert not barred(project) and not project.warnings


def test_a_grid_among_exclusion_zones_is_named(tmp_path):
    project = small(exclusions=[sheet(tmp_path, closed(FAR), *grid_lines("GRID", (10, 20)))])
    assert barred(project) == {(1, 1), (5, 4)} and "open lines on layer GRID enclose" in project.warnings[0]


@pytest.mark.parametrize("outline", [four_lines(ORE), BY_EYE, OVERSHOT])
def test_the_outline_of_an_island_does_not_fill_it_in_an_exclusion_zone(tmp_path, outline):
    project = small(exclusions=[sheet(tmp_path, hatched(SITE, ORE), closed(SITE), outline)])
    assert barred(project) == EVERY_COLUMN - {(2, 2)} and not project.warnings


CORNER_TABLES = {
    "a zone column": ("zone,x,y", [*(("A", *each) for each in ORE), *(("B", *each) for each in FAR)]),
    "a numbered polygon": ("x,y,polygon_id", [*((*each, 1) for each in ORE), *((*each, 2) for each in FAR)]),
    "another column": ("x,y,site", [*((*each, "cave") for each in ORE), *((*each, "well") for each in FAR)]),
    "a blank line": ("x,y", [*ORE, (), *FAR]),
    "rings that close": ("x,y", [*ORE, ORE[0], *FAR[::-1], FAR[-1]]),
}


@pytest.mark.parametrize("kind", CORNER_TABLES)
def test_a_table_may_hold_several_polygons(tmp_path, kind):
    project = small(exclusions=[str(table(tmp_path / "a.csv", *CORNER_TABLES[kind]))])
    assert barred(project) == {(2, 2), (5, 4)} and not project.warnings


@pytest.mark.parametrize("corners", [[ORE[n] for n in (0, 1, 3, 2)], [*ORE, *FAR]])
def test_a_table_of_corners_that_crosses_itself_is_refused(tmp_path, corners):
    with pytest.raises(engine.InputError, match=r"a.csv crosses itself, at E 477,0.*in order.*called zone"):
        small(exclusions=[str(table(tmp_path / "a.csv", "x,y", corners))])


def test_a_blank_line_within_one_polygon_does_not_part_it(tmp_path):
    corners = [*SITE[:2], at(60, 25)[:2], (), *SITE[2:], at(0, 25)[:2]]
    project = small(lease=table(tmp_path / "a.csv", "x,y", corners))
    assert not barred(project) and "is read as one polygon" in project.warnings[0]


def record(tmp_path, rings, suffix=".shp"):
    rings = [[*ring, ring[0]] for ring in rings]
    if suffix == ".json":
        (tmp_path / "a.json").write_text(json.dumps({"features": [{"geometry": {"rings": rings}}]}))
    else:
        with shapefile.Writer(tmp_path / "a") as writer:
            writer.field("name")
            writer.record("a")
            writer.poly(rings)
    return tmp_path / f"a{suffix}"


@pytest.mark.parametrize("suffix", [".shp", ".json"])
@pytest.mark.parametrize("way", [1, -1])
def test_the_parts_of_a_record_may_overlap_and_its_holes_run_the_other_way(tmp_path, suffix, way):
    rings = [square(10, 20, 10), box(0, 0, 40, 50)[::-1], EAST[::-1]]
    project = small(exclusions=[str(record(tmp_path, [ring[::way] for ring in rings], suffix))])
    assert barred(project) == EVERY_COLUMN - {(1, 2)} and not project.warnings


def test_a_ring_inside_another_that_runs_the_same_way_is_reported(tmp_path):
    project = small(lease=record(tmp_path, [SITE[::-1], ORE[::-1]]))
    assert not barred(project) and "runs the same way round" in project.warnings[0]


@pytest.mark.parametrize("as_holes", [False, True])
def test_a_record_of_thousands_of_parts_is_read_in_seconds(tmp_path, as_holes):
    rings = [square(4 * x, 4 * y, 2)[::-1] for x, y in np.ndindex(60, 50)] + [square(-9, -9, 300)] * as_holes
    path, start = record(tmp_path, rings), time.process_time()
    (boundary,) = read_boundaries([path], "exclusion", [])
    assert len(boundary.rings) == len(rings) and time.process_time() - start < 10


@pytest.mark.parametrize("document", [{"name": "lease"}, [1, 2], {"type": "Polygon"}])
def test_json_that_holds_no_shapes_is_refused_with_the_cure(tmp_path, document):
    (tmp_path / "a.json").write_text(json.dumps(document))
    with pytest.raises(engine.InputError, match="Export the layer as GeoJSON"):
        small(lease=tmp_path / "a.json")


def periodic_spline(space):
    space.add_spline().set_closed([(*corner, 0) for corner in ORE])


def spline_through_points(space):
    space.add_spline(square(22, 22, 6)).closed = True


def hatch_of_a_periodic_spline(space):
    edges = space.add_hatch().paths.add_edge_path()
    edges.add_spline(control_points=[*ORE, *ORE[:3]], knot_values=range(11), periodic=1)


@pytest.mark.parametrize("draw", [periodic_spline, spline_through_points, hatch_of_a_periodic_spline])
def test_a_closed_spline_keeps_to_its_course(tmp_path, draw):
    project = small(exclusions=[sheet(tmp_path, draw)])
    (ring,) = project.model.boundaries[0].rings
    radii = np.linalg.norm(ring - at(25, 25)[:2], axis=1)
    assert barred(project) == {(2, 2)} and not project.warnings and radii.min() > 0.95 * radii.max()
