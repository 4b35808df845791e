import numpy as np
import omf
import pytest
import shapefile

import engine
from engine.readers.geometry import read_geometry
from tests import geometry_files as files
from tests.geometry_files import GEOMETRIES, POINTS, ROWS, at, barred, slope, small, square, table, tonnes

GROUND = slope(*np.meshgrid(np.arange(5, 60, 10), np.arange(5, 50, 10)))


def assert_ground(project, within=1e-4):
    assert 300 + 5 * project.model.ground == pytest.approx(GROUND, abs=within)


def triangles(path):
    faces = read_geometry(path).whole.faces
    return faces.points[faces.corners]


@pytest.mark.parametrize("name", sorted(set(GEOMETRIES) - {"binary.stl"}))
def test_each_format_gives_the_same_ground_and_no_warning(tmp_path, name):
    GEOMETRIES[name](tmp_path / name)
    project = small(topography=tmp_path / name)
    assert_ground(project)
    assert tonnes(project) == pytest.approx(files.UNDER_GROUND) and not project.warnings


def test_a_binary_stl_says_that_it_has_rounded_its_northings(tmp_path):
    GEOMETRIES["binary.stl"](path := tmp_path / "ground.stl")
    path.write_bytes(b"solid" + path.read_bytes()[5:])  # As some exporters start one.
    project = small(topography=path)
    assert_ground(project, within=0.02)
    assert "rounds them to steps of 0.5" in project.warnings[0]


def test_the_real_surpac_wall_equals_its_dxf_and_binary_strings_equal_their_text(shared):
    folder = shared / "exports" / "surpac"
    wall, drawn = (triangles(folder / f"24m-west-wall-presplits.{suffix}") for suffix in ("dtm", "dxf"))
    assert len(wall) == len(drawn) == 292
    assert {frozenset(map(tuple, each)) for each in wall} == {frozenset(map(tuple, each)) for each in drawn}
    text, binary = (read_geometry(folder / f"test310{form}.str").whole.lines for form in ("text", "binary"))
    assert binary.points == pytest.approx(text.points, abs=1e-3, rel=0) and binary.sizes.tolist() == text.sizes.tolist()
    assert len(text.points) == 417 and set(text.points[:, 2]) == {310}


@pytest.mark.parametrize("binary", [False, True])
def test_surpac_strings_and_objects_are_layers(tmp_path, binary):
    ring = [(*corner, 0) for corner in square(20, 20, 10)]
    segments = [(300, [*ring, ring[0]]), (1, ROWS[0]), (1, ROWS[1]), (2, POINTS[:1])]
    path = files.strings(tmp_path / "a.str", segments, binary)
    found = {layer.name: layer.contents for layer in read_geometry(path).layers}
    assert found == {"1": {"line": 2}, "2": {"point": 1}, "300": {"line": 1}}
    assert barred(small(exclusions=[str(path)], exclusion_layers=[300])) == {(2, 2)}
    assert [layer.name for layer in read_geometry(files.dtm(tmp_path / "b.dtm", binary)).layers] == ["3", "7"]


def test_a_dtm_finds_its_strings_by_its_first_line_and_refuses_the_wrong_ones(tmp_path):
    path = files.dtm(tmp_path / "old.dtm").rename(tmp_path / "new.dtm")
    assert_ground(small(topography=path))
    files.strings(tmp_path / "old.str", [(1, ROWS[0])])
    with pytest.raises(engine.InputError, match=r"new\.dtm names points that old\.str lacks"):
        small(topography=path)
    (tmp_path / "old.str").unlink()
    with pytest.raises(engine.InputError, match=r"new\.dtm needs new\.str"):
        small(topography=path)


def test_a_dtm_that_does_not_count_the_ends_of_segments_is_read_and_says_so(tmp_path):
    project = small(topography=files.dtm(tmp_path / "a.dtm", counts_ends=False))
    assert_ground(project)
    assert "ends of segments are not counted" in project.warnings[0]


