"""Reads delimited text: CSV and its cousins, bare lists of values, and MineLib's `.blocks`."""

import functools
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from engine.arrays import Ints
from engine.errors import InputError
from engine.model.names import CENTRES, plain
from engine.model.table import BLANKS, Table
from engine.readers import micromine
from engine.readers.delimited_layout import (
    NUMBER,
    SAMPLE_BYTES,
    Layout,
    find_layout,
    most_common,
    split_fields,
)
from engine.readers.delimited_numbers import marks_that_may_group, typed
from engine.readers.text import read_utf8

_COMMENT = re.compile(rb"^[ \t]*(?:#(?!N/A|[A-Z/0]+[!?]|##+[,;\t])|%|//|sep=)(.*)$", re.MULTILINE)


def read_delimited(path: Path, columns: list[str] | None = None) -> Table:
    return parse_delimited(path.name, read_utf8(path), columns)


def comments(data: bytes) -> list[str]:
    """The comment lines near the top."""
    return [line.decode(errors="replace").strip() for line in _COMMENT.findall(data[:SAMPLE_BYTES])]


def parse_delimited(source: str, data: bytes, columns: list[str] | None = None, separators: str = ",;\t| ") -> Table:
    """`columns` names the columns of a file that has no header, or renames those of one that has."""
    comment_lines = comments(data)
    if comment_lines or _may_have_comments(data, SAMPLE_BYTES - 1):
        data = _without_comments(data)
    layout = find_layout(source, data, separators)
    if layout.header is None and comment_lines:
        layout = replace(layout, header=_header_in_comment(comment_lines[-1], layout))
    names = _column_names(source, layout, columns)
    frame = _parse(source, _with_stray_quotes_escaped(_body(data, layout), layout.separator), len(names), layout)

    first_line = layout.first_row + 1
    lines: range | Ints = range(first_line, first_line + len(frame))
    may_have_empty_rows = all(series.has_nulls() for series in frame)
    if may_have_empty_rows:
        filled = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        frame = frame.filter(filled)
        lines = np.asarray(lines)[filled.to_numpy()]
    table = Table.from_frame(source, frame, lines)
    named = dict(zip(names, table.columns.values(), strict=True))
    notes, warnings = _notes_on_skipped_lines(layout, lines), marks_that_may_group(names, layout)
    table = replace(table, columns=named, notes=notes, warnings=warnings)
    return micromine.with_stated_grid(table, list(layout.skipped.values()))


def _notes_on_skipped_lines(layout: Layout, lines: range | Ints) -> tuple[str, ...]:
    notes = []
    if layout.skipped:
        noun = "lines" if len(layout.skipped) > 1 else "line"
        numbers = ", ".join(map(str, layout.skipped))
        notes.append(f"Under the header, {noun} {numbers} held units, types, defaults or the grid, and no block.")
    gaps = int(lines[-1] - lines[0] + 1 - len(lines)) if len(lines) else 0
    if gaps:
        noun_and_verb = "lines are" if gaps > 1 else "line is"
        notes.append(f"Among the rows, {gaps:,} blank or comment {noun_and_verb} skipped.")
    return tuple(notes)


def _may_have_comments(data: bytes, start: int) -> bool:
    return data.find(b"#", start) > 0 or data.find(b"%", start) > 0


def _without_comments(data: bytes) -> bytes:
    """Their line feeds stay, so that lines keep their numbers. Most files have comments only at the top."""
    end_of_top = data.find(b"\n", SAMPLE_BYTES)
    if end_of_top < 0 or _may_have_comments(data, end_of_top):
        return _COMMENT.sub(b"", data)
    return _COMMENT.sub(b"", data[:end_of_top]) + memoryview(data)[end_of_top:]


def _header_in_comment(comment: str, layout: Layout) -> list[str] | None:
    """NumPy writes its header as a comment. One counts if it has a word for each column, and names the centres."""
    words = split_fields(comment, layout.separator)
    plain_words = {plain(word) for word in words}
    names_centres = all(plain_words.intersection(names) for names in CENTRES.values())
    return words if len(words) == len(layout.sample[0]) and names_centres else None


