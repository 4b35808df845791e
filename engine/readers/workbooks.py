"""Reads a sheet of an Excel or OpenDocument workbook."""

import csv
import io
import zipfile
from dataclasses import replace
from pathlib import Path

from engine.errors import InputError, suggest
from engine.model.table import Table
from engine.readers.delimited import parse_delimited
from engine.readers.text import reading, unpacked_limit

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def read_sheet(path: Path, name: str | None, columns: list[str] | None) -> Table:
    """By default, the longest sheet. It goes through the text reader, which knows about titles and rows of units."""
    from python_calamine import CalamineWorkbook

    with reading(path, "a workbook"):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > unpacked_limit(path.stat().st_size):
                    raise ValueError("it unpacks to too much. Save the sheet as CSV")
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = book.sheet_names
        if name is not None and name not in names:
            raise InputError(f"{path.name} has no sheet {name!r}. {suggest(name, names)}")
        candidates = [name] if name else names
        sheet = max(map(book.get_sheet_by_name, candidates), key=lambda each: each.height)
        empty_rows_above = sheet.start[0] if sheet.start else 0
        text = io.StringIO()
        text.write("\n" * empty_rows_above)  # So that lines have the numbers of the sheet's rows.
        csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in sheet.to_python())
    table = parse_delimited(path.name, text.getvalue().encode(), columns, ",")
    if name or len(names) == 1:
        return replace(table, counted_in="row")
    note = f"The blocks are on {sheet.name}, the longest of {len(names)} sheets."
    return replace(table, counted_in="row", stated={"sheet": sheet.name}, notes=(note, *table.notes))


def _cell(value: object) -> object:
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return value
