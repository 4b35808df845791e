"""A seed gives the same schedule however busy the machine is, even among schedules of equal NPV."""

import time

import numpy as np
import pytest

import engine
from engine.scheduling.annealing import annealer
from engine.scheduling.methods.optimise import search
from tests.deposits import section


def test_the_time_spent_compiling_does_not_change_the_schedule(monkeypatch):
    project = engine.load("ramazan", schedule={"method": "rolling", "periods": 6, "mining_capacity": 3})
    usual = engine.plan(project).schedule.period.tolist()
    clock, sweep, compiling = time.monotonic, annealer.sweep, []

    def first_call_takes_nine_seconds(*arguments):
        compiling[:] = [9.0]
        sweep(*arguments)

    search.compile_kernels.cache_clear()
    monkeypatch.setattr(annealer, "sweep", first_call_takes_nine_seconds)
    monkeypatch.setattr(time, "monotonic", lambda: clock() + sum(compiling))
    assert engine.plan(project).schedule.period.tolist() == usual and compiling


@pytest.mark.parametrize("late_core", [0, 1])
def test_a_core_that_starts_late_does_not_change_the_schedule(tmp_path, monkeypatch, late_core):
    benches = [np.random.default_rng(4).choice([2, 3], 14).tolist(), [1] * 14]
    project = section(tmp_path, benches, schedule={"periods": 4, "mining_capacity": 5, "discount_rate": 0.1})
    project = project.with_settings(schedule={"effort": 0.05})
    usual, delayed = engine.plan(project), []

    def start_late(presolved, random):
        if random.bit_generator.seed_seq.spawn_key == (late_core,):
            delayed.append(time.sleep(0.3))
        return annealer.Annealer(presolved, random)

    monkeypatch.setattr(search, "Annealer", start_late)
    assert engine.plan(project).schedule.period.tolist() == usual.schedule.period.tolist()
    assert delayed and usual.gap == pytest.approx(0, abs=1e-7)
