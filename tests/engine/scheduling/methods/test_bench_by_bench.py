import numpy as np
import pytest

import engine
from engine.scheduling.checker import check
from tests.deposits import cone_arcs, graded, section, without_widths

BY_PUSHBACKS = {"method": "pushbacks"}


def benches_worked(plan):
    """For each pushback, the period and bench of each of its mined blocks."""
    model, period = plan.project.model, plan.schedule.period
    phases = [(plan.pushbacks.label == number) & (period > 0) for number in range(1, len(plan.pushbacks) + 1)]
    return [(period[phase], model.grid.benches(model.cells)[phase]) for phase in phases]


@pytest.mark.parametrize("seed", range(6))
def test_the_bench_by_bench_schedule_keeps_every_rule_and_its_table_adds_up(tmp_path, seed):
    project = graded(tmp_path, seed, schedule=BY_PUSHBACKS)
    plan = engine.plan(project)
    period, milled = plan.schedule.period, plan.schedule.destination == 1
    tonnes, grade = project.model.tonnes, project.model.table.numbers("cu")
    arcs = cone_arcs(project.model.grid.centres(project.model.cells), 45)
    assert all(0 < period[head] <= period[tail] for tail, head in arcs if period[tail])
    npv = 0
    for row in plan.period_rows:
        now = period == row["period"]
        assert row["tonnes"] == tonnes[now].sum() <= 4200
        assert 0 < row["ore_tonnes"] == tonnes[now & milled].sum() <= 2100
        assert row["grade"] == pytest.approx(np.average(grade[now & milled], weights=tonnes[now & milled]))
        assert row["cash_flow"] == pytest.approx((tonnes * (milled * (36 * grade - 9) - 3))[now].sum())
        npv += row["cash_flow"] / 1.15 ** row["period"]
        buried = {tail for tail, head in arcs if not 0 < period[head] <= row["period"]}
        free = [block for block in np.flatnonzero(milled & (period > row["period"])) if block not in buried]
        assert row["free_ore_tonnes"] == tonnes[free].sum()
        assert row["exposed"] == tonnes[[block for block in free if period[block] == row["period"] + 1]].sum()
    assert plan.summary()["schedule"]["npv"] == pytest.approx(npv)


def test_pushbacks_are_mined_in_turn_from_the_top_down():
    plan = engine.plan(without_widths("gold", schedule=BY_PUSHBACKS))
    model, mined = plan.project.model, plan.schedule.period > 0
    order = np.lexsort((plan.schedule.period, model.grid.benches(model.cells), plan.pushbacks.label))
    assert (np.diff(plan.schedule.period[order][mined[order]]) >= 0).all()


def test_stripping_that_the_horizon_leaves_unpaid_is_not_done(tmp_path):
    schedule = {"periods": 3, "mining_capacity": 1, **BY_PUSHBACKS}
    plan = engine.plan(section(tmp_path, [[5, -1, -1, -1], [None, None, 4, None]], schedule=schedule))
    assert plan.schedule.period.tolist() == [1, 0, 0, 0, 0]


@pytest.mark.parametrize(
    "limits",
    [
        {"schedule": {"exposed_ore": {"minimum": 120_000}}},
        {"processes": {"mill": {"min_grade": {"au": 1.8}}}},
        {"processes": {"mill": {"minimum": [0, 0] + [300_000] * 10}}},
    ],
)
def test_bench_by_bench_is_tuned_to_limits_that_plain_filling_breaks(limits):
    plain = engine.plan(without_widths("gold", schedule={"method": "pushbacks"}))
    project = plain.project.with_settings(**limits)
    assert not check(project.problem, plain.schedule).feasible
    plan = engine.plan(project)
    assert plan.checked.feasible and plan.summary()["schedule"]["npv_given_up"] > 0
    for period, bench in benches_worked(plan):
        assert (np.diff(period[np.lexsort((period, bench))]) >= 0).all()


def test_bench_by_bench_keeps_its_lead_and_its_benches_a_period():
    plan = engine.plan(without_widths("gold", schedule={"method": "pushbacks", "bench_lead": 2, "max_benches": 2}))
    (first_when, first_bench), (second_when, second_bench), *_ = worked = benches_worked(plan)
    assert all(len(set(bench[period == now])) <= 2 for period, bench in worked for now in range(1, 13))
    assert second_when.min() < first_when.max(), "the two are mined together"
    for when, bench in zip(second_when, second_bench, strict=True):
        assert first_when[first_bench <= bench + 2].max(initial=0) <= when
