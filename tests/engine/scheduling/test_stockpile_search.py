"""Stockpiles and fixed costs inside the methods and the bound."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import engine
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.checker import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.rows import rows_of
from tests.deposits import graded, section
from tests.piles import Tiny

PILE = {"low": {"process": "mill", "rehandling_cost": 0.5}}
QUICK = {"effort": 0.05}
CASES = {
    "one pile": {},
    "two piles": {"piles": 2, "periods": 2},
    "a fixed cost": {"fixed_cost": 40.0},
    "a capacity and opening stock": {"capacity": 15, "opening": (6, 1.1)},
}


def scheduled(project):
    plan = engine.plan(project)
    return plan, plan.summary()["schedule"]


@pytest.mark.parametrize("method", ["optimise", "minable"])
@pytest.mark.parametrize(
    ("case", "seed"), [("one pile", 1), ("two piles", 4), ("a fixed cost", 5), (list(CASES)[3], 0)]
)
def test_a_tiny_deposit_with_piles_gets_the_best_of_all_schedules(tmp_path, method, case, seed):
    tiny = Tiny(seed, **CASES[case])
    plan, found = scheduled(tiny.project(tmp_path, method=method, **QUICK))
    assert found["npv"] == pytest.approx(tiny.best())
    assert plan.schedule.reclaimed.any()


def test_bench_by_bench_gets_the_best_schedule_that_keeps_the_bench_order(tmp_path):
    tiny = Tiny(1)
    project = tiny.project(tmp_path, method="pushbacks").with_settings(pushbacks={"count": 1})
    best = tiny.best(lambda period: period[:4].max() <= period[4:].min())
    assert scheduled(project)[1]["npv"] == pytest.approx(best)


@pytest.mark.parametrize("method", ["optimise", "minable", "mip", "two-stage"])
def test_a_fixed_cost_gives_the_best_life_of_all(tmp_path, method):
    lives = []
    for fixed_cost in (1.0, 90.0):
        tiny = Tiny(2, piles=0, fixed_cost=fixed_cost)
        plan, found = scheduled(tiny.project(tmp_path, method=method, **QUICK))
        assert found["npv"] == pytest.approx(tiny.best())
        lives.append(plan.life)
    assert lives[0] > lives[1] > 0


@pytest.mark.parametrize("method", ["greedy", "rolling", "sequence", "pushbacks"])
def test_every_other_method_closes_the_mine_once_a_period_no_longer_pays(tmp_path, method):
    schedule = {"periods": 3, "discount_rate": 0.1, "mining_capacity": 1, "method": method}
    project = section(tmp_path, [[9], [6], [2]], model={"block_size": [1, 1, 1]}, schedule=schedule)
    plan, found = scheduled(project.with_settings(economics={"fixed_cost": 3}))
    assert (plan.life, found["npv"]) == (2, pytest.approx(6 / 1.1 + 3 / 1.21))


@pytest.mark.parametrize("method", ["optimise", "minable", "pushbacks"])
def test_the_mine_closes_before_a_period_whose_fixed_cost_the_rest_cannot_repay(tmp_path, method):
    schedule = {"method": method, "periods": 6, "mining_capacity": 6000, **QUICK}
    project = graded(tmp_path, 3, (9, 8, 4), schedule=schedule, processes={"mill": {"capacity": 2000}})
    assert engine.plan(project).life > 3
    assert engine.plan(project.with_settings(economics={"fixed_cost": [0, 0, 150_000, 0, 0, 0]})).life == 2


def test_minable_mines_nothing_rather_than_make_a_loss(tmp_path):
    tables = {"economics": {"fixed_cost": 90_000}, "processes": {"mill": {"max_grade": {"cu": 1.5}}}}
    assert scheduled(graded(tmp_path, 3, schedule={"method": "minable", **QUICK}, **tables))[1]["npv"] == 0


def sorted_pile_optimum(problem):
    """The plain linear program in which each block is mined, routed and reclaimed in fractions, on its own."""
    pile, periods, blocks = problem.stockpiles[0], problem.periods, problem.values.shape[1]
    shape = periods, len(problem.values) + 1, blocks  # The last route is out of the pile.
    values = np.vstack([problem.values, pile.gain])
    rows, caps = [], []

    def at_most(cap, *terms):
        row = np.zeros(shape)
        for place, amount in terms:
            row[place] += amount
        rows.append(row.ravel()), caps.append(cap)

    arcs = problem.precedence.within(np.arange(blocks))
    for t in range(periods):
        for tail, head in zip(arcs.tails(), arcs.heads, strict=True):
            at_most(0, (np.s_[: t + 1, :-1, tail], 1), (np.s_[: t + 1, :-1, head], -1))
        for block in range(blocks):
            at_most(1, (np.s_[:, :-1, block], 1))
            at_most(0, (np.s_[: t + 1, -1, block], 1), (np.s_[:t, pile.destination, block], -1))
        for row in rows_of(problem):
            at_most(row.cap[t], (np.s_[t, :-1], row.use), (np.s_[t, -1], row.use[pile.process] * bool(row.piles)))
    gain = problem.discount[:, None, None] * np.where(np.isfinite(values), values, -1e6)
    return -linprog(-gain.ravel(), np.array(rows), caps).fun


def bound_of(problem):
    incumbent = Incumbent(problem)
    UpperBound(incumbent, problem.precedence.solver().solve(problem.best_values)).run()
    return incumbent.bound


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_that_of_letting_each_block_leave_the_pile_on_its_own(tmp_path, seed):
    few = Tiny(seed).project(tmp_path).problem
    assert bound_of(few) == pytest.approx(sorted_pile_optimum(few), rel=1e-5)
    mill = {"mill": {"minimum": 300 * (seed % 2), "capacity": 450}}
    many = graded(tmp_path, seed, (5, 4, 3), stockpiles=PILE, processes=mill).problem
    assert 1 - 1e-5 <= bound_of(many) / sorted_pile_optimum(many) < 1.005


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_holds_under_limits_that_do_not_go_by_the_tonne(tmp_path, seed):
    hours = {"use": {"column": "x", "points": [[0, 0.2], [50, 2]]}, "destinations": ["mill"], "capacity": 350}
    tables = {"processes": {"mill": {"max_grade": {"cu": 0.9}}}, "schedule": {"limits": {"hours": hours}}}
    problem = graded(tmp_path, seed, (5, 4, 3), stockpiles=PILE, **tables).problem
    # The hours of one block are ten times another's. With no debts, the bound would be far looser.
    assert 1 - 1e-5 <= bound_of(problem) / sorted_pile_optimum(problem) < 1.2


def test_the_bound_counts_the_grade_that_leaves_a_pile(tmp_path):
    problem = graded(tmp_path, 0, (5, 4, 3), stockpiles=PILE, processes={"mill": {"max_grade": {"cu": 0.55}}}).problem
    assert 1 - 1e-5 <= bound_of(problem) / sorted_pile_optimum(problem) < 1.02


@pytest.mark.parametrize("case", CASES)
def test_no_bound_falls_under_the_best_of_all_schedules(tmp_path, case):
    for seed in range(6, 10):
        tiny = Tiny(seed, **CASES[case])
        assert bound_of(tiny.project(tmp_path).problem) >= tiny.best() - 1e-6


def with_paying_waste_piled(problem, schedule):
    """Every period reclaims all that the mill has room for."""
    pile, mill = problem.stockpiles[0], next(limit for limit in problem.limits if limit.name == "mill")
    is_piled = (schedule.period > 0) & (schedule.destination == 0) & (pile.gain > 0)
    room = mill.upper - np.bincount(schedule.period, schedule.pick(mill.use), problem.periods + 1)[1:]
    reclaimed, held = np.zeros((1, problem.periods)), 0.0
    for now in range(problem.periods):
        reclaimed[0, now] = max(min(held, room[now]), 0)
        held += pile.feed[is_piled & (schedule.period == now + 1)].sum() - reclaimed[0, now]
    return replace(
        schedule, destination=np.where(is_piled, pile.destination, schedule.destination), reclaimed=reclaimed
    )


@pytest.mark.parametrize("method", ["optimise", "minable"])
def test_a_pile_beats_piling_the_paying_waste_afterwards_by_raising_the_early_cut_off(tmp_path, method):
    schedule = {"method": method, "periods": 8, "mining_capacity": 16_000, "effort": 0.4}
    plain = graded(tmp_path, 3, (10, 10, 5), schedule=schedule, processes={"mill": {"capacity": 3000}})
    without, (plan, found) = engine.plan(plain), scheduled(plain.with_settings(stockpiles=PILE))
    afterwards = check(plan.project.problem, with_paying_waste_piled(plan.project.problem, without.schedule))
    assert afterwards.feasible
    assert found["npv"] > 1.005 * afterwards.npv > without.summary()["schedule"]["npv"]
    early, early_without = (sum(row["cutoff"] for row in each.period_rows[:3]) for each in (plan, without))
    assert early > early_without


@pytest.mark.parametrize("method", ["optimise", "minable"])
def test_a_pile_keeps_the_mill_at_its_minimum_in_a_period_that_may_not_mine(tmp_path, method):
    project = graded(
        tmp_path,
        5,
        (9, 8, 4),
        schedule={"method": method, "periods": 4, "mining_capacity": [9000, 9000, 0, 9000], **QUICK},
        processes={"mill": {"capacity": 2500, "minimum": 2000, "min_grade": {"cu": 0.55}}},
        stockpiles={"low": {**PILE["low"], "capacity": 2600}},
    )
    plan, found = scheduled(project)
    assert plan.period_rows[2]["feed_from_stockpiles"] >= 2000 - 1e-6
    assert plan.period_rows[2]["head_grade"] >= 0.55 - 1e-9
    assert max(row["stockpiles"]["low"]["closing"] for row in found["periods"]) <= 2600 + 1e-6
    assert found["gap"] < 0.1


@pytest.mark.parametrize("method", ["optimise", "minable", "pushbacks"])
@pytest.mark.parametrize("minimum", [None, [10, 0, 0]])
def test_opening_stock_is_reclaimed_though_no_block_pays(tmp_path, method, minimum):
    tiny = Tiny(0, opening=(30, 2.0), fixed_cost=100.0)
    tiny.grade[:], tiny.mill = 0.1, 13.0
    project = tiny.project(tmp_path, method=method, time_limit=20, **QUICK)
    plan, found = scheduled(project.with_settings(processes={"mill": {"minimum": minimum}}))
    assert plan.schedule.reclaimed[0] == pytest.approx([13, 13, 0])
    assert found["npv"] == pytest.approx(tiny.best())


@pytest.mark.parametrize("method", ["mip", "greedy", "rolling"])
def test_a_method_that_cannot_use_piles_says_so(tmp_path, method):
    tiny = Tiny(1, opening=(6, 1.1))
    plan, found = scheduled(tiny.project(tmp_path, method=method))
    assert any(f"stockpiles.pile0 is set, but method {method} cannot use stockpiles" in each for each in plan.warnings)
    assert found["bound_covers"] == "schedule without stockpiles"
    assert found["npv"] <= Tiny(1, piles=0).best() + 1e-9 < tiny.best()
