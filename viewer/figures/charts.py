"""The charts: pit by pit, the schedule against its limits, and the grade-tonnage curve."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine import Plan, Project
from engine.arrays import Floats
from engine.model.products import Product
from engine.results.rows import BenchRow, Quantities
from viewer.figures import cash_charts, feed_charts
from viewer.figures.chart_parts import BLUE, GREEN, NO_SCHEDULE, NOTHING_MINED, by_step, limit_lines, scaled
from viewer.figures.shapes import INK, Absent, AnyChart, Chart, Series
from viewer.figures.sweep_charts import spread, tornado
from viewer.scene import palette
from viewer.scene.scene import Scene
from viewer.scene.view import View
from viewer.wording import Units, bound_qualifier, feed_is_ore, mass_scale, plain

_MOST_BENCH_TICKS = 8
_CUTOFF_STEPS = 25
"""The grade-tonnage curve rises in this many steps, to about the 99th percentile of the grades."""


def _tonnes_scale(project: Project, rows: Sequence[Quantities]) -> tuple[float, str]:
    return mass_scale(max(row["tonnes"] for row in rows), Units.of(project).mass_unit)


def _ore_bars(rows: Sequence[Quantities], size: float) -> Series:
    return Series("Ore", "bar", scaled([row["ore_tonnes"] for row in rows], size), palette.ORE)


def _waste_bars(rows: Sequence[Quantities], size: float) -> Series:
    return Series("Waste", "bar", scaled([row["waste_tonnes"] for row in rows], size), palette.WASTE)


def _starred_curve(name: str, amounts: list[float | None], size: float, colour: str) -> list[Series]:
    """A line on the right axis with a star at its highest point; or nothing, if the shells do not have the figure."""
    known = [amount for amount in amounts if amount is not None]
    if not known:
        return []
    line = scaled(known, size)
    highest = int(np.argmax(known))
    star = [value if place == highest else None for place, value in enumerate(line)]
    return [
        Series(name, "line", line, colour, right=True),
        Series(f"Highest: {name}", "star", star, colour, right=True),
    ]


def _pushback_dividers(plan: Plan) -> dict[float, str]:
    """A mark just past the last shell of each pushback, if they were cut from shells; or else past a final shell."""
    last_shells = plan.pushbacks.boundaries if plan.pushbacks else ()
    if not last_shells and (final := plan.project.settings.pushbacks.final_shell):
        last_shells = (final,)
    dividers = {}
    for number, shell in enumerate(last_shells, 1):
        dividers[shell + 0.5] = "Final" if shell == last_shells[-1] else f"P{number}"
    return dividers


def pit_by_pit(scene: Scene, view: View) -> Chart | Absent:
    """Djilani's selection graph and Whittle's pit-by-pit graph in one. A star marks each curve's best pit."""
    plan, rows = scene.plan, scene.plan.shell_rows
    if not rows:
        return Absent("There are no shells yet." if plan.shells is None else "Nothing is worth mining.")
    mass_size, mass_unit = _tonnes_scale(plan.project, rows)
    size, money = Units.of(plan.project).money_scale(max(abs(row["value"] or 0) for row in rows))
    curves = [
        *_starred_curve("Value", [row["value"] for row in rows], size, INK),
        *_starred_curve("Best NPV", [row.get("best_case_npv") for row in rows], size, GREEN),
        *_starred_curve("Set NPV", [row.get("specified_case_npv") for row in rows], size, palette.LIMIT),
        *_starred_curve("Worst NPV", [row.get("worst_case_npv") for row in rows], size, BLUE),
    ]
    series = [_ore_bars(rows, mass_size), _waste_bars(rows, mass_size), *curves]
    chart = by_step(scene, view, "shell", "Pit by pit", f"Mass ({mass_unit})", series)
    return replace(chart, right_title=f"Value ({money})" if curves else "", dividers=_pushback_dividers(plan))


