"""The designer, judged by the checker and by measures taken here from its lines."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
import shapely

import engine
from engine.design.checker import check_design
from engine.design.designer import design_pits
from engine.design.drafting import search
from engine.design.pit_design import PitDesign
from tests.odd_pits import ORIGIN, SHAPES, deposit, odd_project

SETTINGS = {"bench_height": 10, "face_angle": 70, "berm": 4, "ramp_width": 12, "ramp_gradient": 0.125}
MIDDLE = ORIGIN[:2] + 22 * 14


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr(search, "_FEWEST_DRAFTS", 10)
    monkeypatch.setattr(search, "_MOST_DRAFTS", 10)


def drums(*bodies, fall=0.0, old_pit=(0, 0, 0, 0), **tables):
    """Level ground, or a hillside that falls to the east, over upright drums of ore: x, y, radius and depth."""
    table = deposit("round", np.random.default_rng(0), fall=0.0)
    east, north, depth = table["x"] - MIDDLE[0], table["y"] - MIDDLE[1], ORIGIN[2] + 100 - table["z"]
    is_ore = np.any(
        [(np.hypot(east - x, north - y) < radius) & (depth < deep) for x, y, radius, deep in bodies], axis=0
    )
    table = table.with_columns(value=np.where(is_ore, 15.0, -1.0))
    x, y, radius, deep = old_pit
    dug = (deep + radius - np.hypot(east - x, north - y).to_numpy()).clip(0, deep)
    table = table.filter(depth > np.maximum(fall * (east + 150).clip(0, 300), dug))
    tables["design"] = {**SETTINGS, **tables.get("design", {})}
    tables["model"] = {"tonnes": "tonnes", **tables.get("model", {})}
    return engine.load(table, **{"slopes": {"angle": 45}, "economics": {"value": "value"}, **tables})


def sound(project):
    result = engine.design_pit(project).design_results[-1]
    assert result.check.faults == ()
    return result


def turned(road):
    """The angle through which a road goes round the middle, anticlockwise, in turns."""
    angles = np.unwrap(np.arctan2(*(road.centre[:, :2] - MIDDLE).T[::-1]))
    return (angles[-1] - angles[0]) / (2 * np.pi)


def write_polygon(path, corners):
    pl.DataFrame(MIDDLE + np.array(corners, float), schema=["x", "y"], orient="row").write_csv(path)
    return str(path)


def test_a_round_pit_keeps_its_value_and_every_measure():
    result = sound(drums((0, 0, 90, 80)))
    design, (road,) = result.design, result.design.roads
    assert result.row["value"] > 0.93 * result.row["shell_value"]
    assert (road.centre[0, 2], road.centre[-1, 2]) == pytest.approx((ORIGIN[2] + 20, ORIGIN[2] + 100), abs=0.01)
    steps = np.diff(road.centre, axis=0)
    assert 0.11 < (steps[:, 2] / np.hypot(*steps[:, :2].T)).max() <= 0.125

    toes, crests = (
        {round(line[0, 2]): shapely.LineString(line) for line in each} for each in (design.toes, design.crests)
    )
    assert sorted(toes) == list(range(220, 300, 10))
    assert all(line.is_ring for line in [*toes.values(), *crests.values()])
    assert min(toes[level].distance(crests[level]) for level in range(230, 300, 10)) >= 4
    runs = [toes[level].distance(crests[level + 10]) for level in toes]
    assert runs == pytest.approx([10 / np.tan(np.radians(70))] * 8, rel=0.02)


def test_the_search_beats_its_first_draft(monkeypatch):
    project = drums((-60, 0, 30, 70), (0, 20, 30, 70), (60, 0, 30, 70))
    searched = sound(project).row["value"]
    monkeypatch.setattr(search.Search, "_improve", lambda self: iter(()))
    assert searched > 1.005 * sound(project).row["value"]


@pytest.mark.usefixtures("short_search")
class TestSteering:
    @pytest.mark.parametrize(("turn", "sign", "azimuth"), [("clockwise", -1, 70), ("anticlockwise", 1, 250)])
    def test_the_road_turns_and_leaves_as_asked(self, turn, sign, azimuth):
        (road,) = sound(drums((0, 0, 70, 50), design={"ramp_turn": turn, "ramp_exit": azimuth})).design.roads
        assert sign * turned(road) > 0.4
        assert np.degrees(np.arctan2(*(road.centre[-1, :2] - MIDDLE))) % 360 == pytest.approx(azimuth, abs=10)

    def test_the_road_leaves_towards_a_point(self):
        plant = MIDDLE + np.array([-400, 300])
        (road,) = sound(drums((0, 0, 70, 50), design={"ramp_exit": plant.tolist()})).design.roads
        assert np.linalg.norm(road.centre[-1, :2] - plant) < 500 - 110

    def test_a_single_lane_serves_only_the_last_benches(self):
        project = drums((0, 0, 70, 50), design={"single_lane_width": 8, "single_lane_benches": 2})
        (road,) = sound(project).design.roads
        climbed = road.centre[:, 2] - road.centre[0, 2]
        assert set(road.width[climbed < 19.9]) == {8}
        assert set(road.width[climbed > 20.1]) == {12}

    def test_the_same_input_gives_the_same_design(self):
        first, second = (sound(drums((0, 0, 50, 30))).design for _ in range(2))
        assert np.array_equal(first.points, second.points)


@pytest.mark.usefixtures("short_search")
class TestShapes:
    def test_the_roads_from_two_bottoms_join(self):
        main, branch = sound(drums((-85, 0, 45, 90), (85, 0, 45, 90))).design.roads
        assert {np.sign(road.centre[0, 0] - MIDDLE[0]) for road in (main, branch)} == {-1, 1}
        assert np.linalg.norm(main.centre - branch.centre[-1], axis=1).min() < 0.01
        assert branch.centre[-1, 2] < main.centre[-1, 2] == pytest.approx(ORIGIN[2] + 100, abs=0.01)

    def test_a_bottom_too_small_for_a_ramp_is_reported(self):
        result = sound(drums((-110, 0, 70, 50), (170, 0, 12, 20)))
        assert any("left in the ground" in note and f"{MIDDLE[0] + 170:.0f}"[:4] in note for note in result.warnings)

    def test_on_a_hillside_the_road_leaves_on_the_low_side(self):
        (road,) = sound(drums((0, 0, 70, 90), fall=0.2)).design.roads
        assert road.centre[-1, 0] > MIDDLE[0] + 30
        assert road.centre[-1, 2] < ORIGIN[2] + 70

    def test_a_floor_that_is_open_to_the_hillside_has_no_road(self):
        assert sound(drums((60, 0, 90, 50), fall=0.25)).design.roads == ()

    def test_the_road_does_not_stop_in_an_old_pit(self):
        project = drums((0, 0, 100, 70), old_pit=(45, 0, 70, 50))
        (road,) = sound(project).design.roads
        assert road.centre[-1, 2] == pytest.approx(ORIGIN[2] + 100, abs=0.01)

    def test_berms_are_widened_to_the_overall_slope(self):
        """Batter and berm alone would stand at 53°."""
        angles = sound(drums((0, 0, 70, 70), slopes={"angle": 36})).row["overall_angles"]
        assert 32 < min(angles) <= max(angles) <= 37

    def test_the_pit_stays_inside_a_lease_that_cuts_its_shell(self, tmp_path):
        corners = [(-300, -300), (95, -300), (95, 300), (-300, 300)]
        design = sound(drums((0, 0, 80, 70), model={"lease": write_polygon(tmp_path / "lease.csv", corners)})).design
        assert MIDDLE[0] + 50 < design.points[:, 0].max() <= MIDDLE[0] + 95

    def test_a_switchback_is_level_and_as_wide_as_asked(self, monkeypatch):
        monkeypatch.setattr(
            search.Search, "_first_drafts", lambda self: [search.Choices(usual=search.FloorChoice(leg=3))]
        )
        monkeypatch.setattr(search.Search, "_improve", lambda self: iter(()))
        (road,) = sound(drums((0, 0, 90, 50), design={"switchback_radius": 15})).design.roads
        level = road.centre[np.isclose(road.centre[:, 2], road.centre[0, 2] + 30), :2]
        headings = np.unwrap(np.arctan2(*np.diff(level, axis=0).T))
        assert abs(headings[-1] - headings[0]) == pytest.approx(np.pi, abs=0.4)
        assert np.linalg.norm(level[-1] - level[0]) >= 29.9


def designs_of(project, shells):
    valuation, criteria = project.valuation, project.design_asked.criteria
    steps = list(design_pits(project.model, shells, valuation.value, valuation.ore_tonnes, criteria))
    return [step for step in steps if isinstance(step, PitDesign)], [step for step in steps if isinstance(step, str)]


@pytest.mark.usefixtures("short_search")
class TestPushbacks:
    def test_each_lies_inside_the_next_and_leaves_the_final_pit_as_it_was(self):
        project = drums((0, 0, 100, 60), pushbacks={"min_width": 60})
        shells = {
            number: engine.plan(drums(body), "pit").pit
            for number, body in ((1, (-40, 0, 60, 50)), (2, (0, 0, 100, 60)))
        }
        (final, first), warnings = designs_of(project, shells)
        assert warnings == []
        assert check_design(first, project.design_asked.criteria, project.model, final).faults == ()
        assert np.array_equal(final.points, designs_of(project, {2: shells[2]})[0][0].points)
        assert any("narrower than pushbacks.min_width" in note for note in first.notes)
        outer = {round(line[0, 2]): shapely.Polygon(line) for line in final.toes}
        assert all(outer[round(line[0, 2])].buffer(0.1).contains(shapely.Polygon(line)) for line in first.toes)

    def test_one_with_no_room_for_a_road_is_mined_with_the_next(self):
        project = drums((0, 0, 60, 30))
        final = engine.plan(project, "pit").pit
        speck = np.arange(len(final)) == np.flatnonzero(final)[-1]
        designs, (warning,) = designs_of(project, {1: speck, 2: final})
        assert [design.pushback for design in designs] == [2]
        assert warning.startswith("Pushback 1 has no design of its own")


def test_a_road_wider_than_the_pit_is_refused_with_the_cure():
    with pytest.raises(engine.InputError, match=r"design\.ramp_width is 200 m.* at most \d+ m across\. Set a smaller"):
        engine.design_pit(drums((0, 0, 60, 30), design={"ramp_width": 200}))


def test_a_pit_that_no_road_can_leave_names_the_bench(tmp_path):
    lease = write_polygon(tmp_path / "lease.csv", [(-29, -29), (29, -29), (29, 29), (-29, 29)])
    with pytest.raises(engine.NoPlanError, match=r"No design was found: .*the 2\d0 m bench"):
        engine.design_pit(
            drums((0, 0, 60, 30), model={"lease": lease}, design={"ramp_width": 20, "ramp_gradient": 0.05})
        )


@pytest.mark.usefixtures("short_search")
def test_a_design_that_would_miss_nearly_all_the_ore_is_refused(monkeypatch):
    monkeypatch.setattr("engine.design.designer._LEAST_FINAL_SHARE", 0.3)
    with pytest.raises(engine.NoPlanError, match=r"stops at the 2\d\d m bench, and reaches only \d+% of the shell"):
        engine.design_pit(drums((0, 0, 60, 90), design={"berm": 300}))


def test_a_design_that_fails_its_check_is_passed_over(monkeypatch):
    project = drums((0, 0, 50, 30))
    checked = []

    def failing_the_first(design, *rest):
        checked.append(design)
        check = check_design(design, *rest)
        return replace(check, faults=("A fault.",)) if len(checked) == 1 else check

    monkeypatch.setattr("engine.design.designer.check_design", failing_the_first)
    assert sound(project).design.points is checked[1].points


@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize(
    "seed", [*range(len(SHAPES)), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(len(SHAPES), 40))]
)
def test_an_odd_pit_gets_a_sound_design_or_a_message_that_names_the_bench(seed, tmp_path):
    project = odd_project(seed, tmp_path)
    try:
        result = engine.design_pit(project).design_results[-1]
    except (engine.NoPlanError, engine.InputError) as error:
        assert SHAPES[seed % len(SHAPES)] == "tiny", "Only a tiny pit may have no room for a road."
        assert "m bench" in str(error)
    else:
        assert result.check.faults == ()
        assert 0 < result.row["ore_tonnes"] < 2 * result.row["shell_ore_tonnes"]
