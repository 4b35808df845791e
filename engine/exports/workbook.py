"""The tables as an Excel workbook."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

from engine.results.plan import Plan
from engine.results.sheets import stage_sheets, table_sheet

_AS_TYPED = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True, "in_memory": True}
_TABLES = ("shells", "pushbacks", "periods", "reconciliation", "other_cutoffs", "seconds", "format")


def _entries(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """A nested document as rows of a dotted key and a value."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _entries(inner, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and all(isinstance(entry, str | dict) for entry in value):
        for entry in value:
            yield from _entries(entry, key)
    elif value is not None:
        yield key, str(value) if isinstance(value, list) else value


def write(plan: Plan, path: Path) -> None:
    summary: dict[str, Any] = {key: value for key, value in plan.summary().items() if key not in _TABLES}
    summary.get("schedule", {}).pop("periods", None)
    summary.get("sweep", {}).pop("scenarios", None)
    frames = stage_sheets(plan)
    if reconciliation := plan.project.model.reconciliation:
        frames["reconciliation"] = table_sheet(list(reconciliation))
    sheets = {
        "summary": (["item", "value"], list(_entries(summary))),
        **{name: (frame.columns, frame.rows()) for name, frame in frames.items()},
        "settings": (["key", "value"], list(_entries(plan.project.settings.model_dump(exclude_unset=True)))),
    }
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, _AS_TYPED) as book:
        bold, large = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "#,##0"})
        for name, (header, rows) in sheets.items():
            sheet = book.add_worksheet(name.capitalize())
            sheet.freeze_panes(1, 1)
            for column, title in enumerate(header):
                sheet.write_string(0, column, title, bold)
                sheet.set_column(column, column, 34 if len(header) == 2 else max(len(title) + 2, 15))
            for row, cells in enumerate(rows, 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):  # `write` would still take {=...} for a formula.
                        sheet.write_string(row, column, cell)
                    elif cell is not None:
                        sheet.write(row, column, cell, large if abs(cell) >= 1000 else None)
    path.write_bytes(packed.getvalue())
