"""The blocks that a minable plan may use, laid out on their benches."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.kernels import kernel
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.scheduling.candidates import Candidate, beside_mining, keeps_limits
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Schedule
from engine.scheduling.reclaiming.finishing import as_schedule, closed_in_time, finished
from engine.scheduling.reclaiming.ledger import Books

NO_LEAD = -1


class Practice(NamedTuple):
    """How the pit may be worked.

    Attributes:
        pushbacks: The most that may be used.
        has_width: Whether a mining width is set. Even one of a single block keeps each pushback in one body.
        square: That width in blocks, along y and then x.
        max_benches: The sinking rate.
        lead: The bench lead, or `NO_LEAD`.
        is_fixed: Whether every block keeps the pushback that it starts in.
    """

    pushbacks: int
    has_width: bool
    square: tuple[int, int]
    max_benches: int
    lead: int = NO_LEAD
    is_fixed: bool = False


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan on a `Site`. It keeps the slopes, the bench order and the sinking rate, and may break any other rule.

    Pushbacks and periods count from 0. The number of each stands for none. A block that is never mined has no
    pushback, unless pushbacks are fixed.

    Attributes:
        prices: By `[period, row]`, what one more unit of each limit is worth.
        books: Its use of the stockpiles, once it has been annealed.
    """

    pushback: Ints
    period: Ints
    destination: Ints
    prices: Floats
    books: Books | None = None

    @property
    def candidate(self) -> Candidate:
        return Candidate(self.period, self.destination, self.books)


def square_of(grid: Grid, width: float) -> tuple[int, int]:
    """The blocks that span a width, along y and then x.

    >>> square_of(Grid((9, 9, 9), (25, 30, 15)), 60)
    (2, 3)
    """
    columns, rows = (max(math.ceil(min(width / size, 1e9) - 1e-9), 1) for size in grid.block_size[:2])
    return rows, columns


def square_within(grid: Grid, width: float) -> tuple[int, int]:
    """The same, but no larger than the model."""
    rows, columns = square_of(grid, width)
    return min(rows, grid.shape[1]), min(columns, grid.shape[0])


def air_of(model: BlockModel) -> Mask:
    """By `[iz, iy, ix]`, the cells with no rock in them or above them."""
    rock = model.on_grid(model.tonnes > 0)
    return ~np.logical_or.accumulate(rock[::-1], axis=0)[::-1]


