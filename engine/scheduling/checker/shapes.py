"""The shapes of what is mined: where a square fits, which blocks hang together, and how far each column drops."""

import math

import numpy as np

from engine.arrays import Ints, Mask
from engine.model.blocks import BlockModel


class MinedBox:
    """The part of the grid around some mined blocks, with room for every square of side `width` that holds one.

    Arrays that go in or come out have an entry for each of those blocks. Air is a cell with no rock in it or above
    it. What lies outside the model is not air, so a square must fit inside the model.

    A square `for_floors` is cut down to the size of the model, and takes every cell without a block for air.
    """

    def __init__(self, model: BlockModel, blocks: Ints, width: float, *, for_floors: bool = False) -> None:
        grid = model.grid
        self._tonnes = model.tonnes[blocks]
        self._sides = [max(math.ceil(min(width / grid.block_size[axis], 1e9) - 1e-9), 1) for axis in (1, 0)]
        if for_floors:
            self._sides = [min(side, size) for side, size in zip(self._sides, grid.array_shape[1:], strict=True)]
        places = np.unravel_index(model.cells[blocks], grid.array_shape)
        margins = [0, *(side - 1 for side in self._sides)]
        box = [
            slice(max(place.min(initial=size) - margin, 0), place.max(initial=0) + margin + 1)
            for place, size, margin in zip(places, grid.array_shape, margins, strict=True)
        ]
        self._at = tuple(place - span.start for place, span in zip(places, box, strict=True))
        is_rock = model.on_grid(model.tonnes > 0)[:, box[1], box[2]]
        self._is_air = ~np.logical_or.accumulate(is_rock[::-1], axis=0)[::-1][box[0]]
        if for_floors:
            self._is_air |= ~model.on_grid(np.ones(len(model), bool))[tuple(box)]

    def is_narrow(self, label: Ints, among: Mask | None = None) -> Mask:
        """The blocks that lie in no square, on their bench, that holds only air and blocks with their own label.

        Blocks that are not `among` those to measure stand in the way, as rock that is never mined does.
        """
        among = np.ones(len(label), bool) if among is None else among
        if any(side > size for side, size in zip(self._sides, self._is_air.shape[1:], strict=True)):
            return among.copy()
        numbered = self._numbered(label, among)
        lowest = np.where(self._is_air, np.iinfo(np.int32).max, numbered)
        highest = np.where(self._is_air, 0, numbered)
        for axis, side in enumerate(self._sides, 1):
            lowest, highest = _over_runs(np.minimum, lowest, side, axis), _over_runs(np.maximum, highest, side, axis)
        # By each square's first corner. One that is all air has a lowest label above its highest.
        is_covered = (lowest >= highest) & (lowest > 0)
        is_covered = np.pad(is_covered, [(0, 0), *((side - 1, side - 1) for side in self._sides)])
        for axis, side in enumerate(self._sides, 1):
            is_covered = _over_runs(np.maximum, is_covered, side, axis)
        return among & ~is_covered[self._at]

    def is_detached(self, label: Ints) -> Mask:
        """The blocks outside the heaviest body of those with their label. Blocks touch by face, edge or corner."""
        from scipy import ndimage  # SciPy is slow to import.

        if not len(label):
            return np.zeros(0, bool)
        numbered = self._numbered(label, np.ones(len(label), bool))
        bodies, group = np.zeros_like(numbered), numbered[self._at]
        for number, box in enumerate(ndimage.find_objects(numbered), 1):
            bodies[box] += ndimage.label(numbered[box] == number, np.ones((3, 3, 3)))[0]
        body, is_detached = bodies[self._at], np.zeros(len(label), bool)
        for number in range(1, group.max() + 1):
            own = group == number
            is_detached[own] = body[own] != np.bincount(body[own] - 1, self._tonnes[own]).argmax() + 1
        return is_detached

    def _numbered(self, label: Ints, among: Mask) -> Ints:
        """The box with the labels numbered afresh from 1, and 0 in every other cell."""
        numbered = np.zeros(self._is_air.shape, np.int32)
        numbered[self._at] = (np.searchsorted(np.unique(label), label) + 1) * among
        return numbered


def _over_runs(combine: np.ufunc, cells: np.ndarray, length: int, axis: int) -> np.ndarray:
    """Combine each run of `length` neighbours along an axis.

    >>> _over_runs(np.minimum, np.array([5, 3, 4, 6, 7]), 3, 0).tolist()
    [3, 3, 4]
    """
    runs, done = cells.swapaxes(0, axis), 1
    while done < length:
        step = min(done, length - done)
        runs, done = combine(runs[:-step], runs[step:]), done + step
    return runs.swapaxes(0, axis)


def column_drops(model: BlockModel, blocks: Ints, period: Ints) -> Ints:
    """For each mined block, the benches from the highest block that its period takes in its column down to itself."""
    nx, ny, _ = model.grid.shape
    level, column = np.divmod(model.cells[blocks].astype(np.int64), nx * ny)
    found, visit = np.unique(period.astype(np.int64) * (nx * ny) + column, return_inverse=True)
    top = np.zeros(len(found), np.int64)
    np.maximum.at(top, visit, level)
    return top[visit] - level + 1


def benches_worked(model: BlockModel, blocks: Ints, period: Ints, pushback: Ints) -> tuple[Ints, Ints]:
    """The pushbacks that are mined; and by `[period, place among them]`, how many benches each works."""
    numbers, place = np.unique(pushback, return_inverse=True)
    is_worked = np.zeros((period.max(initial=0) + 1, len(numbers), model.grid.shape[2]), bool)
    is_worked[period, place, model.grid.levels(model.cells[blocks])] = True
    return numbers, is_worked.sum(axis=2)


def share(tonnes: np.ndarray, is_counted: Mask) -> float:
    """The fraction of these tonnes that is counted; 0 if there are none."""
    total = tonnes.sum()
    return float(tonnes[is_counted].sum() / total) if total else 0.0
