from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies

import engine
from engine.results.returns import payback, rate_of_return
from tests.studies import column_study, scheduled


def to_the_cent(figures):
    return pytest.approx(figures, abs=0.005, rel=0)


def test_the_checked_study_to_the_cent(tmp_path):
    summary = engine.plan(column_study(tmp_path, schedule={"method": "sequence"}).project).summary()
    finance = summary["finance"]
    block_values = [row["cash_flow"] + 40_000 for row in summary["schedule"]["periods"]]
    assert block_values == to_the_cent([-20_000, 672_295.15, 408_246.80, 1_431_900.51])
    assert finance["taxes"] == to_the_cent([0, 0, 2162.58, 352_570.15])
    assert finance["cash_flows"] == to_the_cent([-900_000, -60_000, 532_295.15, 366_084.22, 889_330.36])
    npvs = summary["schedule"]["npv"], finance["npv_before_tax"], finance["npv_after_tax"]
    assert npvs == to_the_cent((1_695_368.57, 610_271.92, 367_836.98))
    assert (round(finance["irr"], 5), round(finance["payback"], 3)) == (0.22492, 3.069)


def test_closure_and_the_last_write_off_fall_at_the_end_of_the_life_and_not_of_the_horizon(tmp_path):
    short, long = column_study(tmp_path).finance, column_study(tmp_path, schedule={"periods": 7}).finance
    assert long["cash_flows"] == [*short["cash_flows"], 0, 0, 0]
    for key in ("npv_after_tax", "irr", "payback"):
        assert long[key] == pytest.approx(short[key])


def test_depreciation_and_losses_by_hand(tmp_path):
    finance = {"capital": [1_000_000, 500_000, 0, 0, 70_000], "depreciation_periods": 5}
    rows = column_study(tmp_path, finance=finance).cash_flow_rows
    assert [row["depreciation"] for row in rows] == to_the_cent([0, 200_000, 300_000, 300_000, 770_000])
    assert [row["losses"] for row in rows] == to_the_cent([0, 260_000, 0, 0, 0])
    assert [row["taxable"] for row in rows] == to_the_cent([0, 0, 72_295.15, 68_246.80, 471_900.51])


def test_capital_after_the_life_is_charged_and_named(tmp_path):
    usual = column_study(tmp_path)
    late = column_study(tmp_path, schedule={"periods": 6}, finance={"capital": [900_000, 0, 100_000, 0, 0, 0, 50_000]})
    assert late.finance["npv_after_tax"] == to_the_cent(usual.finance["npv_after_tax"] - 50_000 / 1.1**6)
    (warning,) = set(late.warnings) - set(usual.warnings)
    assert warning.startswith("finance.capital lists $50,000 in period 6, but the mine's last period is 4.")


def test_capital_with_no_depreciation_periods_is_not_written_off_and_the_planner_is_told(tmp_path):
    plan = column_study(tmp_path, finance={"depreciation_periods": None})
    assert plan.finance["taxes"][1] == to_the_cent(0.3 * (632_295.15 - 60_000))
    assert any("finance.depreciation_periods is not set" in warning for warning in plan.warnings)


def test_discounting_from_the_start_leaves_period_1_whole_and_the_rate_of_return_follows(tmp_path):
    plan = column_study(tmp_path, schedule={"discounting": "start"})
    assert plan.finance["npv_after_tax"] == pytest.approx((367_836.98 + 900_000) * 1.1 - 900_000, abs=0.01)
    assert plan.finance["npv_before_tax"] == to_the_cent(plan.checked.npv - 900_000 - 100_000 / 1.1 - 150_000 / 1.1**3)
    at_its_rate = plan.project.with_settings(schedule={"discount_rate": plan.finance["irr"]})
    assert replace(plan, project=at_its_rate).finance["npv_after_tax"] == to_the_cent(0)


def test_a_mine_that_never_opens_loses_its_capital_and_is_never_closed(tmp_path):
    plan = scheduled(column_study(tmp_path).project, [0] * 4, ["waste"] * 4)
    assert plan.finance["cash_flows"] == [-900_000, 0, -100_000, 0, 0]
    assert (plan.life, plan.finance["irr"], plan.finance["payback"]) == (0, None, None)
    assert plan.waterfall[-1]["total"] == to_the_cent(-900_000 - 100_000 / 1.21)


def test_with_no_finance_the_table_ends_at_the_schedules_npv(tmp_path):
    plan = column_study(tmp_path, finance=None)
    assert plan.finance is None and "finance" not in plan.summary()
    assert plan.cash_flow_rows[-1]["npv"] == to_the_cent(1_695_368.57)
    assert [step["title"] for step in plan.waterfall[-3:]] == ["Operating cash flow", "Discounting", "NPV"]


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([-100, 50], -0.5),
        ([0, -1, 0, 0, 1000, 0], 9),
        ([-100, 110, -100, 110], 0.1),
        ([-100, 110, -1e-13], 0.1),
        ([-100] + [8] * 299 + [108], 0.08),
        ([-100, -5], "never positive"),
        ([0, 0], "never positive"),
        ([0, 5, 5], "no net outlay"),
        ([-100, 150, -100], "no discount rate makes it pay"),
        ([-1000, 3600, -4310, 1716], "zero at 10.0% and at 20.0% and at 30.0%"),
        ([-100, 130, -12], 0.2),
        ([-100, 130, -40], "zero at −50.0% and at −20.0%"),
        ([100, 100, -20], "no net outlay"),
    ],
)
def test_a_rate_of_return_or_the_reason_for_none(flows, expected):
    rate, note = rate_of_return(np.array(flows, float))
    assert (rate is None and expected in note) if isinstance(expected, str) else rate == pytest.approx(expected)


@given(strategies.lists(strategies.integers(-60, 200), min_size=1, max_size=4, unique=True))
def test_every_rate_that_was_built_into_the_flows_is_found(built_in):
    rate, note = rate_of_return(-np.poly([1 + each / 100 for each in built_in]))
    percentages = [each for each in built_in if each >= 0] or built_in
    if len(percentages) == 1:
        assert rate == pytest.approx(percentages[0] / 100, abs=1e-9)
    else:
        assert rate is None and all(f"at {each}.0%".replace("-", "−") in note for each in percentages)


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([-100, 100, 0], 1),
        ([-100, 200, -150, 100], 2.5),
        ([0, -10, 40], 1.25),
        ([0, 5], 0),
        ([-100, 60, 30], None),
        ([-100, 200, -150], None),
    ],
)
def test_payback_is_when_the_running_total_leaves_the_red_for_good(flows, expected):
    periods, note = payback(np.array(flows, float))
    assert periods == expected and bool(note) == (expected is None)
