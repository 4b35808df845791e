"""Takes the 3D faces and polyface meshes out of a text DXF, and reads them as columns.

A terrain has millions of them, and ezdxf makes an object of each, which takes minutes and gigabytes. A DXF is pairs of
lines, a code and a value, and each entity starts with the code 0.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from engine.arrays import Floats, Ints, Mask
from engine.readers.geometry.polygons import triangles_of
from engine.readers.geometry.shapes import Layer, faces_on, rows_by_value
from engine.readers.geometry.text_lines import lines_of, numbers

_CHUNK_BYTES = 1 << 22
_SECTION_START = re.compile(rb"\nSECTION[ \r]*\n *2[ \r]*\nENTITIES[ \r]*\n")
_ENTITY_START = re.compile(rb"\n(?= *0[ \r]*\n3?[A-Z])")
_SECTION_END = re.compile(rb"\nENDSEC[ \r]*\n")

_FACE, _POLYLINE, _VERTEX, _SEQEND = range(1, 5)
_KINDS = {"3DFACE": _FACE, "POLYLINE": _POLYLINE, "VERTEX": _VERTEX, "SEQEND": _SEQEND}
_LAYER_CODE = 8
_CORNER_CODES = [10, 20, 30, 11, 21, 31, 12, 22, 32, 13, 23, 33]
_WHOLE_CODES = [60, 67, 70, 71, 72, 73, 74]
"""Whether it is invisible, whether it is in paper space, its flags, and the vertices of a polyface's face."""

_POLYFACE = _HAS_LOCATION = 64


@dataclass(frozen=True, eq=False)
class _Entities:
    """A row for each. `starts` are bytes of the file, `corners` is NaN where none is given, and `wholes` is 0."""

    starts: Ints
    kinds: Ints
    layers: Ints
    corners: Floats
    wholes: Ints


def split_faces(data: bytes) -> tuple[bytes, list[Layer]]:
    """The file without those of its model space, and the faces by layer. Names are decoded as Latin-1."""
    opening = _SECTION_START.search(data)
    closing = opening and _SECTION_END.search(data, opening.end())
    if opening and not closing:
        raise ValueError("it is cut short, with no end to its entities")
    if not opening or not closing or not (b"3DFACE" in data or b"VERTEX" in data):
        return data, []
    end = data.rfind(b"\n", 0, closing.start()) + 1
    names: dict[str, int] = {"0": 0}
    chunks = list(_chunks(data, opening.end(), end, names))
    if not chunks:
        return data, []
    entities = _Entities(*map(np.concatenate, zip(*(vars(chunk).values() for chunk in chunks), strict=True)))
    del chunks

    is_shown = ~entities.wholes[:, :2].any(axis=1)
    is_face = is_shown & (entities.kinds == _FACE)
    owner = _owners(entities.kinds)
    in_mesh = (is_shown & (entities.kinds == _POLYLINE) & (entities.wholes[:, 2] & _POLYFACE > 0))[owner]
    layers = [*_faces(entities, is_face, list(names)), *_polyfaces(entities, in_mesh, owner, list(names))]

    changes = np.flatnonzero(np.diff(is_face | in_mesh, prepend=False, append=False))
    cuts = [0, *np.append(entities.starts, end)[changes].tolist(), len(data)]
    return b"".join(data[start:stop] for start, stop in zip(cuts[::2], cuts[1::2], strict=True)), layers


def _chunks(data: bytes, start: int, end: int, names: dict[str, int]) -> Iterator[_Entities]:
    line = data.count(b"\n", 0, start)
    while start < end:
        following = _ENTITY_START.search(data, start + _CHUNK_BYTES, end)
        stop = following.end() if following else end
        line_ends = np.flatnonzero(np.frombuffer(data, np.uint8, stop - start, start) == ord("\n"))
        line_starts = start + np.append(0, line_ends[:-1] + 1)
        yield _entities(lines_of(data[start : stop - 1].decode("latin-1")), line_starts, line, names)
        start, line = stop, line + len(line_ends)


