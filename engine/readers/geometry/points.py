"""Reads a table of points: a survey, a point cloud, or the corners of a boundary."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.grid import Grid
from engine.model.names import CENTRES, plain, words
from engine.model.remarks import Remark, listed
from engine.model.table import Table
from engine.model.terrain import share_spanned
from engine.readers.delimited import read_delimited
from engine.readers.geometry.shapes import Geometry, Layer

_NAMES = {
    "x": (*CENTRES["x"], "e", "eastings", "utme", "utmx", "rechtswert", "rechts", "ostwert", "ost", "est"),
    "y": (*CENTRES["y"], "n", "northings", "utmn", "utmy", "hochwert", "hoch", "nordwert", "nord"),
    "z": (*CENTRES["z"], "h", "height", "ht", "el", "level", "alt", "hohe", "hoehe", "rastervalu", "ortho"),
}
_POINT_NUMBERS = re.compile(
    r"(p|pt|pnt|point|punto|ponto|punkt|vertex|corner|station|object|f|o)?(id|no|nr|num|number|nummer|name)?"
)
_NO_COORDINATE = re.compile(
    r"err|error|sd|std|dev|sigma|rms|precision|accuracy|residual|delta|diff|offset|normal"
    r"|antenna|instrument|target|rod|prism|pole|ellips\w*"
)


@dataclass(frozen=True)
class _Order:
    """The columns of eastings, northings and perhaps heights. `guess` puts them in words, if they are in doubt."""

    names: tuple[str, ...]
    guess: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class PointTable(Geometry):
    """Its points are in the first of the `orders` that its columns may have."""

    table: Table = field(repr=False)
    orders: tuple[_Order, ...]

    def as_survey_of(self, grid: Grid) -> Geometry:
        """In the order that lies over the grid. One that is not in doubt gives way only if it misses the grid.

        Raises:
            InputError: No column holds heights.
        """
        usual = self.orders[0]
        if len(usual.names) < 3:
            raise InputError(
                f"{self.source} has no column that is clearly the height, among {listed(self.table.columns, 12)}. "
                "Give it one called z or elevation."
            )
        shares = [share_spanned(grid, _points(self.table, order.names[:2])) for order in self.orders]
        best = self.orders[int(np.argmax(shares))]
        is_better = max(shares) > 1.1 * shares[0] and (usual.guess or not shares[0])
        if not is_better:
            return self
        layer = Layer(points=_points(self.table, best.names))
        return replace(self, layers=(layer,), left_out=_remarks(self.table, best))

    def as_corners(self) -> "PointTable":
        """Corners need no heights, so of three unnamed columns the first may number them."""
        names = self.orders[0].names
        if names != ("column_1", "column_2", "column_3") or not _counts_rows(self.table.numeric[names[0]]):
            return self
        order = _Order(names[1:], "corner, easting and northing")
        layer = Layer(points=_points(self.table, order.names))
        return replace(self, layers=(layer,), left_out=_remarks(self.table, order))


def read_points(path: Path) -> Geometry:
    """With no column of heights they are NaN, as a blank one is."""
    table = read_delimited(path)
    orders = _orders(table)
    layer = Layer(points=_points(table, orders[0].names))
    complete = [order for order in orders[1:] if all(_is_filled(table, name) for name in order.names[:2])]
    return PointTable(path.name, (layer,), _remarks(table, orders[0]), table=table, orders=(orders[0], *complete))


def _is_filled(table: Table, name: str) -> bool:
    return bool(np.isfinite(table.numeric[name]).all())


def _points(table: Table, names: tuple[str, ...]) -> Floats:
    axes = [table.numbers(name, blanks=axis == 2) for axis, name in enumerate(names)]
    axes += [np.full(len(table), np.nan)] * (3 - len(axes))
    return np.stack(axes, axis=1)


def _remarks(table: Table, order: _Order) -> tuple[Remark, ...]:
    remarks = []
    if order.guess:
        text = f"{table.source} does not name its coordinates, and is taken for a survey: {order.guess}."
        remarks.append(Remark(f"{text} To be sure, give it a header such as P,N,E,Z or E,N,Z."))
    if unused := [name for name in table.numeric if name not in order.names]:
        text = f"The points of {table.source} are in its columns {listed(order.names)}, with {listed(unused)} left out."
        remarks.append(Remark(text, warns=False))
    return tuple(remarks)


def _orders(table: Table) -> list[_Order]:
    """Those that the columns may have, the likeliest first."""
    numeric = [name for name in table.numeric if not np.isnan(table.numeric[name]).all()]
    if all(name.startswith("column_") for name in table.columns):
        return _with_no_header(table, numeric)
    x, y, z = (_column(table, numeric, names) for names in _NAMES.values())
    unnumbered = [name for name in numeric if not plain(name) or not _POINT_NUMBERS.fullmatch(plain(name))]
    if x and y and x != y:
        others = [name for name in unnumbered if name not in (x, y)]
        if z in others and not table.numeric[z].any():  # A GIS writes 0 for a 2D point, beside its real height.
            z = next((name for name in others if name != z and plain(name) in _NAMES["z"]), z)
        if len(others) > 1:
            others = [name for name in others if not _counts_rows(table.numeric[name])]
        heights = [z] if z and z not in (x, y) else others
        return [_Order((x, y, *heights) if len(heights) == 1 else (x, y))]
    if len(unnumbered) in (2, 3):
        return _as_they_come(unnumbered)
    if len(numeric) < 2:
        raise InputError(f"{table.source} needs three columns of numbers, or columns called x, y and z.")
    raise InputError(
        f"{table.source} has no columns that are clearly the easting and the northing, among "
        f"{listed(table.columns, 12)}. Call them x and y, and the height z."
    )


def _column(table: Table, numeric: list[str], names: tuple[str, ...]) -> str | None:
    """The one with one of these names; or else the only one with such a word in its name, as Grid Northing has."""
    if exact := table.find(names):
        return exact
    found = []
    for column in numeric:
        own = words(column)
        if set(own) & set(names) and not any(map(_NO_COORDINATE.fullmatch, own)):
            found.append(column)
    return found[0] if len(found) == 1 else None


def _with_no_header(table: Table, numeric: list[str]) -> list[_Order]:
    if len(numeric) > 2 and numeric[0] != "column_1":  # The points have names.
        return _after_a_label(numeric)[::-1]
    if len(numeric) > 3 and ((first := table.numeric[numeric[0]]) % 1 == 0).all():
        numbered, bare = _after_a_label(numeric[1:]), _as_they_come(numeric[:3])
        if _counts_rows(first) or _numbers_points(first, *(table.numeric[name] for name in numeric[1:4])):
            return [*numbered, _Order(bare[0].names, "easting, northing and height"), bare[1]]
        return [bare[0], *numbered, bare[1]]
    if texts := [name for name in list(table.columns)[1:3] if name not in numeric and len(numeric) != 2]:
        table.numbers(texts[0])  # It names the line that holds no number.
    elif len(numeric) > 1:
        return _as_they_come(numeric[:3])
    raise InputError(f"{table.source} needs three columns of numbers, or columns called x, y and z.")


def _as_they_come(columns: list[str]) -> list[_Order]:
    first, second, *height = columns
    return [_Order(tuple(columns)), _Order((second, first, *height), "northing, easting and height")]


def _after_a_label(columns: list[str]) -> list[_Order]:
    first, second, height, *_ = columns
    return [
        _Order((second, first, height), "point, northing, easting and height"),
        _Order((first, second, height), "point, easting, northing and height"),
    ]


def _counts_rows(column: Floats) -> bool:
    """Whether it holds whole numbers, each once, and most of them one after another."""
    steps = np.diff(np.sort(column))
    return bool(len(steps) and (column % 1 == 0).all() and steps.all() and np.median(steps) == 1)


def _numbers_points(first: Floats, *others: Floats) -> bool:
    """Whether it mostly climbs from row to row by one step, and the last of the others is flat enough for a height."""
    steps = np.diff(first)
    is_regular = len(steps) > 1 and np.median(steps) > 0 and (steps == np.median(steps)).mean() > 0.5
    is_mostly_unique = len(np.unique(first)) > 0.75 * len(first)
    *plan, height = (np.nanmax(column) - np.nanmin(column) for column in others)
    return bool(is_regular and is_mostly_unique and height < min(plan))
