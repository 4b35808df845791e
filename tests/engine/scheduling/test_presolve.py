import threading
from dataclasses import replace

import pytest

import engine
from engine.scheduling.checker import check
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Schedule
from engine.scheduling.solve import solve
from tests.deposits import graded


def test_there_is_a_row_for_exposed_ore_only_if_some_is_required(tmp_path):
    project = graded(tmp_path, 0, (4, 2, 3))
    pit = engine.plan(project, "pit").pit
    assert [row.name for row in Presolved.of(project.problem, pit).rows] == ["mining", "mill"]
    required = Presolved.of(project.with_settings(schedule={"exposed_ore": {"minimum": 90}}).problem, pit)
    assert required.rows[required.exposure_row].name == "exposed ore"


@pytest.mark.parametrize("method", ["optimise", "greedy", "two-stage", "pushbacks"])
def test_no_method_depends_on_where_exposed_ore_stands_among_the_rules(tmp_path, method):
    schedule = {"method": method, "effort": 0.2, "exposed_ore": {"minimum": 150}}
    plan = engine.plan(graded(tmp_path, 0, (5, 2, 3), schedule=schedule))
    project, reordered = plan.project, replace(plan.problem, rules=plan.problem.rules[::-1])
    assert Presolved.of(reordered, plan.pit).exposure_row == 0
    inputs = ScheduleInputs(
        project.model,
        plan.pit,
        plan.pushbacks.label,
        project.valuation.best,
        project.richness,
        project.settings.schedule,
    )
    *_, found = (step for step in solve(reordered, inputs, threading.Event()) if isinstance(step, Schedule))
    checked = check(plan.problem, found)
    assert checked.feasible and checked.exposed.any()
    if method != "greedy":  # It leaves the choice of its reserve to the solver, whose ties follow the rows' order.
        assert checked.npv == pytest.approx(plan.checked.npv, rel=0.02)
    assert found.bound == pytest.approx(plan.schedule.bound, rel=1e-5)