def _capacity_lines(plan: Plan, size: float) -> list[Series]:
    """Those that count tonnes as they are mined. Named limits, and capacities that count feed, have other charts."""
    limits = plan.project.problem.limits
    capacities = [limit for limit in limits if limit.per is None and not limit.is_named_limit]
    if not feed_is_ore(plan):
        capacities = [limit for limit in capacities if not limit.process]
    spare_colours = palette.distinct(len(limits) + 1)
    lines = []
    for place, limit in enumerate(capacities):
        name = limit.name.split(" (resource")[0]
        if name == "mining":
            colour = INK
        elif place < 2:
            colour = palette.LIMIT
        else:
            colour = spare_colours[place]
        lines += limit_lines(name, limit.lower, limit.upper, size, colour)
    return lines


def _ore_by_destination(plan: Plan, size: float) -> list[Series]:
    """As it lay in the ground, so that with the waste it adds up to what is mined."""
    assert plan.schedule is not None
    schedule, valuation = plan.schedule, plan.project.valuation
    ore = schedule.pick(valuation.processed)
    colours = palette.destination_colours(len(valuation.destinations))
    series = []
    for place, name in enumerate(valuation.destinations[1:], 1):
        by_period = np.bincount(schedule.period, ore * (schedule.destination == place), len(plan.period_rows) + 1)
        series.append(Series(name, "bar", scaled(by_period[1:], size), colours[place]))
    return series


def tonnes(scene: Scene, view: View) -> Chart | Absent:
    """Ore and waste against the capacities. Each of several processes and piles has its own share of the bar."""
    project, rows = scene.plan.project, scene.plan.period_rows
    if not rows:
        return NO_SCHEDULE
    size, unit = _tonnes_scale(project, rows)
    has_choice = len(project.valuation.destinations) > 2
    ore = _ore_by_destination(scene.plan, size) if has_choice else [_ore_bars(rows, size)]
    series = [*ore, _waste_bars(rows, size), *_capacity_lines(scene.plan, size)]
    return by_step(scene, view, "period", "Ore and waste by period", f"Mass ({unit})", series)


def _by_pushback(scene: Scene) -> Iterator[tuple[str, str, list[list[BenchRow]]]]:
    """The name and the colour of each pushback that is mined, and for each period the benches that it works."""
    worked: dict[int, list[list[BenchRow]]] = {}
    for row in scene.plan.bench_rows:
        if row["pushback"] not in worked:
            worked[row["pushback"]] = [[] for _ in scene.plan.period_rows]
        worked[row["pushback"]][row["period"] - 1].append(row)
    outside = worked.pop(0, None)
    for number, periods in worked.items():
        yield f"P{number}", scene.label_colours("pushback")[number - 1], periods
    if outside:
        yield "Outside", palette.NEUTRAL, outside


def pushback_tonnes(scene: Scene, view: View) -> Chart | Absent:
    """Ore and waste together, stacked by pushback, against the mining capacity."""
    project, rows = scene.plan.project, scene.plan.period_rows
    if not scene.plan.bench_rows:
        return NOTHING_MINED if rows else NO_SCHEDULE
    size, unit = _tonnes_scale(project, rows)
    series = []
    for name, colour, periods in _by_pushback(scene):
        mined = [sum(row["tonnes"] for row in benches) if benches else None for benches in periods]
        series.append(Series(name, "bar", scaled(mined, size), colour))
    series += [line for line in _capacity_lines(scene.plan, size) if line.name in ("mining min", "mining max")]
    return by_step(scene, view, "period", "Tonnes by pushback and period", f"Mass ({unit})", series)


def _benches_note(name: str, benches: list[BenchRow], units: Units) -> str:
    highest, lowest = benches[0]["bench"], benches[-1]["bench"]
    which = f"bench {highest}" if highest == lowest else f"benches {highest}–{lowest}"
    mined = units.mass(sum(row["tonnes"] for row in benches))
    return f"{name}: {which}, down to {plain(benches[-1]['elevation'])} {units.length}, {mined}"


