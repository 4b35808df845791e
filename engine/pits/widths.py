"""Makes pushbacks wide enough to mine, bench by bench, without breaking the slopes.

Each wall is settled against the one outside it, from the final pit inward. Where the two stand too close, the inner
one either steps back to a full width, or moves out until they are one wall.
"""

import math
from collections.abc import Generator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.precedence import Precedence

Square = tuple[int, int]
"""Its rows and columns of cells."""

_THINNEST_STRIPS = (0, 1, 2, 3)
"""Worth trying, in mining widths. Widening every strip suits a round pit, but eats into one that lies to one side."""

_CRUMB = 0.1
"""A pushback that is left with less than this share of its tonnes joins the one before."""


class Widener:
    """Widens the pushbacks that `label` numbers, so that a square of side `width` fits wherever one works a bench.

    Floors narrower than `bottom`, or than `width`, are left to a later pushback, or in the ground. Masks here have
    an entry for each block of the pushbacks, from the top bench down.
    """

    def __init__(self, model: BlockModel, precedence: Precedence, label: Ints, width: float, bottom: float) -> None:
        grid, blocks = model.grid, np.flatnonzero(label)
        self._model, self._precedence, self._width = model, precedence, width
        self._square, self._floor = _square(grid, width), _square(grid, max(width, bottom))
        self._blocks = blocks[np.argsort(grid.benches(model.cells[blocks]), kind="stable")]
        self._chosen = label[self._blocks]
        self._arcs = precedence.within(self._blocks)

        is_block = model.on_grid(np.ones(len(model), bool))
        is_covered = np.logical_or.accumulate(is_block[::-1], axis=0)[::-1]
        level, rows, columns = np.unravel_index(model.cells[self._blocks], grid.array_shape)
        self._benches = []
        for start, stop in pairwise(np.flatnonzero(np.diff(level, prepend=-1, append=-1))):
            own, at = slice(start, stop), level[start]
            self._benches.append(_Bench(own, rows[own], columns[own], is_block[at], is_covered[at], self._floor))

    def alternatives(self) -> Generator[float, None, list[Ints]]:
        """Yield the fraction done, and return a few sets of new labels. In them, a pushback may be empty.

        All have the same final pit. They differ in how thin a strip between two walls is widened, and not closed.
        """
        squares = dict.fromkeys(_square(self._model.grid, widths * self._width) for widths in _THINNEST_STRIPS)
        thinnest = [None] if self._square == (1, 1) else [*squares, None]
        final, last = self._with_wide_floors(self._chosen > 0), int(self._chosen.max(initial=0))
        found: list[Ints] = []
        for strip in thinnest:
            label, pit = np.zeros(len(self._model), np.int32), final
            label[self._blocks[pit]] = last
            for number in range(last - 1, 0, -1):
                yield (len(found) + 1 - number / last) / len(thinnest)
                pit = self._pit_after(number, pit, strip)
                label[self._blocks[pit]] = number
            found.append(label)
        return found

    def _pit_after(self, number: int, outer: Mask, thinnest: Square | None) -> Mask:
        """The pit of pushbacks 1 to `number`, given that of one more. With no `thinnest`, no strip is widened."""
        if thinnest is None:
            pit = self._with_wide_floors(self._chosen <= number)
            while (slivers := self._slivers(outer, pit)).any():
                pit = self._cone(pit | slivers)
            return pit
        strip = outer & (self._chosen > number)
        for bench in self._benches:
            strip[bench.blocks] = bench.solid(strip[bench.blocks], thinnest)
        pit, tonnes = self._inner_pit(outer, strip), self._model.tonnes[self._blocks]
        is_crumb = tonnes[outer & ~pit].sum() < _CRUMB * tonnes[self._chosen == number + 1].sum()
        return outer if is_crumb else pit

    def _inner_pit(self, outer: Mask, strip: Mask) -> Mask:
        """A pit with wide floors, that leaves `strip` to the rest of `outer` and a full width between their walls.

        Where no square fits in the outer pit, as under a cliff, stepping back makes no room. Such blocks are `held`
        in the inner pit. Each round either holds more blocks or only takes blocks out, so the rounds end.
        """
        pit, held = outer & ~strip, np.zeros_like(outer)
        while True:
            for bench in self._benches:
                own = bench.blocks
                uncovered = pit[own] & ~self._is_buried(pit, own)
                pit[own] = bench.stepped_back(outer[own], uncovered, held[own], self._square, self._floor)
            if (slivers := self._slivers(outer, pit)).any():
                held = self._cone(held | slivers)
                pit |= held
            elif not self._is_buried(pit, slice(0, len(pit)))[pit].any():  # A precedence file may lead downward.
                return pit

    def _slivers(self, outer: Mask, inner: Mask) -> Mask:
        return outer & ~inner & ~self._wide(outer & ~inner, self._square)

    def _with_wide_floors(self, pit: Mask) -> Mask:
        """Under a mining width only air is room, as when minability is measured."""
        return self._cone(self._wide(pit, self._floor, only_air=self._square != (1, 1)))

    def _wide(self, blocks: Mask, square: Square, *, only_air: bool = False) -> Mask:
        wide = np.zeros_like(blocks)
        for bench in self._benches:
            wide[bench.blocks] = bench.wide(blocks[bench.blocks], square, bench.is_air if only_air else bench.is_empty)
        return wide

    def _cone(self, blocks: Mask) -> Mask:
        return self._precedence.cone(self._blocks[blocks])[self._blocks]

    def _is_buried(self, pit: Mask, blocks: slice) -> Mask:
        """For each of these blocks, whether it needs one that is outside the pit."""
        starts = self._arcs.starts[blocks.start : blocks.stop + 1]
        missing = np.flatnonzero(~pit[self._arcs.heads[starts[0] : starts[-1]]])
        return np.diff(np.searchsorted(missing, starts - starts[0])) > 0


