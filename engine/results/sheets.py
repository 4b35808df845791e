"""A plan as the flat tables that go into CSV files."""

import numpy as np
import polars as pl

from engine.results.plan import Plan
from engine.results.tables import Row


def as_text(name: str) -> str:
    """Keep a spreadsheet from taking a user's text for a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name


def block_sheet(plan: Plan) -> pl.DataFrame:
    model = plan.project.model
    columns: dict[str, np.ndarray | pl.Series] = dict(
        zip("xyz", model.grid.centres(model.cells).round(8).T, strict=True)
    )
    if plan.pit is not None:
        columns["pit"] = plan.pit.astype(np.int8)
    if plan.shells is not None:
        columns["shell"] = plan.shells.label
        if plan.shells.method == "grade":
            columns["lambda"] = pl.Series(plan.shells.levels(), nan_to_null=True)
    if plan.pushbacks is not None:
        columns["pushback"] = plan.pushbacks.label
    if plan.schedule and plan.checked:
        names = pl.Series([as_text(name) for name in plan.project.valuation.destinations])
        columns["period"] = plan.schedule.period
        columns["destination"] = names.gather(plan.schedule.destination)
        columns["exposed"] = plan.checked.exposed
    if equivalent := plan.project.equivalent:
        columns["equivalent"] = equivalent.grade
    return pl.DataFrame(columns)


def table_sheet(rows: list[Row]) -> pl.DataFrame:
    """A figure given by product or by process becomes a column for each, such as `grade_cu`."""
    flat = []
    for row in rows:
        flat.append({key: value for key, value in row.items() if not isinstance(value, dict)})
        for key, prefix in (("grades", "grade"), ("processed", "processed")):
            flat[-1] |= {f"{prefix}_{name}": value for name, value in row.get(key, {}).items()}
    return pl.DataFrame(flat, infer_schema_length=None)


def sheets(plan: Plan) -> dict[str, pl.DataFrame]:
    found = {"blocks": block_sheet(plan)}
    for name, stage, rows in (
        ("shells", plan.shells, plan.shell_rows),
        ("pushbacks", plan.pushbacks, plan.pushback_rows),
        ("periods", plan.schedule, plan.period_rows),
    ):
        if stage is not None:
            found[name] = table_sheet(rows) if rows else pl.DataFrame(schema=[name[:-1], "blocks", "tonnes"])
    return found
