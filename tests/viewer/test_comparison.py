from dataclasses import replace

import numpy as np
import pytest

import engine
from tests.deposits import graded
from tests.viewer.quarry import quarry
from viewer.comparison import differences, minability_cost, rival_events, rival_method


def by_method(plan, method, period=None, bound=None):
    project = plan.project.with_settings(schedule={"method": method})
    period = plan.schedule.period if period is None else period
    return replace(plan, project=project, schedule=replace(plan.schedule, method=method, period=period, bound=bound))


def all_at_once(plan, **more):
    return by_method(plan, "optimise", np.minimum(plan.schedule.period, 1), **more)


def test_the_cost_is_told_in_money_and_percent_with_how_narrow_each_plan_is():
    held = quarry()
    free = all_at_once(held)
    # 36 blocks of $5,000 in period 1 are worth $163,636; and 12, 10 and 14 in three periods, $148,460.
    assert minability_cost(free, held) == (
        "Minability costs $15.2 k, or 9.3% of the NPV, against Optimise (plan A). "
        "Plan A mines 5.6% of its tonnes in strips narrower than 20 m, and plan B 17%."
    )
    assert "(plan B). Plan B mines 5.6%" in minability_cost(held, free)
    assert ["Most benches a period", "2", "2", "same"] in differences(free, held).rows


def test_a_free_plan_far_below_its_bound_is_not_taken_for_the_whole_cost():
    held = quarry()
    assert minability_cost(all_at_once(held, bound=200_000), held).endswith("the cost is at most $51.5 k.")
    assert minability_cost(by_method(held, "optimise"), held).startswith("Minability costs nothing")


def test_with_no_width_the_sinking_rates_are_compared():
    held = quarry(width=0)
    assert "No mining width is set; plan A works up to 2 benches" in minability_cost(all_at_once(held), held)


def test_another_difference_is_not_called_the_cost_of_minability():
    held = quarry()
    free = all_at_once(held)
    dearer = replace(free, project=free.project.with_settings(schedule={"discount_rate": 0.05}))
    assert minability_cost(dearer, held) == minability_cost(by_method(held, "greedy"), held) == ""
    assert minability_cost(free, by_method(held, "greedy")).startswith("The method Greedy (2017) costs $15.2 k")


def rival_of(plan):
    *_, last = rival_events(plan, engine.stream)
    return last.plan


def test_the_rival_differs_only_in_its_method_and_does_not_inherit_optimised_pushbacks():
    held = quarry()
    (first,) = rival_events(held, lambda start: [engine.StageDone("pit", start)])
    rival = first.plan
    assert rival.project.settings == held.project.with_settings(schedule={"method": "optimise"}).settings
    assert (rival.pit is held.pit, rival.pushbacks, rival.schedule) == (True, None, None)
    assert rival_method(all_at_once(held)) == "minable"


def test_the_width_does_not_hold_the_free_rival_to_a_smaller_pit(tmp_path):
    free = engine.plan(graded(tmp_path, 0, schedule={"time_limit": 1}))
    wide = free.project.with_settings(pushbacks={"min_width": 50})
    held = engine.plan(wide.with_settings(schedule={"method": "minable"}))
    confined, rival = engine.plan(wide), rival_of(held)
    assert rival.schedule.bound == pytest.approx(free.schedule.bound, rel=1e-4)
    assert rival.minability.width == 50
    assert confined.schedule.bound < 0.99 * free.schedule.bound
    assert "smaller final pit" in minability_cost(confined, held)
    assert "smaller final pit" not in minability_cost(rival, held)
