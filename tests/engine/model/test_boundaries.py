import json

import numpy as np
import pytest
import shapely

import engine
from engine.model.grid import Grid
from tests.deposits import orebody
from tests.terrain_and_boundaries import LEASE, ZONE, geotiff, load, write_area


def in_zone(model):
    corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * 0.5 + 0.5
    outlines = model.grid.to_world((model.grid.indices(model.cells)[:, None] + corners) * model.grid.block_size)
    return shapely.area(shapely.intersection(shapely.polygons(outlines[..., :2]), ZONE)) > 0.2


METHODS = [
    *({"pit": {"method": method}} for method in ("floating-cone", "korobov", "korobov-corrected", "sections")),
    {"pit": {"max_tonnes": 60_000}},
    *({"shells": {"method": method}} for method in ("grade", "strip-ratio", "equal-grade")),
    {"pushbacks": {"min_width": 25}},
    *({"schedule": {"method": method, "time_limit": 4}} for method in ("mip", "greedy", "rolling")),
    {"schedule": {"method": "optimise", "effort": 0.05, "exposed_ore": {"minimum": 2000}, "mining_minimum": 9000}},
]


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".dxf"])
def test_a_lease_and_an_exclusion_zone_bar_the_blocks_that_they_touch(tmp_path, suffix):
    lease, zone = write_area(tmp_path / f"lease{suffix}", LEASE), write_area(tmp_path / f"zone{suffix}", ZONE)
    for project in (load(lease=lease, crs="EPSG:32719"), load(exclusions=[zone], crs="EPSG:32719")):
        barred, touched = project.model.barred, in_zone(project.model)
        assert barred[touched].all() and barred.sum() <= touched.sum() + 6 and not project.warnings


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
