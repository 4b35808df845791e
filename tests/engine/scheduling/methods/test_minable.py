import re
import threading

import numpy as np
import pytest

import engine
from benchmarks.orebodies import OREBODIES, write_orebody
from engine.scheduling.methods.minable.coarse import _cell_arcs
from tests import minable_rules
from tests.deposits import COPPER, TURNED, orebody, write_project

QUICK = {"effort": 0.15}


def small(folder, name="two-bodies", rotation=0, **tables):
    project = engine.load(write_orebody(folder, name, 24, rotation), schedule=QUICK, pushbacks={"min_width": 40})
    return project.with_settings(**tables)


def assert_minable(plan):
    """By the plain loops, and for the limits of each period by the checker."""
    settings = plan.project.settings
    broken = minable_rules.broken_rules(
        minable_rules.Deposit.of(plan.project),
        plan.schedule.period,
        plan.pushbacks.label,
        count=settings.pushbacks.count,
        width=settings.pushbacks.min_width,
        max_benches=settings.schedule.max_benches,
        bottom=settings.pushbacks.min_bottom,
    )
    assert not broken and plan.checked.feasible and plan.checked.npv > 0


def turned(folder, **tables):
    """A small copper deposit on a rotated grid of oblong blocks."""
    blocks = orebody().drop("rock")
    plain = {
        "pushbacks": {"count": 3, "min_width": 20},
        "schedule": {"method": "minable", "periods": 4, "discount_rate": 0.1, "mining_capacity": 110_000, **QUICK},
    }
    project = engine.load(write_project(folder, blocks.rows(), ",".join(blocks.columns), **COPPER, **plain))
    assert project.model.grid.rotation == pytest.approx(TURNED.rotation)
    return project.with_settings(processes={"mill": {"capacity": 50_000}}).with_settings(**tables)


@pytest.mark.parametrize("name", OREBODIES)
def test_deposits_of_other_shapes_get_a_plan_that_keeps_every_rule_and_most_of_the_bound(tmp_path, name):
    plan = engine.plan(small(tmp_path, name))
    assert_minable(plan)
    assert plan.checked.npv > 0.85 * plan.schedule.bound
    assert ((plan.pushbacks.label > 0) == (plan.schedule.period > 0)).all(), "its pushbacks are those that it mines"


def test_each_of_two_separate_bodies_has_pushbacks_of_its_own(tmp_path):
    plan = engine.plan(small(tmp_path))
    east, north, _ = plan.project.model.grid.indices(plan.project.model.cells).T
    centres = [(east + north)[plan.pushbacks.label == number].mean() for number in range(1, len(plan.pushbacks) + 1)]
    assert min(centres) < 18 and max(centres) > 32


LEACH = {"cost": 4, "recovery": {"cu": 0.5}, "capacity": 30_000}
RULES = {
    "no width": {"pushbacks": {"min_width": None}},
    "a sinking rate": {"schedule": {"max_benches": 2}},
    "two processes": {"processes": {"leach": LEACH}},
    "a minimum feed": {"processes": {"mill": {"minimum": [0, 35_000, 35_000, 35_000]}}},
    "a minimum to mine": {"schedule": {"mining_minimum": 100_000}},
    "a least head grade": {"processes": {"mill": {"min_grade": {"cu": 0.8}}}},
    "a greatest head grade": {"processes": {"mill": {"max_grade": {"cu": 0.7}}}},
    "exposed ore": {"schedule": {"exposed_ore": {"minimum": 15_000}}},
    "a wide floor": {"pushbacks": {"min_bottom": 45}},
    "a wide floor alone": {"pushbacks": {"min_bottom": 45, "min_width": None}},
    "one pushback": {"pushbacks": {"count": 1}},
}


@pytest.mark.parametrize("rule", RULES)
def test_it_keeps_the_other_rules_too(tmp_path, rule):
    plan = engine.plan(turned(tmp_path, **RULES[rule]))
    assert_minable(plan)
    if rule == "two processes":
        assert set(plan.schedule.destination[plan.schedule.period > 0]) == {0, 1, 2}


def test_a_seed_and_an_effort_give_the_same_plan_again(tmp_path):
    first, again, other = (engine.plan(small(tmp_path, schedule={"seed": seed})) for seed in (3, 3, 4))
    assert (first.schedule.period == again.schedule.period).all()
    assert (first.pushbacks.label == again.pushbacks.label).all()
    assert (first.pushbacks.label != other.pushbacks.label).any()


def test_better_plans_are_streamed_with_their_pushbacks_and_a_cancel_keeps_the_best(tmp_path):
    cancel, streamed = threading.Event(), []
    for event in engine.stream(small(tmp_path, schedule={"effort": 1000}), cancel=cancel):
        if isinstance(event, engine.Improved):
            streamed.append(event.plan)
            if streamed[-1].checked.npv > streamed[0].checked.npv:
                cancel.set()
    npvs = [plan.checked.npv for plan in streamed]
    assert npvs == sorted(npvs) and event.plan.checked.npv == npvs[-1] > npvs[0]
    assert (streamed[0].pushbacks.label != event.plan.pushbacks.label).any()
    assert_minable(streamed[0])
    assert_minable(event.plan)


def test_however_short_the_time_limit_there_is_a_first_plan(tmp_path):
    assert_minable(engine.plan(small(tmp_path, schedule={"time_limit": 0.001, "effort": None})))


def test_a_large_pit_is_laid_out_on_coarser_cells_and_still_keeps_every_rule(tmp_path, monkeypatch):
    project = small(tmp_path, "flat-seam", pushbacks={"min_width": 80})
    direct = engine.plan(project)
    assert _cell_arcs.signatures
    monkeypatch.setattr("engine.scheduling.methods.minable.search.MOST_CELLS", 900)
    coarse = engine.plan(project)
    assert_minable(coarse)
    assert 0.85 * direct.checked.npv < coarse.checked.npv != direct.checked.npv
    assert len(_cell_arcs.signatures) == 1, "what was compiled before the clock started is what the run used"


def remedy_for(project):
    with pytest.raises(engine.NoPlanError) as refusal:
        engine.plan(project)
    table, key, value = re.search(r"(\w+)\.(\w+) (?:=|from \d+ to) (\d+)", str(refusal.value)).groups()
    return str(refusal.value), key, project.with_settings(**{table: {key: int(value)}})


@pytest.mark.parametrize(("width", "schedule"), [(150, {}), (5000, {"time_limit": 0.01})])
def test_a_width_that_the_deposit_cannot_hold_is_named_with_one_that_would_do(tmp_path, width, schedule):
    message, key, mended = remedy_for(turned(tmp_path, pushbacks={"min_width": width}, schedule=schedule))
    assert f"mining width of {width}" in message and key == "min_width"
    assert mended.settings.pushbacks.min_width > 40
    assert_minable(engine.plan(mended))


def test_a_minimum_feed_that_the_sinking_rate_cannot_reach_is_named_with_a_rate_that_would_do(tmp_path):
    feed = {"mill": {"minimum": [35_000, 0, 0, 0], "min_grade": {"cu": 0.5}}}
    _, key, mended = remedy_for(turned(tmp_path, processes=feed, schedule={"max_benches": 1}))
    assert key == "max_benches"
    assert_minable(engine.plan(mended))


def test_a_deposit_that_does_not_pay_is_left_in_the_ground(tmp_path):
    plan = engine.plan(turned(tmp_path, products={"cu": {"price": 100}}))
    assert not np.any(plan.schedule.period) and plan.summary()["schedule"]["npv"] == 0
