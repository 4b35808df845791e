"""Shells and schedules stay inside a pit that is limited, and what does not says so."""

from dataclasses import replace

import pytest

import engine
from tests.deposits import graded, write_project
from viewer.balance_words import left_sentence

LIMITS = {"pit.max_tonnes": {"max_tonnes": 900}, "pit.method": {"method": "floating-cone"}}
GRADE = {"method": "grade", "cutoff": [0.1, 0.3]}


def deposit(folder, **tables):
    return graded(folder, 0, (6, 3, 3), **tables)


@pytest.mark.parametrize("key", LIMITS)
@pytest.mark.parametrize("shells", [GRADE, *({"method": name} for name in ("price", "strip-ratio", "equal-grade"))])
def test_shells_of_every_method_stay_inside_the_pit(tmp_path, key, shells):
    plan = engine.plan(deposit(tmp_path, pit=LIMITS[key], shells=shells), "pushbacks")
    for nest in (plan.shells, *plan.shells.rivals, plan.pushbacks):
        assert nest.label.any() and not nest.label[~plan.pit].any()


@pytest.mark.parametrize("method", ["optimise", "pushbacks", "minable", "greedy"])
def test_so_do_schedules_of_grade_shells(tmp_path, method):
    schedule = {"method": method, "effort": 0.01}
    plan = engine.plan(deposit(tmp_path, pit=LIMITS["pit.max_tonnes"], shells=GRADE, schedule=schedule))
    assert 0 < plan.summary()["schedule"]["tonnes"] <= 900 and plan.tonnes_outside_pit == 0
    assert plan.schedule.bound <= plan.pit_row["value"]


def test_saved_shells_that_leave_the_pit_say_so_and_are_not_scheduled(tmp_path):
    project = deposit(tmp_path, shells=GRADE, schedule={"effort": 0.01})
    free = engine.plan(project, "pushbacks")
    limited = engine.plan(project.with_settings(pit=LIMITS["pit.max_tonnes"]), "pit")
    saved = replace(limited, shells=free.shells, pushbacks=free.pushbacks)
    assert free.shells.label[~free.pit].any() and not any("is set" in warning for warning in free.warnings)
    assert any("pit.max_tonnes is set, but these shells reach beyond" in warning for warning in saved.warnings)
    assert engine.plan(saved).tonnes_outside_pit == 0


def test_with_no_prices_the_limit_is_said_not_to_apply(tmp_path):
    rows = [(x + 0.5, 0.5, 0.5, 1, x + 1) for x in range(3)]
    tables = {"products": {"cu": {"column": "cu", "unit": "%"}}, "shells": {"method": "grade"}}
    path = write_project(tmp_path, rows, "x,y,z,tonnes,cu", pit={"max_tonnes": 1}, **tables)
    assert "pit.max_tonnes is set, but a project with no prices" in engine.plan(engine.load(path)).warnings[-1]


@pytest.mark.parametrize("key", LIMITS)
def test_given_pushbacks_outside_the_pit_say_so(tmp_path, key):
    rows = [(0.5, 0.5, 1.5, 1, -1, 1), (0.5, 0.5, 0.5, 1, 5, 1), (4.5, 0.5, 1.5, 1, -1, 2), (8.5, 0.5, 1.5, 1, 9, 0)]
    schedule = {"periods": 1, "method": "pushbacks", "mining_minimum": 3, "effort": 0.01}
    tables = {"model": {"block_size": [1, 1, 1]}, "pushbacks": {"column": "phase"}, "schedule": schedule}
    plan = engine.plan(
        engine.load(write_project(tmp_path, rows, "x,y,z,tonnes,value,phase", pit=LIMITS[key], **tables))
    )
    assert f"{key} is set, but given pushbacks are taken as they are drawn." in plan.warnings
    assert "The schedule mines 1.00 t outside the pit." in left_sentence(plan)
    assert plan.schedule.bound_terms.confined_by == ("pushbacks.column",)
