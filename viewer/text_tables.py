"""A plan's tables as text, for the terminal and the page alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine import Plan, Project
from engine.arrays import Floats
from engine.model.codes import without_codes
from engine.model.grid import turned
from engine.model.names import grade_unit
from engine.model.table import Category
from engine.results.reconciliation import reconciliation_rows
from engine.results.rows import FamilyRow, Quantities, level_of
from engine.results.summary import Percentiles
from engine.scheduling.methods import METHODS
from viewer.wording import (
    AXES,
    Units,
    bound_qualifier,
    feed_is_ore,
    level_text,
    mass_scale,
    npv_name,
    number,
    percent,
    plain,
)

_MOST_PRIORITIES = 50
_PUSHBACK_TITLES = {"shells": "Pushbacks", "given": "Pushbacks, as given", "optimised": "Pushbacks, as optimised"}


@dataclass(frozen=True)
class TextTable:
    """With `named_rows`, the first column holds names. `strong` has the places of the rows that head or sum others."""

    title: str
    header: list[str]
    rows: list[list[str]]
    named_rows: bool = False
    strong: tuple[int, ...] = ()


class Columns:
    """Collects the columns of one table. All the figures in a column share one unit, named in its header."""

    def __init__(self, project: Project) -> None:
        self._products = project.products
        self._units = Units.of(project)
        self._columns: dict[str, list[str]] = {}

    def text(self, title: str, texts: Iterable[str]) -> None:
        self._columns[title] = list(texts)

    def count(self, title: str, counts: Iterable[int]) -> None:
        self.text(title, (f"{count:,}" for count in counts))

    def ratio(self, title: str, ratios: Iterable[float | None]) -> None:
        self.text(title, map(number, ratios))

    def mass(self, title: str, masses: Sequence[float], unit: str | None = None) -> None:
        size, scaled_unit = mass_scale(max(map(abs, masses)), unit or self._units.mass_unit)
        self._scaled(f"{title} ({scaled_unit})", masses, size)

    def money(self, title: str, amounts: Iterable[float | None]) -> None:
        """The column is left out if the rows do not have the figure."""
        known = [amount for amount in amounts if amount is not None]
        if known:
            size, scaled_unit = self._units.money_scale(max(map(abs, known)))
            self._scaled(f"{title} ({scaled_unit})", known, size)

    def ore_and_waste(self, rows: Sequence[Quantities]) -> None:
        """The ore, the waste, and the ore's grade of each product."""
        self.mass("Ore", [row["ore_tonnes"] for row in rows])
        self.mass("Waste", [row["waste_tonnes"] for row in rows])
        for name, product in self._products.items():
            self.ratio(f"{name} ({product.unit})", [row["grades"][name] for row in rows])

    def _scaled(self, title: str, figures: Sequence[float], size: float) -> None:
        """Every figure gets the decimals that show four digits of the largest. Small whole numbers get none."""
        if size == 1 and all(figure == round(figure) for figure in figures):
            decimals = 0
        else:
            largest = number(max(map(abs, figures)) / size, 4)
            decimals = len(largest.partition(".")[2])
        self.text(title, (f"{figure / size:z,.{decimals}f}" for figure in figures))

    def table(self, title: str) -> TextTable:
        rows = [list(row) for row in zip(*self._columns.values(), strict=True)]
        return TextTable(title, list(self._columns), rows)


def parameter_name(plan: Plan) -> str:
    """What the parameter of the plan's shells is called."""
    method = plan.shells.method if plan.shells else ""
    return {"grade": "Λ", "strip-ratio": "Added strip"}.get(method, "Factor")


def shells(plan: Plan) -> TextTable:
    rows = plan.shell_rows
    columns = Columns(plan.project)
    columns.count("Shell", [row["shell"] for row in rows])
    columns.ratio(parameter_name(plan), [row["parameter"] for row in rows])
    columns.ore_and_waste(rows)
    columns.ratio("Strip", [row["strip_ratio"] for row in rows])
    columns.money("Value", [row["value"] for row in rows])
    columns.money("Best NPV", [row.get("best_case_npv") for row in rows])
    columns.money("Set NPV", [row.get("specified_case_npv") for row in rows])
    columns.money("Worst NPV", [row.get("worst_case_npv") for row in rows])
    title = "Pit by pit"
    if plan.shells and plan.shells.cutoff is not None:
        title += f", at a cut-off of {Units.of(plan.project).grade(plan.shells.cutoff)}"
    if plan.project.settings.economics.fixed_cost:
        title += ", before fixed costs"
    return columns.table(title)


