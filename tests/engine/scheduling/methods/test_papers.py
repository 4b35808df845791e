"""The exposed-ore papers' methods: the integer program, the two greedies and the two-stage method."""

import itertools
import json
import math
import threading
import time
from dataclasses import replace

import highspy
import numpy as np
import pulp
import pytest

from engine.closure.graph import Arcs
from engine.closure.solver import ClosureSolver
from engine.errors import InputError, NoPlanError
from engine.model.precedence import Precedence
from engine.model.settings import ScheduleSettings
from engine.scheduling.checker import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.papers import approaches, prepare, write_mps
from engine.scheduling.methods.papers.earliest_starts import Starts, earliest_starts
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import Capacity, ExposedOre, HeadGrade
from tests.deposits import graded, section
from tests.engine.scheduling.small_problems import small

GREEDIES = ["periods", "earliest-start"]
EXPOSED = {"exposed_ore": {"minimum": 150}}


def pit_of(problem):
    precedence = problem.precedence
    return ClosureSolver(precedence.graph, precedence.nodes, precedence.passages).solve(problem.values.max(axis=0))


def run(problem, method="mip", incumbent=None, **settings):
    incumbent = incumbent or Incumbent(problem)
    approaches.solve(pit_of(problem), ScheduleSettings(method=method, **settings), incumbent)
    return incumbent


def tiny(seed, rules, blocks=5, periods=2):
    """Random arcs, a dump and a mill that some blocks may not go to."""
    random = np.random.default_rng(seed)
    tails, heads = np.nonzero(np.tril(random.random((blocks, blocks)) < 0.35, -1))
    tonnes, grade = random.integers(1, 4, blocks).astype(float), random.uniform(0.2, 2, blocks)
    values = np.stack([-tonnes, np.where(random.random(blocks) < 0.15, -np.inf, tonnes * (5 * grade - 4))])
    feed, no_limit = np.stack([0 * tonnes, tonnes]), np.full(periods, np.inf)
    mining, milling = random.integers(3, 7, periods).astype(float), random.integers(2, 5, periods).astype(float)
    limits = [
        Capacity("mining", "t", np.stack([tonnes, tonnes]), -no_limit, mining),
        Capacity("mill", "t", feed, np.full(periods, 2.0) if "minimum" in rules else -no_limit, milling),
    ]
    if "grade" in rules:
        limits.append(
            HeadGrade("grade", "%", feed * grade, random.uniform(0.8, 1.2, periods), np.full(periods, 1.6), feed)
        )
    exposure = ExposedOre("t", feed * (grade > 0.5), np.append(np.full(periods - 1, 2.0 * ("exposure" in rules)), 0))
    precedence = Precedence.from_arcs(Arcs.from_pairs(blocks, tails, heads))
    return Problem(precedence, values, 0.2, 1.2 ** -np.arange(periods), (*limits, exposure))


def best_by_enumeration(problem):
    blocks = problem.values.shape[1]
    arcs, best = problem.precedence.predecessors(np.arange(blocks)), -math.inf
    choices = [(0, 0), *itertools.product(range(1, problem.periods + 1), range(len(problem.values)))]
    every = np.array(list(itertools.product(choices, repeat=blocks)))
    when = np.where(every[..., 0] > 0, every[..., 0], np.inf)
    for choice in every[(when[:, arcs.heads] <= when[:, arcs.tails()]).all(axis=1)]:
        checked = check(problem, Schedule("", *choice.T))
        if checked.feasible:
            best = max(best, checked.npv)
    return best


def best_by_mip(problem):
    try:
        return run(problem).npv
    except NoPlanError:
        return -math.inf


@pytest.mark.parametrize("method", ["mip", "two-stage", "greedy"])
def test_the_papers_methods_run_from_the_command_line_with_a_gap(cli, tmp_path, method):
    project = small(tmp_path, 0, "capacities")
    found = json.loads(cli("schedule", project.path, "--method", method, "--json").stdout)["schedule"]
    assert found["method"] == method and 0 < found["npv"] <= found["bound"] and found["periods"][0]["working_areas"]
    assert cli("schedule", project.path, "--method", method, "--solver", "abacus").exit_code == 2
    assert cli("schedule", project.path, "--write-mps", tmp_path / "model.mps").exit_code == 0
    assert "ENDATA" in (tmp_path / "model.mps").read_text()