def _column_names(source: str, layout: Layout, columns: list[str] | None) -> list[str]:
    width = most_common(len(row) for row in layout.sample)
    names = list(columns or layout.header or [])
    # Empty fields at the end of every row need no names, and a header may have more names than a row has fields.
    fewest = min(max(_filled_width(row) for row in layout.sample), width)
    too_many = bool(columns) and len(names) > width
    if names and (len(names) < fewest or too_many):
        cure = " Check columns under [model]." if columns else ""
        raise InputError(f"{source} has rows of {width} fields, but {len(names)} column names.{cure}")
    names += [""] * (width - len(names))
    names = [name or f"column_{number}" for number, name in enumerate(names, 1)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{source} has two columns called {repeated[0]!r}. Rename one of them.")
    return names


def _filled_width(row: list[str]) -> int:
    """The number of fields up to the last that is filled, or all of them if none is."""
    filled = [number for number, field in enumerate(row, 1) if field]
    return filled[-1] if filled else len(row)


def _body(data: bytes, layout: Layout) -> bytes:
    """The rows of data alone."""
    start = 0
    for _ in range(layout.first_row):
        start = data.index(b"\n", start) + 1
    end = len(data)
    while data[end - 1] == ord("\n"):
        end -= 1
    return _single_spaced(data[start:end]) if layout.separator == " " else data[start:end]


def _single_spaced(body: bytes) -> bytes:
    body = body.replace(b"\t", b" ")
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _with_stray_quotes_escaped(body: bytes, separator: str) -> bytes:
    """A quotation mark inside a field that does not start with one is text, such as an inch mark.

    >>> _with_stray_quotes_escaped(b'1,6" pipe,"a, b"', ",")
    b'1,"6"" pipe","a, b"'
    """
    if b'"' not in body:
        return body
    between = separator.encode()
    characters = np.frombuffer(body, np.uint8)
    opening = np.flatnonzero(characters == ord('"'))[::2]
    if np.isin(characters[opening[opening > 0] - 1], list(between + b'\n"')).all():
        return body

    def escaped(field: re.Match[bytes]) -> bytes:
        is_quoted = field[0].lstrip().startswith(b'"')
        return field[0] if is_quoted else b'"' + field[0].replace(b'"', b'""') + b'"'

    ends = re.escape(between) + b"\n"
    return re.sub(rb'(?<![^%b])(?: *"[^"]*(?:""[^"]*)*"|[^%b"]*"[^%b]*)' % (ends, ends, ends), escaped, body)


def _parse(source: str, body: bytes, width: int, layout: Layout) -> pl.DataFrame:
    """Try the types that the first rows suggest, which is fast; then with words for blanks; then all as text.

    The columns are numbered, because Polars takes a name such as ^a.*$ for a pattern.
    """
    likely = {str(index): _likely_type(layout.sample, index) for index in range(width)}
    all_text: dict[str, type[pl.DataType]] = dict.fromkeys(likely, pl.String)
    read = functools.partial(pl.read_csv, body, has_header=False, separator=layout.separator)
    for schema, blanks in [(likely, None), (likely, BLANKS), (all_text, None)]:
        try:
            frame = read(schema=schema, null_values=blanks)
            lost_words = [series.name for series in frame if series.dtype == pl.String and series.has_nulls()]
            if blanks and lost_words:  # NA may be a rock's code.
                frame = frame.with_columns(read(schema=all_text, columns=list(map(int, lost_words))))
        except pl.exceptions.PolarsError:
            continue
        except pl.exceptions.PanicException:  # A lone quotation mark at the very end of a column of numbers.
            break
        return pl.DataFrame([typed(series, layout) if series.dtype == pl.String else series for series in frame])
    raise InputError(_why_unreadable(source, body, width, layout))


def _likely_type(sample: list[list[str]], column: int) -> type[pl.DataType]:
    fields = [row[column] for row in sample if column < len(row) and row[column] not in BLANKS]
    return pl.Float64 if fields and all(NUMBER.fullmatch(field) for field in fields) else pl.String


def _why_unreadable(source: str, body: bytes, width: int, layout: Layout) -> str:
    for number, line in enumerate(body.decode(errors="replace").split("\n"), layout.first_row + 1):
        if line.count('"') % 2:
            return f"{source}, line {number}: a quotation mark is never closed."
        if line.strip() and (found := len(split_fields(line, layout.separator))) != width:
            return f"{source}, line {number}: there are {found} fields, and the other rows have {width}."
    return f"{source} cannot be read as a table with {width} columns."
