"""Finds the grid that a table's rows lie on."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.model.grid import Grid, turn
from engine.model.settings import ModelSettings
from engine.model.table import Table

_CENTRE_NAMES = ("{}", "{}c", "centroid_{}", "{}centre", "{}center", "{}_centre", "{}_center", "{}world")
_COMPASS_NAMES = {"x": ("east", "easting"), "y": ("north", "northing"), "z": ("rl", "elev", "elevation")}
_SIZE_NAMES = ("d{}", "{}inc", "dim_{}", "{}size", "size_{}")
_TOLERANCE = 0.03
"""How far a rounded centre may lie from its place, in blocks."""


@dataclass(frozen=True, eq=False)
class Placement:
    """The grid, each row's cell, the columns that this used up, and a sentence on how it was found."""

    grid: Grid
    cells: Ints
    columns: list[str]
    note: str


def place_rows(table: Table, settings: ModelSettings) -> Placement:
    """Place rows by their centres, or else by grid indices, or else by their order."""
    centres = [_centre_column(table, settings, axis) for axis in "xyz"]
    indices = [table.find([f"i{axis}"]) for axis in "xyz"]
    if all(centres) and centres != indices:
        placement = _by_centres(table, settings, [name for name in centres if name])
    elif all(indices):
        placement = _by_indices(table, settings, [name for name in indices if name])
    elif settings.shape:
        return _by_order(table, settings)
    else:
        lacking = [axis for axis, name in zip("xyz", centres, strict=True) if not name]
        raise InputError(
            f"{table.source} has no column for {', '.join(lacking)}; its columns are "
            f"{', '.join(list(table.columns)[:20])}. Name the centres with x, y and z under [model], or give "
            "shape for a bare list of values."
        )
    _refuse_duplicates(table, placement)
    return placement


def _centre_column(table: Table, settings: ModelSettings, axis: str) -> str | None:
    if given := getattr(settings, axis):
        return table.resolve(given)
    return table.find([*(name.format(axis) for name in _CENTRE_NAMES), *_COMPASS_NAMES[axis]])


def _grid(settings: ModelSettings, shape: list[int], size: list[float], origin: list[float]) -> Grid:
    nx, ny, nz = map(int, shape)
    dx, dy, dz = map(float, size)
    x, y, z = (round(float(value), 8) + 0.0 for value in origin)
    return Grid((nx, ny, nz), (dx, dy, dz), (x, y, z), settings.rotation)


def _by_order(table: Table, settings: ModelSettings) -> Placement:
    grid = _grid(settings, settings.shape or [], settings.block_size or [1] * 3, settings.origin or [0] * 3)
    if grid.cell_count != len(table):
        raise InputError(
            f"{table.source} has {len(table):,} rows, but shape {list(grid.shape)} needs {grid.cell_count:,}."
        )
    return Placement(grid, np.arange(len(table)), [], "Rows run x fastest, then y, then z upward.")


def _by_indices(table: Table, settings: ModelSettings, names: list[str]) -> Placement:
    index = [table.numbers(name) for name in names]
    for name, values in zip(names, index, strict=True):
        if (broken := values != np.rint(values)).any():
            row = np.argmax(broken)
            raise InputError(f"{table.place(row)}: the grid index {name!r} is {values[row]}, not a whole number.")
    size = settings.block_size or [1.0] * 3
    first = [0.0 if settings.shape else values.min() for values in index]
    origin = turn(np.multiply(first, size), settings.rotation) + (settings.origin or 0)
    index = [values - low for values, low in zip(index, first, strict=True)]
    unit = "" if settings.block_size else " With no block_size, blocks are unit cubes."
    note = f"Grid indices are in columns {', '.join(names)}.{unit}"
    return Placement(*_cells(table, settings, index, size, list(origin)), names, note)


