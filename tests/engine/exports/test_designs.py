"""Each export of a design, read back by another library."""

import json
from dataclasses import replace

import numpy as np
import omf
import openpyxl
import polars as pl
import pyogrio.raw
import pytest
import rasterio
import shapely
import trimesh

import engine
from engine.design.designs import Designs
from engine.exports.designs import area_covered
from engine.readers.geometry import read_geometry
from tests.designed import DESIGN, designed_plan
from tests.exported_designs import TURNED_GRID, turned_design, unsound_design
from tests.hand_designs import GRID, GROUND, MIDDLE, TABLES, deposit

DENSITY = 2.5
WRITERS = ["dxf", "str", "dtm", "obj", "tif", "geojson", "gpkg", "omf"]


@pytest.fixture
def exported(tmp_path):
    def write(plan, name, **options):
        engine.export(plan, tmp_path / name, design=True, **options)
        return tmp_path / name

    return write


def dxf_layers(path):
    """The points of each entity by layer, as GDAL reads them."""
    about, _, shapes, fields = pyogrio.raw.read(path)
    layers = {}
    for layer, shape in zip(fields[list(about["fields"]).index("Layer")], shapely.from_wkb(shapes), strict=True):
        layers.setdefault(layer, []).append(shapely.get_coordinates(shape, include_z=True))
    return layers


def faces_in(layer):
    return np.array([points[:3] for points in layer])


def doubled_areas(a, b, c):
    return (b[:, 0] - a[:, 0]) * (c[:, 1] - a[:, 1]) - (b[:, 1] - a[:, 1]) * (c[:, 0] - a[:, 0])


def tonnes_under_level_ground(faces):
    """Each face is the foot of a prism."""
    return DENSITY * np.sum(doubled_areas(*faces.swapaxes(0, 1)) / 2 * (GROUND - faces[..., 2].mean(axis=1)))


def elevations_at(faces, points):
    """The ground's, where there is no face."""
    point, face = shapely.STRtree(shapely.polygons(faces[..., :2])).query(shapely.points(points), "intersects")
    (a, b, c), at = faces[face].swapaxes(0, 1), points[point]
    weighed = doubled_areas(at, b, c) * a[:, 2] + doubled_areas(a, at, c) * b[:, 2] + doubled_areas(a, b, at) * c[:, 2]
    found = np.full(len(points), float(GROUND))
    found[point] = weighed / doubled_areas(a, b, c)
    return found


def ore_tonnes_above(faces, grid):
    """By 25 soundings in each column of the deposit, whose ore is all that is above the background grade."""
    ore = deposit(grid).filter(pl.col("cu") > 0.02)["x", "y", "z"].to_numpy()
    turn, steps = np.exp(-1j * np.radians(grid.rotation)), np.arange(-4, 5, 2)
    soundings = (ore[:, :1] + 1j * ore[:, 1:2] + turn * (steps + 1j * steps[:, None]).ravel()).ravel()
    floor = elevations_at(faces, np.column_stack([soundings.real, soundings.imag])).reshape(len(ore), -1)
    return DENSITY * 100 * np.clip(ore[:, 2:] + 5 - floor, 0, 10).mean(axis=1).sum()


def assert_same_lines(found, expected):
    assert len(found) == len(expected) > 0
    for line, other in zip(found, expected, strict=True):
        np.testing.assert_allclose(line, other, rtol=0, atol=1e-4)


def drawn_by_the_designer():
    return engine.design_pit(engine.load(deposit(TURNED_GRID), design=DESIGN, **TABLES))


@pytest.mark.parametrize(
    ("make", "grid"), [(designed_plan, GRID), (turned_design, TURNED_GRID), (drawn_by_the_designer, TURNED_GRID)]
)
def test_the_dxf_gives_the_same_tonnes(exported, make, grid):
    plan = make()
    faces, row = faces_in(dxf_layers(exported(plan, "pit.dxf"))["DESIGN_SURFACE"]), plan.summary()["design"][-1]
    assert tonnes_under_level_ground(faces) == pytest.approx(row["tonnes"], rel=5e-4)
    assert ore_tonnes_above(faces, grid) == pytest.approx(row["ore_tonnes"], rel=2e-3)
    assert row["tonnes"] != pytest.approx(row["shell_tonnes"], rel=2e-3)


