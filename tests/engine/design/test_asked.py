import math

import numpy as np
import polars as pl
import pytest
import tomlkit

import engine
from engine import InputError
from engine.model.grid import Grid
from engine.results.project_file import project_text
from tests.deposits import boxes, section, write_project

GRID = Grid((12, 10, 4), (20, 20, 15))
WEST, EAST = [30, 100, 30], [210, 100, 30]


def blocks():
    """Oxide in the west and fresh rock in the east, with sand in the north of both."""
    x, y = pl.col("x"), pl.col("y")
    rock = pl.when(y > 180).then(pl.lit("sand")).when(x < 120).then(pl.lit("oxide")).otherwise(pl.lit("fresh"))
    return boxes(GRID.shape, GRID.block_size).with_columns(
        value=1.0, rock=rock, code=(x < 120) + 1, angle=pl.when(x < 120).then(35.0).otherwise(48.0)
    )


def project(design, table=None, **tables):
    tables = {"economics": {"value": "value"}, "slopes": {"angle": 45}} | tables
    return engine.load(blocks() if table is None else table, design=design, **tables)


def asked(design, table=None, **tables):
    return project(design, table, **tables).design_asked


def at(figures, *points, azimuth=0):
    return figures.at(np.array(points, float), np.full(len(points), azimuth)).tolist()


def test_the_defaults_are_the_usual_ones_and_are_stated():
    found = asked({})
    criteria = found.criteria
    assert (criteria.bench_height, criteria.face_angle.most, criteria.berm.most) == (15, 70, 8)
    assert (criteria.ramp_width, criteria.ramp_gradient, criteria.switchback_radius) == (30, 0.1, 22.5)
    assert "bench_height 15 m, face_angle 70°, berm 8 m, ramp_width 30 m, ramp_gradient 0.10." in found.assumptions[0]
    assert not found.warnings


def test_tuples_and_numpy_values_are_taken_from_python():
    given = {"ramp_exit": (100, 190), "face_angle": [(0, 60), (180, 70)], "berm": np.float32(6)}
    criteria = asked(given).criteria
    assert (criteria.ramp_exit, criteria.berm.most) == ((100, 190), 6)
    assert at(criteria.face_angle, WEST, azimuth=90) == [65]


def test_in_feet_the_defaults_are_the_same_lengths():
    found = asked({"bench_height": 50, "face_angle": 75}, model={"length_unit": "ft"})
    assert found.criteria.ramp_width * 0.3048 == pytest.approx(30, abs=0.2)
    assert found.criteria.berm.most * 0.3048 == pytest.approx(4.5 + 0.2 * 15.24, abs=0.3)
    assert found.assumptions[0].endswith(": berm 25 ft, ramp_width 98 ft, ramp_gradient 0.10.")


def test_every_key_reaches_the_criteria():
    plain = {
        **{"bench_height": 10, "ramp_width": 24, "ramp_gradient": 0.08, "ramp_turn": "clockwise"},
        **{"switchback_radius": 12, "single_lane_width": 14, "single_lane_benches": 2},
    }
    design = plain | {"face_angle": [[0, 60], [180, 80]], "berm": [[90, 3], [270, 5]], "ramp_exit": [10, 250]}
    found = asked(design, pushbacks={"min_bottom": 35})
    criteria = found.criteria
    assert {key: getattr(criteria, key) for key in plain} == plain
    assert (criteria.ramp_exit, criteria.min_bottom, found.assumptions) == ((10, 250), 35, ())
    assert at(criteria.face_angle, WEST, azimuth=270) + at(criteria.berm, WEST, azimuth=0) == [70, 4]
    assert asked({"ramp_exit": 0}).criteria.ramp_exit == 0


@pytest.mark.parametrize(
    ("design", "slopes"),
    [
        ({"zone": "rock", "zones": {"oxide": {"face_angle": 60, "berm": 5}}}, {"angle": 45}),
        ({"zone": "rock", "zones": {"oxide": 60}, "berm": {"oxide": 5}}, {"angle": 45}),
        ({"zone": "code", "face_angle": {"2": "60°"}, "berm": {"2": 5}}, {"angle": 45}),
        ({"face_angle": {"oxide": 60}, "berm": {"oxide": 5}}, {"angle": 45, "zone": "rock", "zones": {"sand": 30}}),
    ],
)
def test_zones_may_be_written_in_each_way(design, slopes):
    criteria = asked(design, slopes=slopes).criteria
    assert at(criteria.face_angle, WEST, EAST) == [60, 70] and at(criteria.berm, WEST, EAST) == [5, 8]


