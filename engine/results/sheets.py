"""A plan as the flat tables that go into CSV files."""

import numpy as np
import polars as pl

from engine.model.economics import WASTE
from engine.results.plan import Plan
from engine.results.tables import Row


def as_text(name: str) -> str:
    """Keep a spreadsheet from taking a user's text for a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name


def guarded(sheet: pl.DataFrame) -> pl.DataFrame:
    """The sheet as it may go into a CSV file."""
    columns = [
        column.replace({text: as_text(text) for text in column.drop_nulls().unique()})
        if column.dtype == pl.String
        else column
        for column in sheet
    ]
    return pl.DataFrame([column.alias(as_text(column.name)) for column in columns])


def block_sheet(plan: Plan) -> pl.DataFrame:
    """A row per block: its centre, and what the stages made of it."""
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
        names = pl.Series(plan.project.valuation.destinations)
        columns["period"] = plan.schedule.period
        columns["destination"] = names.gather(plan.schedule.destination)
        columns["exposed"] = plan.checked.exposed
    if plan.sweep:
        columns["probability"] = plan.sweep.probability
    if equivalent := plan.project.equivalent:
        columns["equivalent"] = equivalent.grade
    return pl.DataFrame(columns)


def _row_sheets(plan: Plan) -> dict[str, pl.DataFrame]:
    """A row per row of the input, with the labels of the block that holds it; and the blocks that hold none."""
    blocks, rows = block_sheet(plan), plan.project.model.rows
    if rows is None:
        return {"blocks": blocks}
    labels = blocks.drop("x", "y", "z").select(pl.all().gather(pl.Series(rows.blocks).replace(-1, None)))
    labels = labels.with_columns(
        (pl.selectors.integer() | pl.selectors.matches("^probability$")).fill_null(0),
        pl.selectors.string().fill_null(WASTE),
    )
    found = {"blocks": pl.DataFrame(rows.centres.round(8), list("xyz"), orient="row").hstack(labels.get_columns())}
    added = np.ones(len(blocks), bool)
    added[rows.blocks[rows.blocks >= 0]] = False
    return found | ({"added_blocks": blocks.filter(added)} if added.any() else {})


def table_sheet(rows: list[Row]) -> pl.DataFrame:
    """A figure given by product or by process becomes a column for each, such as `grade_cu`."""
    flat = []
    for row in rows:
        flat.append({key: value for key, value in row.items() if not isinstance(value, dict)})
        for key, prefix in (("grades", "grade"), ("processed", "processed"), ("metals", "metal")):
            flat[-1] |= {f"{prefix}_{name}": value for name, value in row.get(key, {}).items()}
    return pl.DataFrame(flat, infer_schema_length=None)


def sheets(plan: Plan) -> dict[str, pl.DataFrame]:
    return _row_sheets(plan) | stage_sheets(plan)


def stage_sheets(plan: Plan) -> dict[str, pl.DataFrame]:
    found = {}
    for name, stage, rows in (
        ("shells", plan.shells, plan.shell_rows),
        ("pushbacks", plan.pushbacks, plan.pushback_rows),
        ("periods", plan.schedule, plan.period_rows),
    ):
        if stage is not None:
            found[name] = table_sheet(rows) if rows else pl.DataFrame(schema=[name[:-1], "blocks", "tonnes"])
    if plan.sweep:
        rows = [{key: value for key, value in row.items() if key != "cash_flows"} for row in plan.sweep.rows]
        found["scenarios"] = pl.DataFrame(rows, infer_schema_length=None, strict=False)
    return found
