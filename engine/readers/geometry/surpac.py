"""Reads Surpac's string files and DTMs, as text or binary.

A string file has two lines of header, and then a record for each point: its string's number, Y, X, Z and descriptions.
A record of string 0 ends a segment, and one with the description END ends the file.

A DTM has a line of header, some string records that are not needed, and then its objects, their trisolations and their
triangles. A triangle names three records of the string file, counted from 1, with those of string 0.

The binary forms have the same header lines and then five zero bytes. Their numbers are big-endian, and each record
ends with its descriptions and a zero byte. A DTM's records start with their kind, and eight bytes of 255 end it.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.model.remarks import Remark
from engine.readers.geometry.shapes import Geometry, Layer, Lines, faces_on, rows_by_value
from engine.readers.geometry.text_lines import lines_of, numbers
from engine.readers.side_files import string_files
from engine.readers.text import read_utf8, reading

_LEAD = bytes(5)
_POINT = np.dtype([("string", ">i4"), ("yxz", ">f8", 3)])
_TRIANGLE = np.dtype([("kind", ">i4"), ("number", ">i4"), ("corners", ">i4", 3), ("rest", "V13")])
_OBJECT_KIND, _TRISOLATION_KIND, _TRIANGLE_KIND, _END_KIND = 1, 2, 3, -1
_PLAIN_TRIANGLES = re.compile(rb"(?:\x00\x00\x00\x03.{28}\x00){1,4096}", re.DOTALL)
_CUT_SHORT = "it is cut short, with no END"


@dataclass(frozen=True, eq=False)
class _Records:
    """Those of a string file, with the ones of string 0."""

    strings: Ints
    points: Floats


def read_strings(path: Path) -> Geometry:
    """A layer for each string number. A segment of one point is a point."""
    records = _records(path)
    segments = np.cumsum(np.diff(records.strings, prepend=0) != 0)
    layers = []
    for string, rows in rows_by_value(records.strings):
        if string:
            lines = Lines(records.points[rows], np.unique(segments[rows], return_counts=True)[1])
            layers.append(Layer(str(string), lines.take(lines.sizes == 1).points, lines.take(lines.sizes > 1)))
    return Geometry(path.name, tuple(layers))


def _binary_body(path: Path, header_lines: int) -> bytes | None:
    """What follows the header of a binary file; None for text."""
    with path.open("rb") as file:
        for _ in range(header_lines):
            file.readline(4096)
        return file.read() if file.read(len(_LEAD)) == _LEAD else None


def _records(path: Path) -> _Records:
    body = _binary_body(path, header_lines=2)
    return _text_records(path) if body is None else _binary_records(body)[0]


def _binary_records(body: bytes) -> tuple[_Records, int]:
    """Those up to END, and the byte after it."""
    packed = bytearray()
    start = 0
    while (end := body.find(b"\0", start + _POINT.itemsize)) >= 0:
        record, description = body[start : start + _POINT.itemsize], body[start + _POINT.itemsize : end]
        start = end + 1
        if description == b"END" and record.startswith(bytes(4)):
            records = np.frombuffer(packed, _POINT)
            return _Records(records["string"].astype(np.int64), records["yxz"][:, [1, 0, 2]].astype(float)), start
        packed += record
    raise ValueError(_CUT_SHORT)


def _filled_lines(path: Path, header_lines: int) -> pl.DataFrame:
    lines = lines_of(read_utf8(path).decode()).to_frame("text").with_row_index("line")
    return lines.slice(header_lines).filter(pl.col("text").str.strip_chars(", ") != "")


def _first_fields(lines: pl.DataFrame) -> list[pl.Series]:
    return lines["text"].str.split_exact(",", 3).struct.unnest().get_columns()


def _text_records(path: Path) -> _Records:
    lines = _filled_lines(path, header_lines=2)
    ends = lines["text"].str.contains(r"(?i)^(0\s*,([^,]*,){3}\s*)?END\b").arg_true()
    if ends.is_empty():
        raise ValueError(_CUT_SHORT)
    if ends[0] + 1 < len(lines):
        raise ValueError(f"line {lines['line'][ends[0] + 1] + 1} comes after its END. Keep each file apart")
    lines = lines.head(ends[0])
    string, *yxz = _first_fields(lines)
    y, x, z = (numbers(field, lines["line"], pl.Float64) for field in yxz)
    return _Records(numbers(string, lines["line"], pl.Int64), np.stack([x, y, z], axis=1))


def read_dtm(path: Path) -> Geometry:
    """A layer for each object, by its number."""
    body = _binary_body(path, header_lines=1)
    objects, corners = _text_triangles(path) if body is None else _binary_triangles(body)
    points, remarks = _points_of(path, corners)
    layers = [Layer(str(number), faces=faces_on(points, corners[rows])) for number, rows in rows_by_value(objects)]
    return Geometry(path.name, tuple(layers), tuple(remarks))


@dataclass(frozen=True, eq=False)
class _Fit:
    """The points of a string file, numbered so that a DTM finds all its corners among them."""

    strings: Path
    points: Floats
    counts_ends: bool


def _points_of(dtm: Path, corners: Ints) -> tuple[Floats, list[Remark]]:
    """Of two string files, that of the DTM's own name is taken unless the other fits better."""
    files = string_files(dtm)
    if not files:
        raise InputError(f"{dtm.name} needs {dtm.stem}.str, which holds its points. Keep the two together.")
    fits, refusals = [], []
    for strings in files:
        try:
            fits.append(_fit(dtm, strings, corners))
        except InputError as error:
            refusals.append(error)
    if not fits:
        raise refusals[0]

    taken = max(fits, key=lambda fit: fit.counts_ends)
    remarks = []
    both_agree = len(fits) == 2 and np.array_equal(fits[0].points[corners], fits[1].points[corners])
    if len(files) == 2 and not both_agree:
        own, named = files
        other = named if taken.strings == own else own
        remarks.append(
            Remark(
                f"{dtm.name} names {named.name} on its first line, and {own.name} lies beside it with other points. "
                f"Those of {taken.strings.name} are used. If they are the wrong ones, move {taken.strings.name} out "
                f"of the folder, and otherwise move {other.name}."
            )
        )
    if not taken.counts_ends:
        remarks.append(
            Remark(
                f"{dtm.name} fits {taken.strings.name} only if the ends of segments are not counted, as Surpac counts "
                "them. It is read so. If the strings have changed since, make the DTM again."
            )
        )
    return taken.points, remarks


