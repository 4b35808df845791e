"""Notices sub-blocks that come with no sizes, whose centres would pass for a fine grid that is mostly empty."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints, Mask
from engine.blockmodel.axes import sample
from engine.model.grid import Grid
from engine.model.table import Table

_WIDEST_PARENT = 33
"""In steps of the fine grid."""

_FEWEST_PARENTS = 8


@dataclass(frozen=True)
class Gaps:
    """Blocks stand apart along this axis, as parents of so many `steps` would; 0 if that is not known.

    Attributes:
        are_certain: Whether no model of equal blocks would look so, and much of the rock would be lost.
    """

    axis: int
    steps: int
    are_certain: bool


@dataclass(frozen=True, eq=False)
class _Parents:
    """`whole` marks the blocks that are not split along the axis. The rest may fill their parents evenly."""

    steps: int
    whole: Mask
    are_split_evenly: bool


def gaps_between_blocks(grid: Grid, cells: Ints, axes: list[int]) -> Gaps | None:
    """The holes of a real model fall anywhere. Parents that were not split all stand on one coarser grid."""
    if len(cells) > 0.98 * grid.cell_count or not axes:
        return None
    taken = np.zeros(grid.cell_count, bool)
    taken[cells] = True
    tried = cells[sample(len(cells), 20_000)]
    parents, never_touching = {}, []
    for axis in axes:
        lines = _Lines(grid, taken, tried, axis)
        nearest = lines.steps_to_nearest()
        if found := _parents(lines, nearest):
            parents[axis] = found
        if len(cells) >= 100 and np.mean(nearest == 1) < 0.002 and np.mean(nearest > 0) > 0.5:
            never_touching.append(axis)
    if not parents:
        return Gaps(never_touching[0], 0, len(never_touching) > 1) if never_touching else None

    true_volumes = np.prod([np.where(each.whole, each.steps, 1) for each in parents.values()], axis=0)
    loses_much = true_volumes.mean() > 2.5 or bool(never_touching)
    is_plain = len(parents) > 1 or any(each.are_split_evenly for each in parents.values())
    axis, first = next(iter(parents.items()))
    return Gaps(axis, first.steps, loses_much and is_plain)


class _Lines:
    """Looks along one axis of the grid from each of some cells."""

    def __init__(self, grid: Grid, taken: Mask, cells: Ints, axis: int) -> None:
        self._taken, self._cells = taken, cells
        self._stride, self._count = math.prod(grid.shape[:axis]), grid.shape[axis]
        self.index = cells // self._stride % self._count

    def has_block(self, steps: Ints | int) -> Mask:
        is_on_grid = (self.index + steps >= 0) & (self.index + steps < self._count)
        return is_on_grid & self._taken[np.where(is_on_grid, self._cells + steps * self._stride, 0)]

    def steps_to_nearest(self) -> Ints:
        """To a block on either side; 0 if there is none nearby."""
        nearest = np.zeros(len(self._cells), np.int64)
        for steps in range(1, min(_WIDEST_PARENT + 1, self._count)):
            nearest[(nearest == 0) & (self.has_block(steps) | self.has_block(-steps))] = steps
            if nearest.all():
                break
        return nearest


def _parents(lines: _Lines, nearest: Ints) -> _Parents | None:
    """A parent's nearest neighbour is over half its width away, and at most its width."""
    found = []
    for steps in range(3, _WIDEST_PARENT + 1):
        apart = (2 * nearest > steps) & (nearest <= steps)
        counts = np.bincount(lines.index[apart] % steps, minlength=1)
        if counts.max() < max(_FEWEST_PARENTS, 0.9 * counts.sum(), 0.002 * len(nearest)):
            continue
        centre = int(counts.argmax())
        whole = apart & (lines.index % steps == centre)
        evenly = _share_split_evenly(lines, steps, centre, ~whole) > 0.8
        if evenly or len(np.unique(lines.index[whole])) > 2:
            found.append(_Parents(steps, whole, evenly))
    return max(found, key=lambda each: (each.are_split_evenly, each.whole.sum()), default=None)


def _share_split_evenly(lines: _Lines, steps: int, centre: int, among: Mask) -> float:
    """Of these blocks, the share whose parent is filled along the axis by equal parts."""
    half = steps // 2
    to_centre = half - (lines.index - centre + half) % steps
    offsets = np.arange(-half, half + 1)
    filled = np.stack([lines.has_block(to_centre + offset)[among] for offset in offsets], axis=1)
    is_even = np.zeros(len(filled), bool)
    for size in range(1, steps + 1):
        if steps % size == 0 and (steps - size) % 2 == 0:
            centres = np.arange(size - steps, steps, 2 * size) // 2
            is_even |= (filled == np.isin(offsets, centres)).all(axis=1)
    return float(is_even.mean()) if len(is_even) else 0.0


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
