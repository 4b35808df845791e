"""A plan that mines nothing, or not all of its pit, says why."""

import threading

import numpy as np
import pytest

import engine
import viewer
from engine.scheduling.methods import METHODS, papers
from engine.scheduling.methods.papers import solvers
from engine.scheduling.problem import Schedule
from tests.deposits import graded, section, write_project
from viewer.balance_words import left_sentence
from viewer.wording import headline


def told(plan):
    return " ".join(plan.warnings)


@pytest.mark.parametrize("method", ["optimise", "pushbacks", "minable", "mip", "greedy", "rolling"])
def test_a_capacity_smaller_than_one_block_is_named(cli, tmp_path, method):
    section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "mining_capacity": 0.5, "method": method, "effort": 0.01})
    result = cli("run", tmp_path / "project.toml")
    assert "0.5 t (schedule.mining_capacity) is less than one block in period 1 and 1 more" in result.stderr
    assert "the schedule mines nothing" in result.stdout and "passed" not in result.stdout


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"processes": {"mill": {"capacity": 8}}}, "8 t (processes.mill.capacity) is less than one block in period 1"),
        ({"schedule": {"mining_capacity": [600, 6, 600]}}, "less than one block in period 2: the lightest"),
        ({"schedule": {"mining_capacity": 100}}, "is less than one block for"),
    ],
)
def test_so_is_a_mill_a_single_period_or_a_capacity_that_only_some_blocks_fit(tmp_path, tables, words):
    project = graded(tmp_path, 0, (4, 2, 3), schedule={"method": "pushbacks", "effort": 0.01})
    assert words in told(engine.plan(project.with_settings(**tables)))
    assert "one block" not in told(engine.plan(project.with_settings(schedule={"mining_capacity": [600, 0, 600]})))


def test_ore_that_the_periods_cannot_reach_gives_a_warning(tmp_path):
    schedule = {"periods": 1, "mining_capacity": 2, "effort": 0.01}
    assert "mines nothing" in told(engine.plan(section(tmp_path, [[-1], [-1], [9]], schedule=schedule)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("tables", [{"pit": {"max_tonnes": 0.5}}, {"model": {"exclusions": ["all.geojson"]}}])
def test_a_minimum_with_nothing_minable_is_refused_in_words(tmp_path, method, tables):
    ring = "[[-9, -9], [9, -9], [9, 9], [-9, 9], [-9, -9]]"
    (tmp_path / "all.geojson").write_text(f'{{"type": "Polygon", "coordinates": [{ring}]}}', "utf-8")
    project = section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "mining_minimum": 1, "method": method}, **tables)
    with pytest.raises(engine.NoPlanError, match="no block that may be mined, so mining is 0 t in period 1"):
        engine.plan(project)


@pytest.mark.parametrize("key", ["min_width", "min_bottom"])
def test_a_width_that_leaves_no_pit_is_named(tmp_path, key):
    plan = engine.plan(section(tmp_path, [[-1] * 5, [-9, -9, 20, -9, -9]], pushbacks={key: 6}))
    assert not plan.pushbacks.label.any() and f"no part of the pit is wide enough for pushbacks.{key}" in told(plan)


def test_a_tonnage_limit_that_leaves_no_pit_is_not_called_worthless(tmp_path):
    plan = engine.plan(section(tmp_path, [[1, 2, 3]], pit={"max_tonnes": 0.5}), "pit")
    assert "Raise pit.max_tonnes" in told(plan) and headline(plan) == "The pit is empty"


@pytest.mark.parametrize("mines", [False, True])
def test_an_interrupted_search_says_so_and_hands_in_no_empty_schedule(tmp_path, monkeypatch, mines):
    cancel = threading.Event()

    def interrupted(_pit, _settings, incumbent, _coverage):
        incumbent.offer(Schedule("mip", np.array([mines, 0, 0], np.int32), incumbent.problem.values.argmax(axis=0)))
        cancel.set()

    monkeypatch.setattr(papers, "solve", interrupted)
    project = section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "method": "mip"})
    plans = [event.plan for event in engine.stream(project, cancel=cancel) if not isinstance(event, engine.Progress)]
    assert any(plan.schedule for plan in plans) == mines == ("was interrupted" in told(plans[-1]))


def test_an_exact_method_that_the_clock_stopped_says_so(tmp_path, monkeypatch):
    def too_slow(_pit, _settings, incumbent, _coverage):
        incumbent.offer(Schedule("mip", *np.zeros((2, 3), np.int32)))
        incumbent.given_up.wait(60)

    monkeypatch.setattr(papers, "solve", too_slow)
    plan = engine.plan(section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "method": "mip", "time_limit": 0.3}))
    assert "The time ran out before method mip had finished" in told(plan) and "mines nothing" in told(plan)
    assert "the search ended before" in told(plan) and "more periods" not in told(plan)


