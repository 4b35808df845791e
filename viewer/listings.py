"""A plan's tables as text, for the terminal and the page alike."""

from dataclasses import dataclass

import numpy as np

from engine import Plan, Project
from engine.model.table import Category
from engine.results.tables import Row
from viewer.wording import AXES, Units, mass_scale, number, plain

SLOPE_FACTS = ("Walls", "Precedence")


@dataclass(frozen=True)
class Listing:
    title: str
    header: list[str]
    rows: list[list[str]]


class _Columns:
    """Collects the columns of one listing. All the figures in a column share one unit, named in its header."""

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

    def count(self, title: str, key: str) -> None:
        self._columns[title] = [f"{row[key]:,}" for row in self._rows]

    def ratio(self, title: str, key: str, digits: int = 3) -> None:
        self._columns[title] = [number(row[key], digits) for row in self._rows]

    def mass(self, title: str, key: str, unit: str | None = None) -> None:
        self._scaled(title, key, *mass_scale(self._largest(key), unit or self._units.mass_unit))

    def money(self, title: str, key: str) -> None:
        if key in self._rows[0]:
            self._scaled(title, key, *self._units.money_scale(self._largest(key)))

    def material(self) -> None:
        self.mass("Ore", "ore_tonnes")
        self.mass("Waste", "waste_tonnes")
        for name, product in self._project.products.items():
            self._columns[f"{name} ({product.unit})"] = [number(row["grades"][name]) for row in self._rows]

    def listing(self, title: str) -> Listing:
        return Listing(title, list(self._columns), [list(row) for row in zip(*self._columns.values(), strict=True)])


def shells(plan: Plan) -> Listing:
    columns = _Columns(plan.project, plan.shell_rows)
    columns.count("Shell", "shell")
    columns.ratio("Factor", "parameter")
    columns.material()
    columns.ratio("Strip", "strip_ratio")
    columns.money("Value", "value")
    columns.money("Best NPV", "best_case_npv")
    columns.money("Worst NPV", "worst_case_npv")
    return columns.listing("Pit by pit")


def pushbacks(plan: Plan) -> Listing:
    columns = _Columns(plan.project, plan.pushback_rows)
    columns.count("Pushback", "pushback")
    columns.count("To shell", "last_shell")
    columns.material()
    columns.ratio("Strip", "strip_ratio")
    columns.money("Value", "value")
    return columns.listing("Pushbacks")


def periods(plan: Plan) -> Listing:
    columns = _Columns(plan.project, plan.period_rows)
    columns.count("Period", "period")
    columns.material()
    columns.mass("Exposed", "exposed", plan.project.problem.exposure.unit)
    columns.mass("Free ore", "free_ore_tonnes")
    columns.count("Areas", "working_areas")
    columns.money("Cash flow", "cash_flow")
    columns.money("NPV", "npv")
    return columns.listing("Schedule")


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
        facts.append(("Rotation", f"{plain(grid.rotation)}° clockwise"))
    if project.settings.model.crs:
        facts.append(("Coordinates", project.settings.model.crs))
    if slope := project.precedence.slope:
        facts.append(("Walls", f"{slope.flattest:.1f}° to {slope.steepest:.1f}°"))
    elif project.arcs:
        facts.append(("Precedence", f"{len(project.arcs.heads):,} arcs from a file"))
    return facts


def columns(project: Project) -> Listing:
    rows = []
    for name, column in project.model.table.columns.items():
        if isinstance(column, Category):
            shown = ", ".join(column.names[:4]) + (", ..." if len(column.names) > 4 else "")
            rows.append([name, f"{np.count_nonzero(column.codes < 0):,}", "", f"{len(column.names)}: {shown}", ""])
        else:
            known = column[np.isfinite(column)]
            spread = [known.min(), known.mean(), known.max()] if len(known) else [None] * 3
            rows.append([name, f"{len(column) - len(known):,}", *(number(value, 4) for value in spread)])
    return Listing("Columns", ["Column", "Blank", "Least", "Mean", "Most"], rows)


def benches(project: Project) -> Listing:
    model, grid = project.model, project.model.grid
    bench = grid.benches(model.cells)
    counts, tonnes = np.bincount(bench), np.bincount(bench, model.tonnes)
    metal = [np.bincount(bench, model.tonnes * product.grade) for product in project.products.values()]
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
    grades = [f"{name} ({product.unit})" for name, product in project.products.items()]
    return Listing("Benches", ["Bench", f"Floor ({units.length})", "Blocks", "Mass", *grades], rows)
