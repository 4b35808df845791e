"""A plan as the flat tables that go into CSV files."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from engine.model.economics import WASTE
from engine.results.plan import Plan
from engine.results.reconciliation import reconciliation_rows

_COLUMN_PREFIXES = {
    "grades": "grade",
    "processed": "processed",
    "metals": "metal",
    "grade_units": "grade_unit",
    "metal_units": "metal_unit",
    "head_grades": "head_grade",
    "rock_grades": "rock_grade",
    "rock_metals": "rock_metal",
    "revenues": "revenue",
    "limits": "limit",
}
"""For each figure that a row gives by product or by process, how the names of its columns start."""

_LAST_COLUMNS = (
    "feed_tonnes",
    "feed_from_pit",
    "feed_from_stockpiles",
    "cutoff",
    "head_grade",
    "head_grades",
    "limits",
)
"""In the table of a stage these follow all the others, so that each column of format 1 keeps its place."""


def as_text(name: str) -> str:
    """Keep a spreadsheet from taking a user's text for a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name


def guarded(sheet: pl.DataFrame) -> pl.DataFrame:
    """The sheet as it may go into a CSV file, with no name or cell that a spreadsheet would take for a formula."""
    columns = []
    for named in sheet:
        column = named.alias("")  # Polars takes a name such as ^a.*$ for a pattern.
        if column.dtype == pl.String:
            column = column.replace({text: as_text(text) for text in column.drop_nulls().unique()})
        columns.append(column.alias(as_text(named.name)))
    return pl.DataFrame(columns)


def block_sheet(plan: Plan) -> pl.DataFrame:
    """A row per block: its centre, and what the stages made of it."""
    model = plan.project.model
    x, y, z = model.grid.centres(model.cells).round(8).T
    columns: dict[str, np.ndarray | pl.Series] = {"x": x, "y": y, "z": z}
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
    blocks = block_sheet(plan)
    rows = plan.project.model.rows
    if rows is None:
        return {"blocks": blocks}
    block_of_row = pl.Series(rows.blocks).replace(-1, None)
    labels = blocks.drop("x", "y", "z").select(pl.all().gather(block_of_row))
    # A row that is in no block is never mined.
    labels = labels.with_columns(
        (pl.selectors.integer() | pl.selectors.matches("^probability$")).fill_null(0),
        pl.selectors.string().fill_null(WASTE),
    )
    centres = pl.DataFrame(rows.centres.round(8), ["x", "y", "z"], orient="row")
    found = {"blocks": centres.hstack(labels.get_columns())}
    added = np.ones(len(blocks), bool)
    added[rows.blocks[rows.blocks >= 0]] = False
    if added.any():
        found["added_blocks"] = blocks.filter(added)
    return found


def _flat_row(row: Mapping[str, object]) -> dict[str, object]:
    """The single figures first, and then a column for each product or process."""
    single: dict[str, object] = {}
    by_name: dict[str, object] = {}
    for key, figure in row.items():
        if isinstance(figure, dict):
            by_name |= {f"{_COLUMN_PREFIXES[key]}_{name}": each for name, each in figure.items()}
        else:
            single[key] = figure
    return single | by_name


def table_sheet(rows: Sequence[Mapping[str, object]]) -> pl.DataFrame:
    """A figure given by product or by process becomes a column for each, such as `grade_cu`."""
    return pl.DataFrame([_flat_row(row) for row in rows], infer_schema_length=None)


def _stage_sheet(numbered_by: str, rows: Sequence[Mapping[str, object]]) -> pl.DataFrame:
    """A stage that found nothing to mine still gets a header."""
    if not rows:
        return pl.DataFrame(schema=[numbered_by, "blocks", "tonnes"])
    last = [key for key in _LAST_COLUMNS if key in rows[0]]
    first = [key for key in rows[0] if key not in (*last, "feeds", "stockpiles")]
    parts = [table_sheet([{key: row[key] for key in keys} for row in rows]) for keys in (first, last)]
    return parts[0].hstack(parts[1].get_columns())


