"""The bound under the rules on pushbacks, against the plain linear program and against every schedule."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.checker import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.problem import Schedule
from tests.deposits import graded, section, write_project
from tests.engine.scheduling.small_problems import LIMITS
from tests.reference import best_npv


def bounds_on_the_way(problem, coverage):
    incumbent, bounds = Incumbent(problem), []
    incumbent.tighten = bounds.append
    UpperBound(incumbent, problem.precedence.solver().solve(problem.values.max(axis=0)), coverage).run()
    return bounds


def waits_by_definition(coverage):
    """For every pair of blocks: the later, the earlier, and the periods between them."""
    model, pushback, rate, lead = coverage.model, coverage.pushback, coverage.max_benches, coverage.lead
    x, y, level = model.grid.indices(model.cells).T
    for low, high in itertools.permutations(range(len(model)), 2):
        if rate and (x[low], y[low]) == (x[high], y[high]) and level[high] - level[low] >= rate:
            yield low, high, 1
        if pushback is None or not pushback[low] or not pushback[high]:
            continue
        if pushback[low] == pushback[high] and level[high] > level[low]:
            between = {each for each in level[pushback == pushback[low]] if level[low] <= each <= level[high]}
            yield low, high, int(bool(rate) and len(between) > rate)
        if lead is not None and pushback[high] == pushback[low] - 1 and level[high] >= level[low] - lead:
            yield low, high, 0


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize(
    ("is_fixed", "rate", "lead"), [(False, 1, None), (True, None, None), (True, 1, None), (True, 2, 1)]
)
def test_the_bound_is_the_plain_linear_programs(tmp_path, limits, is_fixed, rate, lead):
    project = graded(tmp_path, 1, (5, 2, 3), **LIMITS[limits])
    problem, model = project.problem, project.model
    x, _, level = model.grid.indices(model.cells).T
    pushback = np.searchsorted([1, 4], x - level + 1).astype(np.int32) + 1
    pushback[pushback == 3] = 0
    coverage = Coverage(model, pushback if is_fixed else None, rate, lead)
    confined = replace(problem, values=np.where(pushback > 0, problem.values, -np.inf)) if is_fixed else problem
    expected = best_npv(confined, whole=False, waits=waits_by_definition(coverage))
    if expected is None:
        with pytest.raises(engine.NoPlanError, match="Proved impossible"):
            bounds_on_the_way(problem, coverage)
    else:
        assert min(bounds_on_the_way(problem, coverage)) == pytest.approx(expected, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_no_schedule_that_the_checker_passes_beats_the_bound_and_with_no_capacity_one_attains_it(tmp_path, seed):
    """Column 0 has a void, and pushback 2 may skip a bench, which does not count toward its sinking rate."""
    random = np.random.default_rng(seed)
    picture = [[1, 2], [None, 1], [1, 2], [2, 2]] if seed % 2 else [[1, 2], [1, 2], [None, 2], [1, None]]
    rows = [
        (x + 0.5, 0.5, 3.5 - down, 1, random.integers(-2, 9), phase)
        for down, bench in enumerate(picture)
        for x, phase in enumerate(bench)
        if phase
    ]
    schedule = {"method": "pushbacks", "periods": 2, "discount_rate": 0.3, "max_benches": 1 + seed % 3}
    tables = {"pushbacks": {"column": "phase"}, "schedule": schedule, "slopes": {"angle": 89}}
    plan = engine.plan(engine.load(write_project(tmp_path, rows, "x,y,z,tonnes,value,phase", **tables)), "pushbacks")
    problem, best = plan.problem, 0.0
    for periods in itertools.product(range(3), repeat=len(rows)):
        period = np.array(periods)
        found = Schedule("any", period, plan.project.valuation.best * (period > 0))
        if found.pick(problem.values) @ np.append(0, problem.discount)[period] > best:
            checked = check(problem, found)
            best = checked.npv if checked.feasible else best
    assert best > 0
    assert min(bounds_on_the_way(problem, Coverage.of(problem, shapes_pushbacks=False))) == pytest.approx(best)


def test_a_block_that_the_precedence_does_not_need_is_not_waited_for(tmp_path):
    (tmp_path / "free.prec").write_text("0 0\n1 0\n")
    tables = {"slopes": {"precedence": "free.prec"}, "schedule": {"periods": 1}}
    project = section(tmp_path, [[-5], [3]], **tables)
    assert min(bounds_on_the_way(project.problem, Coverage(project.model, max_benches=1))) == 3


@pytest.mark.parametrize(
    ("method", "tables", "words"),
    [
        ("greedy", {"schedule": {"max_benches": 1}}, "schedule"),
        ("greedy", {"pushbacks": {"final_shell": 1}}, "schedule within the final pit"),
        ("pushbacks", {}, "bench-by-bench schedule of these pushbacks"),
    ],
)
def test_a_schedule_says_what_its_bound_covers(tmp_path, method, tables, words):
    project = section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "method": method}).with_settings(**tables)
    assert engine.plan(project).schedule.bound_covers == words


def test_a_method_that_shapes_its_pushbacks_is_bounded_under_the_sinking_rate_alone(tmp_path):
    problem = engine.plan(section(tmp_path, [[1]] * 5, schedule={"periods": 2, "max_benches": 2}), "pushbacks").problem
    coverage = Coverage.of(problem, shapes_pushbacks=True)
    assert coverage.words == "schedule at this sinking rate" and min(bounds_on_the_way(problem, coverage)) == 4


@pytest.mark.parametrize("shapes_pushbacks", [False, True])
def test_a_minimum_that_the_sinking_rate_forbids_names_the_least_rate_that_would_do(tmp_path, shapes_pushbacks):
    schedule = {"method": "pushbacks", "periods": 2, "mining_minimum": 7, "max_benches": 1}
    project = section(tmp_path, [[1, 1, 1]] * 8, schedule=schedule, pushbacks={"count": 1})
    problem = engine.plan(project, "pushbacks").problem
    with pytest.raises(engine.NoPlanError, match=r"mining in period 1 is about 4 t under .* from 1 to 3 or more\.$"):
        bounds_on_the_way(problem, Coverage.of(problem, shapes_pushbacks=shapes_pushbacks))
    assert engine.plan(project.with_settings(schedule={"max_benches": 3})).checked.feasible


def test_the_sinking_rate_is_not_blamed_for_a_minimum_that_no_rate_could_meet(tmp_path):
    schedule = {"method": "pushbacks", "periods": 1, "mining_minimum": 7, "max_benches": 1}
    with pytest.raises(engine.NoPlanError, match=r"no schedule can meet .* about 1 t under its minimum of 7 t\.$"):
        engine.plan(section(tmp_path, [[1, 1, 1]] * 2, schedule=schedule))


@pytest.mark.parametrize(
    ("pushback", "lead", "cure"),
    [
        ([[1, 2]] * 3, 2, "The bench lead is the cause: lower schedule.bench_lead from 2 to 1 or less."),
        ([[1, 1]] * 3, None, "These pushbacks are the cause"),
    ],
)
def test_pushbacks_or_a_lead_that_keep_the_mill_short_are_named(tmp_path, pushback, lead, cure):
    ore = [[0, 0], [0, 1], [0, 0]] if lead is None else [[0, 1], [0, 0], [0, 0]]
    rows = [(x + 0.5, 0.5, 2.5 - down, 1, ore[down][x]) for down in range(3) for x in range(2)]
    tables = {
        "slopes": {"angle": 89},
        "economics": {"mining_cost": 1},
        "products": {"cu": {"column": "cu", "unit": "%", "price": 9000, "per": "t"}},
        "processes": {"mill": {"cost": 1, "recovery": {"cu": 1}, "minimum": 1, "min_grade": {"cu": 1}}},
        "schedule": {"periods": 1, "mining_capacity": 2 if lead is None else 3},
    }
    project = engine.load(write_project(tmp_path, rows, "x,y,z,tonnes,cu", **tables))
    with pytest.raises(engine.NoPlanError, match=re.escape(cure)):
        bounds_on_the_way(project.problem, Coverage(project.model, np.ravel(pushback), lead=lead))


def test_of_two_schedules_that_differ_only_in_pushbacks_the_same_one_wins_in_either_order(tmp_path):
    problem = section(tmp_path, [[1, 1]], schedule={"periods": 1}).problem
    both = np.ones(2, np.int32)
    rivals = [Schedule("any", both, both, pushback=np.array(label)) for label in ([1, 2], [2, 1])]
    winners = []
    for order in (rivals, rivals[::-1]):
        incumbent = Incumbent(problem)
        for schedule in order:
            incumbent.offer(schedule)
        winners.append(incumbent.best().pushback.tolist())
    assert winners[0] == winners[1]


@pytest.mark.parametrize("seed", range(8))
def test_the_search_on_fixed_pushbacks_stays_among_the_schedules_that_their_bound_covers(tmp_path, seed):
    schedule = {"method": "pushbacks", "max_benches": 1 + seed % 3, "effort": 0.2, "periods": 2 + seed % 2}
    plan = engine.plan(graded(tmp_path, seed, schedule=schedule, pushbacks={"min_width": 20 * (seed % 2)}))
    coverage, period = Coverage.of(plan.problem, shapes_pushbacks=False), plan.schedule.period
    when = np.where(period > 0, period, np.inf)
    assert period.any() and not period[plan.pushbacks.label == 0].any()
    assert all(when[early] + lag <= when[late] for late, early, lag in waits_by_definition(coverage) if period[late])
    assert plan.checked.npv <= min(bounds_on_the_way(plan.problem, coverage)) * (1 + 1e-6)


@pytest.mark.parametrize("capacity", [1, 1.9, 2, [3, 1, 2], 4])
def test_benches_that_no_period_could_cross_tighten_the_bound_and_cut_off_no_schedule(tmp_path, capacity):
    """The plain relaxation reaches the ore at the bottom in period 1, by taking a little of every bench."""
    schedule = {"method": "pushbacks", "periods": 3, "discount_rate": 0.3, "mining_capacity": capacity}
    picture = [[-1, None], [-1, 2], [9, 30], [40, None]]
    project = section(tmp_path, picture, schedule=schedule, slopes={"angle": 89})
    pushback, best = np.ones(6, np.int32), 0.0
    coverage, problem = Coverage(project.model, pushback), project.problem
    waits = list(waits_by_definition(coverage))
    for periods in itertools.product(range(4), repeat=6):
        if all(0 < periods[early] <= periods[late] for late, early, _ in waits if periods[late]):
            period = np.array(periods)
            checked = check(problem, Schedule("any", period, project.valuation.best * (period > 0)))
            best = max(best, checked.npv) if checked.feasible else best
    bound, plain = min(bounds_on_the_way(problem, coverage)), best_npv(problem, whole=False, waits=waits)
    assert best - 1e-6 <= bound <= plain + 1e-4
    assert (bound < 0.99 * plain) == (capacity != 4)
