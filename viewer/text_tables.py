"""A plan's tables as text, for the terminal and the page alike."""

from dataclasses import dataclass

import numpy as np

from engine import Plan, Project
from engine.model.codes import without_codes
from engine.model.grid import turned
from engine.model.names import grade_unit
from engine.model.table import Category
from engine.results.tables import Row
from viewer.wording import AXES, Units, level_text, mass_scale, number, plain


@dataclass(frozen=True)
class TextTable:
    title: str
    header: list[str]
    rows: list[list[str]]


class _Columns:
    """Collects the columns of one table. All the figures in a column share one unit, named in its header."""

    def __init__(self, project: Project, rows: list[Row]) -> None:
        self._project, self._units, self._rows = project, Units.of(project), rows
        self._columns: dict[str, list[str]] = {}

    def _largest(self, key: str) -> float:
        return max(abs(row[key]) for row in self._rows)

    def _scaled(self, title: str, key: str, size: float, unit: str) -> None:
        decimals = len(number(self._largest(key) / size, 4).partition(".")[2])
        if size == 1 and all(row[key] == round(row[key]) for row in self._rows):
            decimals = 0
        self._columns[f"{title} ({unit})"] = [f"{row[key] / size:z,.{decimals}f}" for row in self._rows]

    def text(self, title: str, key: str) -> None:
        self._columns[title] = [row[key] for row in self._rows]

    def count(self, title: str, key: str) -> None:
        self._columns[title] = [f"{row[key]:,}" for row in self._rows]

    def ratio(self, title: str, key: str, digits: int = 3) -> None:
        self._columns[title] = [number(row[key], digits) for row in self._rows]

    def mass(self, title: str, key: str, unit: str | None = None) -> None:
        self._scaled(title, key, *mass_scale(self._largest(key), unit or self._units.mass_unit))

    def money(self, title: str, key: str) -> None:
        if self._rows[0].get(key) is not None:
            self._scaled(title, key, *self._units.money_scale(self._largest(key)))

    def material(self) -> None:
        self.mass("Ore", "ore_tonnes")
        self.mass("Waste", "waste_tonnes")
        for name, product in self._project.products.items():
            self._columns[f"{name} ({product.unit})"] = [number(row["grades"][name]) for row in self._rows]

    def table(self, title: str) -> TextTable:
        return TextTable(title, list(self._columns), [list(row) for row in zip(*self._columns.values(), strict=True)])


def parameter_name(plan: Plan) -> str:
    return {"grade": "Λ", "strip-ratio": "Added strip"}.get(plan.shells.method if plan.shells else "", "Factor")


def shells(plan: Plan) -> TextTable:
    columns = _Columns(plan.project, plan.shell_rows)
    columns.count("Shell", "shell")
    columns.ratio(parameter_name(plan), "parameter")
    columns.material()
    columns.ratio("Strip", "strip_ratio")
    columns.money("Value", "value")
    columns.money("Best NPV", "best_case_npv")
    columns.money("Set NPV", "specified_case_npv")
    columns.money("Worst NPV", "worst_case_npv")
    cutoff = plan.shells.cutoff if plan.shells else None
    return columns.table(
        "Pit by pit" if cutoff is None else f"Pit by pit, at a cut-off of {Units.of(plan.project).grade(cutoff)}"
    )


def pushbacks(plan: Plan) -> TextTable:
    columns = _Columns(plan.project, plan.pushback_rows)
    columns.count("Pushback", "pushback")
    columns.count("To shell", "last_shell")
    columns.material()
    columns.ratio("Strip", "strip_ratio")
    columns.money("Value", "value")
    costs = ", ".join(f"{text} of {name}" for name, text in width_costs(plan))
    return columns.table(f"Pushbacks; their widths cost {costs}" if costs else "Pushbacks")


def width_costs(plan: Plan) -> list[tuple[str, str]]:
    costs, names = plan.pushbacks.width_cost if plan.pushbacks else {}, {"value": "value", "npv": "NPV"}
    return [(names[key], Units.of(plan.project).money(cost)) for key, cost in costs.items()]


def periods(plan: Plan) -> TextTable:
    columns = _Columns(plan.project, plan.period_rows)
    columns.count("Period", "period")
    columns.material()
    columns.mass("Exposed", "exposed", plan.project.problem.exposure.unit)
    columns.mass("Free ore", "free_ore_tonnes")
    columns.count("Areas", "working_areas")
    columns.money("Cash flow", "cash_flow")
    columns.money("NPV", "npv")
    return columns.table("Schedule")


def families(project: Project, rows: list[Row]) -> TextTable:
    columns = _Columns(project, rows)
    columns.text("Family", "method")
    columns.count("Shells", "shells")
    columns.money("By shells", "npv")
    columns.money("Whole values", "rounded_npv")
    columns.money("By pushbacks", "pushbacks_npv")
    return columns.table("NPV of each family of shells")


def scenarios(plan: Plan) -> TextTable:
    """Those that finished."""
    assert plan.sweep is not None
    rows = [row | {axis: level_text(axis, row[axis]) for axis in plan.sweep.axes} for row in plan.sweep.finished]
    columns = _Columns(plan.project, rows)
    columns.count("Scenario", "scenario")
    for axis in plan.sweep.axes:
        columns.text(axis if "." in axis else axis.capitalize(), axis)
    columns.mass("Mined", "tonnes")
    columns.mass("Ore", "ore_tonnes")
    if product := plan.project.main_product:
        columns.ratio(f"{product.name} ({product.unit})", "grade")
    columns.money("Value", "value")
    columns.money("Schedule's NPV", "npv")
    return columns.table("Scenarios")


