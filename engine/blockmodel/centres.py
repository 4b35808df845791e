"""Finds where a table's rows say they are: their centres and sizes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.arrays import Floats, Mask
from engine.errors import InputError
from engine.model import names
from engine.model.grid import turn
from engine.model.settings import ModelSettings
from engine.model.table import Table

_DATAMINE_WORLD_ORIGIN = ("x0", "y0", "z0")
_DATAMINE_LOCAL_ORIGIN = ("xmorig", "ymorig", "zmorig")
_DATAMINE_TURNS = [(f"angle{n}", f"rotaxis{n}") for n in (1, 2, 3)]


@dataclass(frozen=True, eq=False)
class Centres:
    """World coordinates by axis, and the columns that they came from.

    Attributes:
        corners: Whether they are each block's lowest corner instead.
        sizes: By axis, each row's size, if the file gives them.
        stated: What the file says of its grid, under the keys of [model].
        used_columns: The columns that served to place the rows, and have no further use.
    """

    axes: list[Floats]
    columns: list[str]
    corners: bool
    z_down: bool
    sizes: list[Floats | None]
    stated: dict[str, Any]
    used_columns: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()

    def far_rows(self) -> Mask:
        """The few rows that lie several times the model's size away from the rest."""
        far = np.zeros(len(self.axes[0]), bool)
        sample = np.sort([values[:: len(values) // 20_000 + 1] for values in self.axes])
        if sample.shape[1] < 12:
            return far
        trim = sample.shape[1] // 50 + 3
        low, high = sample[:, trim], sample[:, -trim - 1]
        reach = 5 * np.maximum(high - low, 0.4 * (high - low).max())
        if not reach.all():
            return far
        for values, least, most in zip(self.axes, low - reach, high + reach, strict=True):
            if values.min() < least or values.max() > most:
                far |= (values < least) | (values > most)
        return far


def size_columns(table: Table, settings: ModelSettings) -> list[str | None]:
    if settings.sizes:
        return list(map(table.resolve, settings.sizes))
    return [table.find(names.SIZES[axis]) for axis in "xyz"]


def find_centres(table: Table, settings: ModelSettings) -> Centres | None:
    given = [table.resolve(name) if name else None for name in (settings.x, settings.y, settings.z)]
    found = [name or table.find(names.CENTRES[axis]) for name, axis in zip(given, "xyz", strict=True)]
    found[2] = found[2] or table.find(names.DEPTH)
    corners = settings.corners if "corners" in settings.model_fields_set else table.stated.get("corners", False)
    if not any(found):
        found = [table.find(names.CORNERS[axis]) for axis in "xyz"]
        if all(found) and "corners" not in settings.model_fields_set:
            corners = True
    caveat = ""
    if not any(found) and not settings.shape:
        found = _unnamed(table)
        caveat = " With no header, that is a guess."
    columns = [name for name in found if name]
    if len(columns) < 3 or [name.lower() for name in columns] == ["ix", "iy", "iz"]:
        return None
    axes = [table.numbers(name) for name in columns]
    is_depth = names.plain(columns[2]) in names.DEPTH and axes[2].min() >= 0
    z_down = settings.z_down if "z_down" in settings.model_fields_set else is_depth
    notes = [f"Block {'corners' if corners else 'centres'} are in columns {', '.join(columns)}.{caveat}"]
    if z_down:
        axes[2] = -axes[2]
        notes.append(f"Column {columns[2]} runs downward, so elevations are its negative.")
    stated = dict(table.stated)
    used_columns = list(columns)
    if columns[0].lower() == "xc":
        axes = _datamine(table, axes, stated, used_columns)
        if _share_parents(table) and not (settings.block_size or settings.reblock):
            notes.append(
                "Rows share IJK numbers, so they are sub-blocks. Give block_size to choose their parents' size."
            )
    return Centres(axes, columns, corners, z_down, _row_sizes(table, settings), stated, used_columns, tuple(notes))


def _share_parents(table: Table) -> bool:
    """Whether some of the first rows have the same IJK number, which is Datamine's for the parent block."""
    name = table.find(["ijk"])
    if name is None or name not in table.numeric:
        return False
    parents = table.numeric[name][:1000]
    return len(np.unique(parents)) < len(parents)


def _row_sizes(table: Table, settings: ModelSettings) -> list[Floats | None]:
    try:
        return [_sizes(table, name) if name else None for name in size_columns(table, settings)]
    except InputError:
        if settings.block_size and not settings.sizes:  # Columns that only sound like sizes are something else.
            return [None] * 3
        raise


def _unnamed(table: Table) -> list[str | None]:
    """In a file with no header: the first three columns, or the three after a column of ids."""
    numeric = table.numeric
    for first in (1, 2):
        columns = [f"column_{first + axis}" for axis in range(3)]
        if all(name in numeric for name in columns) and table.could_be_centres([numeric[name] for name in columns]):
            return list(columns)
    return [None] * 3


def _sizes(table: Table, name: str) -> Floats:
    sizes = table.numbers(name)
    if sizes.min() <= 0:
        row = np.argmax(sizes <= 0)
        raise InputError(f"{table.place(row)}: {name} is {sizes[row]:g}, and a block's size must be above 0.")
    return sizes


def _datamine(table: Table, axes: list[Floats], stated: dict[str, Any], used_columns: list[str]) -> list[Floats]:
    """The centres in world coordinates. It adds the grid to `stated`, and the grid's columns to `used_columns`.

    Datamine repeats its grid's origin in every row. A rotated model's centres are measured along its own axes.
    """
    keys = [*_DATAMINE_WORLD_ORIGIN, *_DATAMINE_LOCAL_ORIGIN, *(key for pair in _DATAMINE_TURNS for key in pair)]
    used = {key: name for key in keys if (name := table.find([key]))}
    first = {key: float(np.nan_to_num(table.numbers(name, blanks=True)[0])) for key, name in used.items()}
    origin = np.array([first.get(key, 0.0) for key in _DATAMINE_LOCAL_ORIGIN])
    if "xmorig" in first:
        stated["origin"] = origin.tolist()
    if not {"x0", "y0", "angle1"} <= first.keys():
        return axes
    turns = [(first[angle], first.get(axis, 3)) for angle, axis in _DATAMINE_TURNS if first.get(angle)]
    if any(axis != 3 for _, axis in turns):
        raise InputError(f"{table.source} is tilted, so its benches are not level. Export one turned only about Z.")
    stated["rotation"] = sum(angle for angle, _ in turns)
    stated["origin"] = [first.get(key, 0.0) for key in _DATAMINE_WORLD_ORIGIN]
    used_columns += used.values()
    world = turn(np.stack(axes, axis=1) - origin, stated["rotation"]) + stated["origin"]
    return list(world.T)
