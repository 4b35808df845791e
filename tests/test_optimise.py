import json
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import engine
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.check import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.optimise import neighbourhood
from engine.scheduling.methods.optimise.annealing import Annealer, Candidate, Cooling
from engine.scheduling.presolve import Presolved
from tests.deposits import graded, section
from tests.reference import best_npv

LEACH = {"cost": 2, "recovery": {"cu": 0.45}, "capacity": 300}
LIMITS = {
    "capacities": {},
    "exposure": {"schedule": {"exposed_ore": {"product": "cu", "minimum": 1.2, "cutoff": 0.3}}},
    "minimums": {"schedule": {"mining_minimum": 500}, "processes": {"mill": {"minimum": [0, 200, 250]}}},
    "grades": {"processes": {"mill": {"minimum": 150, "min_grade": {"cu": [0.3, 0.4, 0.3]}, "max_grade": {"cu": 0.7}}}},
    "two processes": {"processes": {"leach": LEACH}, "schedule": {"exposed_ore": {"minimum": 280}}},
    "poor deposit": {
        "economics": {"mining_cost": 14},
        "schedule": {"mining_minimum": 300, "exposed_ore": {"minimum": 90}},
    },
}


def small(folder, seed, limits):
    return graded(folder, seed, (4, 2, 3), **LIMITS[limits])


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("seed", range(3))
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


@pytest.mark.parametrize("limits", ["capacities", "poor deposit", "exposure"])
def test_every_bound_on_the_way_is_valid(tmp_path, limits):
    project = small(tmp_path, 0, limits)
    incumbent, bounds = Incumbent(project.problem), []
    incumbent.prove = bounds.append
    UpperBound(incumbent, engine.plan(project, "pit").pit).run()
    assert len(bounds) > 2 and min(bounds) >= best_npv(project.problem, whole=False) - 1e-6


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
        engine.plan(engine.load("gold", schedule={"effort": 0.03, "seed": seed})) for seed in (1, 1, 2)
    )
    assert np.array_equal(first.schedule.period, again.schedule.period)
    assert not np.array_equal(first.schedule.period, other.schedule.period)
    assert first.gap < 0.015


def test_better_schedules_stream_and_cancelling_keeps_the_best():
    cancel, seen = threading.Event(), []
    for event in engine.stream(engine.load("gold", schedule={"time_limit": 200}), cancel=cancel):
        if isinstance(event, engine.Improved):
            seen.append(event.plan.checked.npv)
            assert event.plan.checked.feasible and event.plan.schedule.bound >= seen[-1]
            if event.plan.gap < 0.02:
                cancel.set()
    assert cancel.is_set() and seen == sorted(seen) and seen[0] < seen[-1]
    assert event.stage == "schedule" and event.plan.checked.npv == seen[-1]


def test_a_time_limit_that_cuts_the_bound_short_leaves_it_valid():
    plan = engine.plan(engine.load("porphyry", schedule={"time_limit": 1.5}))
    assert plan.checked.feasible and 2.244e9 < plan.schedule.bound <= plan.pit_row["value"]


@pytest.mark.skipif(os.name != "posix", reason="Ctrl-C cannot be sent to one process on Windows")
def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    announcing = (
        "import sys, engine, viewer.cli\n"
        "def stream(*arguments, real=engine.stream):\n"
        "    for event in real(*arguments):\n"
        "        if isinstance(event, engine.Improved): print('improved', file=sys.__stdout__, flush=True)\n"
        "        yield event\n"
        "engine.stream = stream; viewer.cli.main()"
    )
    command = [sys.executable, "-c", announcing, "schedule", "gold", "--time-limit", "300", "--out", tmp_path]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert process.stdout.readline() == "improved\n"
    process.send_signal(signal.SIGINT)
    assert "best schedule found so far" in process.communicate(timeout=120)[1] and process.returncode == 0
    assert engine.verify(engine.load("gold"), tmp_path).feasible


@pytest.mark.parametrize("method", ["optimise", "pushbacks", "mip"])
def test_an_impossible_plan_names_the_limit_the_period_and_the_shortfall(cli, tmp_path, method):
    section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "mining_minimum": [0, 5]})
    result = cli("schedule", tmp_path / "project.toml", "--method", method, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout, (tmp_path / "out").exists()) == (1, "", False)
    assert all(words in result.stderr for words in ("Proved impossible", "mining", "period 2", "2 t under its minimum"))


def test_whole_blocks_can_make_impossible_what_fractions_allow(tmp_path):
    project = section(tmp_path, [[1, 2, 3]], schedule={"periods": 1, "mining_minimum": 1.4, "mining_capacity": 1.6})
    with pytest.raises(engine.NoPlanError, match=r"Proved impossible.*period 1, 0\.4 t"):
        engine.plan(project)


