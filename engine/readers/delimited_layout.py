"""Finds, from the first lines of delimited text, its separator, its header and where its data starts."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from engine.errors import InputError
from engine.readers import micromine

SAMPLE_BYTES = 1 << 17
GROUP_MARK = "[ \u00a0\u2009\u202f'\u2019]"
"""A space of any width, or an apostrophe. Between thousands, these cannot be taken for a decimal mark."""

SPACED_NUMBER = rf"\d{{1,3}}({GROUP_MARK}\d{{3}})+([.,]\d+)?"
NUMBER = re.compile(
    rf"[-+−]?(\d+[.,]?\d*|[.,]\d+|\d{{1,3}}(,\d{{3}})+\.\d+|\d{{1,3}}(\.\d{{3}})+,\d+|{SPACED_NUMBER})([eE][-+]?\d+)?"
)

_SAMPLE_LINES = 200
_ROW_LABEL = re.compile(r"(variable |field )?(default|descri|type|unit|origin|width|precision|decimal)", re.IGNORECASE)
_TYPE = re.compile(r"float|double|real|int(eger)?|short|long|byte|name|bool(ean)?|char(acter)?|[rncfls]", re.IGNORECASE)
_DEFAULT_VALUE = re.compile(r"(0|-9+|-1)([.,]0*)?")


@dataclass(frozen=True)
class Layout:
    """How a file is laid out.

    Attributes:
        first_row: The line, from 0, on which the data starts.
        sample: The fields of the first rows of data.
        skipped: The fields of the rows between the header and the data, by their lines from 1.
    """

    separator: str
    header: list[str] | None
    first_row: int
    sample: list[list[str]]
    skipped: dict[int, list[str]]


def split_fields(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [field.strip() for field in fields]


def most_common(values: Iterable[int]) -> int:
    return Counter(values).most_common(1)[0][0]


def find_layout(source: str, data: bytes, separators: str) -> Layout:
    """`separators` holds the characters that may separate the fields.

    >>> find_layout("model.csv", b"A title\\nx;y;z\\nm;m;m\\n5;5;2,5\\n", ",;")
    Layout(separator=';', header=['x', 'y', 'z'], first_row=3, sample=[['5', '5', '2,5']], skipped={3: ['m', 'm', 'm']})
    """
    lines = data[:SAMPLE_BYTES].decode(errors="ignore").split("\n")
    if len(data) > SAMPLE_BYTES:
        lines.pop()  # It is cut short.
    line_numbers = [number for number, line in enumerate(lines) if line.strip(" \t,;|")][:_SAMPLE_LINES]
    filled_lines = [lines[number] for number in line_numbers]

    separator = max(separators, key=lambda candidate: _separator_score(candidate, filled_lines[-20:]))
    rows = [split_fields(line, separator) for line in filled_lines]
    first, width = _first_row_of_numbers(source, rows)
    header = _header_row(rows[:first], width)
    if header is None:
        return Layout(separator, None, line_numbers[first], rows[first:], {})
    while first + 1 < len(rows) and _describes_columns(rows[first], rows[first - 1], rows[-1]):
        first += 1
    skipped = {line_numbers[index] + 1: rows[index] for index in range(header + 1, first)}
    return Layout(separator, rows[header], line_numbers[first], rows[first:], skipped)


def _count_numbers(fields: list[str]) -> int:
    return sum(1 for field in fields if NUMBER.fullmatch(field))


def _count_filled(fields: list[str]) -> int:
    return sum(1 for field in fields if field)


def _separator_score(separator: str, lines: list[str]) -> tuple[bool, int]:
    """A comma may be a decimal mark, so any other separator that yields rows of numbers comes first."""
    rows = [split_fields(line, separator) for line in lines]
    numbers = sum(_count_numbers(row) for row in rows)
    yields_numbers = numbers > 1.5 * len(rows)
    leaves_commas = any(field.endswith(",") for row in rows for field in row)
    beats_comma = separator != "," and yields_numbers and not leaves_commas
    return beats_comma, numbers


def _first_row_of_numbers(source: str, rows: list[list[str]]) -> tuple[int, int]:
    """Its index, and how many fields such a row usually has."""
    counts = [_count_numbers(row) for row in rows]
    if not any(counts):
        raise InputError(f"{source} holds no rows of numbers.")
    usual_count = most_common(count for count in counts if count)
    width = most_common(len(row) for row, count in zip(rows, counts, strict=True) if count == usual_count)
    # Three numbers are enough: a block may have its centre and nothing else.
    enough = min(usual_count // 2 + 1, 3)
    first = next(index for index, row in enumerate(rows) if counts[index] >= enough and 2 * len(row) > width)
    return first, width


def _header_row(rows: list[list[str]], width: int) -> int | None:
    """Of the rows that fill over half the columns, the first as wide as the data, or else the last."""
    candidates = [index for index, row in enumerate(rows) if 2 * _count_filled(row) > width]
    for index in candidates:
        if len(rows[index]) == width:
            return index
    return candidates[-1] if candidates else None


def _describes_columns(row: list[str], row_above: list[str], block_row: list[str]) -> bool:
    """Whether a row with numbers in it is no block: Vulcan's defaults, or Micromine's grid."""
    if NUMBER.fullmatch(block_row[0]) and _ROW_LABEL.match(row[0]):
        return True
    if micromine.is_rotation_row(row, row_above, block_row):
        return True
    types_above = sum(1 for field in row_above if _TYPE.fullmatch(field))
    is_under_types = 2 * types_above > _count_filled(row_above) and not _count_numbers(row_above)
    if not is_under_types:
        return False
    return micromine.is_origin_row(row) or all(
        _DEFAULT_VALUE.fullmatch(field) for field in row if NUMBER.fullmatch(field)
    )