def test_an_obj_has_relative_indices_polygons_lines_and_objects(tmp_path):
    (path := tmp_path / "a.obj").write_text(
        "# two\nmtllib none.mtl\no low one\nv 0 0 1\nv\t2  0 1 0.5 0.5 0.5\nv 2 2 1 # far\nv 0 2 1\nvt 0 0\n"
        " f -4/1/1 -3/1/1 \\\n-2//1 -1\no high\nv 0 0 9\nv 1 0 9\nv 0 1 9\nf -3 -2 -1\nl 1 2 -1\np 3\ncurv 0 1 1 2\n"
    )
    low, high = read_geometry(path).layers
    assert (low.name, low.contents, set(low.faces.points[:, 2])) == ("low one", {"triangle": 2}, {1})
    assert set(high.faces.points[:, 2]) == {9} and high.points.tolist() == [[2, 2, 1]]
    assert high.lines.points.tolist() == [[0, 0, 1], [2, 0, 1], [0, 1, 9]] and sum(low.unread.values()) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("f 0 1 2", "not among its 3"),
        ("f 1 2 4", "not among its 3"),
        ("f 1 2", "line 4"),
        ("v 1 x 2", "line 4 has 'x'"),
    ],
)
def test_a_wrong_statement_of_an_obj_is_refused(tmp_path, text, words):
    (tmp_path / "a.obj").write_text(f"v 0 0 0\nv 1 0 0\nv 0 1 0\n{text}\n")
    with pytest.raises(engine.InputError, match=words):
        read_geometry(tmp_path / "a.obj")


def test_a_ply_may_hold_only_points_or_edges_and_an_stl_several_solids(tmp_path):
    header = "ply\nformat ascii 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n"
    assert_ground(small(topography=table(tmp_path / "a.ply", header.format(len(POINTS)) + "end_header", POINTS, " ")))
    edges = header.format(4) + "element edge 4\nproperty int vertex1\nproperty int vertex2\nend_header"
    rows = [*((*corner, 0) for corner in square(20, 20, 10)), (0, 1), (1, 2), (2, 3), (3, 0)]
    assert barred(small(exclusions=[str(table(tmp_path / "b.ply", edges, rows, " "))])) == {(2, 2)}
    facet = "FACET NORMAL 0 0 1\nOUTER LOOP\nVERTEX 0 0 1\nVERTEX 1 0 1\nVERTEX 0 1 1\nENDLOOP\nENDFACET\n"
    (tmp_path / "c.stl").write_text(f"SOLID Ore\n{facet}ENDSOLID Ore\nSOLID Pit\n{facet * 2}ENDSOLID\n")
    found = {layer.name: layer.contents for layer in read_geometry(tmp_path / "c.stl").layers}
    assert found == {"Ore": {"triangle": 1}, "Pit": {"triangle": 2}}


def test_the_elements_of_an_omf_are_layers_and_stacked_surfaces_are_named(tmp_path):
    ring = np.array([(*corner, 0) for corner in square(20, 20, 10)])
    fence = omf.LineSetGeometry(vertices=ring, segments=np.array([[0, 1], [1, 2], [3, 0], [2, 3]]))
    elements = files.omf_surface(), files.omf_surface("dump", POINTS + np.array([0, 0, 4]))
    path = files.open_mining(tmp_path / "site.omf", *elements, omf.LineSetElement(name="fence", geometry=fence))
    assert "over one another, on layers ground and dump" in small(topography=path).warnings[0]
    project = small(topography=path, topography_layers="Ground", exclusions=[str(path)], exclusion_layers=["fence"])
    assert_ground(project)
    assert barred(project) == {(2, 2)} and not project.warnings


