from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.scheduling.checker import check
from engine.scheduling.problem import Schedule
from tests.deposits import graded, section

BY_PUSHBACKS = {"method": "pushbacks"}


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
