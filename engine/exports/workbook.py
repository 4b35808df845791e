"""The tables as an Excel workbook."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter

from engine.exports.cash_flow_sheet import CashFlowSheet
from engine.exports.request import Request
from engine.results.plan import Plan
from engine.results.sheets import (
    bench_sheet,
    design_sheets,
    reconciliation_sheet,
    stage_sheets,
    study_sheets,
    table_sheet,
)

_OPTIONS = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True, "in_memory": True}
_NOT_IN_SUMMARY = (
    *("shells", "pushbacks", "periods", "reconciliation", "other_cutoffs", "seconds", "format"),
    *("cash_flow", "waterfall", "inventory", "design"),
)


@dataclass(frozen=True)
class _Sheet:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """A nested document as rows of a dotted key and a value. A list of numbers stays in one row.

    >>> list(_flattened({"grid": {"shape": [4, 1, 2]}, "warnings": ["One.", "Two."], "crs": None}))
    [('grid.shape', '[4, 1, 2]'), ('warnings', 'One.'), ('warnings', 'Two.')]
    """
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(inner, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and all(isinstance(entry, str | dict) for entry in value):
        for entry in value:
            yield from _flattened(entry, key)
    elif isinstance(value, list):
        yield key, str(value)
    elif value is not None:
        yield key, value


def _sheets(plan: Plan) -> list[_Sheet]:
    summary: dict[str, Any] = {key: value for key, value in plan.summary().items() if key not in _NOT_IN_SUMMARY}
    summary.get("schedule", {}).pop("periods", None)
    summary.get("after_design", {}).pop("periods", None)
    summary.get("sweep", {}).pop("scenarios", None)
    tables = stage_sheets(plan)
    if plan.schedule:
        tables["benches"] = bench_sheet(plan)
    if plan.is_study:
        tables |= {name: table for name, table in study_sheets(plan).items() if name != "cash_flow"}
        if plan.waterfall:
            tables["waterfall"] = table_sheet(plan.waterfall).select(step="title", amount="amount", total="total")
    tables |= {name.replace("_", " "): table for name, table in design_sheets(plan).items()}
    if plan.project.model.reconciliation:
        tables["reconciliation"] = reconciliation_sheet(plan)
    settings = plan.project.settings.model_dump(exclude_unset=True)
    return [
        _Sheet("Summary", ["item", "value"], list(_flattened(summary))),
        *(_Sheet(name.capitalize(), table.columns, table.rows()) for name, table in tables.items()),
        _Sheet("Settings", ["key", "value"], list(_flattened(settings))),
    ]


def write_workbook(request: Request, path: Path) -> None:
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, _OPTIONS) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        thousands = book.add_format({"num_format": "#,##0"})
        for sheet in _sheets(request.plan):
            worksheet = book.add_worksheet(sheet.name)
            worksheet.freeze_panes(1, 1)
            for column, title in enumerate(sheet.header):
                width = 34 if len(sheet.header) == 2 else max(len(title) + 2, 15)
                worksheet.write_string(0, column, title, heading)
                worksheet.set_column(column, column, width)
            for row, cells in enumerate(sheet.rows, 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):  # `write` would still take {=...} for a formula.
                        worksheet.write_string(row, column, cell)
                    elif cell is not None:
                        worksheet.write(row, column, cell, thousands if abs(cell) >= 1000 else None)
            if sheet.name == "Summary" and request.plan.is_study and request.plan.schedule:
                CashFlowSheet(request.plan).write(book)
    path.write_bytes(packed.getvalue())
