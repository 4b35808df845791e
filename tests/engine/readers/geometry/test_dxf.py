import numpy as np
import pytest
import shapely
from ezdxf import disassemble, readfile

import engine
from engine.readers.geometry import dxf_faces, read_geometry
from tests.geometry_files import POINTS, QUADS, UNDER_GROUND, at, barred, drawing, faces, site, small, square, tonnes


def layers(path):
    return {layer.name: layer for layer in read_geometry(path).layers}


def test_nested_turned_mirrored_and_arrayed_blocks_lie_where_ezdxf_puts_them(tmp_path):
    def draw(space):
        inner = space.doc.blocks.new("INNER", base_point=(1, 2, 3))
        inner.add_line((0, 0, 0), (4, 1, 2))
        name = "INNER"
        for depth in range(6):
            block = space.doc.blocks.new(f"OUTER{depth}")
            placing = {"rotation": 25, "xscale": -1.5, "yscale": 1.5, "zscale": 1.5}
            block.add_blockref(name, (depth, 7, 1), placing)
            name = block.name
        space.add_blockref(name, (100, 50, 9), {"rotation": 40, "extrusion": (0, 0, -1)}).grid((2, 3), (70, 90))

    path = drawing(tmp_path / "a.dxf", draw)
    expected = [(line.dxf.start, line.dxf.end) for line in disassemble.recursive_decompose(readfile(path).modelspace())]
    assert len(expected) == 6
    assert layers(path)["0"].lines.points == pytest.approx(np.array(expected).reshape(-1, 3))


def test_layer_0_in_a_block_takes_its_references_layer_and_only_freezing_hides_the_rest(tmp_path):
    def draw(space):
        space.doc.layers.add("Frozen").freeze()
        space.doc.layers.add("Off").off()
        space.doc.blocks.new("INNER").add_point((0, 0))
        block = space.doc.blocks.new("OUTER")
        block.add_blockref("INNER", (0, 0))
        block.add_line((0, 0), (1, 1), {"layer": "OWN"})
        for layer in ("SHOWN", "FROZEN", "Off"):
            space.add_blockref("OUTER", (0, 0), {"layer": layer})

    found = {name: (layer.contents, layer.hidden) for name, layer in layers(drawing(tmp_path / "a.dxf", draw)).items()}
    assert found == {
        "SHOWN": ({"point": 1}, False),
        "OWN": ({"line": 2}, False),
        "Frozen": ({"point": 1, "line": 1}, True),
        "Off": ({"point": 1}, True),
    }


def scaled_circle(space):
    space.doc.blocks.new("UNIT").add_circle((0, 0), 1)
    space.add_blockref("UNIT", (200, 100), {"xscale": 50, "yscale": 50})


def two_arcs(space):
    space.add_arc((200, 100), 50, 30, 200)
    space.add_arc((200, 100), 50, 200, 30)


BULGED, FROM_BELOW = [(150, 100, 1), (250, 100, 1)], {"extrusion": (0, 0, -1)}
RING = [(200 + 50 * np.cos(angle), 100 + 50 * np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 60)]
CIRCLES = {
    "circle": lambda space: space.add_circle((200, 100), 50),
    "circle from below": lambda space: space.add_circle((-200, 100), 50, FROM_BELOW),
    "arcs": two_arcs,
    "bulges": lambda space: space.add_lwpolyline(BULGED, "xyb", close=True),
    "old bulges": lambda space: space.add_polyline2d(BULGED, "xyb", close=True),
    "polyline from below": lambda space: space.add_lwpolyline([(-x, y) for x, y in RING], dxfattribs=FROM_BELOW),
    "ellipse": lambda space: space.add_ellipse((200, 100), (50, 0)),
    "spline": lambda space: space.add_spline(RING),
    "scaled block": scaled_circle,
}


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("kind", CIRCLES)
def test_curves_keep_their_place_and_shape(tmp_path, kind, form):
    lines = read_geometry(drawing(tmp_path / "a.dxf", CIRCLES[kind], form)).whole.lines
    drawn, circle = shapely.MultiLineString(list(lines)), shapely.Point(200, 100).buffer(50, quad_segs=200).exterior
    assert circle.buffer(0.1).covers(drawn) and drawn.buffer(0.1).covers(circle)


