"""The checker on the rules of a plan that can be mined: against plain loops, and on one breach of each."""

from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import engine
from engine.model.grid import Grid
from engine.scheduling.checker import check
from engine.scheduling.checker.minability import measure
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Schedule
from tests import minable_rules as reference
from tests.deposits import section

SIZES = [(10, 10, 10), (10, 15, 8), (12.5, 7.5, 10)]
RULES = {"nested pushbacks", "pushback count", "pushback width", "period width", "bench order", "sinking rate"}
RULES |= {"column drop", "floor width"}


def checked(project, period, pushback, method="minable"):
    """The problem is stated on other pushbacks, as it is while a method shapes its own."""
    schedule = Schedule(method, period, project.valuation.best, keeps=METHODS[method].keeps, pushback=pushback)
    return check(project.problem_with(np.ones_like(period)), schedule, project.model.describe)


def random_project(random):
    """With a hillside, voids and weightless blocks, on a grid that may be turned. Its rows are in no order."""
    shape = int(random.integers(5, 9)), int(random.integers(2, 7)), int(random.integers(3, 5))
    grid = Grid(shape, SIZES[random.integers(3)], (1000, 5000, 200), float(random.choice([0, 25, -40])))
    cells = random.permutation(grid.cell_count)
    ix, iy, iz = grid.indices(cells).T
    is_above = iz > shape[2] - 1 - random.choice([0, 0.3]) * ix - random.choice([0, 0.3]) * iy
    is_void = random.random(len(cells)) < random.choice([0, 0.04])
    tonnes = np.where(is_above | is_void, 0, random.uniform(50, 150, len(cells)))
    x, y, z = grid.centres(cells).T
    rows = pl.DataFrame({"x": x, "y": y, "z": z, "tonnes": tonnes, "value": 1.0})
    return engine.load(
        rows.filter((tonnes > 0) | (random.random(len(cells)) < random.choice([0, 0.5]))),
        model={"tonnes": "tonnes", "rotation": grid.rotation}
        | {key: list(getattr(grid, key)) for key in ("shape", "block_size", "origin")},
        economics={"value": "value"},
        slopes={"angle": 50},
        pushbacks={
            "count": int(random.integers(1, 4)),
            "min_width": float(random.choice([10, 15, 20, 25, 30])),
            "min_bottom": float(random.choice([15, 20, 30])),
        },
        schedule={"method": "minable", "periods": 4, "max_benches": int(random.integers(1, 4))},
    )


def random_plan(project, random):
    """Nested pits around boxes, each sunk at its own rate, with a few blocks put astray. The last is a whole pit."""
    model, grid = project.model, project.model.grid
    index, bench = grid.indices(model.cells), grid.benches(model.cells)
    pushback = np.zeros(len(model), np.int32)
    for number in range(random.integers(1, 4), 0, -1):
        corner = random.integers(-1, np.array(grid.shape) - 1)
        floor = ((index >= corner) & (index < corner + random.integers(2, 9, 3))).all(axis=1)
        pushback[project.precedence.cone(np.flatnonzero(floor))] = number
    period = np.clip(np.ceil(bench / random.integers(1, 4)) + random.integers(2) * (pushback - 1), 1, 4)
    period = np.where(pushback > 0, period, 0).astype(np.int32)
    for label in (period, pushback):
        astray = random.permutation(np.flatnonzero(period))[: random.choice([0, 0, 1, 3])]
        label[astray] = random.integers(label is period, 5, len(astray))
    return period, pushback


