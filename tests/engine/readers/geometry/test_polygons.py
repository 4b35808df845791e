import ezdxf
import numpy as np
import pytest
import shapely

from engine.readers.geometry import read_geometry
from engine.readers.geometry.polygons import polygon_faces

DART = [(0, 0, 5), (20, 10, 9), (40, 0, 5), (20, 30, 7)]
HORSESHOE = [(0, 0, 1), (30, 0, 2), (30, 30, 3), (20, 30, 3), (20, 10, 2), (10, 10, 1), (10, 30, 2), (0, 30, 1)]


def assert_covers(faces, ring, axes=(0, 1)):
    pieces, whole = shapely.polygons(faces.points[faces.corners][..., axes]), shapely.Polygon(np.array(ring)[:, axes])
    assert shapely.area(pieces).sum() == pytest.approx(whole.area)
    assert shapely.union_all(pieces).symmetric_difference(whole).area < 1e-6 * whole.area


@pytest.mark.parametrize("seed", range(30))
def test_any_face_is_covered_once_and_no_more(seed):
    random = np.random.default_rng(seed)
    count = 4 + seed % 9
    turns = (np.arange(count) + random.uniform(0, 0.9, count)) * 2 * np.pi / count * random.choice([-1, 1])
    reach = random.uniform(5, 100, count)
    ring = np.column_stack([5e5 + reach * np.cos(turns), 7e6 + reach * np.sin(turns), random.uniform(0, 300, count)])
    assert_covers(polygon_faces(ring, [range(count)]), ring)


def test_an_upright_face_is_judged_from_the_side():
    wall = [(7, x, y) for x, y, _ in HORSESHOE]
    assert_covers(polygon_faces(wall, [range(len(wall))]), wall, axes=(1, 2))


def as_obj(path, ring):
    corners = " ".join(str(corner + 1) for corner in range(len(ring)))
    path.write_text("".join("v {} {} {}\n".format(*point) for point in ring) + f"f {corners}\n")


def as_ply(path, ring):
    header = f"ply\nformat ascii 1.0\nelement vertex {len(ring)}\n" + "".join(f"property float {a}\n" for a in "xyz")
    header += "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    rows = [*ring, (len(ring), *range(len(ring)))]
    path.write_text(header + "".join(" ".join(map(str, row)) + "\n" for row in rows))


def as_dxf(draw):
    def write(path, ring):
        drawing = ezdxf.new()
        draw(drawing.modelspace(), ring)
        drawing.saveas(path)

    return write


def add_mesh(space, ring):
    with space.add_mesh().edit_data() as data:
        data.add_face(ring)


@pytest.mark.parametrize(
    ("name", "write", "ring"),
    [
        ("a.obj", as_obj, HORSESHOE),
        ("a.ply", as_ply, HORSESHOE),
        ("quad.ply", as_ply, DART),
        ("mesh.dxf", as_dxf(add_mesh), HORSESHOE),
        ("face.dxf", as_dxf(lambda space, ring: space.add_3dface(ring)), DART),
        ("polyface.dxf", as_dxf(lambda space, ring: space.add_polyface().append_face(ring)), DART),
    ],
)
def test_a_hollow_in_a_face_stays_open_in_every_format(tmp_path, name, write, ring):
    write(tmp_path / name, ring)
    assert_covers(read_geometry(tmp_path / name).whole.faces, ring)