def _by_centres(table: Table, settings: ModelSettings, names: list[str]) -> Placement:
    axes = [table.numbers(name) for name in names]
    anchor = np.array(settings.origin or [values[0] for values in axes], float)
    axes = [values - start for values, start in zip(axes, anchor, strict=True)]
    if settings.rotation:
        axes = list(turn(np.stack(axes, axis=1), -settings.rotation).T)
    size = settings.block_size or _block_size(table, axes)
    corner, index = [], []
    for name, values, step in zip(names, axes, size, strict=True):
        corner.append(0.0 if settings.origin else values.min() - step / 2)
        exact = (values - corner[-1]) / step - 0.5
        index.append(np.rint(exact))
        if (astray := np.abs(exact - index[-1]) > _TOLERANCE).any():
            row = np.argmax(astray)
            raise InputError(
                f"{table.place(row)}: {name} = {table.numbers(name)[row]:.10g} is not a block centre on a grid "
                f"with a step of {step:.6g}. Check that row, and block_size, origin and rotation under [model]."
            )
    origin = anchor + turn(np.array(corner), settings.rotation)
    found = "" if settings.block_size else f" The block size, {' × '.join(f'{s:g}' for s in size)}, is inferred."
    note = f"Block centres are in columns {', '.join(names)}.{found}"
    return Placement(*_cells(table, settings, index, size, list(origin)), names, note)


def _block_size(table: Table, axes: list[Floats]) -> list[float]:
    steps = [_stated_size(table, axis) or _step(values) for axis, values in zip("xyz", axes, strict=True)]
    # An axis one block thick, as in a section, shows no step of its own.
    fallback = next((step for step in steps if step), 1.0)
    return [step or fallback for step in steps]


def _stated_size(table: Table, axis: str) -> float | None:
    name = table.find(pattern.format(axis) for pattern in _SIZE_NAMES)
    if name is None:
        return None
    sizes = table.numbers(name)
    if (differs := sizes != sizes[0]).any() or sizes[0] <= 0:
        row = np.argmax(differs)
        raise InputError(
            f"{table.place(row)}: {name} is {sizes[row]:g}, but all blocks must have one size above 0. "
            "Export a sub-blocked model at its parent block size."
        )
    return float(sizes[0])


def _step(values: Floats) -> float | None:
    """The usual gap between distinct positions, refined over the whole span so that rounding cancels."""
    gaps = np.diff(np.unique(values))
    if not len(gaps) or gaps.max() < 1e-6:
        return None
    ordered = np.sort(gaps)
    # Jitter makes many tiny gaps and a stray row one huge gap; neither holds the middle of the rest.
    rest = ordered[:-1] if ordered[:-1].sum() > 1e-3 * ordered[-1] else ordered
    typical = rest[np.searchsorted(np.cumsum(rest), rest.sum() / 2)]
    real = ordered[ordered > 2 * _TOLERANCE * typical]
    for guess in (real[0], real[(len(real) - 1) // 2]):
        if np.abs(real / guess - np.rint(real / guess)).max() < 0.15:
            step = gaps.sum() / np.rint(gaps / guess).sum()
            return float(f"{step:.9g}")
    return float(f"{guess:.9g}")


def _cells(
    table: Table, settings: ModelSettings, index: list[Floats], size: list[float], origin: list[float]
) -> tuple[Grid, Ints]:
    grid = _grid(settings, settings.shape or [int(values.max()) + 1 for values in index], size, origin)
    for axis, values, count in zip("xyz", index, grid.shape, strict=True):
        if (outside := (values < 0) | (values >= count)).any():
            raise InputError(
                f"{table.place(np.argmax(outside))}: the block lies outside the grid along {axis}. "
                "Check shape and origin under [model]."
            )
    return grid, (index[0] + grid.shape[0] * (index[1] + grid.shape[1] * index[2])).astype(np.int64)


def _refuse_duplicates(table: Table, placement: Placement) -> None:
    taken = np.zeros(placement.grid.cell_count, bool)
    taken[placement.cells] = True
    if np.count_nonzero(taken) < len(table):
        order = np.argsort(placement.cells, kind="stable")
        first = np.argmax(np.diff(placement.cells[order]) == 0)
        raise InputError(
            f"{table.place(order[first + 1])}: this block is in the same place as the one on line "
            f"{table.lines[order[first]]}. Each cell of the grid takes one row."
        )
