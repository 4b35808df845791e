"""The charts: pit by pit, the schedule against its limits, and the grade-tonnage curve."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.results.tables import Row
from viewer.figures.shapes import INK, Absent, Chart, Series, Tornado
from viewer.figures.sweep_charts import spread, tornado
from viewer.scene import palette
from viewer.scene.scene import Scene
from viewer.scene.view import View
from viewer.wording import Units, mass_scale

_BLUE, _GREEN = "#2b7fd4", "#1b9e77"
_NO_SCHEDULE = Absent("There is no schedule yet. Set the periods under Schedule, and run.")


def _scaled(values: Iterable[float | None], size: float = 1.0) -> list[float | None]:
    return [None if value is None or not np.isfinite(value) else float(value) / size for value in values]


def _column(rows: list[Row], key: str, size: float = 1.0) -> list[float | None]:
    return _scaled((row[key] for row in rows), size)


def _by_step(scene: Scene, view: View, family: str, title: str, y_title: str, series: list[Series]) -> Chart:
    labelling = scene.labellings[family]
    steps = [float(number) for number in range(1, labelling.count + 1)]
    tints, selected = scene.label_colours(family)[: len(steps)], view.step if view.family == family else 0
    return Chart(title, labelling.title, y_title, steps, series, family=family, tints=tints, selected=selected)


def _material(scene: Scene, rows: list[Row]) -> tuple[list[Series], float, str]:
    size, unit = mass_scale(max(row["tonnes"] for row in rows), Units.of(scene.plan.project).mass_unit)
    ore = Series("Ore", "bar", _column(rows, "ore_tonnes", size), palette.ORE)
    return [ore, Series("Waste", "bar", _column(rows, "waste_tonnes", size), palette.WASTE)], size, unit


def pit_by_pit(scene: Scene, view: View) -> Chart | Absent:
    """Djilani's selection graph and Whittle's pit-by-pit graph in one. A star marks each curve's best pit."""
    if not (rows := scene.plan.shell_rows):
        return Absent("There are no shells yet." if scene.plan.shells is None else "Nothing is worth mining.")
    series, _, unit = _material(scene, rows)
    size, money = Units.of(scene.plan.project).money_scale(max(abs(row["value"] or 0) for row in rows))
    curves = [("Value", "value", INK), ("Best NPV", "best_case_npv", _GREEN)]
    curves += [("Set NPV", "specified_case_npv", palette.LIMIT), ("Worst NPV", "worst_case_npv", _BLUE)]
    for name, key, colour in curves:
        if rows[0].get(key) is not None:
            values = _column(rows, key, size)
            best = int(np.argmax([row[key] for row in rows]))
            star = [value if place == best else None for place, value in enumerate(values)]
            series.append(Series(name, "line", values, colour, right=True))
            series.append(Series(f"Highest: {name}", "star", star, colour, right=True))
    ends = scene.plan.pushbacks.boundaries if scene.plan.pushbacks else ()
    dividers = {shell + 0.5: "Final" if shell == ends[-1] else f"P{n}" for n, shell in enumerate(ends, 1)}
    chart = _by_step(scene, view, "shell", "Pit by pit", f"Mass ({unit})", series)
    return replace(chart, right_title=f"Value ({money})" if len(series) > 2 else "", dividers=dividers)


def _limits(name: str, lower: Floats, upper: Floats, size: float, colour: str) -> list[Series]:
    sides = ("min", lower), ("max", upper)
    return [Series(f"{name} {side}", "limit", _scaled(v, size), colour) for side, v in sides if np.isfinite(v).any()]


def tonnes(scene: Scene, view: View) -> Chart | Absent:
    if not (rows := scene.plan.period_rows):
        return _NO_SCHEDULE
    series, size, unit = _material(scene, rows)
    colours = palette.distinct(len(scene.plan.project.problem.limits) + 1)
    if len(feeds := rows[0]["processed"]) > 1:
        series[:1] = [
            Series(name, "bar", _scaled((row["processed"][name] for row in rows), size), colour)
            for name, colour in zip(feeds, palette.distinct(len(feeds)), strict=True)
        ]
    for place, limit in enumerate(limit for limit in scene.plan.project.problem.limits if limit.per is None):
        name = limit.name.split(" (resource")[0]
        colour = INK if name == "mining" else palette.LIMIT if place < 2 else colours[place]
        series += _limits(name, limit.lower, limit.upper, size, colour)
    return _by_step(scene, view, "period", "Ore and waste by period", f"Mass ({unit})", series)


def head_grade(scene: Scene, view: View) -> Chart | Absent:
    project, rows = scene.plan.project, scene.plan.period_rows
    if not project.products:
        return Absent("This project has values but no grades.")
    if not rows:
        return _NO_SCHEDULE
    main, *others = project.products.values()
    second = next((product for product in others if product.unit != main.unit), None)
    series = [Series(main.name, "bar", _column(rows, "grade"), palette.ORE)]
    for product, colour in zip(others, (_BLUE, _GREEN, INK), strict=False):
        if product.unit == main.unit or (second and product.unit == second.unit):
            grades = _scaled(row["grades"][product.name] for row in rows)
            series.append(Series(product.name, "line", grades, colour, right=product.unit != main.unit))
    for limit in project.problem.limits:
        if limit.per is not None and (limit.unit == main.unit or (second and limit.unit == second.unit)):
            lines = _limits(limit.name, limit.lower, limit.upper, 1, palette.LIMIT)
            series += [replace(line, right=limit.unit != main.unit) for line in lines]
    chart = _by_step(scene, view, "period", "Head grade by period", f"Grade ({main.unit})", series)
    return replace(chart, right_title=f"Grade ({second.unit})" if second else "")


