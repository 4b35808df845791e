"""Reads Wavefront OBJ: faces, lines and points, with a layer for each object or group.

trimesh drops an OBJ's lines, and puts faces with relative indices on the wrong points, so this is read directly.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from engine.arrays import Floats
from engine.readers.geometry.polygons import triangles_of
from engine.readers.geometry.shapes import Geometry, Layer, Lines, by_name, faces_on, picked
from engine.readers.geometry.text_lines import lines_of, numbers
from engine.readers.text import read_utf8

_FEWEST_POINTS = {"f": 3, "l": 2, "p": 1}
_APPEARANCE = ["vt", "vn", "vp", "s", "mg", "mtllib", "usemtl", "maplib", "usemap", "bevel", "lod"]
_KIND, _REST = pl.col("kind"), pl.col("rest")


def read_obj(path: Path) -> Geometry:
    statements = _statements(read_utf8(path).decode())
    points = _points(statements.filter(_KIND == "v"))
    if not len(points):
        raise ValueError("it has no vertices")
    elements = statements.filter(_KIND.is_in(list(_FEWEST_POINTS)))
    layers = list(_layers(elements, points)) or [Layer(points=points)]
    if unknown := statements.filter(~_KIND.is_in(["v", "o", "g", *_FEWEST_POINTS, *_APPEARANCE])).height:
        layers.append(Layer(layers[0].name, unread={"curve or unknown statement": unknown}))
    return Geometry(path.name, by_name(layers))


def _statements(text: str) -> pl.DataFrame:
    """Each with its `line`, `kind`, the `rest` of its text, its `layer`, and the count of vertices `before` it."""
    lines = lines_of(text.replace("\\\n", " ").replace("\t", " "))
    parts = lines.str.splitn(" ", 2).struct.rename_fields(["kind", "rest"]).struct.unnest().with_row_index("line")
    parts = parts.filter((_KIND != "") & ~_KIND.str.starts_with("#"))
    naming = "o" if (parts["kind"] == "o").any() else "g"
    layer = pl.when(naming == _KIND).then(_REST.fill_null("").str.strip_chars()).forward_fill().fill_null("")
    return parts.with_columns(layer=layer, before=(_KIND == "v").cum_sum().cast(pl.Int64))


def _words(statements: pl.DataFrame) -> pl.Series:
    rest = statements["rest"].fill_null("")
    if rest.str.contains("#|  |^ ").any():
        rest = rest.str.replace("#.*", "").str.replace_all(" +", " ").str.strip_chars()
    return rest.str.split(" ")


def _points(vertices: pl.DataFrame) -> Floats:
    words = _words(vertices)
    axes = [numbers(words.list.get(axis, null_on_oob=True), vertices["line"], pl.Float64) for axis in range(3)]
    return np.stack(axes, axis=1)


def _layers(elements: pl.DataFrame, points: Floats) -> Iterator[Layer]:
    if elements["rest"].str.contains("/", literal=True).any():  # What follows a slash is a texture or a normal.
        elements = elements.with_columns(_REST.str.replace_all(r"/\S*", ""))
    for (name, kind), part in elements.group_by("layer", "kind", maintain_order=True):
        words = _words(part)
        sizes = words.list.len().to_numpy().astype(np.int64)
        if sizes.min() < _FEWEST_POINTS[kind]:
            raise ValueError(f"line {part['line'][int(sizes.argmin())] + 1} names too few points")
        given = numbers(words.explode(), part["line"].to_numpy().repeat(sizes), pl.Int64)
        indices = given - 1
        if given.min() < 0:  # These count back from the last vertex so far.
            indices = np.where(given < 0, given + part["before"].to_numpy().repeat(sizes), indices)
        if kind == "f":
            yield Layer(name, faces=faces_on(points, triangles_of(points, indices, sizes)))
        elif kind == "l":
            yield Layer(name, lines=Lines(picked(points, indices), sizes))
        else:
            yield Layer(name, points=picked(points, indices))
