import numpy as np
import pytest

import engine
from tests.deposits import section, write_project
from tests.reference import best_npv


def test_romans_sequence_is_that_of_their_figure_3():
    plan = engine.plan(engine.load("roman", schedule={"method": "sequence"}))
    assert round(plan.checked.npv, 4) == 12.6012
    assert plan.project.model.on_grid(plan.schedule.period)[:0:-1, 0, 2:12].tolist() == [
        [26, 17, 10, 7, 1, 2, 3, 5, 13, 21],
        [0, 27, 18, 11, 8, 4, 6, 14, 22, 0],
        [0, 0, 28, 19, 12, 9, 15, 23, 0, 0],
        [0, 0, 0, 29, 20, 16, 24, 0, 0, 0],
        [0, 0, 0, 0, 30, 25, 0, 0, 0, 0],
    ]


def test_the_entry_rule_is_optional_and_a_large_model_is_refused(cli, tmp_path):
    schedule = {"periods": 3, "discount_rate": 1, "method": "sequence"}
    project = section(tmp_path, [[8, -1, 4], [-9, 1, -9]], schedule=schedule)
    assert engine.plan(project).schedule.period.tolist()[:3] == [1, 2, 3]
    assert engine.plan(project.with_settings(schedule={"one_entry": False})).schedule.period.tolist()[:3] == [1, 0, 2]
    result = cli("schedule", "gold", "--method", "sequence")
    assert result.exit_code == 2 and "Use --method optimise" in result.stderr


def test_the_sequence_of_a_small_3d_model_is_the_optimum_of_the_integer_program(tmp_path):
    values = np.random.default_rng(1).integers(-3, 6, 12)
    rows = [(x, y, z, 1, value) for (z, y, x), value in zip(np.ndindex(2, 2, 3), values, strict=True)]
    schedule = {"periods": 7, "discount_rate": 0.1, "mining_capacity": 1, "method": "sequence", "one_entry": False}
    project = engine.load(write_project(tmp_path, rows, schedule=schedule))
    assert engine.plan(project).checked.npv == pytest.approx(best_npv(project.problem, whole=True))
