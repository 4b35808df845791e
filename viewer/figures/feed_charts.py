"""The charts of what the processes are fed: by source, its cut-off, each stockpile, and each named limit."""

import numpy as np

from engine import Plan
from engine.arrays import Floats
from engine.scheduling.rules import Capacity
from viewer.figures.chart_parts import BLUE, NO_SCHEDULE, by_step, from_time_zero, limit_lines, scaled
from viewer.figures.shapes import INK, Absent, Chart, ChartSet, Series
from viewer.scene import palette
from viewer.scene.scene import Scene
from viewer.scene.view import View
from viewer.wording import count_scale, cutoff_name, feed_is_ore, mass_scale


def _largest(*amounts: Floats | list[float]) -> float:
    """Of those that are finite."""
    sizes = np.abs(np.concatenate(amounts))
    return float(sizes[np.isfinite(sizes)].max(initial=0))


def _colours(plan: Plan) -> dict[str, str]:
    names = plan.project.valuation.destinations
    return dict(zip(names, palette.destination_colours(len(names)), strict=True))


def feed(scene: Scene, view: View) -> ChartSet | Absent:
    """For each process, its feed from the pit and from each pile, against its capacity."""
    plan, rows = scene.plan, scene.plan.period_rows
    if not rows:
        return NO_SCHEDULE
    if feed_is_ore(plan):
        return Absent("With no stockpile, dilution or ore loss, the feed is the ore. The view tonnes shows it.")
    settings, colours = plan.project.settings, _colours(plan)
    charts = {}
    for process in rows[0]["feeds"]:
        size, unit = mass_scale(max(row["processed"][process] for row in rows), settings.model.mass_unit)
        from_pit = [row["feeds"][process]["from_pit"] for row in rows]
        series = [Series("From the pit", "bar", scaled(from_pit, size), colours[process])]
        for name, pile in settings.stockpiles.items():
            if pile.process == process:
                reclaimed = [row["stockpiles"][name]["reclaimed"] for row in rows]
                series.append(Series(f"From {name}", "bar", scaled(reclaimed, size), colours[name]))
        for limit in plan.project.problem.rules_of(Capacity):
            if limit.process == plan.project.valuation.destinations.index(process):
                series += limit_lines(process, limit.lower, limit.upper, size, palette.LIMIT)
        charts[process] = by_step(scene, view, "period", f"Feed by period: {process}", f"Feed ({unit})", series)
    return ChartSet("Feed from the pit and from stockpiles", charts)


def stockpiles(scene: Scene, view: View) -> ChartSet | Absent:
    """For each pile, what goes in and what comes out, and its balance against its capacity."""
    plan, rows = scene.plan, scene.plan.period_rows
    if not rows:
        return NO_SCHEDULE
    if not plan.project.problem.stockpiles:
        return Absent("This project has no stockpile.")
    colours = _colours(plan)
    charts = {}
    for pile in plan.project.problem.stockpiles:
        balances = [row["stockpiles"][pile.name] for row in rows]
        added = [balance["added"] for balance in balances]
        reclaimed = [-balance["reclaimed"] for balance in balances]
        closing = [balance["closing"] for balance in balances]
        size, unit = mass_scale(_largest(added, reclaimed, closing, pile.capacity), pile.unit)
        series = [
            Series("Added", "bar", [None, *scaled(added, size)], colours[pile.name]),
            Series("Reclaimed", "bar", [None, *scaled(reclaimed, size)], palette.WASTE),
            Series("Balance", "line", scaled([pile.opening_feed, *closing], size), INK),
        ]
        if np.isfinite(pile.capacity).any():
            series.append(Series("Capacity", "limit", [None, *scaled(pile.capacity, size)], palette.LIMIT))
        chart = by_step(scene, view, "period", f"Stockpile by period: {pile.name}", f"Stock ({unit})", series)
        charts[pile.name] = from_time_zero(chart)
    return ChartSet("Stockpiles by period", charts)


def limits(scene: Scene, view: View) -> ChartSet | Absent:
    """For each of `[schedule.limits]`, what is used against what is allowed."""
    plan, rows = scene.plan, scene.plan.period_rows
    if not rows:
        return NO_SCHEDULE
    charts = {}
    for limit in (each for each in plan.project.problem.limits if each.is_named_limit):
        name = limit.name
        used = [row["limits"][name] for row in rows]
        largest = _largest(used, limit.lower, limit.upper)
        size, unit = mass_scale(largest, limit.unit) if limit.unit else count_scale(largest)
        series = [
            Series("Used", "bar", scaled(used, size), BLUE),
            *limit_lines(name, limit.lower, limit.upper, size, palette.LIMIT),
        ]
        y_title = f"{name} ({unit})" if unit else name
        charts[name] = by_step(scene, view, "period", f"Limit by period: {name}", y_title, series)
    return ChartSet("Limits by period", charts) if charts else Absent("This project has no [schedule.limits].")


def cutoff(scene: Scene, view: View) -> ChartSet | Absent:
    """Of all the feed; and if there are several processes, for each the lowest grade that it takes from the pit."""
    project, rows = scene.plan.project, scene.plan.period_rows
    main = project.main_product
    if main is None:
        return Absent("This project has values but no grades.")
    if not rows:
        return NO_SCHEDULE
    title = "Cut-off and head grade by period"

    def chart(title: str, head: list[float | None], low_name: str, low: list[float | None]) -> Chart:
        series = [
            Series(f"Head grade, {main.name}", "line", scaled(head), palette.ORE),
            Series(low_name, "line", scaled(low), BLUE),
        ]
        return by_step(scene, view, "period", title, f"Grade ({main.unit})", series)

    head_grades, cutoffs = [row["head_grade"] for row in rows], [row["cutoff"] for row in rows]
    charts = {"all the feed": chart(title, head_grades, cutoff_name(project), cutoffs)}
    if len(rows[0]["feeds"]) > 1:
        low_name = cutoff_name(project).replace("Cut-off", "Lowest from the pit")
        for process in rows[0]["feeds"]:
            feeds = [row["feeds"][process] for row in rows]
            head_grades = [each["grades"][main.name] for each in feeds]
            lowest = [each["lowest_grade"] for each in feeds]
            charts[process] = chart(f"Grades by period: {process}", head_grades, low_name, lowest)
    return ChartSet(title, charts)