def cash_flow_sheet(plan: Plan) -> pl.DataFrame:
    return table_sheet(plan.cash_flow_rows)


def inventory_sheet(plan: Plan) -> pl.DataFrame:
    rows = plan.inventory_rows
    return table_sheet(rows) if rows else pl.DataFrame(schema=["by", "name", "blocks", "tonnes"])


def feed_sheet(plan: Plan) -> pl.DataFrame:
    """A row for each process and period."""
    names = plan.project.settings.processes
    return table_sheet(
        [{"process": name, "period": row["period"], **row["feeds"][name]} for name in names for row in plan.period_rows]
    )


def stockpile_sheet(plan: Plan) -> pl.DataFrame:
    """A row for each stockpile and period."""
    names, rows = plan.project.settings.stockpiles, plan.period_rows
    return table_sheet(
        [{"stockpile": name, "period": row["period"], **row["stockpiles"][name]} for name in names for row in rows]
    )


def bench_sheet(plan: Plan) -> pl.DataFrame:
    """The schedule's tonnes and grades by pushback, bench and period."""
    return _stage_sheet("pushback", plan.bench_rows)


def reconciliation_sheet(plan: Plan) -> pl.DataFrame:
    """As in every other sheet, `metal_cu` is the metal in its unit."""
    rows = [dict(row) for row in reconciliation_rows(plan.project)]
    for row in rows:
        row["metals"] = row.pop("contained")
    return table_sheet(rows)


def stage_sheets(plan: Plan) -> dict[str, pl.DataFrame]:
    """The table of each stage that has run, by name."""
    found = {}
    if plan.shells is not None:
        found["shells"] = _stage_sheet("shell", plan.shell_rows)
    if plan.pushbacks is not None:
        found["pushbacks"] = _stage_sheet("pushback", plan.pushback_rows)
    if plan.schedule is not None:
        found["periods"] = _stage_sheet("period", plan.period_rows)
    if plan.sweep:
        rows = [{key: figure for key, figure in row.items() if key != "cash_flows"} for row in plan.sweep.rows]
        found["scenarios"] = pl.DataFrame(rows, infer_schema_length=None, strict=False)
    return found


def study_sheets(plan: Plan) -> dict[str, pl.DataFrame]:
    """Those of a study's tables that the plan has the figures for, by name."""
    found, settings = {}, plan.project.settings
    if plan.schedule is not None:
        found["cash_flow"] = cash_flow_sheet(plan)
        if settings.processes:
            found["feed"] = feed_sheet(plan)
        if settings.stockpiles:
            found["stockpiles"] = stockpile_sheet(plan)
    if plan.schedule is not None or plan.pit is not None:
        found["inventory"] = inventory_sheet(plan)
    return found


def design_sheets(plan: Plan) -> dict[str, pl.DataFrame]:
    """The designs in total, by bench and by wall, each row with its verdict; and the periods after design."""
    if plan.design is None:
        return {}
    totals: list[Mapping[str, object]] = []
    benches: list[Mapping[str, object]] = []
    walls: list[Mapping[str, object]] = []
    for result in plan.design_results:
        which = {"pushback": result.row["pushback"], "sound": result.row["sound"]}
        figures = {key: figure for key, figure in result.row.items() if not isinstance(figure, list)}
        totals.append(figures | {"warnings": " ".join(result.warnings) or None})
        benches += [{**which, **row} for row in result.bench_rows]
        walls += [{**which, **row} for row in result.row["walls"]]
    found = {"design": table_sheet(totals), "design_benches": table_sheet(benches)}
    if walls:
        found["design_walls"] = table_sheet(walls)
    if plan.after_design:
        found["design_periods"] = _stage_sheet("period", plan.after_design.period_rows)
    return found


def sheets(plan: Plan) -> dict[str, pl.DataFrame]:
    """Every CSV file of a result folder, by name."""
    return _row_sheets(plan) | stage_sheets(plan) | (study_sheets(plan) if plan.is_study else {}) | design_sheets(plan)
