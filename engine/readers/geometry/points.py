"""Reads a table of points: a survey, a point cloud, or the corners of a boundary."""

from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.names import CENTRES, plain
from engine.model.remarks import Remark, listed
from engine.model.table import Table
from engine.readers.delimited import parse_delimited
from engine.readers.geometry.shapes import Geometry, Layer
from engine.readers.text import read_utf8

_NAMES = {
    "x": (*CENTRES["x"], "e", "eastings", "utme", "utmx"),
    "y": (*CENTRES["y"], "n", "northings", "utmn", "utmy"),
    "z": (*CENTRES["z"], "h", "height", "ht", "el", "level", "alt"),
}
_POINT_NUMBERS = {"p", "pt", "point", "pointid", "pointno", "id", "no", "number", "punto", "ponto", "vertex", "corner"}


def read_points(path: Path) -> Geometry:
    """With no column of heights they are NaN, as a blank one is."""
    table = parse_delimited(path.name, read_utf8(path))
    names, remarks = _axes(table)
    axes = [table.numbers(name, blanks=axis == 2) for axis, name in enumerate(names)]
    axes += [np.full(len(table), np.nan)] * (3 - len(axes))
    if unused := [name for name in table.numeric if name not in names]:
        text = f"The points of {path.name} are in its columns {listed(names)}, with {listed(unused)} left out."
        remarks.append(Remark(text, warns=False))
    return Geometry(path.name, (Layer(points=np.stack(axes, axis=1)),), tuple(remarks))


def _axes(table: Table) -> tuple[list[str], list[Remark]]:
    """The columns of eastings, northings and perhaps heights, and what was assumed."""
    x, y, z = (table.find(names) for names in _NAMES.values())
    numeric = [name for name in table.numeric if not np.isnan(table.numeric[name]).all()]
    unnumbered = [name for name in numeric if plain(name) not in _POINT_NUMBERS]
    if x and y:
        others = [z] if z else [name for name in unnumbered if name not in (x, y)]
        return [x, y, *others] if len(others) == 1 else [x, y], []
    if not all(name.startswith("column_") for name in table.columns):
        if len(unnumbered) in (2, 3):
            return unnumbered, []
    elif len(numeric) > 3 and _counts_rows(table.numeric[numeric[0]]):
        return _survey(table.source, numeric[1:])
    elif len(numeric) > 2 and numeric[0] != "column_1":  # The points have names.
        return _survey(table.source, numeric)
    elif words := [name for name in list(table.columns)[1:3] if name not in numeric and len(numeric) != 2]:
        table.numbers(words[0])  # It names the line that holds no number.
    elif len(numeric) > 1:
        return numeric[:3], []
    raise InputError(f"{table.source} needs three columns of numbers, or columns called x, y and z.")


def _counts_rows(column: Floats) -> bool:
    """Whether it holds whole numbers, each once, and most of them one after another."""
    steps = np.diff(np.sort(column))
    return bool(len(steps) and (column % 1 == 0).all() and steps.all() and np.median(steps) == 1)


def _survey(source: str, columns: list[str]) -> tuple[list[str], list[Remark]]:
    north, east, height, *_ = columns
    text = f"{source} has no header, and is taken for a survey: point, northing, easting and height."
    return [east, north, height], [Remark(f"{text} To be sure, give it a header such as P,N,E,Z or P,E,N,Z.")]
