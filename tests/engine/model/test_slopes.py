import tomllib

import numpy as np
import pytest

import engine
from engine.model.grid import Grid
from engine.model.slopes import cone_pattern, fixed_pattern
from tests import ROOT
from tests.deposits import write_project


def one_cone(folder, grid, slopes, zone=lambda centre: 0):
    """The centres of the pit over one rich block on the bottom bench, relative to it; and the project."""
    centres = grid.centres(np.arange(grid.cell_count))
    apex = grid.shape[0] // 2 + grid.shape[0] * (grid.shape[1] // 2)
    value = np.where(np.arange(len(centres)) == apex, 1e6, -1)
    rows = [(*centre, 1, worth, zone(centre)) for centre, worth in zip(centres, value, strict=True)]
    header, model = "x,y,z,tonnes,value,zone", {"rotation": grid.rotation}
    project = engine.load(write_project(folder, rows, header, slopes=slopes, model=model))
    return centres[engine.plan(project, "pit").pit] - centres[apex], project


def reach(pit, azimuth, height):
    """How far the pit extends towards an azimuth, on the bench at this height."""
    east, north, up = pit.T
    along = east * np.sin(np.radians(azimuth)) + north * np.cos(np.radians(azimuth))
    across = east * np.cos(np.radians(azimuth)) - north * np.sin(np.radians(azimuth))
    return along[(np.abs(across) < 6) & np.isclose(up, height)].max()


@pytest.mark.parametrize("size", [(10, 10, 10), (25, 25, 15), (20, 10, 12), (5, 5, 15)])
@pytest.mark.parametrize("angle", [30, 38, 45, 55])
def test_with_no_benches_given_the_walls_come_within_a_degree(size, angle):
    pattern = cone_pattern(Grid((300, 300, 60), size), angle)
    assert angle - 1e-6 <= pattern.flattest <= pattern.steepest <= angle + 1


def test_the_classic_patterns_report_their_real_angles():
    grid = Grid((9, 9, 9), (1, 1, 1))
    five, nine = fixed_pattern(grid, "1:5"), fixed_pattern(grid, "1:9")
    assert (len(five.offsets), five.flattest, round(five.steepest, 1)) == (5, 45, 54.7)
    assert (len(nine.offsets), round(nine.flattest, 1), nine.steepest) == (9, 35.3, 45)


@pytest.mark.parametrize(("size", "rotation"), [((10, 10, 10), 0), ((8, 12, 10), 0), ((8, 12, 10), 35)])
def test_each_wall_stands_at_the_angle_of_its_azimuth(tmp_path, size, rotation):
    asked = [[0, 38], [90, 45], [180, 52], [270, 42]]
    pit, _ = one_cone(tmp_path, Grid((49, 45, 16), size, (5000, 8000, 0), rotation), {"angle": asked})
    for azimuth in range(0, 360, 45):
        run = 150 / np.tan(np.radians(np.interp(azimuth, *np.transpose(asked), period=360)))
        assert run - 16 < reach(pit, azimuth, 150) < run + 4


@pytest.mark.parametrize(
    "slopes",
    [
        {"zone": "zone", "zones": {"27": 26.5}, "angle": 45},
        {"zone": "zone", "zones": {"27": [[0, 26.5], [180, 26.5]], "45": [[90, 45]]}},
        {"column": "zone"},
    ],
)
def test_a_wall_flattens_where_it_enters_a_weaker_zone(tmp_path, slopes):
    grid = Grid((41, 1, 11), (10, 10, 10))
    pit, project = one_cone(tmp_path, grid, slopes, lambda centre: 27 if centre[2] > 50 else 45)
    assert [reach(pit, 90, 50), reach(pit, 270, 50)] == [50, 50]
    assert 140 <= reach(pit, 90, 100) == reach(pit, 270, 100) <= 150
    assert sorted(round(zone["flattest"]) for zone in engine.Plan(project).summary()["slopes"])[1] == 45


@pytest.mark.parametrize(
    ("slopes", "words"),
    [
        ({"zone": "zone", "zones": {"27": 30}}, "zone '45' has no slope"),
        ({"zone": "zone", "zones": {"28": 30}, "angle": 45}, "no zone '28'"),
        ({"zones": {"27": 30}}, "each needs the other"),
        ({"angle": [[0, 40], [360, 50]]}, "one azimuth twice"),
        ({"column": "value"}, "outside 1 to 90"),
    ],
)
def test_slopes_that_cannot_be_used_say_why(tmp_path, slopes, words):
    with pytest.raises(engine.InputError, match=words):
        one_cone(tmp_path, Grid((3, 1, 2), (10, 10, 10)), slopes, lambda centre: 27 if centre[2] > 10 else 45)


def test_the_manuals_example_of_two_zones_runs():
    manual = (ROOT / "docs" / "project-file.md").read_text(encoding="utf-8")
    slopes = tomllib.loads(manual.split("```toml")[1].split("```")[0])["slopes"]
    zones = engine.plan(engine.load("porphyry", slopes=slopes), "pit").summary()["slopes"]
    assert [zone["zone"] for zone in zones] == ["gravel", "andesite", "(all others)"]
    assert [round(zone["flattest"]) for zone in zones] == [30, 40, 42]