def test_a_change_to_one_zone_keeps_the_rest_and_is_written_back():
    before = project({"zone": "rock", "face_angle": {"oxide": 60, "fresh": 75}, "berm": {"oxide": 5}})
    after = before.with_settings(design={"face_angle": {"oxide": 65}})
    written = tomlkit.parse(project_text(after)).unwrap()["design"]
    assert written["zones"] == {"oxide": {"face_angle": 65, "berm": 5}, "fresh": {"face_angle": 75}}
    assert tomlkit.parse(project_text(project({})))["design"] == {}


def test_air_and_added_waste_take_the_zone_of_the_nearest_block():
    design, low = {"zone": "rock", "zones": {"oxide": 60}}, blocks().filter((pl.col("z") < 30) | (pl.col("x") > 200))
    assert at(asked(design, low).criteria.face_angle, [30, 100, 55], [150, 100, 55], [-500, 100, 0]) == [60, 70, 60]
    padded = asked(design, model={"padding": 2, "waste_value": -1}).criteria
    assert at(padded.face_angle, [-30, 100, 30], [270, 100, 30]) == [60, 70]


def test_reblocking_does_not_average_the_codes_of_zones():
    table = blocks().with_columns(code=pl.when(pl.col("x") < 100).then(1.5).otherwise(7.5), tonnes=1.0)
    reblocked = project({"zone": "code", "zones": {"1.5": 60}}, table, model={"reblock": [60, 40, 15]})
    assert set(reblocked.model.table.numbers("code")) == {1.5, 7.5}


@pytest.mark.parametrize(
    ("slopes", "azimuth", "expected"),
    [
        ({}, 0, [45, 45]),
        ({"angle": [[0, 40], [180, 50]]}, 45, [42.5, 42.5]),
        ({"zone": "rock", "angle": 44, "zones": {"oxide": [[0, 30], [180, 40]]}}, 180, [40, 44]),
        ({"column": "angle"}, 0, [35, 48]),
        ({"pattern": "1:5"}, 90, [math.degrees(math.atan(15 / 20))] * 2),
        ({"pattern": "1:9"}, 45, [math.degrees(math.atan(15 / math.hypot(20, 20)))] * 2),
    ],
)
def test_the_overall_angle_is_that_of_the_slopes(slopes, azimuth, expected):
    assert at(asked({}, slopes=slopes).criteria.overall_angle, WEST, EAST, azimuth=azimuth) == pytest.approx(expected)


def test_a_patterns_angles_turn_with_the_grid():
    turned = Grid(GRID.shape, (20, 30, 15), rotation=30)
    table = pl.DataFrame(turned.centres(np.arange(turned.cell_count)), ["x", "y", "z"], orient="row")
    overall = asked({}, table.with_columns(value=1.0), slopes={"pattern": "1:5"}).criteria.overall_angle
    along_y, along_x = at(overall, WEST, azimuth=30) + at(overall, WEST, azimuth=120)
    assert np.tan(np.radians([along_y, along_x])) == pytest.approx([15 / 30, 15 / 20], rel=1e-3)


def test_a_precedence_file_sets_no_overall_angle_and_says_so(tmp_path):
    (tmp_path / "none.prec").write_text("".join(f"{block} 0\n" for block in range(GRID.cell_count)))
    rows = blocks().select("x", "y", "z", tonnes=1, value=1).rows()
    found = engine.load(write_project(tmp_path, rows, slopes={"precedence": "none.prec"})).design_asked
    assert found.criteria.overall_angle is None and "held to no limit" in found.warnings[0]