def test_the_checker_and_the_measure_agree_with_plain_loops():
    random, breaches, plans = np.random.default_rng(13), Counter(), 0
    for _ in range(40):
        project = random_project(random)
        deposit, settings = reference.Deposit.of(project), project.settings
        width, is_rock = settings.pushbacks.min_width, project.model.tonnes > 0
        for _ in range(8):
            period, pushback = random_plan(project, random)
            expected = reference.broken_rules(
                deposit,
                period,
                pushback,
                count=settings.pushbacks.count,
                width=width,
                max_benches=settings.schedule.max_benches,
                bottom=settings.pushbacks.min_bottom,
            )
            assert {each.rule for each in checked(project, period, pushback).violations} - {"precedence"} == expected
            breaches.update(expected)
            plans += 1

            measured = measure(project.model, period, pushback, width)
            narrow = reference.narrow(deposit, period, pushback, width)
            by_period = reference.narrow(deposit, period, period, width)
            detached = reference.detached(deposit, period, pushback)
            masks = measured.is_narrow, measured.is_narrow_by_period, measured.is_detached
            for mask, blocks in zip(masks, (narrow, by_period, detached), strict=True):
                assert set(np.flatnonzero(mask & is_rock)) == {block for block in blocks if is_rock[block]}
            worked = reference.most_benches_worked(deposit, period, pushback)
            assert measured.figures() == {
                "narrow": pytest.approx(reference.share(deposit, period, narrow | detached)),
                "narrow_by_period": pytest.approx(reference.share(deposit, period, by_period)),
                "most_benches": max(worked, reference.deepest_drop(deposit, period)),
                "pushbacks": len(set(pushback[period > 0]) - {0}),
            }
    assert all(20 < breaches[rule] < plans - 20 for rule in RULES), breaches


def test_given_pushbacks_finish_each_bench_as_plain_loops_say():
    random, verdicts = np.random.default_rng(5), []
    for _ in range(10):
        project = random_project(random)
        given = project.settings.pushbacks.model_copy(update={"column": "phase"})
        project = replace(project, settings=project.settings.model_copy(update={"pushbacks": given}))
        deposit = reference.Deposit.of(project)
        for _ in range(8):
            period, pushback = random_plan(project, random)
            period[period > random.integers(1, 5)] = 0
            rules = {each.rule for each in checked(project, period, pushback).violations}
            verdicts.append(reference.finishes_each_bench(deposit, period, pushback))
            assert ("given pushbacks" not in rules) == verdicts[-1]
            assert rules.isdisjoint({"pushback width", "period width", "floor width", "pushback count"})
    assert 10 < sum(verdicts) < 70


def strip(pushback, period, **pushbacks):
    """The rules broken on one flat bench, two blocks across, from the numbers along it."""
    rows = [(x + 0.5, y + 0.5, 0.5) for x in range(len(pushback)) for y in range(2)]
    project = engine.load(
        pl.DataFrame(rows, ["x", "y", "z"], orient="row").with_columns(value=1.0),
        model={"block_size": [1, 1, 1]},
        economics={"value": "value"},
        pushbacks=pushbacks,
        schedule={"periods": 3},
    )
    return [each.rule for each in checked(project, np.repeat(period, 2), np.repeat(pushback, 2)).violations]


@pytest.mark.parametrize(("length", "rules"), [(100, []), (99, ["pushback width"])])
def test_exactly_one_hundredth_may_be_narrow(length, rules):
    assert strip([1] * (length - 1) + [2], [1] * length, min_width=2) == rules


@pytest.mark.parametrize(("length", "rules"), [(20, []), (19, ["period width"])])
def test_exactly_one_twentieth_may_be_narrow_by_period(length, rules):
    assert strip([1] * length, [1] * (length - 1) + [2], min_width=2) == rules


def test_a_satellite_pit_is_a_pushback_of_its_own():
    period = [1, 1, 1, 0, 1, 1]
    assert strip([1, 1, 1, 0, 1, 1], period, min_width=2) == ["pushback width"]
    assert strip([1, 1, 1, 0, 2, 2], period, min_width=2) == []
    assert strip([1, 1, 1, 0, 1, 1], period) == []


def test_a_square_must_fit_in_the_model_but_a_floor_is_cut_down_to_it():
    assert strip([1] * 4, [1] * 4, min_width=2.1) == ["pushback width", "period width"]
    assert strip([1] * 4, [1] * 4, min_bottom=2.1) == []


def test_an_empty_plan_breaks_nothing():
    assert strip([1] * 4, [0] * 4, min_width=2, min_bottom=2) == []


def test_a_column_drops_through_its_voids(tmp_path):
    tables = {"model": {"block_size": [1, 1, 1]}, "schedule": {"periods": 1, "max_benches": 2}}
    project = section(tmp_path, [[1, 1], [None, None], [1, 1]], **tables)
    (violation,) = checked(project, np.ones(4, int), np.ones(4, int)).violations
    assert violation.rule == "column drop" and "drops 3 benches in period 1" in violation.message