def sweep_facts(plan: Plan) -> list[tuple[str, str]]:
    summary, money = plan.sweep.summary() if plan.sweep else {}, Units.of(plan.project).money
    spreads = {"Value of the pits": summary.get("value"), "NPV of the schedule": summary.get("schedule", {}).get("npv")}
    return [
        (name, ", ".join(f"{key.upper()} {money(value)}" for key, value in spread.items()))
        for name, spread in spreads.items()
        if spread
    ]


def stripping(plan: Plan, period: int) -> TextTable:
    """Djilani's priority table, at the end of a period."""
    from engine.scheduling.methods.rolling.stripping import priorities

    assert plan.schedule is not None and plan.pushbacks is not None
    project, model = plan.project, plan.project.model
    standing = (plan.schedule.period == 0) | (plan.schedule.period > period)
    ore, benches = (
        (plan.pushbacks.label > 0) & (project.valuation.value > 0),
        project.settings.schedule.rolling.open_benches,
    )
    table = priorities(model, project.precedence, standing, ore, project.richness, benches)
    rows = [
        [
            str(rank),
            *map(plain, model.grid.centres(model.cells[[block]])[0]),
            str(sides),
            number(project.richness[block]),
        ]
        for rank, (block, sides) in enumerate(zip(table.blocks[:50], table.free_sides, strict=False), 1)
    ]
    unit = Units.of(project).grade_unit
    header = ["Priority", *AXES, "Free sides", f"Grade ({unit})" if unit else "Value"]
    return TextTable(f"Ore to uncover after period {period}", header, rows)


def model_facts(project: Project) -> list[tuple[str, str]]:
    model, grid, units = project.model, project.model.grid, Units.of(project)
    facts = [
        ("Blocks", f"{len(model):,}"),
        ("Mass", units.mass(float(model.tonnes.sum())) if model.weighed else "not given"),
        ("Grid", " × ".join(map(str, grid.shape))),
        ("Block size", f"{' × '.join(map(plain, grid.block_size))} {units.length}"),
        *((f"{axis} from", f"{plain(start)} {units.length}") for axis, start in zip(AXES, grid.origin, strict=True)),
    ]
    if grid.rotation:
        facts.append(("Rotation", turned(grid.rotation)))
    if project.settings.model.crs:
        facts.append(("Coordinates", project.settings.model.crs))
    if model.barred is not None:
        facts.append(("Out of bounds", f"{np.count_nonzero(model.barred):,} blocks"))
    return facts


def result_facts(plan: Plan) -> list[tuple[str, str]]:
    units, facts = Units.of(plan.project), []
    if pit := plan.pit_row:
        grade = "" if pit["grade"] is None else f" at {units.grade(pit['grade'])}"
        facts += [
            ("Pit value", f"{units.currency}{number(pit['value'], 4)}, by method {pit['method']}"),
            ("Mined", f"{units.mass(pit['tonnes'])} in {pit['blocks']:,} blocks"),
            ("Ore", units.mass(pit["ore_tonnes"]) + grade),
            ("Strip ratio", number(pit["strip_ratio"])),
        ]
    if plan.schedule and plan.checked:
        facts.append(("NPV", f"{units.currency}{number(plan.checked.npv, 4)}, by method {plan.schedule.method}"))
        if plan.gap is not None:
            facts.append(("Bound", f"{units.currency}{number(plan.schedule.bound, 4)}, a gap of {plan.gap:.2%}"))
    return facts + sweep_facts(plan)


def reconciliation(project: Project) -> TextTable:
    steps, settings = project.model.reconciliation, project.settings.model
    header = ["Step", "Blocks", f"Volume ({settings.length_unit}³)", f"Mass ({settings.mass_unit})"]
    graded = list(steps[0]["grades"])[:3]
    rows = [
        [
            step["step"],
            f"{step['blocks']:,}",
            *(number(step[key], 6) for key in ("volume", "tonnes")),
            *(number(step[key][name], digits) for name in graded for key, digits in (("grades", 5), ("metals", 6))),
        ]
        for step in steps
    ]
    return TextTable("Reconciliation", header + [title for name in graded for title in (name, f"{name} × mass")], rows)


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
    rows = []
    for name, column in project.model.table.columns.items():
        if isinstance(column, Category):
            shown = ", ".join(column.names[:4]) + (", ..." if len(column.names) > 4 else "")
            rows.append([name, f"{np.count_nonzero(column.codes < 0):,}", "", f"{len(column.names)}: {shown}", ""])
        else:
            known = column if name == project.settings.economics.value else without_codes(column)
            known = known[np.isfinite(known)]
            spread = [known.min(), known.mean(), known.max()] if len(known) else [None] * 3
            rows.append([name, f"{len(column) - len(known):,}", *(number(value, 4) for value in spread)])
    return TextTable("Columns", ["Column", "Missing", "Least", "Mean", "Most"], rows)


def benches(project: Project) -> TextTable:
    model, grid = project.model, project.model.grid
    bench = grid.benches(model.cells)
    counts, tonnes = np.bincount(bench), np.bincount(bench, model.tonnes)
    graded = {f"{name} ({product.unit})": product.grade for name, product in project.products.items()} or {
        name: np.fmax(without_codes(column), 0) for name, column in model.table.numeric.items() if grade_unit(name)
    }
    metal = [np.bincount(bench, model.tonnes * grade) for grade in graded.values()]
    units = Units.of(project)
    rows = [
        [
            str(n),
            plain(grid.origin[2] + (grid.shape[2] - n) * grid.block_size[2]),
            f"{counts[n]:,}",
            units.mass(tonnes[n]),
            *(number(sums[n] / tonnes[n] if tonnes[n] else None) for sums in metal),
        ]
        for n in np.flatnonzero(counts)
    ]
    return TextTable("Benches", ["Bench", f"Floor ({units.length})", "Blocks", "Mass", *graded], rows)