def pushbacks(plan: Plan) -> TextTable:
    rows = plan.pushback_rows
    columns = Columns(plan.project)
    columns.count("Pushback", [row["pushback"] for row in rows])
    if plan.pushbacks and plan.pushbacks.source == "shells":
        columns.count("To shell", plan.pushbacks.boundaries)
    columns.ore_and_waste(rows)
    columns.ratio("Strip", [row["strip_ratio"] for row in rows])
    columns.money("Value", [row["value"] for row in rows])
    costs = ", ".join(f"{text} of {name}" for name, text in width_costs(plan))
    title = _PUSHBACK_TITLES[plan.pushbacks.source if plan.pushbacks else "shells"]
    return columns.table(f"{title}; their widths cost {costs}" if costs else title)


def width_costs(plan: Plan) -> list[tuple[str, str]]:
    """What widening the pushbacks lost, in value and in NPV."""
    if not plan.pushbacks:
        return []
    names = {"value": "value", "npv": "NPV"}
    units = Units.of(plan.project)
    return [(names[key], units.money(cost)) for key, cost in plan.pushbacks.width_cost.items()]


def periods(plan: Plan) -> TextTable:
    rows = plan.period_rows
    columns = Columns(plan.project)
    columns.count("Period", [row["period"] for row in rows])
    columns.ore_and_waste(rows)
    if not feed_is_ore(plan):
        columns.mass("Feed", [row["feed_tonnes"] for row in rows])
    columns.mass("Exposed", [row["exposed"] for row in rows], plan.project.problem.exposure.unit)
    columns.mass("Free ore", [row["free_ore_tonnes"] for row in rows])
    columns.count("Areas", [row["working_areas"] for row in rows])
    columns.money("Cash flow", [row["cash_flow"] for row in rows])
    columns.money("NPV", [row["npv"] for row in rows])
    return columns.table("Schedule, before capital, closure and tax" if plan.finance else "Schedule")


def families(project: Project, rows: list[FamilyRow]) -> TextTable:
    columns = Columns(project)
    columns.text("Family", [row["method"] for row in rows])
    columns.count("Shells", [row["shells"] for row in rows])
    columns.money("By shells", [row["npv"] for row in rows])
    columns.money("Whole values", [row["rounded_npv"] for row in rows])
    columns.money("By pushbacks", [row["pushbacks_npv"] for row in rows])
    return columns.table("NPV of each family of shells")


def scenarios(plan: Plan) -> TextTable:
    """The scenarios of a sweep that finished."""
    assert plan.sweep is not None
    rows = plan.sweep.finished
    columns = Columns(plan.project)
    columns.count("Scenario", [row["scenario"] for row in rows])
    for axis in plan.sweep.axes:
        is_project_key = "." in axis
        title = axis if is_project_key else axis.capitalize()
        columns.text(title, [level_text(axis, level_of(row, axis)) for row in rows])
    columns.mass("Mined", [row["tonnes"] for row in rows])
    columns.mass("Ore", [row["ore_tonnes"] for row in rows])
    if product := plan.project.main_product:
        columns.ratio(f"{product.name} ({product.unit})", [row["grade"] for row in rows])
    columns.money("Value", [row["value"] for row in rows])
    columns.money("Schedule's NPV", [row.get("npv") for row in rows])
    return columns.table("Scenarios")


def sweep_facts(plan: Plan) -> list[tuple[str, str]]:
    if not plan.sweep:
        return []
    money = Units.of(plan.project).money

    def text(spread: Percentiles[float]) -> str:
        return f"P10 {money(spread['p10'])}, P50 {money(spread['p50'])}, P90 {money(spread['p90'])}"

    summary = plan.sweep.summary()
    facts = [("Value of the pits", text(summary["value"]))]
    if "schedule" in summary:
        facts.append(("NPV of the schedule", text(summary["schedule"]["npv"])))
    return facts


