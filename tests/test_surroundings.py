"""Terrain, added waste, leases and exclusion zones."""

import json

import ezdxf
import numpy as np
import polars as pl
import pytest
import rasterio
import shapefile
import shapely
from hypothesis import given

import engine
from engine.model.grid import Grid
from tests.deposits import COPPER, TURNED, orebody
from tests.test_model_formats import DAMAGE, damaged

TABLE = orebody().with_columns(density=2.5)
WEST, SOUTH, SIZE, COUNT = 412_300, 7_314_900, 10, 28
X, Y = np.meshgrid(WEST + SIZE * (np.arange(COUNT) + 0.5), SOUTH + SIZE * (np.arange(COUNT)[::-1] + 0.5))


def hill(x, y):
    """A plane that stands 22 m above the floor at the model's centre."""
    east, north, _ = TURNED.to_world(TURNED.extent / 2)
    return 1222 + 0.05 * (x - east) - 0.03 * (y - north)


def holed(code):
    heights = hill(X, Y)
    heights[0, 0] = code
    return heights


def ascii_grid(path):
    header = f"ncols {COUNT}\nnrows {COUNT}\nxllcorner {WEST}\nyllcorner {SOUTH}\ncellsize {SIZE}\nNODATA_value -9999"
    np.savetxt(path, holed(-9999), "%.3f", header=header, comments="")


def geotiff(path, crs="EPSG:32719", heights=None):
    transform = rasterio.Affine(SIZE, 0, WEST, 0, -SIZE, SOUTH + SIZE * COUNT)
    with rasterio.open(path, "w", "GTiff", COUNT, COUNT, 1, crs, transform, "float32") as image:
        image.write(holed(np.nan) if heights is None else heights, 1)


def faces(path):
    drawing, corners = ezdxf.new(), [(X[i, j], Y[i, j]) for i, j in ((0, 0), (0, -1), (-1, -1), (-1, 0))]
    drawing.modelspace().add_3dface([(x, y, hill(x, y)) for x, y in corners])
    drawing.saveas(path)


def contours(path):
    drawing = ezdxf.new()
    for level in range(1200, 1246, 3):
        ends = [(WEST + (level - hill(WEST, y)) / 0.05, y) for y in (SOUTH, SOUTH + 300)]
        drawing.modelspace().add_lwpolyline(ends, dxfattribs={"elevation": level})
    drawing.saveas(path)


TERRAINS = {
    "points.xyz": lambda path: np.savetxt(path, np.stack([X, Y, holed(-9999)], axis=-1).reshape(-1, 3), "%.3f"),
    "grid.asc": ascii_grid,
    "image.tif": geotiff,
    "faces.dxf": faces,
    "contours.dxf": contours,
}


def load(table=TABLE, **model):
    return engine.load(
        table,
        model={key: value if not hasattr(value, "stem") else str(value) for key, value in model.items()},
        **COPPER,
    )


@pytest.mark.parametrize("name", TERRAINS)
def test_terrain_cuts_away_air_and_part_blocks(tmp_path, name):
    TERRAINS[name](tmp_path / name)
    project = load(topography=tmp_path / name)
    model = project.model
    assert model.tonnes.sum() == pytest.approx(140 * 144 * 22 * 2.5, rel=1e-4)
    centres = TURNED.centres(np.arange(14 * 12))
    assert model.on_grid(model.tonnes).sum(axis=0).ravel() / 300 == pytest.approx(hill(*centres.T[:2]) - 1200, abs=0.01)
    assert len(model) < len(TABLE) and not project.warnings


def test_a_hole_in_a_terrain_is_no_chasm_and_ready_made_values_are_cut_too(tmp_path):
    heights = hill(X, Y)
    heights[12:15, 11:14] = -9999
    geotiff(tmp_path / "t.tif", heights=heights)
    project = engine.load(TABLE.with_columns(net=-1500.0), model={"topography": str(tmp_path / "t.tif")})
    assert project.model.tonnes.sum() == pytest.approx(140 * 144 * 22 * 2.5, rel=1e-3)
    assert project.with_settings(economics={"value": "net"}).valuation.value == pytest.approx(-project.model.tonnes)


def test_an_ore_only_model_with_absent_waste_gives_the_whole_models_pit(tmp_path):
    geotiff(tmp_path / "t.tif", heights=hill(X, Y) + 30)
    whole = TABLE.with_columns(cu=pl.when(pl.col("cu") > 0.3).then("cu").otherwise(0))
    ore, settings = whole.filter(pl.col("cu") > 0), {"absent": "waste", "topography": tmp_path / "t.tif"}
    assert "holds only ore" in load(ore).warnings[0]
    assert "above the model's top" in load(whole, topography=tmp_path / "t.tif").warnings[0]
    found, expected = (engine.plan(load(table, padding=10, **settings), "pit").pit_row for table in (ore, whole))
    assert 0 < found["value"] < engine.plan(load(ore), "pit").pit_row["value"]
    assert (found["value"], found["blocks"]) == (pytest.approx(expected["value"]), expected["blocks"])


def test_padding_gives_a_pit_at_the_models_side_its_waste():
    table = pl.DataFrame({"x": [0, 1, 0, 1], "y": 0, "z": [1, 1, 0, 0], "value": [-1, -1, 9, -1]})
    bare, padded = (
        engine.plan(engine.load(table, economics={"value": "value"}, model={"padding": n}), "pit") for n in (0, 2)
    )
    assert (bare.pit_row["value"], padded.pit_row["value"], padded.project.model.grid.shape) == (7, 6, (6, 1, 2))
    assert "padding" in bare.warnings[-1] and "padding" not in " ".join(padded.warnings)


