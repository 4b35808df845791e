"""Reads delimited text: CSV and its cousins, bare lists of values, and MineLib's `.blocks`."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from engine.errors import InputError
from engine.model.names import CENTRES, plain
from engine.model.table import Table
from engine.readers.text import read_utf8

_BLANKS = ["", "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None"]
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+|\d{1,3}(,\d{3})+\.\d+|\d{1,3}(\.\d{3})+,\d+)([eE][-+]?\d+)?")
_COMMENT = re.compile(rb"^[ \t]*(?:#(?!N/A|[A-Z/0]+[!?]|##+[,;\t])|%|//|sep=)(.*)$", re.MULTILINE)
_LABEL = re.compile(r"(variable |field )?(default|descri|type|unit|origin|width|precision|decimal)", re.IGNORECASE)
_TYPE = re.compile(r"float|double|real|int(eger)?|short|long|byte|name|bool(ean)?|char(acter)?|[rncfls]", re.IGNORECASE)
_SAMPLE_BYTES = 1 << 17


@dataclass(frozen=True)
class _Layout:
    separator: str
    header: list[str] | None
    first_row: int
    """The line, from 0, on which the data starts."""
    sample: list[list[str]]
    skipped: list[int]
    """The lines, from 1, between the header and the data."""


def read_delimited(path: Path, columns: list[str] | None = None) -> Table:
    return parse_delimited(path.name, read_utf8(path), columns)


def comments(data: bytes) -> list[str]:
    """The comment lines near the top."""
    return [line.decode(errors="replace").strip() for line in _COMMENT.findall(data[:_SAMPLE_BYTES])]


def parse_delimited(source: str, data: bytes, columns: list[str] | None = None, separators: str = ",;\t| ") -> Table:
    """`columns` names the columns of a file that has no header, or renames those of one that has."""
    comment_lines = comments(data)
    if comment_lines or any(data.find(mark, _SAMPLE_BYTES - 1) > 0 for mark in (b"#", b"%")):
        data = _without_comments(data)
    layout = _sniff(source, data, separators)
    if layout.header is None and comment_lines:  # NumPy writes its header as a comment.
        words = _split(comment_lines[-1], layout.separator)
        if len(words) == len(layout.sample[0]) and all({*map(plain, words)} & {*known} for known in CENTRES.values()):
            layout = replace(layout, header=words)
    names = _names(source, layout, columns)
    start, end = 0, len(data)
    for _ in range(layout.first_row):
        start = data.index(b"\n", start) + 1
    while data[end - 1] == ord("\n"):
        end -= 1
    body = _single_spaced(data[start:end]) if layout.separator == " " else data[start:end]
    frame = _parse(source, body, names, layout)
    lines: range | np.ndarray = range(layout.first_row + 1, layout.first_row + 1 + len(frame))
    if all(series.has_nulls() for series in frame):
        filled = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        frame, lines = frame.filter(filled), np.asarray(lines)[filled.to_numpy()]
    skipped = f"Under the header, line{'s' * (len(layout.skipped) > 1)} {', '.join(map(str, layout.skipped))}"
    notes: tuple[str, ...] = (f"{skipped} held units, types or defaults, and no block.",) if layout.skipped else ()
    if gaps := len(lines) and int(lines[-1] - lines[0] + 1 - len(lines)):
        notes += (f"Among the rows, {gaps:,} blank or comment line{'s are' if gaps > 1 else ' is'} skipped.",)
    return replace(Table.from_frame(source, frame, lines), notes=notes)


def _without_comments(data: bytes) -> bytes:
    """Their line feeds stay, so that lines keep their numbers. Most files have comments only at the top."""
    end = data.find(b"\n", _SAMPLE_BYTES)
    if end < 0 or any(data.find(mark, end) > 0 for mark in (b"#", b"%")):
        return _COMMENT.sub(b"", data)
    return _COMMENT.sub(b"", data[:end]) + memoryview(data)[end:]


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return []


def _count_numbers(fields: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(field)) for field in fields)


def _sniff(source: str, data: bytes, separators: str) -> _Layout:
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

    separator = max(separators, key=merit)
    rows = [(number, _split(line, separator)) for number, line in filled]
    counts = Counter(count for _, row in rows if (count := _count_numbers(row)))
    if not counts:
        raise InputError(f"{source} holds no rows of numbers.")
    usual = counts.most_common(1)[0][0]
    width = Counter(len(row) for _, row in rows if _count_numbers(row) == usual).most_common(1)[0][0]
    # Three numbers are enough: a block may have its centre and nothing else.
    enough = min(usual // 2 + 1, 3)
    first = next(i for i, (_, row) in enumerate(rows) if _count_numbers(row) >= enough and 2 * len(row) > width)
    above = [(number, row) for number, row in rows[:first] if 2 * sum(map(bool, row)) > width]
    at, header = next((entry for entry in above if len(entry[1]) == width), above[-1] if above else (0, None))
    while header and first + 1 < len(rows) and _is_no_block(rows[first][1], rows[first - 1][1], rows[-1][1]):
        first += 1
    skipped = [number + 1 for number, _ in rows[:first] if header and number > at]
    return _Layout(separator, header, rows[first][0], [row for _, row in rows[first:]], skipped)


def _is_no_block(row: list[str], before: list[str], block: list[str]) -> bool:
    """Whether a row with numbers in it gives the columns' defaults, as Vulcan's third under the header does."""
    if _NUMBER.fullmatch(block[0]) and _LABEL.match(row[0]):
        return True
    under_types = 2 * sum(bool(_TYPE.fullmatch(field)) for field in before) > sum(map(bool, before))
    if not under_types or _count_numbers(before):
        return False
    numbers = [field for field in row if _NUMBER.fullmatch(field)]
    return all(re.fullmatch(r"0|-9+|-1", re.sub(r"[.,]0*$", "", field)) for field in numbers)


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
    """Try the types that the first rows suggest, which is fast; then with words for blanks; then all as text."""
    fields = [[row[i] for row in layout.sample if row[i:] and row[i] not in _BLANKS] for i in range(len(names))]
    likely = [pl.Float64 if each and all(map(_NUMBER.fullmatch, each)) else pl.String for each in fields]
    for types, blanks in (likely, None), (likely, _BLANKS), ([pl.String] * len(names), None):
        schema = dict(zip(names, types, strict=True))
        try:
            frame = pl.read_csv(body, has_header=False, separator=layout.separator, schema=schema, null_values=blanks)
        except pl.exceptions.PolarsError:
            continue
        return pl.DataFrame([_typed(series, layout) if series.dtype == pl.String else series for series in frame])
    raise InputError(_ragged(source, body, len(names), layout))


def _typed(series: pl.Series, layout: _Layout) -> pl.Series:
    """Names repeat, so it is far quicker to convert each once."""
    if series.head(1000).n_unique() > 500 or (distinct := series.unique().drop_nulls()).is_empty():
        return _converted(series, layout)
    converted = _converted(distinct, layout)
    if converted.equals(distinct, check_dtypes=True):
        return series
    return series.replace_strict(distinct, converted, return_dtype=converted.dtype)


def _converted(series: pl.Series, layout: _Layout) -> pl.Series:
    text = series.str.strip_chars().str.strip_chars('"').replace(_BLANKS, None)
    digits = text.str.replace("−", "-", literal=True)
    if digits.str.contains(",", literal=True).any():
        digits = _without_commas(digits, layout.separator)
    numbers = digits.cast(pl.Float64, strict=False)
    return numbers if numbers.null_count() == text.null_count() else text


def _without_commas(digits: pl.Series, separator: str) -> pl.Series:
    """Commas are decimal marks, or else group thousands. A column that could be either stays text."""
    for group, mark in (",", "."), (".", ","):
        grouped = digits.str.contains(rf"^[-+]?(\d{{1,3}}([{group}]\d{{3}})*)([{mark}]\d+)?$")
        if grouped.all() and digits.str.contains(rf"[{group}].*[.,]").any():
            return digits.str.replace_all(group, "", literal=True).str.replace(mark, ".", literal=True)
    might_group = separator == "," and digits.str.contains(r"^[-+]?[1-9]\d{0,2}(,\d{3})?$|^0$").all()
    if might_group or digits.str.contains(".", literal=True).any():
        return digits
    return digits.str.replace(",", ".", literal=True)


def _ragged(source: str, body: bytes, width: int, layout: _Layout) -> str:
    for number, line in enumerate(body.decode(errors="replace").split("\n"), layout.first_row + 1):
        if line.count('"') % 2:
            return f"{source}, line {number}: a quotation mark is never closed."
        if line.strip() and (found := len(_split(line, layout.separator))) != width:
            return f"{source}, line {number}: there are {found} fields, and the other rows have {width}."
    return f"{source} cannot be read as a table with {width} columns."