def test_a_greedy_whose_period_ran_out_of_its_share_of_the_time_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(solvers.Run, "seconds", 0.0)
    monkeypatch.setattr(solvers.Run, "solve", lambda *_: solvers.Answer(None))
    plan = engine.plan(section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "method": "greedy", "time_limit": 60}))
    assert "The time ran out before method greedy" in told(plan) and "more periods" not in told(plan)


@pytest.mark.parametrize("method", ["optimise", "pushbacks", "greedy"])
def test_an_empty_final_pit_is_not_blamed_on_the_periods(tmp_path, method):
    schedule = {"periods": 2, "method": method, "effort": 0.01}
    plan = engine.plan(
        section(tmp_path, [[-1] * 5, [-9, -9, 20, -9, -9]], pushbacks={"min_width": 6}, schedule=schedule)
    )
    assert "because the final pit is empty. Change pushbacks.min_width" in told(plan)
    assert "more periods" not in told(plan)


def test_nor_are_given_pushbacks_that_hold_only_waste(tmp_path):
    rows = [(0.5, 0.5, 0.5, 1, -1, 1), (1.5, 0.5, 0.5, 1, 5, 0)]
    tables = {"pushbacks": {"column": "phase"}, "schedule": {"periods": 2, "method": "pushbacks", "effort": 0.01}}
    plan = engine.plan(engine.load(write_project(tmp_path, rows, "x,y,z,tonnes,value,phase", **tables)))
    assert "nothing in the given pushbacks pays for its stripping. Change pushbacks.column" in told(plan)


def test_what_the_periods_leave_in_the_ground_is_stated_beside_the_npv(cli, tmp_path):
    project = section(tmp_path, [[1, 2, 3, 4]], schedule={"periods": 2, "mining_capacity": 1, "effort": 0.01})
    plan = engine.plan(project)
    found = plan.summary()["schedule"]
    assert (found["tonnes"], found["left_in_pit"]["tonnes"], found["left_in_pit"]["value"]) == (2, 2, 3)
    words = "in the ground (50%), with 2.00 t of ore"
    viewer.export(plan, tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert words in report and "<dt>Mined by the schedule</dt><dd>2.00 t" in report and "The bound converged" in report
    assert words in cli("run", tmp_path / "project.toml").stdout
    assert left_sentence(engine.plan(project.with_settings(schedule={"periods": 4}))) == ""


def test_ore_that_a_full_mill_turns_away_is_accounted_for(cli, tmp_path):
    """One period must mine the poor block to reach the rich one, and the mill takes only one."""
    rows = [(0.5, 0.5, 1.5, 1, 2), (0.5, 0.5, 0.5, 1, 90), (0.5, 0.5, -0.5, 1, 3)]
    tables = {
        "model": {"block_size": [1, 1, 1]},
        "economics": {"mining_cost": 0.5},
        "products": {"cu": {"column": "cu", "unit": "%", "price": 100, "per": "t"}},
        "processes": {"mill": {"cost": 1, "recovery": {"cu": 1}, "capacity": 1}},
        "schedule": {"periods": 1, "method": "mip"},
    }
    path = write_project(tmp_path, rows, "x,y,z,tonnes,cu", **tables)
    plan = engine.plan(engine.load(path))
    balance = {"in_pit": 3, "left": 1, "sent_to_waste": 1, "from_waste": 0, "from_outside": 0, "processed": 1}
    assert plan.summary()["schedule"]["ore_balance"] == balance
    words = "3.00 t of ore, the schedule processes 1.00 t and sends 1.00 t to waste, and 1.00 t stays in the ground"
    viewer.export(plan, tmp_path / "report.html")
    assert words in (tmp_path / "report.html").read_text("utf-8") and words in cli("run", path).stdout


def test_so_is_what_a_minimum_takes_from_the_waste_and_from_outside_the_pit(tmp_path):
    project = graded(tmp_path, 0, (4, 2, 3), schedule={"periods": 1, "mining_capacity": 9000, "method": "mip"})
    tonnes = project.model.tonnes.sum()
    plan = engine.plan(project.with_settings(processes={"mill": {"capacity": 9000, "minimum": tonnes}}))
    ore, pit = plan.ore_balance, plan.pit_row
    assert (ore["in_pit"], ore["from_waste"]) == (pit["ore_tonnes"], pit["waste_tonnes"])
    assert ore["from_outside"] == plan.tonnes_outside_pit == tonnes - pit["tonnes"] > 0
    assert "outside the pit, with" in left_sentence(plan) and "that the pit counts as waste" in left_sentence(plan)
