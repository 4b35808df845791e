from itertools import pairwise, product

import pytest
import shapefile

import engine
from tests.geometry_files import at, barred, drawing, small, square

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