def sinking(scene: Scene, view: View) -> Chart | Absent:
    """A bar runs from the crest of the highest bench that a pushback works in a period to the floor of the lowest."""
    plan, rows = scene.plan, scene.plan.bench_rows
    if not rows:
        return NOTHING_MINED if plan.period_rows else NO_SCHEDULE
    units = Units.of(plan.project)
    height = plan.project.model.grid.block_size[2]
    series = []
    for name, colour, periods in _by_pushback(scene):
        floors = [benches[-1]["elevation"] if benches else None for benches in periods]
        crests = [benches[0]["elevation"] + height if benches else None for benches in periods]
        notes = [_benches_note(name, benches, units) if benches else "" for benches in periods]
        series.append(Series(name, "range", floors, colour, top=crests, notes=notes))
    middles = sorted({(row["bench"], row["elevation"] + height / 2) for row in rows})
    ticks = {middle: str(bench) for bench, middle in middles[:: math.ceil(len(middles) / _MOST_BENCH_TICKS)]}
    title = "Benches worked, by pushback and period"
    chart = by_step(scene, view, "period", title, f"Elevation ({units.length})", series)
    return replace(chart, right_title="Bench", right_ticks=ticks)


def head_grade(scene: Scene, view: View) -> Chart | Absent:
    """The left axis has the main product's unit, and the right one the next unit. Any third unit is not drawn."""
    project, rows = scene.plan.project, scene.plan.period_rows
    if not project.products:
        return Absent("This project has values but no grades.")
    if not rows:
        return NO_SCHEDULE
    main, *others = project.products.values()
    right_unit = next((product.unit for product in others if product.unit != main.unit), None)
    drawn_units = (main.unit, right_unit)
    series = [Series(main.name, "bar", scaled(row["head_grade"] for row in rows), palette.ORE)]
    for product, colour in zip(others, (BLUE, GREEN, INK), strict=False):
        if product.unit in drawn_units:
            grades = scaled(row["head_grades"][product.name] for row in rows)
            series.append(Series(product.name, "line", grades, colour, right=product.unit == right_unit))
    for limit in project.problem.limits:
        if limit.per is not None and limit.unit in drawn_units:
            lines = limit_lines(limit.name, limit.lower, limit.upper, 1, palette.LIMIT)
            series += [replace(line, right=limit.unit == right_unit) for line in lines]
    chart = by_step(scene, view, "period", "Head grade by period", f"Grade ({main.unit})", series)
    return replace(chart, right_title=f"Grade ({right_unit})" if right_unit else "")


def exposed_ore(scene: Scene, view: View) -> Chart | Absent:
    """The exposed reserve against its minimum. If the reserve is counted in metal, free ore has its own axis."""
    project, rows = scene.plan.project, scene.plan.period_rows
    if not rows:
        return NO_SCHEDULE
    exposure = project.problem.exposure
    product = project.settings.schedule.exposed_ore.product
    exposed = [row["exposed"] for row in rows]
    size, unit = mass_scale(max(exposure.minimum.max(), *exposed), exposure.unit)
    series = [Series("Exposed reserve", "bar", scaled(exposed, size), palette.EXPOSED)]
    if exposure.required:
        minimum = [*scaled(exposure.minimum[:-1], size), None]  # The last period has none.
        series.append(Series("Minimum", "limit", minimum, INK))
    free_ore = [row["free_ore_tonnes"] for row in rows]
    if product:
        ore_size, ore_unit = mass_scale(max(free_ore), Units.of(project).mass_unit)
        series.append(Series("All free ore", "line", scaled(free_ore, ore_size), BLUE, right=True))
        right_title = f"Ore ({ore_unit})"
    else:
        series.append(Series("All free ore", "line", scaled(free_ore, size), BLUE))
        right_title = ""
    chart = by_step(scene, view, "period", "Exposed ore at each period's end", f"{product or 'Ore'} ({unit})", series)
    return replace(chart, right_title=right_title)


