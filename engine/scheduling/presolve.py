"""A scheduling problem cut down to some blocks, with every limit as a row of the form `load <= cap`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Arcs
from engine.scheduling.problem import Limit, Problem, Schedule

FEW_BLOCKS = 2000
"""Up to this many blocks, all are scheduled whenever the ultimate pit might not hold the best schedule."""


class Row(NamedTuple):
    """One side of a limit. `sign` is -1 for a minimum, whose use and cap are negated."""

    limit: Limit
    sign: int
    use: Floats
    cap: Floats


def rows_of(problem: Problem) -> Iterator[Row]:
    """A grade limit is linear once multiplied by the tonnes; each distinct grade makes a row of its own."""
    for limit in problem.limits:
        for sign, bounds in ((1, limit.upper), (-1, limit.lower)):
            if limit.per is not None:
                for grade in np.unique(bounds[np.isfinite(bounds)]):
                    yield Row(limit, sign, sign * (limit.use - grade * limit.per), np.where(bounds == grade, 0, np.inf))
            elif np.isfinite(bounds).any():
                yield Row(limit, sign, sign * limit.use, sign * bounds)


def pit_suffices(problem: Problem) -> bool:
    """Whether some best schedule stays inside the ultimate pit. It does if mining less never breaks a limit."""
    return not problem.exposure.required and all((row.use >= 0).all() for row in rows_of(problem))


def candidates(problem: Problem, pit: Mask) -> Mask:
    """The blocks to schedule: the ultimate pit, or all that can be mined where that may matter and they are few."""
    if pit_suffices(problem) or len(pit) > FEW_BLOCKS:
        return pit.copy()
    return minable(problem)


def minable(problem: Problem) -> Mask:
    """The blocks that have somewhere to go, as have all that they need."""
    return problem.precedence.solver().solve(np.where(np.isfinite(problem.values).any(axis=0), 1.0, -np.inf))


@dataclass(frozen=True, eq=False)
class Presolved:
    """Blocks are numbered by place in `blocks`, and periods from 0, with `periods` itself for never.

    The last row is exposure. A block that is exposed reserve loads it in the period that processes it.

    Attributes:
        values: By `[block, destination]`; minus infinity where it is forbidden, or never better than another.
        use: By `[block, destination, row]`, in units of `scale`, which is about one block's worth.
        cap: By `[period, row]`, in the same units; infinite where there is no limit.
    """

    problem: Problem
    blocks: Ints
    arcs: Arcs
    values: Floats
    use: Floats
    cap: Floats
    scale: Floats
    rows: tuple[Row, ...]

    @classmethod
    def of(cls, problem: Problem, chosen: Mask) -> "Presolved":
        """`chosen` must hold all that its blocks need."""
        blocks, exposure = np.flatnonzero(chosen), problem.exposure
        reserve = Limit("exposed ore", exposure.unit, exposure.amount, exposure.minimum, exposure.minimum + np.inf)
        needed = np.roll(np.where(exposure.minimum > 0, -exposure.minimum, np.inf), 1)
        rows = (*rows_of(problem), Row(reserve, -1, -exposure.amount * exposure.required, needed))
        use = np.stack([row.use[:, blocks].T for row in rows], axis=-1)
        scale = np.abs(use).sum(axis=(0, 1)) / np.maximum(np.count_nonzero(use, axis=(0, 1)), 1)
        scale[scale == 0] = 1
        cap = np.stack([row.cap for row in rows], axis=-1)
        values = _undominated(problem.values[:, blocks].T, use)
        arcs = problem.precedence.within(blocks)
        return cls(problem, blocks, arcs, values, np.ascontiguousarray(use / scale), cap / scale, scale, rows)

    def __len__(self) -> int:
        return len(self.blocks)

    @property
    def periods(self) -> int:
        return self.problem.periods

    @cached_property
    def successors(self) -> Arcs:
        return Arcs.from_pairs(len(self), self.arcs.heads, self.arcs.tails())

    def schedule(self, method: str, period: Ints, destination: Ints) -> Schedule:
        mined = period < self.periods
        when, where = np.zeros((2, self.problem.values.shape[1]), np.int32)
        when[self.blocks[mined]], where[self.blocks[mined]] = period[mined] + 1, destination[mined]
        return Schedule(method, when, where)


def _undominated(values: Floats, use: Floats) -> Floats:
    kept = np.array(values, order="C")
    for worse in reversed(range(values.shape[1])):
        for better in range(values.shape[1]):
            if better != worse:
                beaten = (kept[:, better] >= kept[:, worse]) & (use[:, better] <= use[:, worse]).all(axis=1)
                kept[beaten, worse] = -np.inf
    return kept