def test_faces_that_are_read_as_columns_equal_those_that_ezdxf_reads(tmp_path, monkeypatch):
    monkeypatch.setattr(dxf_faces, "_CHUNK_BYTES", 500)

    def draw(space):
        faces(space, "Topografía")
        space.add_polyline3d(POINTS[:3].tolist())
        space.add_3dface(POINTS[QUADS[0]].tolist(), dxfattribs={"layer": "QUAD"})
        space.add_3dface(POINTS[[0, 1, 5, 0]].tolist(), dxfattribs={"layer": "QUAD"})
        space.add_3dface(POINTS[QUADS[1]].tolist()).dxf.set("invisible", 1)
        for part in (QUADS[:5], QUADS[5:, :3]):
            space.add_polyface({"layer": "MESH"}).append_faces(POINTS[part].tolist())
        space.doc.paperspace().add_3dface(POINTS[QUADS[2]].tolist())

    def summary(path):
        return {
            name: (each.contents, each.unread, sorted(each.faces.points[each.faces.corners].tolist()))
            for name, each in layers(path).items()
        }

    expected = summary(drawing(tmp_path / "binary.dxf", draw, "bin"))
    assert {name: found[0] for name, found in expected.items()} == {
        "Topografía": {"triangle": 32},
        "QUAD": {"triangle": 3},
        "MESH": {"triangle": 21},
        "0": {"line": 1},
    }
    for version in ("R2000", "R2018"):
        path = drawing(tmp_path / "text.dxf", draw, version=version)
        assert summary(path) == expected
        assert sum(len(layer.faces.corners) for layer in dxf_faces.split_faces(path.read_bytes())[1]) == 56
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
        assert summary(path) == expected


def test_whatever_is_not_read_is_reported(tmp_path):
    def draw(space):
        space.add_lwpolyline(square(20, 20, 10), close=True)
        space.add_text("Chapel")
        space.add_xline(at(0, 0), (1, 0), {"layer": "GRID"})
        space.add_blockref("NOWHERE", (0, 0))
        space.add_point(at(1, 1))
        space.doc.paperspace().add_line((0, 0), (1, 1))

    path = drawing(tmp_path / "a.dxf", draw)
    path.write_text(path.read_text().replace("\nXLINE\n", "\nAECC_PARCEL\n"))
    project = small(exclusions=[str(path)])
    unread, point = project.warnings
    assert "1 missing or external block and 1 AECC_PARCEL entity, on layers 0 and GRID" in unread and "1 point" in point
    notes = " ".join(project.model.assumptions)
    assert "1 TEXT entity" in notes and "paper space is left out, with 1 entity" in notes


def test_hidden_layers_are_left_out_unless_they_are_named(tmp_path):
    path = drawing(tmp_path / "site.dxf", site)
    project = small(topography=path, lease=path)
    assert tonnes(project) == pytest.approx(UNDER_GROUND) and barred(project) == {(5, iy) for iy in range(5)}
    assert all("left out: FRAME and OLD GROUND" in warning for warning in project.warnings)
    assert ["topography_layers" in project.warnings[0], "lease_layers" in project.warnings[1]] == [True, True]
    chosen = small(topography=path, topography_layers=["old ground"], lease=path, lease_layers=["FRAME"])
    assert tonnes(chosen) == pytest.approx(1.5 * UNDER_GROUND) and not barred(chosen) and not chosen.warnings
    assert tonnes(small(topography=path, topography_layers=["*ground"])) == pytest.approx(UNDER_GROUND)


def test_a_layer_that_no_file_has_and_a_file_that_has_no_chosen_layer_are_refused(tmp_path):
    path = drawing(tmp_path / "site.dxf", site)
    with pytest.raises(engine.InputError, match=r"lease_layers names the layer 'LEESE'.*Did you mean 'LEASE'"):
        small(lease=path, lease_layers=["LEESE"])
    other = drawing(tmp_path / "other.dxf", lambda space: space.add_circle(at(25, 25), 3))
    with pytest.raises(engine.InputError, match=r"other\.dxf has none of the layers in exclusion_layers"):
        small(exclusions=[str(path), str(other)], exclusion_layers=["LEASE"])
    assert (2, 2) in barred(small(exclusions=[str(path), str(other)], exclusion_layers=["LEASE", "0"]))
