from itertools import pairwise

import numpy as np
import pytest

import engine
from engine.scheduling.methods.rolling.stripping import priorities
from tests.deposits import graded, section, without_widths

ROLLING = {"method": "rolling"}


def test_buried_ore_is_ranked_by_free_sides_and_then_by_grade(tmp_path):
    project = section(tmp_path, [[-1] * 6 + [4], [5, None, 2, 9, 7, None, 1]])
    value = project.valuation.value
    table = priorities(project.model, project.precedence, np.ones(len(value), bool), value > 0, value, 3)
    assert (value[table.blocks].tolist(), table.free_sides.tolist()) == ([7, 5, 2, 1, 9], [1, 1, 1, 1, 0])
    assert value[table.uncovered].tolist() == [4]


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"processes": {"mill": {"minimum": 1500, "min_grade": {"cu": 0.5}}}},
        {"schedule": {"exposed_ore": {"minimum": 800}}},
    ],
)
def test_the_rolling_schedule_meets_the_limits_and_comes_near_the_bound(tmp_path, limits):
    plan = engine.plan(graded(tmp_path, 1, **limits).with_settings(schedule=ROLLING))
    assert plan.checked.feasible and plan.schedule.method == "rolling" and plan.gap < 0.3


def test_production_keeps_to_its_open_benches_and_its_reach(tmp_path):
    rolling = {"open_benches": 1, "max_move": 15, "uncovered_ore": 0}
    plan = engine.plan(
        graded(tmp_path, 1, (12, 10, 3), schedule=ROLLING | {"rolling": rolling, "mining_capacity": 800})
    )
    centres = [
        plan.project.model.grid.centres(plan.project.model.cells[plan.schedule.period == now]) for now in (1, 2, 3)
    ]
    assert all(len(set(each[:, 2])) == 1 for each in centres)
    for before, after in pairwise(centres):
        assert np.linalg.norm(after[:, None, :2] - before[:, :2], axis=2).min(axis=1).max() <= 15


def test_a_named_block_is_stripped_when_asked_and_earlier_periods_stay(tmp_path):
    first = engine.plan(graded(tmp_path, 1, schedule=ROLLING))
    top = first.project.model.grid.benches(first.project.model.cells) == 1
    block = int(np.flatnonzero(first.pit & top & ~np.isin(first.schedule.period, (1, 2)))[0])
    second = engine.plan(first.project.with_settings(schedule={"rolling": {"strip": [[2, block]]}}))
    assert second.schedule.period[block] == 2
    assert np.array_equal(first.schedule.period == 1, second.schedule.period == 1)


def test_it_finishes_on_the_gold_sample():
    plan = engine.plan(without_widths("gold", schedule=ROLLING))
    assert plan.checked.feasible and plan.checked.npv > 0 and all(row["ore_tonnes"] for row in plan.period_rows)


def test_it_finishes_on_marvin(shared):
    plan = engine.plan(engine.load(shared / "projects" / "marvin-2016.toml", schedule=ROLLING))
    assert plan.checked.feasible and plan.checked.npv > 0 and all(row["ore_tonnes"] for row in plan.period_rows)
