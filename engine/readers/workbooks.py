"""Reads a sheet of an Excel or OpenDocument workbook, as its user sees it."""

import csv
import io
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import InputError, suggest
from engine.model.table import Table
from engine.readers.delimited import parse_delimited
from engine.readers.sheet_looks import SheetLooks, sheet_looks
from engine.readers.text import reading, unpacked_limit

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_NO_FORMATS = (
    "Cell formats cannot be read in this kind of workbook, so a cell that shows 0.85% counts as 0.0085. "
    "If it has such cells, save it as .xlsx."
)


def read_sheet(path: Path, name: str | None, columns: list[str] | None) -> Table:
    """By default, the longest sheet that is not hidden. It goes through the text reader, which knows about titles."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with reading(path, "a workbook"):
        is_packed = zipfile.is_zipfile(path)
        if is_packed:
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > unpacked_limit(path.stat().st_size):
                    raise ValueError("it unpacks to too much. Save the sheet as CSV")
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = book.sheet_names
        if name is not None and name not in names:
            raise InputError(f"{path.name} has no sheet {name!r}. {suggest(name, names)}")
        visible = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible] or names
        sheet = max(map(book.get_sheet_by_name, [name] if name else visible), key=lambda each: each.height)
        looks = None
        if is_packed:
            with zipfile.ZipFile(path) as archive:
                looks = sheet_looks(archive, sheet.name)
        text = _as_csv(sheet, looks or SheetLooks())
    table = replace(parse_delimited(path.name, text.encode(), columns, ","), counted_in="row")
    table = _with_what_is_hidden(table, looks)
    if name or len(names) == 1:
        return table
    note = f"The blocks are on {sheet.name}, the longest of {len(names)} sheets."
    if hidden := [each for each in names if each not in visible]:
        note = (
            f"The blocks are on {sheet.name}, the longest sheet that is shown. Hidden, and not read: "
            f"{', '.join(hidden)}. To read another, give sheet under [model]."
        )
    return replace(table, stated={**table.stated, "sheet": sheet.name}, notes=(note, *table.notes))


def _as_csv(sheet: "CalamineSheet", looks: SheetLooks) -> str:
    top, left = sheet.start or (0, 0)
    text = io.StringIO()
    text.write("\n" * top)  # So that lines have the numbers of the sheet's rows.
    writer = csv.writer(text, lineterminator="\n")
    for row, values in enumerate(sheet.to_python(), top):
        percentages = looks.percentages.get(row, ())
        writer.writerow(_cell(value, column in percentages) for column, value in enumerate(values, left))
    return text.getvalue()


def _cell(value: object, is_percentage: bool) -> object:
    if isinstance(value, str):
        return " ".join(value.split())
    if is_percentage and isinstance(value, int | float):
        return f"{value * 100:.15g}%"
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return value


def _with_what_is_hidden(table: Table, looks: SheetLooks | None) -> Table:
    if looks is None:
        return replace(table, notes=(*table.notes, _NO_FORMATS))
    hidden = sum(line - 1 in looks.hidden_rows for line in table.lines) if looks.hidden_rows else 0
    if not hidden:
        return table
    warning = (
        f"{table.source} hides or filters out {hidden:,} rows, which are read as blocks like the rest. "
        "To leave them out, delete them."
    )
    return replace(table, warnings=(*table.warnings, warning))