def swallows_the_pit(label: Ints, chosen: Ints, tonnes: Floats) -> bool:
    """Whether the first pushback has grown to over half the pit, and by more than half of what was `chosen`."""
    weights = np.bincount(label, tonnes)[1:]
    first = weights[weights > 0][:1].sum()
    return bool(first > max(weights.sum() / 2, 1.5 * tonnes[chosen == 1].sum()))


class _Bench:
    """A box around the `blocks` on one bench. Masks that go in or come out have an entry for each of those.

    A cell that `is_empty` holds no block. It `is_air` only if no block lies above it either.
    """

    def __init__(
        self, blocks: slice, rows: Ints, columns: Ints, is_block: Mask, is_covered: Mask, margin: Square
    ) -> None:
        south, west = max(rows.min() - margin[0], 0), max(columns.min() - margin[1], 0)
        box = np.s_[south : rows.max() + margin[0] + 1, west : columns.max() + margin[1] + 1]
        self.blocks, self._at = blocks, (rows - south, columns - west)
        self.is_empty, self.is_air = ~is_block[box], ~is_covered[box]

    def wide(self, blocks: Mask, square: Square, room: Mask) -> Mask:
        """Those of the blocks that lie in some square which holds only them and cells of `room`."""
        if not blocks.any() or square[0] > room.shape[0] or square[1] > room.shape[1]:
            return np.zeros_like(blocks)
        return blocks & _covered(_counts(~self._plan(blocks, room), square) == 0, square)[self._at]

    def solid(self, blocks: Mask, square: Square) -> Mask:
        """Those of the blocks that lie in some square which holds nothing else."""
        return self.wide(blocks, square, np.zeros_like(self.is_empty))

    def stepped_back(self, outer: Mask, inner: Mask, held: Mask, square: Square, floor: Square) -> Mask:
        """What is left of the inner pit once it has room for `floor`, and the rest of the outer has it for `square`."""
        while True:
            inner = self.wide(inner, floor, self.is_air) | held
            taken = inner & self._room_for_slivers(outer & ~held, inner & ~held, square) if inner.any() else inner
            if not taken.any():
                return inner
            inner = inner & ~taken

    def _room_for_slivers(self, outer: Mask, inner: Mask, square: Square) -> Mask:
        """For each sliver between the walls, the square in the outer pit that takes the least from the inner.

        A square that reaches into empty cells beneath rock is the last resort.
        """
        beneath_rock = self.is_empty & ~self.is_air
        cost = _counts(self._plan(inner, beneath_rock * math.prod(square)), square).astype(float)
        cost[_counts(~self._plan(outer, self.is_empty), square) > 0] = np.inf
        is_sliver = outer & ~inner & ~_covered(cost == 0, square)[self._at]
        if not is_sliver.any():
            return is_sliver
        rows, columns = self._at[0][is_sliver], self._at[1][is_sliver]
        padded = np.pad(cost, [(side - 1, side - 1) for side in square], constant_values=np.inf)
        options = sliding_window_view(padded, square)[rows, columns].reshape(len(rows), -1)
        fits = np.isfinite(options).any(axis=1)
        north, east = np.unravel_index(options[fits].argmin(axis=1), square)
        corners = np.zeros(cost.shape, bool)
        corners[rows[fits] + north - square[0] + 1, columns[fits] + east - square[1] + 1] = True
        return _covered(corners, square)[self._at]

    def _plan(self, blocks: Mask, elsewhere: np.ndarray) -> np.ndarray:
        plan = elsewhere.copy()
        plan[self._at] = blocks
        return plan


def _counts(cells: np.ndarray, square: Square) -> Ints:
    """By the first corner of each square, the sum of its cells.

    >>> _counts(np.array([[1, 1, 0], [1, 0, 0]]), (2, 2)).tolist()
    [[3, 1]]
    """
    rows, columns = square
    sums = np.zeros((cells.shape[0] + 1, cells.shape[1] + 1), np.int64)
    sums[1:, 1:] = cells.cumsum(axis=0).cumsum(axis=1)
    bands = sums[rows:] - sums[:-rows]
    return bands[:, columns:] - bands[:, :-columns]


def _covered(corners: Mask, square: Square) -> Mask:
    """The cells of the squares that have these first corners."""
    (rows, columns), (tall, wide) = square, corners.shape
    padded = np.zeros((tall + 2 * rows - 2, wide + 2 * columns - 2), bool)
    padded[rows - 1 : rows - 1 + tall, columns - 1 : columns - 1 + wide] = corners
    return _counts(padded, square) > 0


def _square(grid: Grid, side: float) -> Square:
    """The cells of one bench that span at least `side` each way, but no more than the grid."""

    def cells_along(axis: int) -> int:
        return max(math.ceil(min(side / grid.block_size[axis], grid.shape[axis]) - 1e-9), 1)

    return cells_along(1), cells_along(0)