def test_the_dxf_has_the_lines_on_their_layers_and_the_road_climbs_its_surface(exported):
    layers, design = dxf_layers(exported(turned_design(), "pit.dxf")), turned_design().design.pits[0]
    assert set(layers) == {"DESIGN_SURFACE", "DESIGN_TOE", "DESIGN_CREST", "DESIGN_RAMP", "DESIGN_ROAD_EDGE"}
    assert_same_lines(layers["DESIGN_TOE"], design.toes)
    assert_same_lines(layers["DESIGN_CREST"], design.crests)
    (ramp,) = layers["DESIGN_RAMP"]
    assert (ramp[0, 2], ramp[-1, 2]) == (1150, GROUND) and (np.diff(ramp[:, 2]) >= 0).all()
    assert elevations_at(faces_in(layers["DESIGN_SURFACE"]), ramp[:, :2]) == pytest.approx(ramp[:, 2], abs=0.05)
    left, right = layers["DESIGN_ROAD_EDGE"]
    assert np.linalg.norm(left - right, axis=1) == pytest.approx(12)


def test_a_pushback_has_the_same_layers_and_each_has_its_own(exported):
    plan = designed_plan()
    one, each = dxf_layers(exported(plan, "a.dxf", pushback=1)), dxf_layers(exported(plan, "b.dxf", each="pushback"))
    surfaces = one["DESIGN_SURFACE"], each["DESIGN_1_SURFACE"], each["DESIGN_2_SURFACE"]
    first, final = (result.row["tonnes"] for result in plan.design_results)
    tonnes = [tonnes_under_level_ground(faces_in(surface)) for surface in surfaces]
    assert tonnes == pytest.approx([first, first, final], rel=5e-4) and len(each) == 10


def test_a_design_as_obj(exported):
    path, result = exported(turned_design(), "pit.obj"), turned_design().design_results[0]
    faces = np.asarray(trimesh.load_mesh(path, process=False).triangles)
    assert tonnes_under_level_ground(faces) == pytest.approx(result.row["tonnes"], rel=5e-4)
    layers = {layer.name: layer.lines.points for layer in read_geometry(path).layers}
    assert_same_lines([layers["DESIGN_RAMP"]], [result.design.roads[0].centre])
    assert_same_lines([layers["DESIGN_TOE"]], [np.concatenate(result.design.toes)])


def test_a_design_as_omf(exported):
    project, result = (
        omf.OMFReader(str(exported(turned_design(), "a.omf"))).get_project(),
        turned_design().design_results[0],
    )
    assert project.validate()
    elements = {element.name: element.geometry for element in project.elements}
    assert list(elements) == ["blocks", "design", "design toe", "design crest", "design ramp", "design road edge"]
    surface, toes = elements["design"], elements["design toe"]
    faces = np.asarray(surface.vertices.array)[np.asarray(surface.triangles.array)]
    assert tonnes_under_level_ground(faces) == pytest.approx(result.row["tonnes"], rel=5e-4)
    segments = np.asarray(toes.vertices.array)[np.asarray(toes.segments.array)]
    length = sum(shapely.LineString(toe).length for toe in result.design.toes)
    assert np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum() == pytest.approx(length)


def test_designs_as_surpac_strings(exported):
    rows = [line.split(",") for line in exported(designed_plan(), "a.str", each="pushback").read_text().splitlines()]
    points = {}
    for string, y, x, z, name, number in (row for row in rows[2:] if row[0] != "0"):
        points.setdefault((int(string), name.strip(), int(number)), []).append([float(x), float(y), float(z)])
    final = designed_plan().design.pits[-1]
    assert sorted({string for string, _, _ in points}) == list(range(1, 9))
    assert_same_lines([points[7, "design 2 ramp", 1]], [final.roads[0].centre])
    toe, crest = np.array(points[5, "design 2 toe", 1]), np.array(points[6, "design 2 crest", 1])
    assert (toe[0, 2], crest[0, 2], shapely.LinearRing(toe).is_ccw) == (1190, 1200, False)


