"""The charts of money: the cash flow with its running total, and the waterfall from revenue to NPV."""

from itertools import accumulate

from viewer.figures.chart_parts import BLUE, GREEN, NO_SCHEDULE, NOTHING_MINED, by_step, from_time_zero, scaled
from viewer.figures.shapes import INK, Absent, Chart, Series, Waterfall, WaterfallBar
from viewer.scene import palette
from viewer.scene.scene import Scene
from viewer.scene.view import View
from viewer.wording import Units, has_revenue


def cash_flow(scene: Scene, view: View) -> Chart | Absent:
    """The schedule's own cash flow; or with `[finance]`, that with capital, closure and tax, from time 0."""
    rows = scene.plan.period_rows
    if not rows:
        return NO_SCHEDULE
    if scene.plan.finance:
        return _after_tax(scene, view)
    cash_flows = [row["cash_flow"] for row in rows]
    size, money = Units.of(scene.plan.project).money_scale(max(map(abs, cash_flows)))
    series = [
        Series("Cash flow", "bar", scaled(cash_flows, size), GREEN),
        Series("Running total", "line", scaled(accumulate(cash_flows), size), BLUE),
        Series("NPV so far", "line", scaled([row["npv"] for row in rows], size), INK),
    ]
    return by_step(scene, view, "period", "Cash flow by period", f"Cash ({money})", series)


def _after_tax(scene: Scene, view: View) -> Chart:
    """The bars of a period add up to its cash flow after tax."""
    rows = scene.plan.cash_flow_rows
    largest = max(max(abs(row["operating"]), abs(row["capital"])) for row in rows)
    size, money = Units.of(scene.plan.project).money_scale(largest)
    bars = [
        Series("Operating", "bar", scaled([row["operating"] for row in rows], size), GREEN),
        Series("Capital", "bar", scaled([row["capital"] for row in rows], size), palette.FALL),
        Series("Tax", "bar", scaled([row["tax"] for row in rows], size), palette.TAX),
        Series("Closure", "bar", scaled([row["closure"] for row in rows], size), palette.WASTE),
    ]
    series = [
        *(each for each in bars if any(each.y)),
        Series("Running total", "line", scaled([row["running_total"] for row in rows], size), BLUE),
        Series("NPV so far", "line", scaled([row["npv"] for row in rows], size), INK),
    ]
    y_title = f"Cash after tax ({money})"
    return from_time_zero(by_step(scene, view, "period", "Cash flow after tax, by period", y_title, series))


def waterfall(scene: Scene, view: View) -> Waterfall | Absent:
    plan = scene.plan
    if not plan.period_rows:
        return NO_SCHEDULE
    if not has_revenue(plan):
        return Absent("The values of this project are ready-made, so its revenue and costs are not known.")
    if not plan.life:
        return NOTHING_MINED
    units = Units.of(plan.project)
    size, money = units.money_scale(max(abs(step["total"]) for step in plan.waterfall))
    bars = [
        WaterfallBar(
            name=step["title"],
            start=(step["total"] - step["amount"]) / size,
            end=step["total"] / size,
            text=units.money(step["amount"]),
            is_total=step["is_total"],
        )
        for step in plan.waterfall
    ]
    return Waterfall("From revenue to NPV", f"Over the mine's life ({money})", bars)