@pytest.mark.parametrize("rules", ["", "exposure", "minimum", "grade", "exposure minimum grade"])
def test_the_mip_agrees_with_trying_every_schedule(rules):
    problems = [*(tiny(seed, rules) for seed in range(5)), *(tiny(seed, rules, 4, 3) for seed in range(5, 8))]
    expected = [best_by_enumeration(problem) for problem in problems]
    assert [best_by_mip(problem) for problem in problems] == pytest.approx(expected)
    assert max(expected) > 0


@pytest.mark.parametrize("rules", ["", "exposure", "minimum grade"])
def test_fixing_earliest_starts_never_changes_the_optimum(rules, monkeypatch):
    def unfixed(mine, cap, standing, incumbent):
        return Starts(np.where(np.isfinite(mine.values), 0, len(cap)), np.zeros(len(mine), int))

    problems = [tiny(seed, rules, 9, 3) for seed in range(8)]
    fixed = [best_by_mip(problem) for problem in problems]
    monkeypatch.setattr(approaches, "earliest_starts", unfixed)
    assert fixed == pytest.approx([best_by_mip(problem) for problem in problems])


def test_a_block_waits_for_its_cone_but_is_uncovered_sooner(tmp_path):
    problem = section(tmp_path, [[-1, -1, -1], [None, 9, None]], schedule={"periods": 3, "mining_capacity": 3}).problem
    everything = np.ones(4, bool)
    mine = Presolved.of(problem, everything)
    starts = earliest_starts(mine, mine.cap, everything, Incumbent(problem))
    assert starts.mined.min(axis=1)[np.argsort(problem.values.max(axis=0))].tolist() == [0, 0, 0, 1]
    assert not starts.uncovered.any()


def test_a_capacity_a_hair_under_two_blocks_admits_only_one(tmp_path):
    problem = section(tmp_path, [[3, 2, 1]], schedule={"periods": 1, "mining_capacity": 2 - 2e-8}).problem
    assert [run(problem, method).npv for method in ("mip", "greedy")] == [3, 3]


@pytest.mark.parametrize("greedy", GREEDIES)
@pytest.mark.parametrize("seed", range(2))
def test_a_greedy_is_feasible_and_its_second_stage_reaches_the_optimum(tmp_path, greedy, seed):
    problem = graded(tmp_path, seed, (4, 2, 3)).problem
    first, best = run(problem, "greedy", greedy=greedy), run(problem).npv
    assert check(problem, first.best()).feasible
    assert first.fraction == 1
    assert 0 < first.npv <= best * (1 + 1e-6)
    assert run(problem, "two-stage", greedy=greedy).npv == pytest.approx(best)


def test_the_greedy_by_periods_leaves_ore_exposed_and_then_processes_it(tmp_path):
    problem = graded(tmp_path, 0, (5, 2, 3), schedule=EXPOSED).problem
    checked = check(problem, run(problem, "greedy").best())
    assert checked.feasible
    assert set(checked.exposed) == {0, 1, 2}


def test_the_greedy_by_cones_pays_for_shared_stripping_and_leaves_none_unpaid(tmp_path):
    picture = [[-1] * 8, [None, 2.5, 2.5, None, None, None, 3.5, None]]
    schedule = {"periods": 2, "mining_capacity": 6, "discount_rate": 0.5}
    problem = section(tmp_path, picture, schedule=schedule).problem
    incumbent = run(problem, "greedy", greedy="earliest-start")
    mined = incumbent.best().period > 0
    worth = incumbent.best().pick(problem.values) * np.append(0, problem.discount)[incumbent.best().period]
    paying = ClosureSolver(problem.precedence.graph, problem.precedence.nodes, problem.precedence.passages)
    assert incumbent.npv > 0
    assert paying.solve(worth[mined], np.flatnonzero(mined)).all()
    alone = section(tmp_path, [row[:4] for row in picture], schedule=schedule).problem
    assert run(alone, "greedy", greedy="earliest-start").npv == pytest.approx(1 / 1.5)


@pytest.mark.parametrize("greedy", GREEDIES)
def test_a_greedy_that_misses_a_minimum_records_the_near_miss(tmp_path, greedy):
    problem = section(tmp_path, [[1, 1, 1]], schedule={"periods": 2, "mining_minimum": 2}).problem
    incumbent = run(problem, "greedy", greedy=greedy)
    assert incumbent.best() is None
    assert [(miss.rule, miss.period) for miss in incumbent.near_miss] == [("mining", 2)]


