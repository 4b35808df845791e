"""The checker on the sinking rate, the bench lead and the mining width, against slow and obvious versions."""

import itertools

import numpy as np
import pytest

import engine
from engine.scheduling.checker import CHECKS, check
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Schedule
from engine.scheduling.rules import RULES
from tests.deposits import graded, section

FOUR_BY_THREE = [[1] * 4] * 3
TWO_PUSHBACKS = [[1, 1, 2, 2]] * 3


def broken(project, pushback, period, kind):
    """The messages on one kind of rule. `pushback` and `period` have an entry for each block, in any shape."""
    period = np.ravel(period)
    schedule = Schedule("test", period, project.valuation.best * (period > 0))
    checked = check(project.problem_with(np.ravel(pushback)), schedule)
    return [violation.message for violation in checked.violations if violation.rule == kind]


def test_every_rule_has_a_check_and_every_method_names_real_rules():
    assert set(CHECKS) == set(RULES)
    assert {kind for method in METHODS.values() for kind in method.keeps} == {rule.kind for rule in RULES}


@pytest.mark.parametrize(
    ("period", "messages"),
    [
        ([[1, 1, 1, 1], [1, 1, 2, 2], [2, 2, 2, 2]], []),
        ([[1, 1, 1, 1], [1, 1, 2, 2], [1, 2, 2, 2]], ["pushback 1 works 3 benches in period 1, and the most allowed"]),
        ([[1, 1, 1, 2], [1, 1, 2, 2], [2, 2, 2, 2]], ["pushback 2 works 3 benches in period 2, and the most allowed"]),
    ],
)
def test_a_pushback_works_only_so_many_benches_in_a_period(tmp_path, period, messages):
    project = section(tmp_path, FOUR_BY_THREE, schedule={"periods": 2, "max_benches": 2})
    assert broken(project, TWO_PUSHBACKS, period, "sinking rate") == [f"{text} is 2" for text in messages]


def test_blocks_outside_the_pushbacks_do_not_escape_the_rules(tmp_path):
    project = section(tmp_path, FOUR_BY_THREE, schedule={"periods": 1, "max_benches": 2}, pushbacks={"min_width": 2})
    none, everything = np.zeros(12, int), np.ones(12, int)
    assert "mining outside the pushbacks works 3 benches" in broken(project, none, everything, "sinking rate")[0]
    assert "is mined outside every pushback" in broken(project, none, everything, "mining width")[0]


@pytest.mark.parametrize(
    ("period", "words"),
    [
        ([[1, 1, 1, 1], [1, 1, 2, 2], [2, 2, 2, 2]], None),
        ([[1, 1, 1, 2], [1, 2, 2, 2], [2, 2, 2, 2]], "pushback 1 down to bench 2 is finished in period 2"),
        ([[1, 1, 1, 1], [1, 1, 2, 2], [2, 0, 0, 0]], "pushback 1 down to bench 3 is never finished"),
    ],
)
def test_a_pushback_stays_its_lead_behind_the_one_before(tmp_path, period, words):
    project = section(tmp_path, FOUR_BY_THREE, schedule={"periods": 2, "bench_lead": 1})
    messages = broken(project, TWO_PUSHBACKS, period, "bench lead")
    assert words in messages[0] if words else not messages


@pytest.mark.parametrize(
    ("pushback", "period", "words"),
    [
        (TWO_PUSHBACKS, [[1, 1, 2, 2]] * 3, None),
        ([[1, 1, 1, 2]] * 3, [[1, 1, 1, 2]] * 3, "where pushback 2 is narrower than 2 (3 blocks break this rule)"),
        ([[1, 1, 1, 2]] * 3, [[1, 1, 1, 0]] * 3, None),
        (TWO_PUSHBACKS, [[1, 2, 2, 2], [1, 2, 2, 2], [0] * 4], "pushback 1 leaves part of a higher bench standing"),
    ],
)
def test_a_pushback_is_wide_and_is_taken_at_its_full_width(tmp_path, pushback, period, words):
    project = section(tmp_path, FOUR_BY_THREE, schedule={"periods": 2}, pushbacks={"min_width": 2})
    messages = broken(project, pushback, period, "mining width")
    assert words in messages[0] if words else not messages


