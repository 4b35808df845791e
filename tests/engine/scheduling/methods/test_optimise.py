import threading

import numpy as np
import pytest

import engine
from engine.scheduling.annealing.annealer import Annealer, Cooling
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.candidates import Candidate
from engine.scheduling.checker import check
from engine.scheduling.methods.optimise import neighbourhood
from engine.scheduling.presolve import Presolved
from tests.deposits import graded, without_widths
from tests.engine.scheduling.small_problems import LEACH, LIMITS, small
from tests.reference import best_npv


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2))])
def test_the_bound_is_the_plain_lp_and_the_schedule_the_exact_mip(tmp_path, seed, limits):
    project = small(tmp_path, seed, limits)
    if (optimum := best_npv(project.problem, whole=True)) is None:
        with pytest.raises(engine.NoPlanError, match="Proved impossible"):
            engine.plan(project)
        return
    plan = engine.plan(project)
    assert plan.checked.feasible and plan.checked.npv == pytest.approx(optimum, rel=1e-6)
    assert plan.schedule.bound == pytest.approx(best_npv(project.problem, whole=False), rel=1e-5)


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"schedule": {"exposed_ore": {"product": "cu", "minimum": 40, "cutoff": 0.3}}},
        {"schedule": {"mining_minimum": 20_000}, "processes": {"mill": {"minimum": 10_000}}},
        {"processes": {"mill": {"min_grade": {"cu": [0.5, 0.6, 0.5]}, "max_grade": {"cu": 0.8}}}},
        {"processes": {"leach": LEACH | {"capacity": 6000}}, "schedule": {"exposed_ore": {"minimum": 8000}}},
    ],
)
def test_annealing_comes_close_to_the_bound_on_a_problem_too_large_to_solve_whole(tmp_path, limits):
    plan = engine.plan(graded(tmp_path, 4, (14, 12, 5), **limits).with_settings(schedule={"effort": 0.5}))
    assert plan.checked.feasible and plan.gap < 0.02


def test_the_annealers_books_and_the_expanded_graph_agree_with_the_checker(tmp_path):
    project = graded(tmp_path, 2, **LIMITS["two processes"])
    presolved = Presolved.of(project.problem, np.ones(len(project.model), bool))
    nothing = Candidate(np.full(len(presolved), 3), presolved.values.argmax(axis=1))
    annealer = Annealer(presolved, np.random.default_rng(0))
    best, _, _ = annealer.run(nothing, np.zeros(presolved.cap.shape), Cooling(), 3000, np.inf, lambda _: True)
    checked = check(project.problem, presolved.schedule("test", best.period, best.destination))
    expanded = Expanded(presolved)
    nodes = neighbourhood.as_nodes(expanded, best)
    factors = np.column_stack([project.problem.discount, np.zeros(presolved.cap.shape)])
    assert checked.feasible and expanded.weights(factors)[nodes].sum() == pytest.approx(checked.npv)
    assert np.array_equal(neighbourhood.as_candidate(expanded, nodes).period, best.period)


def test_a_seed_and_an_effort_reproduce_a_schedule():
    first, again, other = (
        engine.plan(without_widths("gold", schedule={"effort": 0.03, "seed": seed})) for seed in (1, 1, 2)
    )
    assert np.array_equal(first.schedule.period, again.schedule.period)
    assert not np.array_equal(first.schedule.period, other.schedule.period)
    assert first.gap < 0.015


def test_better_schedules_stream_and_cancelling_keeps_the_best():
    cancel, seen = threading.Event(), []
    for event in engine.stream(without_widths("gold", schedule={"time_limit": 200}), cancel=cancel):
        if isinstance(event, engine.Improved):
            seen.append(event.plan.checked.npv)
            assert event.plan.checked.feasible and event.plan.schedule.bound >= seen[-1]
            if event.plan.gap < 0.02:
                cancel.set()
    assert cancel.is_set() and seen == sorted(seen) and seen[0] < seen[-1]
    assert event.stage == "schedule" and event.plan.checked.npv == seen[-1]
