import subprocess

import numpy as np
import pytest
from scipy import sparse

import engine
from engine.scheduling import highs_process
from engine.scheduling.linear import maximise
from engine.scheduling.methods import papers
from engine.scheduling.problem import Schedule
from tests.deposits import section
from tests.engine.scheduling.small_problems import small
from tests.reference import best_npv


@pytest.fixture
def processes(monkeypatch):
    """Every program counts as large. Gives the processes that are started."""
    started, real = [], subprocess.Popen
    monkeypatch.setattr(highs_process, "MOST_NONZEROS_HERE", 0)
    monkeypatch.setattr(subprocess, "Popen", lambda *given, **more: started.append(real(*given, **more)) or started[-1])
    return started


def hard_knapsacks():
    """HiGHS soon has a solution, and would take hours to prove the best."""
    weights = np.random.default_rng(0).integers(1, 1000, (30, 500)).astype(float)
    solver = maximise(weights.mean(axis=0), np.ones(500), sparse.csr_array(weights), weights.sum(axis=1) / 2, 500)
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
    return solver, highs_process.Job(options, np.arange(500, dtype=np.int32))


@pytest.mark.parametrize("method", ["mip", "two-stage"])
def test_a_second_process_finds_the_same_optimum(tmp_path, processes, method):
    project = small(tmp_path, 0, "capacities").with_settings(schedule={"method": method, "greedy": "earliest-start"})
    assert engine.plan(project).checked.npv == pytest.approx(best_npv(project.problem, whole=True))
    assert len(processes) == 1


def test_a_second_process_proves_a_program_infeasible(tmp_path, processes):
    limits = {"periods": 1, "mining_minimum": 1.4, "mining_capacity": 1.6, "method": "mip"}
    with pytest.raises(engine.NoPlanError, match="Proved impossible"):
        engine.plan(section(tmp_path, [[1, 2, 3]], schedule=limits))
    assert processes


def test_stopping_ends_highs_and_keeps_its_best(processes):
    found = []
    answer = highs_process.solve(*hard_knapsacks(), found.append, lambda: bool(found))
    assert answer.values is found[-1] and [process.returncode is None for process in processes] == [False]


def test_a_process_that_dies_is_not_taken_for_a_solver_that_found_nothing(processes):
    with pytest.raises(RuntimeError, match="ended with no answer"):
        highs_process.solve(*hard_knapsacks(), lambda _: processes[0].kill(), lambda: False)


def lose_the_process(monkeypatch, error, found=None):
    def lost(_pit, _settings, incumbent, _coverage):
        if found is not None:
            incumbent.offer(Schedule("mip", np.array(found, np.int32), incumbent.problem.values.argmax(axis=0)))
        raise error

    monkeypatch.setattr(papers, "solve", lost)


def test_a_command_whose_second_process_is_killed_ends_in_one_line(cli, tmp_path, processes, monkeypatch):
    real = highs_process._listen
    monkeypatch.setattr(highs_process, "_listen", lambda *given: processes[-1].kill() or real(*given))
    section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "mining_capacity": 1, "method": "mip"})
    result = cli("run", tmp_path / "project.toml")
    last = result.stderr.splitlines()[-1]
    assert result.exit_code == 1 and last.startswith("Error: HiGHS's process ended with no answer")
    assert last.endswith("Use method optimise, fewer periods or larger blocks (model.reblock).")


@pytest.mark.parametrize("error", [highs_process.ProcessLostError("It ended."), MemoryError()])
def test_a_schedule_found_before_the_memory_ran_out_is_kept(tmp_path, monkeypatch, error):
    project = section(tmp_path, [[1, 2, 3]], schedule={"periods": 2, "method": "mip"})
    lose_the_process(monkeypatch, error, [0, 0, 1])
    plan = engine.plan(project)
    assert plan.checked.npv == 3 and not plan.schedule.fault and "the best schedule so far" in plan.warnings[-1]
    lose_the_process(monkeypatch, error, [0, 0, 0])
    with pytest.raises(engine.NoPlanError, match="fewer periods"):
        engine.plan(project)
