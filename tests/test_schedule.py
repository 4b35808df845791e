import threading
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.scheduling.check import check
from engine.scheduling.problem import Schedule
from tests.deposits import cone_arcs, graded, section

BY_PUSHBACKS = {"method": "pushbacks"}


@pytest.mark.parametrize("seed", range(6))
def test_the_bench_by_bench_schedule_keeps_every_rule_and_its_table_adds_up(tmp_path, seed):
    project = graded(tmp_path, seed, schedule=BY_PUSHBACKS)
    plan = engine.plan(project)
    period, milled = plan.schedule.period, plan.schedule.destination == 1
    tonnes, grade = project.model.tonnes, project.model.table.numbers("cu")
    arcs = cone_arcs(project.model.grid.centres(project.model.cells), 45)
    assert all(0 < period[head] <= period[tail] for tail, head in arcs if period[tail])
    npv = 0
    for row in plan.period_rows:
        now = period == row["period"]
        assert row["tonnes"] == tonnes[now].sum() <= 4200
        assert 0 < row["ore_tonnes"] == tonnes[now & milled].sum() <= 2100
        assert row["grade"] == pytest.approx(np.average(grade[now & milled], weights=tonnes[now & milled]))
        assert row["cash_flow"] == pytest.approx((tonnes * (milled * (36 * grade - 9) - 3))[now].sum())
        npv += row["cash_flow"] / 1.15 ** row["period"]
        buried = {tail for tail, head in arcs if not 0 < period[head] <= row["period"]}
        free = [block for block in np.flatnonzero(milled & (period > row["period"])) if block not in buried]
        assert row["free_ore_tonnes"] == tonnes[free].sum()
        assert row["exposed"] == tonnes[[block for block in free if period[block] == row["period"] + 1]].sum()
    assert plan.summary()["schedule"]["npv"] == pytest.approx(npv)


def test_pushbacks_are_mined_in_turn_from_the_top_down():
    plan = engine.plan(engine.load("gold", schedule=BY_PUSHBACKS))
    model, mined = plan.project.model, plan.schedule.period > 0
    order = np.lexsort((plan.schedule.period, model.grid.benches(model.cells), plan.pushbacks.label))
    assert (np.diff(plan.schedule.period[order][mined[order]]) >= 0).all()


def test_stripping_that_the_horizon_leaves_unpaid_is_not_done(tmp_path):
    schedule = {"periods": 3, "mining_capacity": 1, **BY_PUSHBACKS}
    plan = engine.plan(section(tmp_path, [[5, -1, -1, -1], [None, None, 4, None]], schedule=schedule))
    assert plan.schedule.period.tolist() == [1, 0, 0, 0, 0]


@pytest.mark.parametrize(("discounting", "npv"), [("end", 10 / 1.1 + 10 / 1.21), ("start", 10 + 10 / 1.1)])
def test_discounting_starts_as_asked(tmp_path, discounting, npv):
    schedule = {"periods": 2, "mining_capacity": [1, 1], "discount_rate": 0.1, "discounting": discounting}
    assert engine.plan(section(tmp_path, [[10, 10]], schedule=schedule)).checked.npv == pytest.approx(npv)


@pytest.mark.parametrize(
    ("period", "destination", "rule", "words"),
    [
        ([1, 1, 1, 2], [0, 0, 0, 1], None, ""),
        ([1, 1, 0, 2], [0, 0, 0, 1], "precedence", "which is never mined"),
        ([1, 2, 1, 1], [0, 0, 0, 1], "precedence", "which is mined in period 2"),
        ([1, 1, 1, 1], [0, 0, 0, 1], "mining", "4 t in period 1, 1 t over its maximum of 3 t"),
        ([1, 1, 1, 3], [0, 0, 0, 1], "period", "from 1 to 2"),
        ([1, 1, 1, 2], [1, 0, 0, 1], "destination", "may not go"),
        ([1, 1, 2, 2], [0, 0, 0, 1], "exposed ore", "1 t under its minimum"),
    ],
)
def test_the_checker_names_each_broken_rule(tmp_path, period, destination, rule, words):
    schedule = {"periods": 2, "mining_capacity": 3, "exposed_ore": {"minimum": 1}}
    project = section(tmp_path, [[-1, -1, -1], [None, 9, None]], schedule=schedule)
    result = check(project.problem, Schedule("test", np.array(period), np.array(destination)))
    assert result.feasible == (rule is None)
    assert rule is None or any(broken.rule == rule and words in broken.message for broken in result.violations)


def test_the_checker_holds_head_grade_and_minimum_feed(tmp_path):
    plan = engine.plan(graded(tmp_path, 0, schedule=BY_PUSHBACKS))
    stricter = plan.project.with_settings(processes={"mill": {"minimum": 2100, "max_grade": {"cu": 0.1}}})
    assert {broken.rule for broken in replace(plan, project=stricter).checked.violations} == {
        "mill",
        "mill cu grade",
    }


def test_events_come_in_order_and_each_period_is_announced():
    events = [
        e
        for e in engine.stream(engine.load("gold", schedule=BY_PUSHBACKS))
        if not isinstance(e, engine.Progress | engine.Improved)
    ]
    names = [event.stage if isinstance(event, engine.StageDone) else event.period for event in events]
    assert names == ["pit", "shells", "pushbacks", *range(1, 13), "schedule"]
    assert events[0].plan.shells is None and events[3].plan.checked.feasible


def test_a_cancelled_run_ends_early_and_can_be_taken_up_again():
    cancel, done = threading.Event(), []
    for event in engine.stream(engine.load("gold"), cancel=cancel):
        if isinstance(event, engine.Progress) and event.stage == "shells" and event.fraction > 0.3:
            cancel.set()
        if isinstance(event, engine.StageDone):
            done.append(event)
    assert [event.stage for event in done] == ["pit"]
    resumed = engine.plan(done[0].plan, "pushbacks")
    assert resumed.pit is done[0].plan.pit and len(resumed.pushbacks) == 4
