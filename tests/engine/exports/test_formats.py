"""Each export of a turned model, read back by another library."""

import sqlite3

import numpy as np
import omf
import openpyxl
import pandas as pd
import polars as pl
import pyogrio
import pytest
import pyvista
import shapely
import trimesh
from PIL import Image

import engine
import viewer
from engine.model.grid import turn
from engine.readers.geometry import read_geometry
from tests import geometry_files
from tests.deposits import TURNED, boxes
from tests.exported import CENTRES, assert_blocks, turned_plan


@pytest.fixture(scope="module")
def plan():
    return turned_plan()


@pytest.fixture
def exported(plan, tmp_path):
    def write(name, **options):
        viewer.export(plan, tmp_path / name, **options)
        return tmp_path / name

    return write


def floors(mined):
    mined = mined.reshape(TURNED.array_shape)
    return 1230 - 5 * mined.sum(axis=0).ravel()


def assert_on_floors(mined, points):
    columns = TURNED.cells_at(np.column_stack([points[:, :2], np.full(len(points), 1201)]))
    assert points[:, :2] == pytest.approx(CENTRES[columns, :2], abs=1e-4)
    assert points[:, 2] == pytest.approx(floors(mined)[columns])
    assert set(np.flatnonzero(floors(mined) < 1230)) <= set(columns)


def read_layer(path, **options):
    about, _, shapes, fields = pyogrio.raw.read(path, **options)
    return about["crs"], pd.DataFrame(dict(zip(about["fields"], fields, strict=True), shape=shapely.from_wkb(shapes)))


def assert_bench_lines(mined, outlines, contours):
    """Each line has inside it the centres of the blocks that its bench loses, and no others."""
    assert shapely.area(outlines).sum() * 5 == pytest.approx(600 * mined.sum())
    for areas in (outlines, contours):
        inside = np.zeros(len(CENTRES), bool)
        for area in areas:
            level = shapely.get_coordinates(area, include_z=True)[0, 2]
            inside |= shapely.contains_xy(area, *CENTRES.T[:2]) & (CENTRES[:, 2] == level + 2.5)
        assert inside.tolist() == mined.tolist()


def enclosed(lines):
    return [shapely.Polygon(line.coords) for line in lines]


@pytest.mark.parametrize(
    ("name", "read", "formula"), [("b.csv", pd.read_csv, "'=cmd()"), ("b.parquet", pd.read_parquet, "=cmd()")]
)
def test_blocks_as_a_table(plan, exported, name, read, formula):
    frame = read(path := exported(name))
    assert_blocks(plan, frame[["x", "y", "z"]].to_numpy(), frame)
    assert set(frame["rock"]) == {formula, "<b>grès</b>"}
    assert engine.verify(plan.project, exported("b.csv")).feasible
    assert engine.load(path).model.grid.shape == TURNED.shape


def test_blocks_and_surface_as_omf(plan, exported):
    project = omf.OMFReader(str(path := exported("b.omf"))).get_project()
    assert project.validate()
    volume, surface = project.elements
    shape = volume.geometry
    along = np.meshgrid(
        *(np.cumsum(t) - t / 2 for t in (shape.tensor_u, shape.tensor_v, shape.tensor_w)), indexing="ij"
    )
    centres = np.stack(along, axis=-1).reshape(-1, 3) @ np.array([shape.axis_u, shape.axis_v, shape.axis_w])
    data = {each.name: each for each in volume.data}
    assert_blocks(plan, centres + np.array(shape.origin), {name: each.array.array for name, each in data.items()})
    assert data["rock"].legends[0].values.array == ["<b>grès</b>", "=cmd()"]
    assert_on_floors(plan.pit, np.asarray(surface.geometry.vertices.array))
    assert engine.load(path).model.table.columns["rock"].names == ("<b>grès</b>", "=cmd()")


def test_a_pushback_as_dxf(plan, exported):
    layers = dict(iter(read_layer(exported("p.dxf", pushback=2))[1].groupby("Layer")["shape"]))
    mined = np.isin(plan.pushbacks.label, [1, 2])
    assert_on_floors(mined, shapely.get_coordinates(layers["PUSHBACK_2_SURFACE"], include_z=True))
    assert_bench_lines(mined, enclosed(layers["PUSHBACK_2_OUTLINES"]), enclosed(layers["PUSHBACK_2_CONTOURS"]))
    assert read_layer(exported("all.dxf", each="pushback"))[1]["Layer"].nunique() == 3 * len(plan.pushbacks)


