"""A scheduling problem cut down to some blocks, with each rule on a period's totals as rows of `load <= cap`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Arcs
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import Capacity, ExposedOre, HeadGrade

FEW_BLOCKS = 2000
"""Up to this many blocks, all are scheduled whenever the ultimate pit might not hold the best schedule."""


@dataclass(frozen=True, eq=False)
class Row:
    """One side of a rule: the `use[destination, block]` of a period's blocks totals at most `cap[period]`.

    `sign` is -1 for a minimum, whose use and cap are negated. A row for exposed ore counts only the blocks that
    stood exposed when their period began.
    """

    rule: Capacity | HeadGrade | ExposedOre
    sign: int
    use: Floats
    cap: Floats

    @property
    def name(self) -> str:
        return self.rule.kind if isinstance(self.rule, ExposedOre) else self.rule.name


def rows_of(problem: Problem) -> Iterator[Row]:
    for rule in problem.rules:
        if isinstance(rule, Capacity):
            yield from _capacity_rows(rule)
        elif isinstance(rule, HeadGrade):
            yield from _head_grade_rows(rule)
        elif isinstance(rule, ExposedOre) and rule.required:
            # The reserve at the end of one period is processed in the next, and is counted there.
            needed = np.where(rule.minimum > 0, -rule.minimum, np.inf)
            yield Row(rule, -1, -rule.amount, np.append(np.inf, needed[:-1]))


def _capacity_rows(rule: Capacity) -> Iterator[Row]:
    for sign, bounds in ((1, rule.upper), (-1, rule.lower)):
        if np.isfinite(bounds).any():
            yield Row(rule, sign, sign * rule.use, sign * bounds)


def _head_grade_rows(rule: HeadGrade) -> Iterator[Row]:
    """A grade limit is linear once multiplied by the tonnes; each distinct grade makes a row of its own."""
    for sign, bounds in ((1, rule.upper), (-1, rule.lower)):
        for grade in np.unique(bounds[np.isfinite(bounds)]):
            yield Row(rule, sign, sign * (rule.use - grade * rule.per), np.where(bounds == grade, 0, np.inf))


def pit_suffices(problem: Problem) -> bool:
    """Whether some best schedule stays inside the ultimate pit. It does if mining less never breaks a limit."""
    return not problem.exposure.required and all((row.use >= 0).all() for row in rows_of(problem))


def blocks_to_schedule(problem: Problem, pit: Mask) -> Mask:
    """The ultimate pit; or every block that can be mined, where that may matter and they are few."""
    if pit_suffices(problem) or len(pit) > FEW_BLOCKS:
        return pit.copy()
    return reachable_blocks(problem)


def reachable_blocks(problem: Problem) -> Mask:
    """The blocks that have somewhere to go, as have all that they need."""
    has_destination = np.isfinite(problem.values).any(axis=0)
    return problem.precedence.solver().solve(np.where(has_destination, 1.0, -np.inf))


def suffice(problem: Problem, blocks: Ints) -> bool:
    """Whether limits that these blocks cannot meet can be met by none. They must hold the ultimate pit."""
    return pit_suffices(problem) or bool(np.isin(np.flatnonzero(reachable_blocks(problem)), blocks).all())


@dataclass(frozen=True, eq=False)
class Presolved:
    """Blocks are numbered by place in `blocks`, and periods from 0, with `periods` itself for never.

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
        blocks, rows = np.flatnonzero(chosen), tuple(rows_of(problem))
        use = np.empty((len(blocks), len(problem.values), len(rows)))
        cap = np.empty((problem.periods, len(rows)))
        for place, row in enumerate(rows):
            use[:, :, place] = row.use[:, blocks].T
            cap[:, place] = row.cap
        scale = np.abs(use).sum(axis=(0, 1)) / np.maximum(np.count_nonzero(use, axis=(0, 1)), 1)
        scale[scale == 0] = 1
        values = _undominated(problem.values[:, blocks].T, use)
        return cls(problem, blocks, problem.precedence.within(blocks), values, use / scale, cap / scale, scale, rows)

    def __len__(self) -> int:
        return len(self.blocks)

    @property
    def periods(self) -> int:
        return self.problem.periods

    @cached_property
    def successors(self) -> Arcs:
        return Arcs.from_pairs(len(self), self.arcs.heads, self.arcs.tails())

    @cached_property
    def exposure_row(self) -> int | None:
        """The place of the row for exposed ore, if the problem asks for any."""
        return next((place for place, row in enumerate(self.rows) if isinstance(row.rule, ExposedOre)), None)

    @cached_property
    def limit_rows(self) -> Ints:
        """The places of the other rows, which count every block that a period mines."""
        return np.array([place for place in range(len(self.rows)) if place != self.exposure_row], np.int64)

    @cached_property
    def counts_as_reserve(self) -> Mask:
        """By `[block, destination]`: whether the block, if it is exposed and then sent there, helps that row."""
        if self.exposure_row is None:
            return np.zeros(self.values.shape, bool)
        return np.isfinite(self.values) & (self.use[:, :, self.exposure_row] < 0)

    def needs_reserve_after(self, period: int) -> bool:
        row = self.exposure_row
        return row is not None and period + 1 < self.periods and bool(np.isfinite(self.cap[period + 1, row]))

    def schedule(self, method: str, period: Ints, destination: Ints) -> Schedule:
        mined = period < self.periods
        when, where = np.zeros((2, self.problem.values.shape[1]), np.int32)
        when[self.blocks[mined]] = period[mined] + 1
        where[self.blocks[mined]] = destination[mined]
        return Schedule(method, when, where)


def _undominated(values: Floats, use: Floats) -> Floats:
    """Forbid each destination at which a block earns no more than at another, and uses no less of any row."""
    kept = np.array(values, order="C")
    for worse in reversed(range(values.shape[1])):
        for better in range(values.shape[1]):
            if better != worse:
                beaten = (kept[:, better] >= kept[:, worse]) & (use[:, better] <= use[:, worse]).all(axis=1)
                kept[beaten, worse] = -np.inf
    return kept