@dataclass(frozen=True, eq=False)
class Site:
    """Blocks are numbered as in `presolved`. Each lies in a cell of a box, indexed by `[bench, y, x]` from the top.

    The box has a margin on every side, so that no square or neighbour of a block lies outside it.

    Attributes:
        weight: Each block's tonnes, over those of the mean block.
        is_air: For each cell of the box. What lies outside the model is not air.
    """

    presolved: Presolved
    practice: Practice
    weight: Floats
    cells: Ints
    is_air: Mask

    @classmethod
    def in_model(cls, presolved: Presolved, practice: Practice, model: BlockModel) -> "Site":
        index = np.column_stack(np.unravel_index(model.cells[presolved.blocks], model.grid.array_shape))
        return cls.of(presolved, practice, model.tonnes[presolved.blocks], index, air_of(model))

    @classmethod
    def of(cls, presolved: Presolved, practice: Practice, tonnes: Floats, index: Ints, is_air: Mask) -> "Site":
        """`index` has a row of `iz, iy, ix` for each block, which places it in `is_air`."""
        margin = np.array([1, *practice.square])
        low, high = index.min(axis=0), index.max(axis=0) + 1 + 2 * margin
        padded = np.pad(is_air, np.column_stack([margin, margin]))
        box = padded[low[0] : high[0], low[1] : high[1], low[2] : high[2]][::-1].copy()
        place = index - low + margin
        place[:, 0] = len(box) - 1 - place[:, 0]
        cells = np.ravel_multi_index(tuple(place.T), box.shape).astype(np.int32)
        return cls(presolved, practice, tonnes / (tonnes.mean() or 1.0), cells, box)

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def periods(self) -> int:
        return self.presolved.periods

    @property
    def benches(self) -> int:
        return len(self.is_air)

    @property
    def is_tiny(self) -> bool:
        """Whether it has too few blocks for a wall to be smooth or rough, so that only the NPV matters."""
        return len(self) <= 200

    @cached_property
    def index(self) -> Ints:
        """A row of `bench, y, x` for each block."""
        return np.column_stack(np.unravel_index(self.cells, self.is_air.shape)).astype(np.int32)

    @cached_property
    def bench(self) -> Ints:
        return self.index[:, 0].copy()

    @cached_property
    def block_at(self) -> Ints:
        """For each cell, its block; or `len(self)` for rock that stays, and one more for air."""
        found = (len(self) + self.is_air.ravel()).astype(np.int32)
        found[self.cells] = np.arange(len(self))
        return found

    @cached_property
    def top_first(self) -> Ints:
        """The blocks, each after all that it needs."""
        return self.presolved.arcs.in_order(np.argsort(self.bench, kind="stable"))

    @cached_property
    def out_of_reach(self) -> Ints:
        """For each block, the nearest above it and the nearest below it that may not share its period.

        `len(self)` stands for none.
        """
        found = np.full((len(self), 2), len(self), np.int32)
        box, rate = np.minimum(self.block_at, len(self)).reshape(self.is_air.shape), self.practice.max_benches
        for side, layers in enumerate((box, box[::-1])):
            nearest = np.full(layers[0].shape, len(self))
            for far, own in zip(layers, layers[rate:], strict=False):
                nearest = np.where(far < len(self), far, nearest)
                found[own[own < len(self)], side] = nearest[own < len(self)]
        return found

    @cached_property
    def worth(self) -> Floats:
        """Each block's value at its best destination."""
        return self.presolved.values.max(axis=1)

    def npv(self, draft: Draft) -> float:
        discount = np.append(self.presolved.problem.discount, 0)[draft.period]
        mined = float(discount @ self.presolved.values[np.arange(len(self)), draft.destination])
        return mined + beside_mining(self.presolved, draft.candidate)

    def endings(self, draft: Draft) -> list[Draft]:
        """The draft; and the same without a last period or two, if those do not pay their fixed costs."""
        sooner = closed_in_time(
            self.presolved, draft.candidate, not_before=max(self.presolved.life(draft.period) - 2, 1)
        )
        if sooner.period is draft.period:
            return [draft]
        return [draft, replace(draft, period=sooner.period, destination=sooner.destination, books=sooner.books)]

    def without_idle_periods(self, draft: Draft) -> Draft:
        """With no discount they cost nothing, so a search may leave some. They stay if the limits need them."""
        is_mined = draft.period < self.periods
        period = draft.period.copy()
        period[is_mined] = np.unique(period[is_mined], return_inverse=True)[1]
        closed_up = replace(draft, period=period)
        is_no_worse = self.npv(closed_up) >= self.npv(draft)
        return closed_up if is_no_worse and keeps_limits(self.presolved, closed_up.candidate) else draft

    def schedule(self, method: str, draft: Draft) -> Schedule:
        """Pushbacks that are not fixed go with it, numbered from 1 with no gap."""
        schedule = as_schedule(self.presolved, method, finished(self.presolved, draft.candidate))
        if self.practice.is_fixed:
            return schedule
        is_mined = draft.period < self.periods
        pushback = np.zeros_like(schedule.period)
        pushback[self.presolved.blocks[is_mined]] = np.unique(draft.pushback[is_mined], return_inverse=True)[1] + 1
        return replace(schedule, pushback=pushback)

    def wait_for_needs(self, label: Ints) -> Ints:
        """Each block takes the highest label in its cone, so that those up to any label form a pit."""
        raised = label.astype(np.int32)
        _raise_to_needs(self.presolved.arcs.starts, self.presolved.arcs.heads, self.top_first, raised)
        return raised

    def make_way(self, label: Ints) -> Ints:
        """The other way to the same end: each block takes the lowest label among those whose cone it lies in."""
        lowered, feeds = -label.astype(np.int32), self.presolved.successors
        _raise_to_needs(feeds.starts, feeds.heads, self.top_first[::-1].copy(), lowered)
        return -lowered

    def in_box(self, values: np.ndarray, fill: float = 0) -> np.ndarray:
        """Spread one value per block over the box."""
        spread = np.full(self.is_air.size, fill, values.dtype)
        spread[self.cells] = values
        return spread.reshape(self.is_air.shape)


@kernel
def _raise_to_needs(starts: Ints, needs: Ints, order: Ints, label: Ints) -> None:
    for block in order:
        for arc in range(starts[block], starts[block + 1]):
            label[block] = max(label[block], label[needs[arc]])
