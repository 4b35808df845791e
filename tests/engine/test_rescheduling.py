import functools
import threading
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import engine
from engine.errors import NoPlanError
from engine.model.instance import Instance
from engine.rescheduling import schedule_designs
from engine.results.after_design import AfterDesign
from engine.results.designed_ground import designed_ground
from engine.scheduling.problem import Schedule
from tests.hand_designs import TABLES, deposit, spiral_project, spiral_results

QUICK = {"method": "pushbacks", "effort": 0.05}


def results_for(project):
    return [replace(result, project=project) for result in spiral_results()]


def rescheduled(project):
    results = results_for(project)
    *_, last = (step for step in schedule_designs(project, results, threading.Event()) if isinstance(step, Schedule))
    return AfterDesign(project, results, last, npv_before=9e7)


@functools.cache
def by_benches():
    return rescheduled(spiral_project().with_settings(schedule=QUICK))


def test_the_ground_on_offer_is_the_design():
    first, final = results = spiral_results()
    ground = designed_ground(spiral_project(), results)
    tonnes, valuation, inside = ground.project.model.tonnes, ground.project.valuation, ground.pushback > 0
    assert tonnes[inside].sum() == pytest.approx(final.row["tonnes"])
    assert valuation.ore_tonnes[inside].sum() == pytest.approx(final.row["ore_tonnes"])
    assert valuation.value[inside].sum() == pytest.approx(final.row["value"])
    assert np.isneginf(valuation.value[~inside]).all()
    assert tonnes[ground.pushback == 1].sum() == pytest.approx(first.row["tonnes"], rel=0.03)


def test_no_block_waits_for_rock_beyond_its_design():
    project = spiral_project().with_settings(slopes={"angle": 42})
    ground = designed_ground(project, results_for(project))
    for number in (1, 2):
        so_far = (ground.pushback > 0) & (ground.pushback <= number)
        assert (project.precedence.cone(np.flatnonzero(so_far)) & ~so_far).any()
        assert (ground.project.precedence.cone(np.flatnonzero(so_far)) == so_far).all()
    deepest = np.flatnonzero(ground.pushback)[0]
    assert ground.project.precedence.cone(np.array([deepest])).sum() > 50


def test_the_ore_waits_for_the_waste_of_the_road_above_it():
    ground = designed_ground(spiral_project(), spiral_results())
    model = ground.project.model
    is_above_floor = (model.grid.levels(model.cells) > 2) & (ground.pushback == 2)
    assert model.tonnes[ground.is_stripping & is_above_floor].sum() > 400_000
    assert ground.pit[is_above_floor].all()


def test_the_npv_is_that_of_part_blocks_within_the_limits():
    after = by_benches()
    period, tonnes = after.schedule.period, after.results[-1].share * 2500
    ore = tonnes * (after.schedule.destination == 1)
    cash = np.bincount(period, ore * (deposit()["cu"].to_numpy() * 54 - 9) - 2 * tonnes, 6)[1:]
    assert after.npv + after.row["waste_charge"] == pytest.approx(cash @ 1.1 ** -np.arange(1, 6))
    assert np.bincount(period, tonnes)[1:].max() <= 2_500_001 and np.bincount(period, ore)[1:].max() <= 1_300_001
    row = after.row
    assert row["sound"] and row["npv_change"] == row["npv"] - 9e7 and after.schedule.bound is None
    assert row["tonnes"] + row["tonnes_left"] == pytest.approx(tonnes.sum())
    assert row["tonnes_left"] == pytest.approx(row["waste_charged"]) and row["tonnes_left"] < 0.003 * tonnes.sum()


def test_waste_that_is_passed_by_is_paid_for_all_the_same():
    after = by_benches()
    is_stripping = designed_ground(after.project, after.results).is_stripping
    shirking = replace(after, schedule=replace(after.schedule, period=after.schedule.period * ~is_stripping))
    saving = shirking.checked.npv - after.checked.npv
    assert saving > 500_000
    assert shirking.npv == pytest.approx(after.npv, abs=0.1 * saving)
    assert any("is taken from the NPV" in warning for warning in shirking.warnings)
    assert "The schedule is not sound" in shirking.warnings[0]


def test_a_method_that_ignores_pushbacks_mines_the_road_too_and_is_named():
    after = rescheduled(spiral_project().with_settings(schedule={"method": "optimise", "effort": 0.05}))
    assert after.row["sound"] and after.row["tonnes_left"] < 0.01 * after.row["tonnes"]
    assert "does not work its pushbacks bench by bench" in after.warnings[0]


def test_a_schedule_that_left_the_pushbacks_is_no_fair_comparison():
    after, shell = by_benches(), spiral_results()[-1].shell
    assert replace(after, mined_before=shell).warnings == after.warnings
    outside = f"mines {2500 * (~shell).sum():,} t outside the pushbacks"
    assert any(outside in warning for warning in replace(after, mined_before=np.ones_like(shell)).warnings)


def test_with_only_the_final_design_the_shells_divide_it():
    first, final = spiral_results()
    label = np.where(final.shell, np.where(first.shell, 1, 2), 0)
    ground = designed_ground(spiral_project(), [final], label)
    assert ((ground.pushback == 1) == (label == 1)).all()
    assert ((ground.pushback > 0) == (final.share > 0)).all()


def test_stockpiles_ore_tonnes_and_named_limits_count_part_blocks():
    project = engine.load(deposit().with_columns(ore=pl.lit(2000.0)), model={"ore_tonnes": "ore"}, **TABLES)
    limits = {"power": {"use": 2.0, "capacity": 1_600_000, "destinations": ["mill"]}}
    after = rescheduled(
        project.with_settings(stockpiles={"low": {"process": "mill"}}, schedule={**QUICK, "limits": limits})
    )
    assert after.row["sound"] and after.schedule.reclaimed.any()
    assert sum(row["ore_tonnes"] for row in after.period_rows) <= after.results[-1].row["ore_tonnes"] + 1
    for row in after.period_rows:
        assert row["limits"]["power"] == pytest.approx(2 * row["processed"]["mill"])


def test_the_resources_of_a_minelib_problem_count_part_blocks():
    whole = spiral_project()
    use, limit = np.full((1, 1, len(whole.model)), 2500.0), np.full((1, 3), 3e6)
    instance = Instance(whole.valuation.value[None], use, -np.inf * limit, limit, np.array(0.1))
    project = replace(engine.load(deposit(), slopes={"angle": 50}), instance=instance)
    ground = designed_ground(project, results_for(project))
    (capacity,) = ground.project.problem.limits
    assert capacity.use[0, ground.pushback > 0].sum() == pytest.approx(spiral_results()[-1].row["tonnes"])


def test_limits_that_the_designs_cannot_meet_are_told_in_their_words():
    with pytest.raises(NoPlanError) as error:
        rescheduled(spiral_project().with_settings(schedule={**QUICK, "mining_minimum": 2_000_000}))
    assert "designed pushbacks" in str(error.value) and "pushbacks.column" not in str(error.value)