def _product_on_show(project: Project, view: View) -> Product | None:
    """The product whose grade colours the blocks, or else the main one."""
    by_colouring = {
        f"column:{project.model.table.resolve(settings.column)}": project.products[name]
        for name, settings in project.settings.products.items()
    }
    return by_colouring.get(view.colour, project.main_product)


def _above_cutoffs(grade: Floats, amounts: Floats, step: float) -> Floats:
    """The total amount in the blocks that reach each cut-off, from zero upward in steps."""
    highest_reached = np.minimum((grade / step + 1e-9).astype(np.intp), _CUTOFF_STEPS)
    by_cutoff = np.bincount(highest_reached, amounts, _CUTOFF_STEPS + 1)
    return np.cumsum(by_cutoff[::-1])[::-1]


def grade_tonnage(scene: Scene, view: View) -> Chart | Absent:
    """For the pit on show, or for the whole model before any is mined; by the grade on show, or the main one."""
    project = scene.plan.project
    product = _product_on_show(project, view)
    if product is None:
        return Absent("This project names no grade. Add a product under Economics.")
    label = scene.labellings[view.family].label
    inside = (label > 0) & (label <= view.step) if view.step else slice(None)
    grade = product.grade[inside]
    if not (grade > 0).any():
        return Absent("These blocks hold no grade.")
    if column := project.settings.model.ore_tonnes:
        mass = np.fmax(project.model.table.numbers(column, blanks=True)[inside], 0)
    else:
        mass = project.model.tonnes[inside]

    high_grade = np.percentile(grade[grade > 0], 99)
    step = float(f"{high_grade / _CUTOFF_STEPS:.1g}")  # To one significant figure.
    mass_above = _above_cutoffs(grade, mass, step)
    metal_above = _above_cutoffs(grade, mass * grade, step)
    mean_grades = [metal / ore if ore else None for metal, ore in zip(metal_above, mass_above, strict=True)]
    size, unit = mass_scale(mass_above[0], Units.of(project).mass_unit)
    which_blocks = f"mined by {scene.caption(view).lower()}" if view.step else "whole model"
    return Chart(
        title=f"Grade and tonnage: {which_blocks}",
        x_title=f"{product.name} cut-off ({product.unit})",
        y_title=f"Mass ({unit})",
        x=(step * np.arange(_CUTOFF_STEPS + 1)).round(12).tolist(),
        series=[
            Series("Above cut-off", "line", scaled(mass_above, size), palette.ORE),
            Series("Mean grade", "line", scaled(mean_grades), BLUE, right=True),
        ],
        right_title=f"Grade ({product.unit})",
    )


def search(scene: Scene, view: View) -> Chart | Absent:
    """The best NPV and the bound against time: the best schedule that the bound covers lies between them."""
    plan = scene.plan
    if not (plan.schedule and plan.schedule.history):
        return NO_SCHEDULE
    seconds, npvs, bounds = zip(*plan.schedule.history, strict=True)
    size, money = Units.of(plan.project).money_scale(abs(npvs[-1]))
    series = [
        Series("Bound", "steps", scaled(bounds, size), BLUE),
        Series("Best NPV", "steps", scaled(npvs, size), GREEN),
    ]
    title = "Search" if plan.gap is None else f"Search: gap {plan.gap:.2%} {bound_qualifier(plan)}"
    return Chart(title, "Time (s)", f"NPV ({money})", [round(at, 2) for at in seconds], series)


CHARTS: dict[str, Callable[[Scene, View], AnyChart | Absent]] = {
    "pits": pit_by_pit,
    "tonnes": tonnes,
    "pushback-tonnes": pushback_tonnes,
    "feed": feed_charts.feed,
    "stockpiles": feed_charts.stockpiles,
    "limits": feed_charts.limits,
    "sinking": sinking,
    "grade": head_grade,
    "cutoff": feed_charts.cutoff,
    "cash": cash_charts.cash_flow,
    "waterfall": cash_charts.waterfall,
    "exposed": exposed_ore,
    "grade-tonnage": grade_tonnage,
    "search": search,
    "tornado": tornado,
    "spread": spread,
}
