import pytest

import engine
from tests.deposits import graded


@pytest.mark.slow
@pytest.mark.parametrize("method", ["optimise", "greedy"])
def test_no_method_leaves_the_final_pit_that_the_planner_chose(tmp_path, method):
    schedule = {"method": method, "effort": 0.1, "mining_minimum": 100, "greedy": "earliest-start"}
    plan = engine.plan(graded(tmp_path, 0, pushbacks={"final_shell": 12}, schedule=schedule))
    mined = plan.schedule.period > 0
    assert mined.any() and not mined[(plan.shells.label > 12) | ~plan.pit].any()