def test_the_warm_start_is_the_solvers_first_solution(tmp_path, monkeypatch):
    problem = graded(tmp_path, 0, (5, 2, 3), schedule=EXPOSED).problem
    greedy, held, solve_fully = run(problem, "greedy").npv, [], highspy.Highs.run

    def solve_without_searching(highs):
        if not highs.cbMipImprovingSolution.callbacks:
            return solve_fully(highs)
        highs.setOptionValue("mip_max_nodes", 0)
        highs.setOptionValue("presolve", "off")
        solve_fully(highs)
        held.append(abs(highs.getObjectiveValue()))

    monkeypatch.setattr(highspy.Highs, "run", solve_without_searching)
    assert run(problem, "two-stage").npv >= greedy
    run(problem, "mip")
    assert held == pytest.approx([greedy, math.inf])


@pytest.mark.parametrize("schedule", [{}, EXPOSED])
def test_the_mps_file_reads_back_to_the_same_optimum(tmp_path, schedule):
    problem = graded(tmp_path, 0, (4, 2, 3), schedule=schedule).problem
    write_mps(problem, pit_of(problem), tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.mps"))
    highs.setOptionValue("mip_rel_gap", 1e-7)
    highs.run()
    assert highs.getObjectiveSense()[1] == highspy.ObjSense.kMaximize
    assert highs.getObjectiveValue() == pytest.approx(run(problem).npv)


def test_an_unknown_solver_is_refused_with_those_that_are_there():
    prepare(ScheduleSettings(solver="highs"))
    with pytest.raises(InputError, match=r"'abacus' is not available.*HiGHS"):
        prepare(ScheduleSettings(solver="abacus"))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("solver", pulp.listSolvers(onlyAvailable=True))
def test_every_installed_solver_finds_the_optimum_in_silence(solver, capfd):
    problem = tiny(1, "exposure", 8, 3)
    assert run(problem, "two-stage", solver=solver.lower()).npv == pytest.approx(run(problem).npv)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("method", ["mip", "two-stage"])
def test_an_impossible_minimum_is_named_with_its_period_and_shortfall(tmp_path, method):
    problem = section(tmp_path, [[1, 1, -1]], schedule={"periods": 2, "mining_minimum": [0, 5]}).problem
    with pytest.raises(NoPlanError, match=r"^Proved impossible: .*mining is 3 t in period 2, 2 t under its minimum"):
        run(problem, method)


def test_nothing_is_called_impossible_from_the_pit_alone(tmp_path, monkeypatch):
    problem = section(tmp_path, [[1, 1, -1]], schedule={"periods": 1, "mining_minimum": 3}).problem
    assert run(problem).npv == 1
    monkeypatch.setattr("engine.scheduling.presolve.FEW_BLOCKS", 2)
    incumbent = run(problem)
    assert incumbent.best() is None
    assert incumbent.near_miss[0].rule == "mining"


@pytest.mark.parametrize(("method", "greedy"), [("mip", "periods"), *itertools.product(["two-stage"], GREEDIES)])
def test_an_empty_pit_gives_an_empty_schedule(tmp_path, method, greedy):
    problem = section(tmp_path, [[-1, -1]], schedule={"periods": 2, "mining_capacity": 1}).problem
    assert run(problem, method, greedy=greedy).npv == 0


def test_a_model_too_large_for_pulp_is_refused_at_once():
    problem = tiny(0, "minimum", 1500)
    with pytest.raises(InputError, match="--method optimise"):
        run(replace(problem, discount=np.ones(1000)))


@pytest.mark.parametrize(("method", "greedy"), [("mip", "periods"), *itertools.product(["greedy"], GREEDIES)])
def test_work_that_is_already_stopped_mines_nothing(method, greedy):
    incumbent = Incumbent(tiny(0, ""))
    incumbent.stop()
    assert run(incumbent.problem, method, incumbent, greedy=greedy).npv <= 0


def test_cancelling_interrupts_the_solver_and_keeps_what_it_has_found(tmp_path):
    class CancelledOnceMining(Incumbent):
        def offer(self, schedule):
            if schedule.period.any():
                cancel.set()
            return super().offer(schedule)

    cancel = threading.Event()
    problem = graded(tmp_path, 0, (6, 5, 4)).problem
    incumbent = run(problem, "mip", CancelledOnceMining(problem, 60, cancel))
    assert cancel.is_set()
    assert incumbent.npv > 0
    assert incumbent.elapsed < 15


def test_the_time_limit_reaches_the_solver(tmp_path):
    problem = graded(tmp_path, 0, (9, 8, 5), schedule=EXPOSED).problem
    started = time.monotonic()
    run(problem, "two-stage", Incumbent(problem, 1.0))
    assert time.monotonic() - started < 6