SURVEYS = {
    "N before E": ("N,E,Z", lambda n, x, y, z: (y, x, z)),
    "long names": ("Point;Northing;Easting;Height;Note", lambda n, x, y, z: (n, y, x, z, "GND")),
    "an unknown name for the height": ("id,Y,X,Surveyed", lambda n, x, y, z: (n, y, x, z)),
    "Civil 3D": ("Point Number,Northing,Easting,Point Elevation,Raw Description", lambda n, x, y, z: (n, y, x, z, "G")),
    "Trimble": ("Name,Grid Northing (m),Grid Easting (m),Elevation (m),Code", lambda n, x, y, z: (n, y, x, z, 7)),
    "German": ("Nr;Hochwert;Rechtswert;Hoehe", lambda n, x, y, z: (n, y, x, z)),
    "ArcGIS": ("POINT_X,POINT_Y,POINT_Z,FID", lambda n, x, y, z: (x, y, z, n)),
    "a sampled raster": ("OBJECTID,X,Y,RASTERVALU", lambda n, x, y, z: (n, x, y, z)),
    "an antenna": ("E,N,Antenna Height,Ground Elevation", lambda n, x, y, z: (x, y, 2, z)),
    "2D points with a height": ("X,Y,Z,ELEV", lambda n, x, y, z: (x, y, 0, z)),
    "colours": ("", lambda n, x, y, z: (x, y, z, 120, 100, 90)),
    "a count of points": (str(len(POINTS)), lambda n, x, y, z: (x, y, z, -12, 120, 100, 90)),
    "a commented header": ("//X,Y,Z,R,G,B", lambda n, x, y, z: (x, y, z, 120, 100, 90)),
}


@pytest.mark.parametrize("kind", SURVEYS)
def test_surveys_and_point_clouds(tmp_path, kind):
    header, row = SURVEYS[kind]
    rows = [row(n, *point) for n, point in enumerate(POINTS)]
    project = small(topography=table(tmp_path / "a.txt", header, rows, ";" if ";" in header else ","))
    assert_ground(project)
    assert not project.warnings


@pytest.mark.parametrize(
    "name", [lambda n: 1000 + n, lambda n: f"S{n}", lambda n: 10 * n, lambda n: n - (n == 5), lambda n: 7**n % 11]
)
def test_a_survey_with_no_header_says_which_order_it_is_taken_in(tmp_path, name):
    path = table(tmp_path / "a.csv", "", [(name(n), y, x, z, "GND") for n, (x, y, z) in enumerate(POINTS)])
    assert_ground(project := small(topography=path))
    assert "point, northing, easting and height" in project.warnings[0]
    table(path, "", [(name(n), *point) for n, point in enumerate(POINTS)])
    assert_ground(project := small(topography=path))
    assert "point, easting, northing and height" in project.warnings[0]


def test_three_bare_columns_are_swapped_only_if_they_would_miss_the_model(tmp_path):
    assert not small(topography=table(tmp_path / "a.csv", "", POINTS)).warnings
    assert_ground(project := small(topography=table(tmp_path / "a.csv", "", POINTS[:, [1, 0, 2]])))
    assert "northing, easting and height" in project.warnings[0]


@pytest.mark.parametrize(
    ("header", "words"), [("X,Y,First,Second", "clearly the height, among X, Y"), ("a,b,c,d", "clearly the easting")]
)
def test_a_survey_whose_columns_are_not_clear_is_asked_to_name_them(tmp_path, header, words):
    with pytest.raises(engine.InputError, match=words):
        small(topography=table(tmp_path / "a.csv", header, [(*point, 0.5) for point in POINTS]))


def test_the_corners_of_a_boundary_may_be_numbered(tmp_path):
    path = table(tmp_path / "a.csv", "Corner,N,E", [(n, y, x) for n, (x, y) in enumerate(square(20, 20, 10))])
    assert barred(small(exclusions=[str(path)])) == {(2, 2)}