def _fit(dtm: Path, strings: Path, corners: Ints) -> _Fit:
    with reading(strings, f"the points of {dtm.name}"):
        records = _records(strings)
    points, is_point = records.points, records.strings != 0
    if not len(corners) or (corners.min() >= 0 and corners.max() < len(points) and is_point[corners].all()):
        return _Fit(strings, points, counts_ends=True)
    if corners.min() < 0 or corners.max() >= np.count_nonzero(is_point):
        raise InputError(f"{dtm.name} names points that {strings.name} lacks. Save both again, together.")
    return _Fit(strings, points[is_point], counts_ends=False)


def _text_triangles(path: Path) -> tuple[Ints, Ints]:
    """The object of each, and its corners from 0."""
    lines = _filled_lines(path, header_lines=1)
    text = pl.col("text")
    if lines.is_empty() or not re.search(r"(?i)\bEND[\s,]*$", lines["text"][-1]):
        raise ValueError(_CUT_SHORT)
    is_object = text.str.contains("(?i)^OBJECT")
    number = pl.when(is_object).then(text.str.extract(r"(\d{1,9})").cast(pl.Int64)).forward_fill()
    lines = lines.with_columns(object=number).drop_nulls("object")
    if lines.is_empty():
        raise ValueError("it has no OBJECT")
    lines = lines.filter(~text.str.contains(r"(?i)^(OBJECT|TRISOLATION|END|0\s*,)"))
    corners = [numbers(field, lines["line"], pl.Int64) for field in _first_fields(lines)[1:]]
    return lines["object"].to_numpy(), np.stack(corners, axis=1) - 1


def _binary_triangles(body: bytes) -> tuple[Ints, Ints]:
    runs = list(_binary_runs(body, _binary_records(body)[1]))
    if not runs:
        raise ValueError("it has no triangles")
    objects = np.repeat([number for number, _ in runs], [len(corners) for _, corners in runs])
    return objects, np.concatenate([corners for _, corners in runs]).astype(np.int64) - 1


def _binary_runs(body: bytes, start: int) -> Iterator[tuple[int, Ints]]:
    """Runs of triangles, each with its object's number."""
    current = 1
    while start + 8 <= len(body):
        kind, number = struct.unpack_from(">ii", body, start)
        if kind == _END_KIND:
            return
        if kind not in (_OBJECT_KIND, _TRISOLATION_KIND, _TRIANGLE_KIND):
            raise ValueError("it has a record of an unknown kind. Save it from Surpac as text")
        end = body.find(b"\0", start + (_TRIANGLE.itemsize - 1 if kind == _TRIANGLE_KIND else 8)) + 1
        if not end:
            break
        if kind == _OBJECT_KIND:
            current = number
        elif kind == _TRIANGLE_KIND:
            count = 1
            if run := _PLAIN_TRIANGLES.match(body, start):
                count, end = (run.end() - start) // _TRIANGLE.itemsize, run.end()
            yield current, np.frombuffer(body, _TRIANGLE, count, start)["corners"]
        start = end
    raise ValueError(_CUT_SHORT)
