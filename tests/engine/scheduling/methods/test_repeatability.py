"""A seed gives the same schedule however busy the machine is, even among schedules of equal NPV."""

import threading
import time

import numpy as np
import pytest

import engine
from engine.scheduling.annealing import annealer
from engine.scheduling.methods import bench_by_bench
from engine.scheduling.methods.optimise import search
from engine.scheduling.problem import Schedule
from tests.deposits import section


def stall_the_next_sweep(monkeypatch):
    """Returns a list that gains an entry once the clock has jumped by nine seconds."""
    clock, sweep, stalls = time.monotonic, annealer.sweep, []

    def stalled(*arguments):
        stalls[:] = [9.0]
        sweep(*arguments)

    monkeypatch.setattr(annealer, "sweep", stalled)
    monkeypatch.setattr(time, "monotonic", lambda: clock() + sum(stalls))
    return stalls


def test_a_stall_does_not_change_a_rolling_schedule(monkeypatch):
    project = engine.load("ramazan", schedule={"method": "rolling", "periods": 6, "mining_capacity": 3})
    usual = engine.plan(project).schedule.period.tolist()
    stalls = stall_the_next_sweep(monkeypatch)
    assert engine.plan(project).schedule.period.tolist() == usual and stalls


@pytest.mark.parametrize("seed", range(3))
def test_the_time_spent_compiling_does_not_choose_among_optimal_schedules(tmp_path, monkeypatch, seed):
    benches = [np.random.default_rng(seed).choice([2, 3], 14).tolist(), [1] * 14]
    project = section(tmp_path, benches, schedule={"periods": 4, "mining_capacity": 5, "discount_rate": 0.1})
    usual = engine.plan(project).schedule.period.tolist()
    search.compile_kernels.cache_clear()
    stalls = stall_the_next_sweep(monkeypatch)
    assert engine.plan(project).schedule.period.tolist() == usual and stalls


def test_a_schedule_that_wins_a_tie_is_the_result_though_its_rival_was_streamed(tmp_path, monkeypatch):
    seen = threading.Event()

    def offer_two_equals(inputs, incumbent, upper_bound):
        upper_bound.finished.wait()
        assert incumbent.offer(Schedule("", np.array([0, 1]), np.array([0, 1])))
        seen.wait(30)
        assert incumbent.offer(Schedule("", np.array([1, 0]), np.array([1, 0])))

    monkeypatch.setattr(bench_by_bench, "run", offer_two_equals)
    project = section(tmp_path, [[2, 2]], schedule={"method": "pushbacks", "periods": 1, "mining_capacity": 1})
    for event in engine.stream(project):
        if isinstance(event, engine.Improved):
            seen.set()
    assert event.plan.schedule.period.tolist() == [1, 0] and len(event.plan.schedule.history) == 1