def test_air_counts_as_room_but_what_lies_outside_the_model_does_not(tmp_path):
    tables = {"schedule": {"periods": 1}, "pushbacks": {"min_width": 2}}
    beside_air = section(tmp_path, [[1, 1, 1, None], [1, 1, 1, 1]], **tables)
    assert not broken(beside_air, [1, 1, 2, 1, 1, 2, 2], [1] * 7, "mining width")
    assert broken(beside_air, [1, 1, 2, 1, 1, 1, 2], [1] * 7, "mining width")


def breaks_by_definition(kind, index, pushback, period, most):
    """`index` is each block's ix, iy and bench. Every pair of blocks, or every square, is looked at in turn."""
    blocks, bench = range(len(index)), index[:, 2]
    mined = [block for block in blocks if period[block]]
    if kind == "sinking rate":
        worked = [{bench[b] for b in mined if (pushback[b], period[b]) == (pushback[a], period[a])} for a in mined]
        return any(len(benches) > most for benches in worked)
    if kind == "bench lead":
        return any(
            pushback[b] == pushback[a] - 1 and bench[b] <= bench[a] + most and not 0 < period[b] <= period[a]
            for a in mined
            for b in blocks
        )
    if any(pushback[a] == pushback[b] and bench[b] < bench[a] and period[a] < period[b] for a in mined for b in mined):
        return True
    owner = {tuple(cell): pushback[block] for block, cell in enumerate(index)}
    square = list(itertools.product(range(most), repeat=2))
    return any(
        pushback[a] > 1
        and not any(
            all(owner.get((index[a, 0] - i + x, index[a, 1] - j + y, bench[a])) == pushback[a] for x, y in square)
            for i, j in square
        )
        for a in mined
    )


@pytest.mark.parametrize(
    ("kind", "tables", "most"),
    [
        ("sinking rate", {"schedule": {"max_benches": 2}}, 2),
        ("bench lead", {"schedule": {"bench_lead": 1}}, 1),
        ("mining width", {"pushbacks": {"min_width": 15}}, 2),
    ],
)
def test_the_checker_agrees_with_the_definition_on_random_schedules(tmp_path, kind, tables, most):
    project = graded(tmp_path, 0, (6, 3, 3), **tables)
    index = project.model.grid.indices(project.model.cells)
    index[:, 2] = project.model.grid.benches(project.model.cells)
    random, verdicts = np.random.default_rng(0), []
    for _ in range(150):
        pushback = np.searchsorted(np.sort(random.choice([1, 2, 4, 5], 2, replace=False)), index[:, 0], "right") + 1
        pushback[random.integers(len(index), size=random.integers(2))] = 2
        period = np.minimum(np.ceil((index[:, 2] + random.integers(3) * (pushback - 1)) / 2).astype(int), 3)
        period[random.integers(len(index), size=random.integers(3))] = random.integers(4)
        verdicts.append(breaks_by_definition(kind, index, pushback, period, most))
        assert bool(broken(project, pushback, period, kind)) == verdicts[-1]
    assert 10 < sum(verdicts) < 140


@pytest.mark.parametrize("seed", range(6))
def test_bench_by_bench_keeps_all_three_rules_at_once(tmp_path, seed):
    schedule = {"method": "pushbacks", "periods": 6, "max_benches": 1 + seed % 2, "bench_lead": seed % 3}
    plan = engine.plan(graded(tmp_path, seed, (10, 9, 4), schedule=schedule, pushbacks={"min_width": 20}))
    index = plan.project.model.grid.indices(plan.project.model.cells)
    index[:, 2] = plan.project.model.grid.benches(plan.project.model.cells)
    assert plan.checked.feasible and plan.checked.npv > 0
    assert {rule.kind for rule in plan.checked.tolerated} <= {"pushback width", "period width"}
    for kind, most in ("sinking rate", 1 + seed % 2), ("mining width", 2):
        assert not breaks_by_definition(kind, index, plan.pushbacks.label, plan.schedule.period, most)
