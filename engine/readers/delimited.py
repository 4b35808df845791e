"""Reads delimited text: CSV and its cousins, bare lists of values, and MineLib's `.blocks`."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from engine.errors import InputError
from engine.model.table import Table
from engine.readers.text import read_utf8

_BLANKS = ["", "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None"]
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_COMMENT = re.compile(rb"^[ \t]*(#(?!N/A)|%|sep=).*$", re.MULTILINE)
_SAMPLE_BYTES = 1 << 17


@dataclass(frozen=True)
class _Layout:
    separator: str
    header: list[str] | None
    first_row: int
    """The line, from 0, on which the data starts."""
    sample: list[list[str]]


def read_delimited(path: Path, columns: list[str] | None = None) -> Table:
    """Read a table. `columns` names the columns of a file that has no header, or renames those of one that has."""
    data = read_utf8(path)
    if b"#" in data or b"%" in data or data.startswith(b"sep="):
        data = _COMMENT.sub(b"", data)
    layout = _sniff(path.name, data)
    names = _names(path.name, layout, columns)
    start = 0
    for _ in range(layout.first_row):
        start = data.index(b"\n", start) + 1
    body = data[start:].rstrip(b"\n")
    if layout.separator == " ":
        body = _single_spaced(body)
    frame = _parse(path.name, body, names, layout)
    lines: range | np.ndarray = range(layout.first_row + 1, layout.first_row + 1 + len(frame))
    if all(series.has_nulls() for series in frame):
        filled = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        frame, lines = frame.filter(filled), np.asarray(lines)[filled.to_numpy()]
    return Table.from_frame(path.name, frame, lines)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return []


def _count_numbers(fields: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(field)) for field in fields)


def _sniff(source: str, data: bytes) -> _Layout:
    lines = data[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
    if len(data) > _SAMPLE_BYTES:
        lines.pop()
    filled = [(number, line) for number, line in enumerate(lines) if line.strip(" \t,;|")][:200]

    def merit(separator: str) -> tuple[bool, int]:
        rows = [_split(line, separator) for _, line in filled[-20:]]
        numbers = sum(map(_count_numbers, rows))
        # A comma may be a decimal mark, so any other separator that yields rows of numbers comes first.
        return separator != "," and numbers > 1.5 * len(rows) and not any(
            field.endswith(",") for row in rows for field in row
        ), numbers

    separator = max(",;\t| ", key=merit)
    rows = [(number, _split(line, separator)) for number, line in filled]
    counts = Counter(count for _, row in rows if (count := _count_numbers(row)))
    if not counts:
        raise InputError(f"{source} holds no rows of numbers.")
    usual = counts.most_common(1)[0][0]
    width = Counter(len(row) for _, row in rows if _count_numbers(row) == usual).most_common(1)[0][0]
    # Three numbers are enough: a block may have its centre and nothing else.
    enough = min(usual // 2 + 1, 3)
    first = next(i for i, (_, row) in enumerate(rows) if _count_numbers(row) >= enough and 2 * len(row) > width)
    above = [row for _, row in rows[:first] if 2 * sum(map(bool, row)) > width]
    header = next((row for row in above if len(row) == width), above[-1] if above else None)
    return _Layout(separator, header, rows[first][0], [row for _, row in rows[first:]])


def _names(source: str, layout: _Layout, columns: list[str] | None) -> list[str]:
    width = Counter(map(len, layout.sample)).most_common(1)[0][0]
    used = max(len(row) - next((i for i, field in enumerate(row[::-1]) if field), 0) for row in layout.sample)
    given = columns or layout.header
    if given and not min(used, width) <= len(given) <= (width if columns else len(given)):
        cure = " Check columns under [model]." if columns else ""
        raise InputError(f"{source} has rows of {width} fields, but {len(given)} column names.{cure}")
    names = list(given or [])
    names += [""] * (width - len(names))
    names = [name or f"column_{number}" for number, name in enumerate(names, 1)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{source} has two columns called {repeated[0]!r}. Rename one of them.")
    return names


def _single_spaced(body: bytes) -> bytes:
    body = body.replace(b"\t", b" ")
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _parse(source: str, body: bytes, names: list[str], layout: _Layout) -> pl.DataFrame:
    """Try the types that the first rows suggest, which is fast; fall back on reading text and converting it."""

    def read(schema: dict[str, type[pl.DataType]]) -> pl.DataFrame:
        return pl.read_csv(body, has_header=False, separator=layout.separator, schema=schema, null_values=_BLANKS)

    numeric = [all(_NUMBER.fullmatch(row[i]) for row in layout.sample if row[i:]) for i in range(len(names))]
    try:
        frame = read({name: pl.Float64 if number else pl.String for name, number in zip(names, numeric, strict=True)})
    except pl.exceptions.PolarsError:
        try:
            frame = read(dict.fromkeys(names, pl.String))
        except pl.exceptions.PolarsError:
            raise InputError(_ragged(source, body, len(names), layout)) from None
    return pl.DataFrame([_typed(series, layout) if series.dtype == pl.String else series for series in frame])


def _typed(series: pl.Series, layout: _Layout) -> pl.Series:
    text = series.str.strip_chars().str.strip_chars('"').replace(_BLANKS, None)
    digits = text.str.replace("−", "-", literal=True)
    if layout.separator != "," and not text.str.contains(".", literal=True).any():
        digits = digits.str.replace(",", ".", literal=True)
    numbers = digits.cast(pl.Float64, strict=False)
    return numbers if numbers.null_count() == text.null_count() else text


def _ragged(source: str, body: bytes, width: int, layout: _Layout) -> str:
    for number, line in enumerate(body.decode(errors="replace").split("\n"), layout.first_row + 1):
        if line.count('"') % 2:
            return f"{source}, line {number}: a quotation mark is never closed."
        if line.strip() and (found := len(_split(line, layout.separator))) != width:
            return f"{source}, line {number}: there are {found} fields, and the other rows have {width}."
    return f"{source} cannot be read as a table with {width} columns."
