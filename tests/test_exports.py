"""Each export of a turned model, read back by another library."""

import json
import shutil
import sqlite3
from html.parser import HTMLParser

import numpy as np
import omf
import openpyxl
import pandas as pd
import pyogrio
import pytest
import pyvista as pv
import shapely
from PIL import Image

import engine
import viewer
from tests.deposits import COPPER, TURNED, orebody

TABLE = orebody()
CENTRES = TABLE["x", "y", "z"].to_numpy()


@pytest.fixture(scope="module")
def plan():
    schedule = {"method": "pushbacks", "periods": 4, "discount_rate": 0.1, "mining_capacity": 120_000}
    named = {"name": "<script>alert(1)</script>", "currency": "{=1+1}", "model": {"crs": "EPSG:32719"}}
    return engine.plan(engine.load(TABLE, schedule=schedule, **named, **COPPER))


@pytest.fixture
def exported(plan, tmp_path):
    def write(name, **options):
        viewer.export(plan, tmp_path / name, **options)
        return tmp_path / name

    return write


def assert_blocks(plan, centres, columns):
    order = np.argsort(TURNED.cells_at(centres))
    assert centres[order] == pytest.approx(CENTRES, abs=1e-5)
    assert np.asarray(columns["cu"])[order] == pytest.approx(TABLE["cu"].to_numpy())
    assert np.asarray(columns["period"])[order].tolist() == plan.schedule.period.tolist()
    for total in ("tonnes", "value"):
        assert np.dot(columns[total], columns["pit"]) == pytest.approx(plan.pit_row[total])


@pytest.mark.parametrize(
    ("name", "read", "formula"), [("b.csv", pd.read_csv, "'=cmd()"), ("b.parquet", pd.read_parquet, "=cmd()")]
)
def test_blocks_as_a_table(plan, exported, name, read, formula):
    frame = read(path := exported(name))
    assert_blocks(plan, frame[["x", "y", "z"]].to_numpy(), frame)
    assert set(frame["rock"]) == {formula, "<b>grès</b>"}
    assert engine.verify(plan.project, exported("b.csv")).feasible
    assert engine.load(path).model.grid.shape == TURNED.shape


@pytest.mark.parametrize("name", ["b.vtk", "b.vtu"])
def test_blocks_as_vtk(plan, exported, name):
    mesh = pv.read(exported(name))
    assert_blocks(plan, np.asarray(mesh.cell_centers().points), mesh.cell_data)
    assert mesh.volume == pytest.approx(600 * len(TABLE)) and "=cmd()" in mesh["rock"]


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


def test_a_pushback_as_dxf(plan, exported):
    layers = dict(iter(read_layer(exported("p.dxf", pushback=2))[1].groupby("Layer")["shape"]))
    mined = np.isin(plan.pushbacks.label, [1, 2])
    assert_on_floors(mined, shapely.get_coordinates(layers["PUSHBACK_2_SURFACE"], include_z=True))
    assert_bench_lines(mined, enclosed(layers["PUSHBACK_2_OUTLINES"]), enclosed(layers["PUSHBACK_2_CONTOURS"]))
    assert read_layer(exported("all.dxf", each="pushback"))[1]["Layer"].nunique() == 3 * len(plan.pushbacks)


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
    assert book.sheetnames == ["Summary", "Shells", "Pushbacks", "Periods", "Settings"]
    periods, summary = (
        pd.DataFrame(list(book["Periods"].values)[1:], columns=next(book["Periods"].values)),
        dict(book["Summary"].values),
    )
    assert periods["discounted_cash_flow"].sum() == pytest.approx(summary["schedule.npv"]) == plan.checked.npv
    assert summary["units.currency"] == "{=1+1}"
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_the_report_is_whole_in_itself_and_keeps_markup_as_text(plan, exported):
    tags, words = [], []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, given: tags.append((tag, dict(given))), words.append
    parser.feed(exported("r.html").read_text("utf-8"))
    images = [given for tag, given in tags if tag == "img"]
    assert not {"script", "link", "b"} & {tag for tag, _ in tags}
    assert all(image["src"].startswith("data:image/png") for image in images)
    assert {"Pit by pit", "Plan: mining levels (m)", "The pit surface", "The mined-out solid"} <= {
        i["alt"] for i in images
    }
    assert {plan.project.name, "Pushbacks", "Schedule", *plan.project.model.assumptions} <= set(words)
    assert f"{plan.checked.npv:,.0f}" in "".join(words)


def test_the_command_exports_and_says_when_the_inputs_have_changed(cli, tmp_path):
    TABLE.with_columns(value=TABLE["cu"] - 0.3).write_csv(tmp_path / "model.csv")
    cli("pit", tmp_path / "model.csv", "--value", "value", "--out", tmp_path / "out")
    (tmp_path / "model.csv").touch()
    assert cli("export", tmp_path / "out", tmp_path / "pit.geojson").stderr.startswith("Wrote")
    assert json.loads((tmp_path / "pit.geojson").read_text())["features"]
    (tmp_path / "model.csv").write_bytes((tmp_path / "model.csv").read_bytes().replace(b"2.5", b"2.6"))
    assert "model.csv has changed" in cli("export", tmp_path / "out", tmp_path / "pit.dxf").stderr
    assert "model.csv has changed" in engine.open_result(tmp_path / "out").warnings[0]
    shutil.copytree(tmp_path / "out", tmp_path / "a" / "b")
    assert "model.csv has changed" in engine.open_result(tmp_path / "a" / "b").warnings[0]
    for arguments in (["pit.dwg"], ["pit.dxf", "--period", 1], ["out/blocks.csv"]):
        assert cli("export", tmp_path / "out", tmp_path / arguments[0], *arguments[1:]).exit_code == 2