def stripping(plan: Plan, period: int) -> TextTable:
    """Djilani's priority table, at the end of a period."""
    from engine.scheduling.methods.rolling.stripping import priorities

    assert plan.schedule is not None and plan.pushbacks is not None
    project, model = plan.project, plan.project.model
    standing = (plan.schedule.period == 0) | (plan.schedule.period > period)
    ore = (plan.pushbacks.label > 0) & (project.valuation.value > 0)
    open_benches = project.settings.schedule.rolling.open_benches
    ranked = priorities(model, project.precedence, standing, ore, project.richness, open_benches)
    rows = []
    for place, block in enumerate(ranked.blocks[:_MOST_PRIORITIES]):
        centre = map(plain, model.grid.centres(model.cells[[block]])[0])
        rows.append([str(place + 1), *centre, str(ranked.free_sides[place]), number(project.richness[block])])
    unit = Units.of(project).grade_unit
    header = ["Priority", *AXES, "Free sides", f"Grade ({unit})" if unit else "Value"]
    return TextTable(f"Ore to uncover after period {period}", header, rows)


def model_facts(project: Project) -> list[tuple[str, str]]:
    model, grid = project.model, project.model.grid
    units = Units.of(project)
    facts = [
        ("Blocks", f"{len(model):,}"),
        ("Mass", units.mass(float(model.tonnes.sum())) if model.weighed else "not given"),
        ("Grid", " × ".join(map(str, grid.shape))),
        ("Block size", f"{' × '.join(map(plain, grid.block_size))} {units.length}"),
    ]
    for axis, start in zip(AXES, grid.origin, strict=True):
        facts.append((f"{axis} from", f"{plain(start)} {units.length}"))
    if grid.rotation:
        facts.append(("Rotation", turned(grid.rotation)))
    if project.settings.model.crs:
        facts.append(("Coordinates", project.settings.model.crs))
    if model.barred is not None:
        facts.append(("Out of bounds", f"{np.count_nonzero(model.barred):,} blocks"))
    return facts


def result_facts(plan: Plan) -> list[tuple[str, str]]:
    units = Units.of(plan.project)
    facts = []
    if pit := plan.pit_row:
        grade = "" if pit["grade"] is None else f" at {units.grade(pit['grade'])}"
        facts += [
            ("Pit value", f"{units.money_in_full(pit['value'])}, by method {pit['method']}"),
            ("In the pit", f"{units.mass(pit['tonnes'])} in {pit['blocks']:,} blocks"),
            ("Ore in the pit", units.mass(pit["ore_tonnes"]) + grade),
            ("Strip ratio", number(pit["strip_ratio"])),
        ]
    if plan.schedule and plan.checked:
        facts.append((npv_name(plan), f"{units.money_in_full(plan.checked.npv)}, by method {plan.schedule.method}"))
        mined, ore = (sum(row[key] for row in plan.period_rows) for key in ("tonnes", "ore_tonnes"))
        facts.append(("Mined by the schedule", f"{units.mass(mined)}, with {units.mass(ore)} of ore"))
        if plan.feed_balance and not feed_is_ore(plan):
            facts.append(("Fed to the processes", units.mass(plan.feed_balance["feed"])))
        if plan.ore_balance and plan.ore_balance["sent_to_waste"]:
            facts.append(("Ore sent to waste", units.mass(plan.ore_balance["sent_to_waste"])))
        if plan.schedule.bound is not None:
            bound = units.money_in_full(plan.schedule.bound)
            facts.append(("Bound", f"{bound}, a gap of {plan.gap:.2%} {bound_qualifier(plan)}"))
    return facts + sweep_facts(plan)


def minability_facts(plan: Plan) -> list[tuple[str, str]]:
    """The shares are of the mined tonnes. With no width, nothing can be narrow, so they are left out."""
    minability = plan.minability
    if minability is None:
        return []
    facts = [("Mining width", "not set")]
    if minability.width:
        facts = [
            ("Mining width", f"{plain(minability.width)} {Units.of(plan.project).length}"),
            ("Narrow or detached", f"{percent(minability.narrow)} of tonnes"),
            ("Narrow by period", f"{percent(minability.narrow_by_period)} of tonnes"),
        ]
    return [
        *facts,
        ("Most benches a period", f"{minability.most_benches:,}"),
        ("Pushbacks mined", f"{minability.pushbacks:,}"),
    ]