def _entities(lines: pl.Series, line_starts: Ints, first_line: int, names: dict[str, int]) -> _Entities:
    """`names` numbers the layers, and gains those that are new."""
    code_lines = first_line + np.arange(0, len(lines), 2)
    codes, values = numbers(lines.gather_every(2), code_lines, pl.Int32), lines.gather_every(2, offset=1)
    if len(codes) != len(values):
        raise ValueError(f"line {code_lines[-1] + 1} has a code with no value")
    heads = np.flatnonzero(codes == 0)
    kinds = values.gather(heads).replace_strict(_KINDS, default=0, return_dtype=pl.Int8).to_numpy()
    entity = np.cumsum(codes == 0) - 1
    is_wanted = np.append(kinds, 0)[entity] > 0

    def table(wanted: list[int], blank: float, dtype: type) -> np.ndarray:
        column_of = np.full(100, -1)
        column_of[wanted] = np.arange(len(wanted))
        columns = column_of[np.clip(codes, 0, 99)]
        tags = np.flatnonzero(is_wanted & (columns >= 0))
        filled: np.ndarray = np.full((len(heads), len(wanted)), blank, dtype)
        filled[entity[tags], columns[tags]] = numbers(values.gather(tags), code_lines[tags] + 1, pl.Float64)
        return filled

    tags = np.flatnonzero(is_wanted & (codes == _LAYER_CODE))
    given = values.gather(tags)
    known = {name: names.setdefault(name, len(names)) for name in given.unique(maintain_order=True)}
    layers = np.zeros(len(heads), np.int32)
    if known:
        layers[entity[tags]] = given.replace_strict(known, return_dtype=pl.Int32).to_numpy()
    corners = table(_CORNER_CODES, np.nan, np.float64).reshape(-1, 4, 3)
    corners[..., 2] = np.where(np.isnan(corners[..., 2]), 0, corners[..., 2])
    return _Entities(line_starts[2 * heads], kinds, layers, corners, table(_WHOLE_CODES, 0, np.int32))


def _owners(kinds: Ints) -> Ints:
    """For a vertex and the end of a sequence, the entity that they follow. Any other is its own."""
    follows = (kinds == _VERTEX) | (kinds == _SEQEND)
    return np.maximum.accumulate(np.where(follows, 0, np.arange(len(kinds))))


def _faces(entities: _Entities, is_face: Mask, names: list[str]) -> Iterator[Layer]:
    """A triangle repeats its first or third corner, or has no fourth."""
    faces = np.flatnonzero(is_face)
    for layer, rows in rows_by_value(entities.layers[faces]):
        first, third, fourth = (entities.corners[faces[rows], corner] for corner in (0, 2, 3))
        is_quad = (first != fourth).any(axis=1) & (third != fourth).any(axis=1) & ~np.isnan(fourth[:, 0])
        corners = 4 * faces[rows, None] + np.arange(4)
        yield _layer(names[layer], entities.corners.reshape(-1, 3), corners[~is_quad, :3], corners[is_quad])


def _polyfaces(entities: _Entities, in_mesh: Mask, owner: Ints, names: list[str]) -> Iterator[Layer]:
    """A mesh's vertices are its points and then its faces, which count those points from 1."""
    is_vertex = in_mesh & (entities.kinds == _VERTEX)
    is_point = is_vertex & (entities.wholes[:, 2] & _HAS_LOCATION > 0)
    records = np.flatnonzero(is_vertex & ~is_point)
    meshes = owner[records]
    given = np.abs(entities.wholes[records, 3:])  # A sign marks a hidden edge.
    if (given > np.bincount(owner[is_point], minlength=len(owner))[meshes, None]).any():
        raise ValueError("a face names a vertex that its mesh lacks")
    corners = given - 1 + np.cumsum(is_point)[meshes, None]
    points = entities.corners[is_point, 0]
    is_quad = given.all(axis=1) & (given[:, 3] != given[:, 2])
    is_triangle = given[:, :3].all(axis=1) & ~is_quad
    for layer, rows in rows_by_value(entities.layers[meshes]):
        yield _layer(names[layer], points, corners[rows[is_triangle[rows]], :3], corners[rows[is_quad[rows]]])


def _layer(name: str, points: Floats, triangles: Ints, quads: Ints) -> Layer:
    halves = triangles_of(points, quads.ravel(), np.full(len(quads), 4))
    return Layer(name, faces=faces_on(points, np.concatenate([triangles, halves])))