def test_a_dtm_replaces_the_one_before_it(exported):
    exported(unsound_design(), "a.dtm")
    assert "UNSOUND" not in exported(designed_plan(), "a.dtm").with_suffix(".str").read_text()


def test_a_design_as_geotiff_shows_its_berms(exported):
    result = turned_design().design_results[0]
    with rasterio.open(exported(turned_design(), "pit.tif")) as image:
        pixel_area, ground = abs(image.transform.determinant), image.read(1).astype(float)
        (on_floor,) = next(image.sample([result.design.toes[0][:, :2].mean(axis=0)]))
        assert (image.crs.to_epsg(), on_floor) == (32719, 1150)
    assert DENSITY * pixel_area * (GROUND - ground).sum() == pytest.approx(result.row["tonnes"], rel=1e-3)
    assert pixel_area < (DESIGN["berm"] / 3) ** 2


def test_a_geotiff_reaches_past_the_model_where_the_design_does(exported):
    plan = designed_plan()
    final = plan.design.pits[-1]
    moved = replace(final, points=final.points - [100, 0, 0])
    with rasterio.open(exported(replace(plan, design=Designs((moved,))), "pit.tif")) as image:
        ground = image.read(1, masked=True).astype(float)
        tonnes = DENSITY * abs(image.transform.determinant) * (GROUND - ground).sum()
    assert ground.mask.any() and tonnes == pytest.approx(plan.design_results[-1].row["tonnes"], rel=1e-3)


@pytest.mark.parametrize("extension", ["geojson", "gpkg"])
def test_a_design_for_gis(exported, extension):
    path, result = exported(designed_plan(), f"pit.{extension}"), designed_plan().design_results[-1]

    def read(kind):
        which = {"layer": f"{kind}s"} if extension == "gpkg" else {"where": f"kind = '{kind}'"}
        about, _, shapes, fields = pyogrio.raw.read(path, **which)
        return shapely.from_wkb(shapes), dict(zip(about["fields"], fields, strict=True))

    toes, about_toes = read("toe")
    assert_same_lines([np.array(toe.coords) for toe in toes], result.design.toes)
    assert about_toes["elevation"].tolist() == [1150, 1160, 1170, 1180, 1190]
    assert about_toes["bench"].tolist() == [5, 4, 3, 2, 1] and set(about_toes["check"]) == {"sound"}
    assert_same_lines([np.array(ramp.coords) for ramp in read("ramp")[0]], [result.design.roads[0].centre])
    (limit,), about_limit = read("limit")
    assert limit.area == pytest.approx(shapely.Polygon(result.design.crests[-1]).area)
    assert limit.contains(shapely.Point(MIDDLE)) and about_limit["tonnes"] == pytest.approx(result.row["tonnes"])


@pytest.mark.parametrize("extension", ["dxf", "dtm", "obj", "omf", "tif"])
def test_a_designed_surface_can_be_given_as_a_pushback(exported, extension):
    """With slopes as steep as its faces, the pushback is the blocks whose centres lie above the surface."""
    path, result = exported(turned_design(), f"pit.{extension}"), turned_design().design_results[0]
    tables = TABLES | {"slopes": {"angle": 70}, "pushbacks": {"surfaces": [str(path)]}}
    project = engine.load(deposit(TURNED_GRID), **tables)
    given = engine.plan(project, "pushbacks").pushbacks.label > 0
    centres = deposit(TURNED_GRID)["x", "y", "z"].to_numpy()
    faces = result.design.points[result.design.triangles]
    assert given.tolist() == (centres[:, 2] > elevations_at(faces, centres[:, :2])).tolist()
    assert project.model.tonnes[given].sum() == pytest.approx(result.row["tonnes"], rel=0.01)


