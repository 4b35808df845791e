"""The two bench-by-bench searches against every plan of a tiny deposit."""

import functools
import itertools

import numpy as np
import pytest

import engine
from tests import minable_rules
from tests.deposits import write_project

RATE = 0.2
SHAPES = [((5, 1, 2), 20), ((4, 1, 3), 20), ((3, 2, 2), 10), ((6, 1, 2), 20)]
"""Blocks along each axis, and their length along y. They are 10 along x, so a width of 20 is 2 by 1 or 2 by 2."""


def tiny(folder, seed, **tables):
    random = np.random.default_rng(seed)
    shape, north = SHAPES[seed % len(SHAPES)]
    rows = [
        (10 * x + 5, north * (y + 0.5), 10 * z + 5, 100, round(random.lognormal(-0.9, 1), 2), 1 + (x > 1))
        for z, y, x in np.ndindex(shape[::-1])
    ]
    schedule = {"periods": 3, "discount_rate": RATE, "mining_capacity": 100 * int(random.integers(4, 7))}
    project = write_project(
        folder,
        rows,
        "x,y,z,tonnes,cu,phase",
        model={"block_size": [10, north, 10]},
        economics={"mining_cost": 3},
        products={"cu": {"column": "cu", "unit": "%", "price": 4000, "per": "t"}},
        processes={"mill": {"cost": 9, "recovery": {"cu": 0.9}, "capacity": 100 * int(random.integers(2, 4))}},
        schedule={"method": "minable", "max_benches": int(random.integers(1, 3)), **schedule},
    )
    return engine.load(project, **tables)


def nested_labels(deposit, choices):
    """Every way to give each block one of its `choices`, and none that is lower than those of the blocks it needs."""
    top_first, label = sorted(range(len(choices)), key=deposit.level, reverse=True), [0] * len(choices)

    def extend(place):
        if place == len(label):
            yield tuple(label)
            return
        block = top_first[place]
        least = max((label[other] for other in deposit.needs[block]), default=0)
        for choice in choices[block]:
            if choice >= least:
                label[block] = choice
                yield from extend(place + 1)

    return extend(0)


def timetables_best_first(project, deposit):
    """The NPV and the periods of every schedule that keeps the slopes and the capacities. Never is 0."""
    settings, margin = project.settings, 100 * (36 * project.model.table.numbers("cu") - 9)
    mined, milled = settings.schedule.mining_capacity // 100, int(settings.processes["mill"].capacity // 100)

    @functools.cache
    def cash(blocks):
        richest = sorted((max(margin[block], 0) for block in blocks), reverse=True)[:milled]
        return sum(richest) - 300 * len(blocks) if len(blocks) <= mined else -np.inf

    found = []
    for period in nested_labels(deposit, [(1, 2, 3, 4)] * len(margin)):
        taken = [tuple(itertools.compress(itertools.count(), [when == now for when in period])) for now in (1, 2, 3)]
        npv = sum(cash(blocks) / (1 + RATE) ** now for now, blocks in enumerate(taken, 1))
        if npv >= 0:
            found.append((npv, [when % 4 for when in period]))
    return sorted(found, reverse=True)


def best_minable(project):
    deposit, rate = minable_rules.Deposit.of(project), project.settings.schedule.max_benches
    width = project.settings.pushbacks.min_width
    for npv, period in timetables_best_first(project, deposit):
        if minable_rules.deepest_drop(deposit, period) > rate or minable_rules.narrow(deposit, period, period, width):
            continue
        for pushback in nested_labels(deposit, [(1, 2) if when else (3,) for when in period]):
            if not minable_rules.broken_rules(deposit, period, pushback, count=2, width=width, max_benches=rate):
                return npv
    raise AssertionError("Mining nothing keeps every rule.")


@pytest.mark.parametrize("seed", range(12))
def test_the_minable_plan_of_a_tiny_deposit_is_the_best_there_is(tmp_path, seed):
    project = tiny(tmp_path, seed, pushbacks={"count": 2, "min_width": 20})
    plan = engine.plan(project)
    deposit, rate = minable_rules.Deposit.of(project), project.settings.schedule.max_benches
    period, pushback = plan.schedule.period, plan.pushbacks.label
    assert not minable_rules.broken_rules(deposit, period, pushback, count=2, width=20, max_benches=rate)
    assert plan.checked.npv == pytest.approx(best_minable(project))
    assert plan.schedule.bound >= plan.checked.npv


@pytest.mark.parametrize("seed", range(8))
def test_the_schedule_of_tiny_given_pushbacks_is_the_best_there_is(tmp_path, seed):
    project = tiny(tmp_path, seed, pushbacks={"column": "phase"})
    plan = engine.plan(project)
    deposit, rate = minable_rules.Deposit.of(project), project.settings.schedule.max_benches
    pushback = plan.pushbacks.label
    best = next(
        npv
        for npv, period in timetables_best_first(project, deposit)
        if minable_rules.finishes_each_bench(deposit, period, pushback)
        and max(
            minable_rules.most_benches_worked(deposit, period, pushback), minable_rules.deepest_drop(deposit, period)
        )
        <= rate
    )
    assert plan.checked.npv == pytest.approx(best) == plan.schedule.bound