def test_a_pushback_as_obj(plan, exported):
    path, mined = exported("p.obj", pushback=2), np.isin(plan.pushbacks.label, [1, 2])
    layers = {layer.name.removeprefix("PUSHBACK_2_"): layer for layer in read_geometry(path).layers}
    mesh, faces = trimesh.load_mesh(path, process=False), layers["SURFACE"].faces
    assert_on_floors(mined, mesh.vertices)
    assert (mesh.face_normals[:, 2] > 0).all() and np.array_equal(mesh.triangles, faces.points[faces.corners])
    outlines, contours = (map(shapely.LineString, layers[name].lines) for name in ("OUTLINES", "CONTOURS"))
    assert_bench_lines(mined, enclosed(list(outlines)), enclosed(list(contours)))
    in_vtk, lines = pyvista.read(path), sum(len(each.lines) for each in layers.values())
    assert (in_vtk.GetNumberOfPolys(), in_vtk.n_lines) == (len(mesh.faces), lines)
    assert len(read_geometry(exported("all.obj", each="pushback")).layers) == 3 * len(plan.pushbacks)


def test_a_pushback_as_surpac_strings(plan, exported):
    path = exported("p.str", pushback=2)
    records = pd.read_csv(path, skiprows=2, names=["string", "y", "x", "z", "pit", "bench"], skipinitialspace=True)
    assert records["pit"].iloc[-1] == "END" and set(records["string"]) == {0, 3, 4}
    points = records[records["string"] > 0]
    assert set(points["pit"]) == {"pushback 2"} and (points["z"] == 1230 - 5 * points["bench"]).all()
    lines = {3: [], 4: []}
    for (string, _), segment in points.groupby(["string", (records["string"] == 0).cumsum()]):
        lines[string].append(shapely.LineString(segment[["x", "y", "z"]]))
    assert_bench_lines(np.isin(plan.pushbacks.label, [1, 2]), enclosed(lines[4]), enclosed(lines[3]))
    assert not any(shapely.is_ccw(max(each, key=shapely.length)) for each in lines.values())
    assert [len(layer.lines) for layer in read_geometry(path).layers] == [len(lines[3]), len(lines[4])]


def test_pushbacks_as_a_surpac_dtm_equal_their_dxf(plan, exported):
    layers = read_geometry(exported("p.dxf", each="pushback")).layers
    in_dxf = [layer.faces for layer in layers if layer.name.endswith("SURFACE")]
    objects = read_geometry(exported("p.dtm", each="pushback"))
    assert [layer.name for layer in objects.layers] == [str(n + 1) for n in range(len(plan.pushbacks))]
    for layer, faces in zip(objects.layers, in_dxf, strict=True):
        assert layer.faces.points[layer.faces.corners] == pytest.approx(faces.points[faces.corners], abs=1e-4, rel=0)
    assert_on_floors(plan.pushbacks.label == 1, objects.layers[0].faces.points)
    assert not objects.left_out


def test_strings_never_spoil_the_dtm_of_the_same_name(exported):
    dtm = exported("p.dtm", pushback=1)
    triangles = read_geometry(dtm).whole.contents
    assert {layer.name for layer in read_geometry(exported("p.str", pushback=1)).layers} == {"1", "2", "32000"}
    with pytest.raises(engine.InputError, match=r"p\.str holds the points of p\.dtm"):
        exported("p.str", pushback=2)
    assert read_geometry(dtm).whole.contents == triangles


@pytest.mark.parametrize(
    ("dtm", "name", "words"),
    [
        (None, "own.dtm", r"own\.str, which holds other strings"),
        ("own.dtm", "own.dtm", r"own\.str, which holds other strings"),
        ("renamed.dtm", "own.dtm", r"own\.str holds the points of renamed\.dtm"),
        ("renamed.DTM", "own.str", r"own\.str holds the points of renamed\.DTM"),
    ],
)
def test_a_planners_own_strings_are_never_lost(exported, tmp_path, dtm, name, words):
    made = geometry_files.dtm(tmp_path / "own.dtm")
    if dtm:
        made.rename(tmp_path / dtm)
    else:
        made.unlink()
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(engine.InputError, match=words):
        exported(name)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_dtm_replaces_its_own_bench_lines_and_an_earlier_export(exported):
    exported("p.str", pushback=1)
    for pushback in (1, 2):
        assert [layer.name for layer in read_geometry(exported("p.dtm", pushback=pushback)).layers] == [str(pushback)]