def test_finding_nothing_in_time_is_not_called_impossible():
    with pytest.raises(engine.NoPlanError, match="in the time allowed, though one may exist"):
        engine.plan(engine.load("porphyry", schedule={"time_limit": 0.01, "exposed_ore": {"minimum": 9e6}}))


def benches_worked(plan):
    """For each pushback, the period and bench of each of its mined blocks."""
    model, period = plan.project.model, plan.schedule.period
    phases = [(plan.pushbacks.label == number) & (period > 0) for number in range(1, len(plan.pushbacks) + 1)]
    return [(period[phase], model.grid.benches(model.cells)[phase]) for phase in phases]


@pytest.mark.parametrize(
    "limits",
    [
        {"schedule": {"exposed_ore": {"minimum": 120_000}}},
        {"processes": {"mill": {"min_grade": {"au": 1.8}}}},
        {"processes": {"mill": {"minimum": [0, 0] + [300_000] * 10}}},
    ],
)
def test_bench_by_bench_is_tuned_to_limits_that_plain_filling_breaks(limits):
    plain = engine.plan(engine.load("gold", schedule={"method": "pushbacks"}))
    project = plain.project.with_settings(**limits)
    assert not check(project.problem, plain.schedule).feasible
    plan = engine.plan(project)
    assert plan.checked.feasible and plan.summary()["schedule"]["npv_given_up"] > 0
    for period, bench in benches_worked(plan):
        assert (np.diff(period[np.lexsort((period, bench))]) >= 0).all()


def test_bench_by_bench_keeps_its_lead_and_its_benches_a_period():
    plan = engine.plan(engine.load("gold", schedule={"method": "pushbacks", "bench_lead": 2, "max_benches": 2}))
    (first_when, first_bench), (second_when, second_bench), *_ = worked = benches_worked(plan)
    assert all(len(set(bench[period == now])) <= 2 for period, bench in worked for now in range(1, 13))
    assert second_when.min() < first_when.max(), "the two are mined together"
    for when, bench in zip(second_when, second_bench, strict=True):
        assert first_when[first_bench <= bench + 2].max(initial=0) <= when


def test_working_areas_count_bodies_that_do_not_touch(tmp_path):
    plan = engine.plan(section(tmp_path, [[5, 5, -9, 5, -9, 5]], schedule={"periods": 2}))
    assert [row["working_areas"] for row in plan.period_rows] == [3, 0]


@pytest.mark.parametrize("method", ["mip", "two-stage", "greedy"])
def test_the_papers_methods_run_from_the_command_line_with_a_gap(cli, tmp_path, method):
    project = small(tmp_path, 0, "capacities")
    found = json.loads(cli("schedule", project.path, "--method", method, "--json").stdout)["schedule"]
    assert found["method"] == method and 0 < found["npv"] <= found["bound"] and found["periods"][0]["working_areas"]
    assert cli("schedule", project.path, "--method", method, "--solver", "abacus").exit_code == 2
    assert cli("schedule", project.path, "--write-mps", tmp_path / "model.mps").exit_code == 0
    assert "ENDATA" in (tmp_path / "model.mps").read_text()


@pytest.mark.parametrize(
    ("name", "bound", "floor"),
    [
        ("minelib/newman1.cpit", 24_486_184, 0.995 * 24_176_865),
        ("minelib/newman1.pcpsp", 24_486_549, 0.995 * 24_176_865),
        ("projects/newman1-2016.toml", 22_672_731, 0.995 * 22_258_930),
        ("projects/newman1-2016-exposed.toml", 21_808_733, 0.995 * 21_290_026),
    ],
)
def test_newmans_bounds_match_the_published_ones(shared, name, bound, floor):
    plan = engine.plan(engine.load(shared / name, schedule={"effort": 0.3}))
    assert plan.schedule.bound == pytest.approx(bound, rel=1e-6) and plan.checked.npv > floor


@pytest.mark.parametrize("method", ["optimise", "greedy"])
def test_no_method_leaves_the_final_pit_that_the_planner_chose(tmp_path, method):
    schedule = {"method": method, "effort": 0.1, "mining_minimum": 100, "greedy": "earliest-start"}
    plan = engine.plan(graded(tmp_path, 0, pushbacks={"final_shell": 12}, schedule=schedule))
    mined = plan.schedule.period > 0
    assert mined.any() and not mined[(plan.shells.label > 12) | ~plan.pit].any()


def test_a_reserve_that_the_mill_could_never_take_is_proved_impossible_at_once(tmp_path):
    with pytest.raises(engine.NoPlanError, match=r"exposed ore at the end of period 1.*mill takes at most 2,100 t"):
        engine.plan(graded(tmp_path, 0, schedule={"exposed_ore": {"minimum": 2101}}))
