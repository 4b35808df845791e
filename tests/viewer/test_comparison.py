from dataclasses import replace

import numpy as np

from tests.viewer.quarry import quarry
from viewer.comparison import differences, minability_cost, rival_start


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


def test_the_rival_differs_only_in_its_method_and_does_not_inherit_optimised_pushbacks():
    held = quarry()
    start = rival_start(held)
    assert start.project.settings == held.project.with_settings(schedule={"method": "optimise"}).settings
    assert (start.pit is held.pit, start.pushbacks, start.schedule) == (True, None, None)
    assert rival_start(all_at_once(held)).project.settings.schedule.method == "minable"