def method_facts(project: Project) -> list[tuple[str, str]]:
    """The scheduling method, with the width and the sinking rate if they are set."""
    width, schedule = project.settings.pushbacks.min_width, project.settings.schedule
    facts = [("Method", METHODS[schedule.method].title)]
    if width:
        facts.append(("Mining width", f"{plain(width)} {Units.of(project).length}"))
    if schedule.max_benches:
        facts.append(("Benches a period", f"{schedule.max_benches:,}"))
    return facts


def reconciliation(project: Project) -> TextTable:
    """Volume, mass and the first three grades with their metal, after each step of making the blocks."""
    steps = reconciliation_rows(project)
    units = Units.of(project)
    grade_units, metal_units = steps[0]["grade_units"], steps[0]["metal_units"]
    grade_columns = list(grade_units)[:3]
    header = ["Step", "Blocks", f"Volume ({units.length}³)", f"Mass ({units.mass_unit})"]
    for name in grade_columns:
        header.append(f"{name} ({grade_units[name]})")
        if name in metal_units:
            header.append(f"{name} metal ({metal_units[name]})")
    rows = []
    for step in steps:
        row = [step["step"], f"{step['blocks']:,}", number(step["volume"], 4), number(step["tonnes"], 4)]
        for name in grade_columns:
            row.append(number(step["grades"][name], 5))
            if name in metal_units:
                row.append(number(step["contained"][name], 6))
        rows.append(row)
    return TextTable("Reconciliation", header, rows)


def slope_facts(project: Project) -> list[tuple[str, str]]:
    """The angles that the walls achieve."""
    if project.arcs:
        return [("Precedence", f"{len(project.arcs.heads):,} arcs from a file")]
    walls = project.precedence.walls
    return [
        (zone if len(walls) > 1 else "Walls", f"{wall.flattest:.1f}° to {wall.steepest:.1f}°")
        for zone, wall in walls.items()
    ]


def columns(project: Project) -> TextTable:
    """Each column of the model: how many of its cells are missing, and its range or its first few names."""
    rows = []
    for name, column in project.model.table.columns.items():
        if isinstance(column, Category):
            shown = ", ".join(column.names[:4])
            if len(column.names) > 4:
                shown += ", ..."
            missing = np.count_nonzero(column.codes < 0)
            rows.append([name, f"{missing:,}", "", f"{len(column.names)}: {shown}", ""])
        else:
            is_value = name == project.settings.economics.value  # There, -99 is a loss and not a code for missing.
            known = column if is_value else without_codes(column, name)
            known = known[np.isfinite(known)]
            spread = [known.min(), known.mean(), known.max()] if len(known) else [None, None, None]
            rows.append([name, f"{len(column) - len(known):,}", *(number(value, 4) for value in spread)])
    return TextTable("Columns", ["Column", "Missing", "Least", "Mean", "Most"], rows)


def _grades_by_title(project: Project) -> dict[str, Floats]:
    """Those of the products; or, with no products, the columns that are named like grades."""
    if project.products:
        return {f"{name} ({product.unit})": product.grade for name, product in project.products.items()}
    numeric = project.model.table.numeric
    return {name: np.fmax(without_codes(column, name), 0) for name, column in numeric.items() if grade_unit(name)}


def benches(project: Project) -> TextTable:
    model, grid = project.model, project.model.grid
    units = Units.of(project)
    grades = _grades_by_title(project)
    bench_of_block = grid.benches(model.cells)
    blocks = np.bincount(bench_of_block)
    tonnes = np.bincount(bench_of_block, model.tonnes)
    metals = [np.bincount(bench_of_block, model.tonnes * grade) for grade in grades.values()]
    rows = []
    for bench in np.flatnonzero(blocks):
        floor = grid.origin[2] + (grid.shape[2] - bench) * grid.block_size[2]
        mean_grades = [metal[bench] / tonnes[bench] if tonnes[bench] else None for metal in metals]
        rows.append(
            [str(bench), plain(floor), f"{blocks[bench]:,}", units.mass(tonnes[bench]), *map(number, mean_grades)]
        )
    return TextTable("Benches", ["Bench", f"Floor ({units.length})", "Blocks", "Mass", *grades], rows)