@pytest.mark.parametrize(
    ("design", "cause", "cure"),
    [
        ({"face_angle": 40}, "design.face_angle is 40°, which is flatter than the overall slope of 45°", "above 45°"),
        ({"face_angle": [[0, 70], [135, 44]]}, "slope of 45° at azimuth 135", "flatten [slopes]"),
        ({"zone": "rock", "zones": {"sand": 35}}, "design.zones.sand.face_angle is 35°", "Raise the face angle"),
        ({"face_angle": 90}, "design.face_angle is 90: a pit's surface cannot hold a vertical face", "89 or less"),
        ({"face_angle": {"sand": [[0, 90]]}}, "design.zones.sand.face_angle", "89 or less"),
        ({"berm": 0}, "design.berm is 0", "a width above 0"),
        ({"berm": math.inf}, "design.berm is inf", "a width above 0"),
        ({"berm": 800}, "design.berm is 800 m", "Set a smaller berm"),
        ({"ramp_gradient": 10}, "design.ramp_gradient is 10", "For 10%, write: ramp_gradient = 0.1"),
        ({"ramp_gradient": 1}, "a rise of 100%, which no haul truck can climb", "ramp_gradient = 0.1"),
        ({"ramp_gradient": "1:12.5"}, "design.ramp_gradient is 1:12.5", "write: ramp_gradient = 0.08"),
        ({"min_bottom": 40}, "Unknown key 'design.min_bottom'", "It goes under [pushbacks]"),
        ({"berm_width": 8}, "Unknown key 'design.berm_width'", "Did you mean 'berm'?"),
        ({"ramp_gradient": 0.001}, "too flat", "ramp_gradient = 0.1"),
        ({"ramp_width": 300}, "wider than any pit in this model: the model is only 200 m", "a smaller ramp_width"),
        ({"bench_height": 150}, "the whole model is only 60 m high", "the blocks' height of 15 m"),
        ({"bench_height": 0.1}, "more than 400 benches", "Set a higher bench"),
        ({"single_lane_width": 35, "single_lane_benches": 2}, "wider than the road of 30 m", "below ramp_width"),
        ({"single_lane_width": 18}, "not how many benches", "single_lane_benches = 2"),
        ({"single_lane_benches": 2}, "not how wide", "Add single_lane_width"),
        ({"switchback_radius": 14}, "would overlap", "set 15 or more"),
        ({"ramp_exit": [50_120, 100]}, "50,000 m from the model's middle at [120, 100]", "ramp_exit = 90"),
        ({"ramp_exit": [1, 2, 3]}, "design.ramp_exit", "[easting, northing]"),
        ({"ramp_turn": "left"}, "design.ramp_turn is left", "'anticlockwise'"),
        ({"zone": "rock", "zones": {"oxyde": 60}}, "In [design]: Column 'rock' has no zone 'oxyde'", "'oxide'?"),
        ({"zone": "rok", "zones": {"oxide": 60}}, "In [design]:", "'rock'"),
        ({"zone": "rock", "zones": {"oxide": {"bern": 6}}}, "'design.zones.oxide.bern'", "Did you mean 'berm'?"),
        ({"berm": {"oxide": 6}}, "names no column of zones", 'zone = "rock"'),
        ({"zone": "rock"}, "no zone has a face angle or a berm", "[design.zones]"),
        ({"zones": {"sand": 60}, "face_angle": {"sand": 65}}, "both give the face_angle of zone 'sand'", "Remove one"),
    ],
)
def test_what_cannot_be_built_is_refused_with_its_cause_and_cure(design, cause, cure):
    with pytest.raises(InputError) as refusal:
        project(design).check()
    assert cause in str(refusal.value) and cure in str(refusal.value)


def test_an_exit_with_its_coordinates_swapped_is_put_right():
    with pytest.raises(InputError, match=r"The easting comes first: ramp_exit = \[100, 7000100\]"):
        asked({"ramp_exit": [7_000_100, 100]}, blocks().with_columns(pl.col("y") + 7_000_000))


def test_a_face_is_held_only_to_the_slopes_of_its_own_blocks():
    slopes = {"zone": "rock", "angle": 50, "zones": {"sand": 30}}
    assert asked({"zones": {"sand": 40}}, slopes=slopes).criteria.face_angle.least == 40
    with pytest.raises(InputError, match=r"design\.zones\.oxide\.face_angle is 40°.* slope of 50°"):
        asked({"zones": {"oxide": 40}}, slopes=slopes)


def test_benches_flatter_than_the_slope_draw_a_warning_whose_cure_ends_it():
    """5 m benches with 45° faces and 3.66 m berms stand at 30°."""
    design = {"bench_height": 5, "face_angle": 45, "berm": 3.66}
    (warning,) = asked(design, slopes={"angle": 35}).warnings
    assert "stand at 30.0°" in warning and "narrow design.berm to 2.1 m" in warning
    assert not asked(design | {"berm": 2.1}, slopes={"angle": 35}).warnings
    assert not asked(design, slopes={"angle": 30.9}).warnings


def test_an_unusual_gradient_draws_a_warning():
    assert "design.ramp_gradient is 20%" in asked({"ramp_gradient": 0.2}).warnings[0]


def test_a_section_a_model_of_no_size_and_one_of_no_values_are_refused(tmp_path):
    with pytest.raises(InputError, match="three dimensions"):
        _ = section(tmp_path, [[1, 1], [1, 1]]).design_asked
    with pytest.raises(InputError, match=r"give model\.block_size"):
        asked({}, boxes((9, 9, 4), (1, 1, 1)).with_columns(value=1.0))
    with pytest.raises(InputError, match="gives its blocks none"):
        engine.design_pit(engine.load(blocks().drop("value")))