def test_air_exported_as_rock_is_noticed_and_can_be_removed():
    table = TABLE.with_columns(rock=pl.when(pl.col("z") > 1225).then(pl.lit("AIR")).otherwise("rock"))
    assert "168 rows say 'AIR'" in load(table).warnings[0]
    assert len(load(table, air={"rock": "air"}, absent="waste").model) == len(TABLE) - 168


ZONE = shapely.Polygon(TURNED.to_world(np.array([[95, 30, 0], [160, 20, 0], [160, 100, 0], [85, 90, 0]]))[:, :2])
LEASE = shapely.box(WEST, SOUTH, WEST + 400, SOUTH + 400).difference(ZONE)


def write_area(path, area, crs="EPSG::32719"):
    if path.suffix == ".geojson":
        features = [{"type": "Feature", "geometry": shapely.geometry.mapping(area)}]
        named = {"properties": {"name": f"urn:ogc:def:crs:{crs}"}}
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features, "crs": named}))
    elif path.suffix == ".shp":
        with shapefile.Writer(path) as writer:
            writer.field("name")
            writer.record("a")
            writer.shape(area)
        path.with_suffix(".prj").write_text(
            rasterio.CRS.from_string(crs.replace("::", ":")).to_wkt(version="WKT1_ESRI")
        )
    else:
        drawing = ezdxf.new()
        for ring in shapely.get_rings(area):
            drawing.modelspace().add_lwpolyline(ring.coords[:-1], close=True)
        drawing.saveas(path)
    return str(path)


def in_zone(model):
    corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * 0.5 + 0.5
    outlines = model.grid.to_world((model.grid.indices(model.cells)[:, None] + corners) * model.grid.block_size)
    return shapely.area(shapely.intersection(shapely.polygons(outlines[..., :2]), ZONE)) > 0.2


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".dxf"])
def test_a_lease_and_an_exclusion_zone_bar_the_blocks_that_they_touch(tmp_path, suffix):
    lease, zone = write_area(tmp_path / f"lease{suffix}", LEASE), write_area(tmp_path / f"zone{suffix}", ZONE)
    for project in (load(lease=lease, crs="EPSG:32719"), load(exclusions=[zone], crs="EPSG:32719")):
        barred, touched = project.model.barred, in_zone(project.model)
        assert barred[touched].all() and barred.sum() <= touched.sum() + 6 and not project.warnings


METHODS = [
    *({"pit": {"method": method}} for method in ("floating-cone", "korobov", "korobov-corrected", "sections")),
    {"pit": {"max_tonnes": 60_000}},
    *({"shells": {"method": method}} for method in ("grade", "strip-ratio", "equal-grade")),
    {"pushbacks": {"min_width": 25}},
    *({"schedule": {"method": method, "time_limit": 4}} for method in ("mip", "greedy", "rolling")),
    {"schedule": {"method": "optimise", "effort": 0.05, "exposed_ore": {"minimum": 2000}, "mining_minimum": 9000}},
]


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_no_pit_or_schedule_enters_an_exclusion_zone(tmp_path, method):
    project = load(exclusions=[write_area(tmp_path / "zone.geojson", ZONE)])
    schedule = {"method": "pushbacks", "periods": 3, "discount_rate": 0.1, "mining_capacity": 90_000}
    plan = engine.plan(project.with_settings(schedule=schedule).with_settings(**method))
    for label in (plan.pit, plan.shells.label, plan.pushbacks.label, plan.schedule.period):
        assert label.any() and not label[in_zone(project.model)].any()
    json.dumps(plan.summary(), allow_nan=False)


def test_verify_names_mining_in_an_exclusion_zone_and_a_result_keeps_its_surroundings(tmp_path):
    schedule = {"method": "pushbacks", "periods": 2}
    engine.save(engine.plan(load().with_settings(schedule=schedule)), tmp_path / "free")
    bounded = load(exclusions=[write_area(tmp_path / "zone.geojson", ZONE)]).with_settings(schedule=schedule)
    assert "no mining is allowed" in engine.verify(bounded, tmp_path / "free").violations[0].message
    engine.save(plan := engine.plan(bounded, "pit"), tmp_path / "bounded")
    (tmp_path / "zone.geojson").unlink()
    assert engine.plan(engine.open_result(tmp_path / "bounded").project, "pit").pit.tolist() == plan.pit.tolist()


def test_a_file_that_misses_the_model_or_has_another_coordinate_system_gets_a_warning(tmp_path):
    geotiff(tmp_path / "t.tif", "EPSG:24879")
    assert "another coordinate system, EPSG:24879" in load(topography=tmp_path / "t.tif", crs="EPSG:32719").warnings[0]
    assert (
        "t.tif misses the model" in load(orebody(Grid((4, 4, 4), (9, 9, 9))), topography=tmp_path / "t.tif").warnings[0]
    )
    degrees = write_area(tmp_path / "zone.shp", shapely.box(-70, -24, -69, -23), "EPSG::4326")
    other, missed = load(exclusions=[degrees], crs="EPSG:32719").warnings
    assert "another coordinate system" in other and "misses the model" in missed and "degrees" in missed


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surroundings")
    for name, write in TERRAINS.items():
        write(folder / name)
    for suffix in (".geojson", ".shp", ".dxf"):
        write_area(folder / f"lease{suffix}", LEASE)
    return [path for path in sorted(folder.iterdir()) if path.suffix not in (".prj", ".shx", ".dbf")]


@given(DAMAGE)
def test_any_damage_to_a_terrain_or_a_boundary_gets_a_message_or_a_model(files, damage):
    path = damaged(files[sum(damage[:2]) % len(files)], damage)
    key = "lease" if files[sum(damage[:2]) % len(files)].stem == "lease" else "topography"
    try:
        assert len(load(**{key: path}).model)
    except engine.InputError as error:
        assert "damaged" in str(error)