@pytest.mark.parametrize("name", ["p.geojson", "p.gpkg"])
def test_bench_lines_for_a_gis(plan, exported, name):
    path, found = exported(name), {}
    for kind in ("outline", "contour", "limit"):
        crs, found[kind] = read_layer(path, **{"layer": f"{kind}s"} if "gpkg" in name else {"where": f"kind='{kind}'"})
        assert crs == "EPSG:32719"
    assert_bench_lines(plan.pit, list(found["outline"]["shape"]), enclosed(found["contour"]["shape"]))
    assert found["outline"]["tonnes"].sum() == pytest.approx(plan.pit_row["tonnes"])
    assert found["limit"]["shape"][0].area == pytest.approx(120 * np.count_nonzero(floors(plan.pit) < 1230))
    if "gpkg" in name:  # GDAL wrote this one, so it is read by something else too.
        with sqlite3.connect(path) as database:
            assert database.execute("select distinct srs_id from gpkg_contents").fetchall() == [(32719,)]
            assert database.execute("select sum(tonnes) from outlines").fetchone()[0] == pytest.approx(
                plan.pit_row["tonnes"]
            )
            shapes = [
                shapely.from_wkb(blob[blob.index(b"\x01\xee\x03\0\0") :])
                for (blob,) in database.execute("select geom from outlines")
            ]
        assert_bench_lines(plan.pit, shapes, shapes)


def test_the_ground_after_a_period_as_geotiff(plan, exported):
    with Image.open(exported("p.tif", period=2)) as image:
        heights, transform, keys = np.asarray(image), np.reshape(image.tag_v2[34264], (4, 4)), image.tag_v2[34735]
    row, column = np.indices(heights.shape).reshape(2, -1) + 0.5
    x, y, _, _ = transform @ [column, row, 0 * row, 1 + 0 * row]
    assert_on_floors(np.isin(plan.schedule.period, [1, 2]), np.stack([x, y, heights.ravel()], axis=1))
    assert 32719 in keys


def test_minelib_solutions(plan, exported):
    assert engine.verify(plan.project, exported("s.sol")).npv == pytest.approx(plan.checked.npv)
    assert np.loadtxt(exported("s.sol"))[:, 2].max() == plan.schedule.period.max() - 1
    assert np.loadtxt(exported("s_upit.sol")).tolist() == np.flatnonzero(plan.pit).tolist()


def test_the_tables_as_a_workbook_with_no_formula(plan, exported):
    book = openpyxl.load_workbook(exported("t.xlsx"))
    assert book.sheetnames == ["Summary", "Shells", "Pushbacks", "Periods", "Benches", "Settings"]
    periods, summary = (
        pd.DataFrame(list(book["Periods"].values)[1:], columns=next(book["Periods"].values)),
        dict(book["Summary"].values),
    )
    assert periods["discounted_cash_flow"].sum() == pytest.approx(summary["schedule.npv"]) == plan.checked.npv
    assert summary["units.currency"] == "{=1+1}"
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_a_turned_models_dtm_gives_its_pit_back(tmp_path):
    table = boxes((5, 5, 4), (10, 10, 10)).with_columns(v=pl.when(x=25, y=25, z=5).then(500).otherwise(-1))
    x, y = turn(table.select("x", "y", "z").to_numpy(), 23)[:, :2].T
    table, valued = table.with_columns(x=x + 477_000, y=y + 6_771_000), {"economics": {"value": "v"}}
    found = engine.plan(engine.load(table, **valued), "pit")
    engine.export(found, tmp_path / "pit.dtm")
    drawn = engine.plan(engine.load(table, pushbacks={"surfaces": [str(tmp_path / "pit.dtm")]}, **valued), "pushbacks")
    assert found.pit.any() and ((drawn.pushbacks.label > 0) == found.pit).all()