@pytest.mark.parametrize("name", ["a.dxf", "a.dwg", "a.txt"])
def test_a_dwg_is_called_one_under_any_name(tmp_path, name):
    (tmp_path / name).write_bytes(b"AC1032" + bytes(200))
    for key in ("topography", "lease"):
        with pytest.raises(engine.InputError, match=r"AutoCAD's own binary format.* as DXF"):
            small(**{key: tmp_path / name})


def test_a_tiff_needs_to_be_placed_and_may_be_placed_by_its_notes(tmp_path):
    heights = slope(*np.meshgrid(np.arange(-15, 80, 10), np.arange(75, -20, -10)))
    path = files.tiff(tmp_path / "a.tif", 10 * heights, placed=False)
    with pytest.raises(engine.InputError, match=r"does not say where it lies.*\.tfw"):
        small(topography=path)
    west, north, _ = at(-20, 80)
    (tmp_path / "a.tif.aux.xml").write_text(
        f"<PAMDataset><GeoTransform>{west}, 10, 0, {north}, 0, -10</GeoTransform>"
        '<PAMRasterBand band="1"><Scale>0.1</Scale></PAMRasterBand></PAMDataset>'
    )
    assert_ground(small(topography=path))


@pytest.mark.parametrize(("notes", "warns"), [("", False), ("\n", False), ("<PAMDataset>", True)])
def test_empty_or_damaged_notes_do_not_refuse_a_tiff(tmp_path, notes, warns):
    path = files.tiff(tmp_path / "a.tif", np.full((10, 10), 310))
    (tmp_path / "a.tif.aux.xml").write_text(notes)
    project = small(topography=path)
    assert tonnes(project) == pytest.approx(files.UNDER_GROUND)
    assert ["a.tif.aux.xml is damaged" in warning for warning in project.warnings] == [True] * warns


def test_a_dtm_between_two_string_files_says_which_it_takes(tmp_path):
    path = files.dtm(tmp_path / "old.dtm").rename(tmp_path / "new.dtm")
    files.strings(tmp_path / "new.str", [(1, row) for row in ROWS])
    assert not small(topography=path).warnings
    files.strings(tmp_path / "new.str", [(1, np.add(row, (0, 0, 3))) for row in ROWS])
    (warning,) = small(topography=path).warnings
    assert "names old.str on its first line" in warning and "Those of new.str are used" in warning
    files.strings(tmp_path / "new.str", [(1, ROWS[0])])
    assert_ground(project := small(topography=path))
    assert "Those of old.str are used" in project.warnings[0]


@pytest.mark.parametrize("padding", [bytes(2), b"\r\n", bytes(512)])
def test_a_binary_stl_may_be_padded(tmp_path, padding):
    GEOMETRIES["binary.stl"](path := tmp_path / "a.stl")
    path.write_bytes(path.read_bytes() + padding)
    assert_ground(small(topography=path), within=0.02)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_mesh_with_y_up_is_called_one(tmp_path, sign):
    rows = [*(("v", x, z, sign * y) for x, y, z in POINTS), *(("f", *corners) for corners in files.TRIANGLES + 1)]
    with pytest.raises(engine.InputError, match=r"Y up.*Export it with Z up"):
        small(topography=table(tmp_path / "a.obj", "", rows, " "))


def test_contours_with_their_heights_in_an_attribute_are_asked_for_in_3d(tmp_path):
    with shapefile.Writer(tmp_path / "a.shp", shapeType=shapefile.POLYLINE) as writer:
        writer.field("ELEV", "N")
        for row in ROWS:
            writer.record(310)
            writer.line([row[:, :2].tolist()])
    with pytest.raises(engine.InputError, match="such as ELEV, make its shapes 3D") as refusal:
        small(topography=tmp_path / "a.shp")
    assert "zero_heights" not in str(refusal.value)


def test_a_survey_is_on_its_orthometric_height_and_not_the_ellipsoids(tmp_path):
    rows = [(*point, point[2] - 12) for point in POINTS]
    assert_ground(small(topography=table(tmp_path / "a.csv", "Easting,Northing,Ortho,Ellipsoid Height", rows)))