def cash_flow(scene: Scene, view: View) -> Chart | Absent:
    if not (rows := scene.plan.period_rows):
        return _NO_SCHEDULE
    size, money = Units.of(scene.plan.project).money_scale(max(abs(row["cash_flow"]) for row in rows))
    series = [
        Series("Cash flow", "bar", _column(rows, "cash_flow", size), _GREEN),
        Series("NPV so far", "line", _column(rows, "npv", size), INK),
    ]
    return _by_step(scene, view, "period", "Cash flow by period", f"Cash ({money})", series)


def exposed_ore(scene: Scene, view: View) -> Chart | Absent:
    if not (rows := scene.plan.period_rows):
        return _NO_SCHEDULE
    project = scene.plan.project
    exposure, product = project.problem.exposure, project.settings.schedule.exposed_ore.product
    size, unit = mass_scale(max(exposure.minimum.max(), *(row["exposed"] for row in rows)), exposure.unit)
    series = [Series("Exposed reserve", "bar", _column(rows, "exposed", size), palette.EXPOSED)]
    if exposure.required:
        series.append(Series("Minimum", "limit", [*_scaled(exposure.minimum[:-1], size), None], INK))
    free_size, free_unit = size, ""
    if product:
        free_size, free_unit = mass_scale(max(row["free_ore_tonnes"] for row in rows), Units.of(project).mass_unit)
    series.append(Series("All free ore", "line", _column(rows, "free_ore_tonnes", free_size), _BLUE, bool(product)))
    chart = _by_step(scene, view, "period", "Exposed ore at each period's end", f"{product or 'Ore'} ({unit})", series)
    return replace(chart, right_title=f"Ore ({free_unit})" if product else "")


def grade_tonnage(scene: Scene, view: View) -> Chart | Absent:
    """For the pit on show, or for the whole model before any is mined; by the grade on show, or the main one."""
    project = scene.plan.project
    columns = {f"column:{project.model.table.resolve(p.column)}": n for n, p in project.settings.products.items()}
    product = project.products[columns[view.colour]] if view.colour in columns else project.main_product
    if product is None:
        return Absent("This project names no grade. Add a product under Economics.")
    label = scene.labellings[view.family].label
    inside = (label > 0) & (label <= view.step) if view.step else slice(None)
    grade, mass = product.grade[inside], project.model.tonnes[inside]
    if column := project.settings.model.ore_tonnes:
        mass = np.fmax(project.model.table.numbers(column, blanks=True)[inside], 0)
    if not (grade > 0).any():
        return Absent("These blocks hold no grade.")
    step = float(f"{np.percentile(grade[grade > 0], 99) / 25:.1g}")
    bins = np.minimum((grade / step + 1e-9).astype(np.intp), 25)
    above, metal = (np.cumsum(np.bincount(bins, weights, 26)[::-1])[::-1] for weights in (mass, mass * grade))
    size, unit = mass_scale(above[0], Units.of(project).mass_unit)
    mean = _scaled(m / t if t else None for m, t in zip(metal, above, strict=True))
    series = [
        Series("Above cut-off", "line", _scaled(above, size), palette.ORE),
        Series("Mean grade", "line", mean, _BLUE, True),
    ]
    title = f"Grade and tonnage: {f'mined by {scene.caption(view).lower()}' if view.step else 'whole model'}"
    cutoffs = (step * np.arange(26)).round(12).tolist()
    x_title, right_title = f"{product.name} cut-off ({product.unit})", f"Grade ({product.unit})"
    return Chart(title, x_title, f"Mass ({unit})", cutoffs, series, right_title)


def search(scene: Scene, view: View) -> Chart | Absent:
    """The best NPV and the bound against time: the true optimum lies between them."""
    if not (scene.plan.schedule and (history := scene.plan.schedule.history)):
        return _NO_SCHEDULE
    seconds, npvs, bounds = zip(*history, strict=True)
    size, money = Units.of(scene.plan.project).money_scale(abs(npvs[-1]))
    series = [
        Series("Bound", "steps", _scaled(bounds, size), _BLUE),
        Series("Best NPV", "steps", _scaled(npvs, size), _GREEN),
    ]
    title = f"Search: gap {scene.plan.gap:.2%}" if scene.plan.gap is not None else "Search"
    return Chart(title, "Time (s)", f"NPV ({money})", [round(at, 2) for at in seconds], series)


CHARTS: dict[str, Callable[[Scene, View], Chart | Tornado | Absent]] = {
    "pits": pit_by_pit,
    "tonnes": tonnes,
    "grade": head_grade,
    "cash": cash_flow,
    "exposed": exposed_ore,
    "grade-tonnage": grade_tonnage,
    "search": search,
    "tornado": tornado,
    "spread": spread,
}
