"""Rows that have been given their places on a grid."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel.centres import Centres
from engine.errors import InputError
from engine.model.grid import Grid
from engine.model.table import Table

_SLACK = 0.002
"""How far a rounded corner may reach past a grid line without needing another cell, in blocks."""


@dataclass(frozen=True, eq=False)
class Placement:
    """Where the rows are.

    Attributes:
        cells: The cell of each row, if each fills one. Otherwise the rows are to be reblocked, and have `boxes`.
        boxes: By `[low or high, row, axis]`, the rows' corners along the grid's axes, from its origin.
        columns: The columns that this used up.
        guesses: The keys of [model] that would say all that was inferred.
        kept: The rows that `cells` or `boxes` are for, if strays were dropped.
        sized: False if the rows are unit cubes only because nothing gave their size.
    """

    grid: Grid
    cells: Ints | None
    columns: list[str]
    notes: tuple[str, ...]
    guesses: dict[str, Any] = field(default_factory=dict)
    boxes: Floats | None = None
    kept: Ints | None = None
    centres: Centres | None = None
    warnings: tuple[str, ...] = ()
    sized: bool = True


def make_grid(shape: Any, size: Any, origin: Any, rotation: float) -> Grid:
    if not np.isfinite([*shape, *size, *origin]).all():
        raise InputError("The blocks span too many cells to count. Look for stray rows far from the rest.")
    nx, ny, nz = map(int, shape)
    dx, dy, dz = map(float, size)
    x, y, z = (round(float(value), 8) + 0.0 for value in origin)  # Adding 0 turns -0 into 0.
    return Grid((nx, ny, nz), (dx, dy, dz), (x, y, z), rotation)


def grid_line_below(point: Floats, on_grid: Floats, size: Floats | list[float]) -> Floats:
    """By axis, the last line at or below `point` of a grid of this size that passes through `on_grid`."""
    return on_grid + np.floor((point - on_grid) / size + _SLACK) * size


def coarsened(fine: Placement, size: list[float], origin: list[float] | None, shape: list[int] | None) -> Placement:
    """The same rows, as boxes on a grid of another block size."""
    boxes, grid = fine.boxes, fine.grid
    if boxes is None:
        assert fine.cells is not None
        index = grid.indices(fine.cells)
        boxes = np.stack([index, index + 1]) * grid.block_size
    stated_origin = fine.centres.stated.get("origin") if fine.centres else None
    if origin:
        start = grid.to_local(np.array(origin))
    elif stated_origin:
        start = grid_line_below(boxes[0].min(axis=0), grid.to_local(np.array(stated_origin)), size)
    else:
        start = np.zeros(3)
    boxes = boxes - start
    shape_needed = np.maximum(np.ceil(boxes[1].max(axis=0) / size - _SLACK), 1)
    coarse = make_grid(shape or shape_needed, size, grid.to_world(start), grid.rotation)
    return replace(fine, grid=coarse, cells=None, boxes=boxes)


def cells_of(table: Table, grid: Grid, index: list[Floats]) -> Ints:
    """The cell of each row, from its index along each axis. Rows outside the grid, or in one cell, are refused."""
    for axis, values, count in zip("xyz", index, grid.shape, strict=True):
        if values.min() < 0 or values.max() >= count:
            raise InputError(
                f"{table.place(np.argmax((values < 0) | (values >= count)))}: the block lies outside the grid along "
                f"{axis}. Check shape and origin under [model]."
            )
    cells = index[2].astype(np.int64)
    for axis_index, count in (index[1], grid.shape[1]), (index[0], grid.shape[0]):
        cells *= count
        np.add(cells, axis_index, out=cells, casting="unsafe")
    taken = np.zeros(grid.cell_count, bool)
    taken[cells] = True
    if np.count_nonzero(taken) < len(table):
        refuse_repeats(table, cells[:, None])
    return cells


def refuse_repeats(table: Table, places: Floats) -> None:
    """Raise if two rows of `places` are equal, and name the first row of the table that repeats another."""
    order = np.lexsort(places.T)
    same_as_next = np.flatnonzero(~np.diff(places[order], axis=0).any(axis=1))
    if not len(same_as_next):
        return
    first = same_as_next[np.argmin(order[same_as_next + 1])]
    original, repeat = order[first], order[first + 1]
    others = f" {len(same_as_next):,} rows repeat an earlier one." if len(same_as_next) > 1 else ""
    raise InputError(
        f"{table.place(repeat)}: this block is in the same place as the one on {table.counted_in} "
        f"{table.lines[original]}.{others} Each cell of the grid takes one row."
    )