@pytest.mark.parametrize("extension", WRITERS)
def test_only_a_design_that_fails_its_check_is_marked(exported, extension):
    for pushback, is_marked in ((1, False), (2, True)):
        path = exported(unsound_design(), f"pit{pushback}.{extension}", pushback=pushback)
        holder = path.with_suffix(".str") if extension == "dtm" else path
        assert (b"UNSOUND" in holder.read_bytes()) == is_marked


def test_the_mark_names_the_fault(exported):
    fault = unsound_design().design_results[-1].check.faults[0]
    features = json.loads(exported(unsound_design(), "pit.geojson").read_text())["features"]
    assert all(fault in feature["properties"]["check"] for feature in features)
    about, _, _, fields = pyogrio.raw.read(exported(unsound_design(), "a.dxf"), where="Layer = 'DESIGN_UNSOUND'")
    (text,) = fields[list(about["fields"]).index("Text")]
    assert text.startswith("UNSOUND DESIGN") and "80.0 degrees" in text


def test_an_area_keeps_a_hole_that_touches_its_outside_twice():
    """Two chevrons meet at their tips, round a diamond."""
    points = np.array([[0, 0], [2, 1], [4, 0], [2, 3], [2, -1], [2, -3]], float)
    area = area_covered(points, np.array([[0, 1, 3], [1, 2, 3], [0, 5, 4], [4, 5, 2]]))
    assert area.is_valid and area.area == 8 and not area.intersects(shapely.Point(2, 0))


def final_only():
    return replace(designed_plan(), design=Designs(designed_plan().design.pits[-1:]))


@pytest.mark.parametrize(
    ("make", "name", "options", "message"),
    [
        (designed_plan, "a.csv", {}, r"CSV .* cannot hold a designed pit\. End the name with one of \.omf, \.dxf"),
        (designed_plan, "a.sol", {}, "MineLib .* cannot hold a designed pit"),
        (designed_plan, "a.xlsx", {}, "Excel .* cannot hold a designed pit"),
        (designed_plan, "a.dxf", {"pushback": 3}, "There is no pushback 3: the result has 2"),
        (designed_plan, "a.dxf", {"pushback": 0}, "There is no pushback 0"),
        (designed_plan, "a.dxf", {"shell": 1}, "no design by shell"),
        (designed_plan, "a.dxf", {"each": "period"}, "no design by period"),
        (designed_plan, "a.dxf", {"each": "pushback", "pushback": 1}, "only one of pushback and each"),
        (final_only, "a.dtm", {"pushback": 1}, "Pushback 1 has no design.*pushback 2.*highwall design --all"),
        (lambda: replace(designed_plan(), design=None), "a.omf", {}, "has no design. Make one with `highwall design`"),
    ],
)
def test_what_cannot_be_written_is_refused(exported, tmp_path, make, name, options, message):
    with pytest.raises(engine.InputError, match=message):
        exported(make(), name, **options)
    assert not list(tmp_path.iterdir())


def test_without_the_option_a_designed_plan_exports_its_shell(tmp_path):
    engine.export(designed_plan(), tmp_path / "pit.dxf")
    assert set(dxf_layers(tmp_path / "pit.dxf")) == {"PIT_SURFACE", "PIT_CONTOURS", "PIT_OUTLINES"}


def test_the_tables_of_the_designs_carry_their_verdicts(tmp_path):
    plan = unsound_design()
    engine.export(plan, tmp_path / "a.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx")["Design"].values
    assert [row[header.index("sound")] for row in rows] == [True, False]
    engine.export(plan, tmp_path / "a.csv", table="design-benches")
    unsound = pl.read_csv(tmp_path / "a.csv").filter(~pl.col("sound"))
    assert unsound["tonnes"].sum() == pytest.approx(rows[1][header.index("tonnes")])
    with pytest.raises(engine.InputError, match="no schedule after design"):
        engine.export(plan, tmp_path / "a.csv", table="design-periods")
