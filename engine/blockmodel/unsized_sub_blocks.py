"""Notices sub-blocks that come with no sizes, whose centres would pass for a fine grid that is mostly empty."""

import math

import numpy as np

from engine.arrays import Ints, Mask
from engine.blockmodel.axes import sample
from engine.model.grid import Grid
from engine.model.table import Table

_WIDEST_PARENT = 33
"""In steps of the fine grid."""


def axis_with_gaps(grid: Grid, cells: Ints, axes: list[int]) -> tuple[int, int] | None:
    """One of these axes along which blocks stand apart as parents would, and how many steps apart, if that is known.

    The holes in a real model are of every length. Between parents they are all of one length, one after another.
    """
    if len(cells) > 0.98 * grid.cell_count or not axes:
        return None
    taken = np.zeros(grid.cell_count, bool)
    taken[cells] = True
    tried = cells[sample(len(cells), 20_000)]
    never_touch = None
    for axis in axes:
        ahead, behind = (_steps_to_next(grid, taken, tried, axis, direction) for direction in (1, -1))
        gaps = np.bincount(ahead, minlength=_WIDEST_PARENT + 2)
        runs = np.bincount(ahead[ahead == behind], minlength=_WIDEST_PARENT + 2)
        for steps in range(_WIDEST_PARENT, 1, -1):
            is_common = runs[steps] >= 12 and runs[steps] * steps**2 >= 0.02 * len(tried)
            if is_common and runs[steps] >= 0.35 * gaps[steps] and gaps[steps + 1] <= 0.15 * gaps[steps]:
                return axis, steps
        is_sparse = 100 <= len(cells) <= 0.3 * grid.cell_count and grid.shape[axis] >= 3
        if is_sparse and gaps[1] < 0.002 * len(tried):
            never_touch = never_touch or (axis, 0)
    return never_touch


def _steps_to_next(grid: Grid, taken: Mask, cells: Ints, axis: int, direction: int) -> Ints:
    """From each of these cells to the next that holds a block; 0 if there is none nearby."""
    stride = math.prod(grid.shape[:axis])
    index = cells // stride % grid.shape[axis]
    found = np.zeros(len(cells), np.int64)
    for steps in range(1, _WIDEST_PARENT + 2):
        reached = index + direction * steps
        looking = np.flatnonzero((found == 0) & (reached >= 0) & (reached < grid.shape[axis]))
        found[looking[taken[cells[looking] + direction * steps * stride]]] = steps
    return found


def columns_like_sizes(table: Table, grid: Grid, centres: list[str]) -> list[str]:
    """Those that hold only a few lengths, each of them a whole number of the fine grid's steps."""
    found = []
    for name, column in table.without(centres).numeric.items():
        lengths = np.unique(column[sample(len(column), 20_000)])
        if 1 < len(lengths) <= _WIDEST_PARENT and lengths[0] > 0 and np.isfinite(lengths).all():
            steps = lengths[:, None] / grid.block_size
            if (np.abs(steps / np.maximum(np.rint(steps), 1) - 1) < 0.01).all(axis=0).any():
                found.append(name)
    return found
