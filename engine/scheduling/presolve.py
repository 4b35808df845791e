"""A scheduling problem cut down to some blocks, with each rule on a period's totals as rows of `load <= cap`."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Arcs
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.reclaiming.ledger import GAIN, Ledger, ledger_of
from engine.scheduling.rows import Row, rows_of
from engine.scheduling.rules import ExposedOre

FEW_BLOCKS = 2000
"""Up to this many blocks, all are scheduled whenever the ultimate pit might not hold the best schedule."""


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
    ledger: Ledger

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
        ledger, arcs = ledger_of(problem, blocks, rows, scale), problem.precedence.within(blocks)
        values = _undominated(problem.values[:, blocks].T, use, ledger)
        return cls(problem, blocks, arcs, values, use / scale, cap / scale, scale, rows, ledger)

    def ending_after(self, life: int) -> "Presolved":
        """With only so many periods, whose fixed costs are taken as paid."""
        problem = replace(self.problem, discount=self.problem.discount[:life], fixed_cost=0.0)
        return replace(self, problem=problem, cap=self.cap[:life])

    def __len__(self) -> int:
        return len(self.blocks)

    @property
    def periods(self) -> int:
        return self.problem.periods

    @property
    def shortest_life(self) -> int:
        """The periods up to the last that has a minimum to meet."""
        return int(np.flatnonzero((self.cap < 0).any(axis=1)).max(initial=-1)) + 1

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

    def is_breach(self, over: Floats) -> Mask:
        """By `[period, row]`, whether a load that is so far over its cap is more than rounding."""
        return np.asarray(over > 1e-11 * (1 + np.abs(self.cap)))

    def life(self, period: Ints) -> int:
        """How many periods there are up to the last that mines."""
        return int(period.max(initial=-1, where=period < self.periods)) + 1

    def needs_reserve_after(self, period: int) -> bool:
        row = self.exposure_row
        return row is not None and period + 1 < self.periods and bool(np.isfinite(self.cap[period + 1, row]))

    def schedule(self, method: str, period: Ints, destination: Ints) -> Schedule:
        mined = period < self.periods
        when, where = np.zeros((2, self.problem.values.shape[1]), np.int32)
        when[self.blocks[mined]] = period[mined] + 1
        where[self.blocks[mined]] = destination[mined]
        return Schedule(method, when, where)


def _undominated(values: Floats, use: Floats, ledger: Ledger) -> Floats:
    """Forbid each destination at which a block earns no more than at another, and uses no less of any row.

    A stockpile beats nothing, since a block may spoil its mix. It is beaten only where reclaiming would be no help.
    """
    kept = np.array(values, order="C")
    is_pile = np.arange(values.shape[1]) >= values.shape[1] - ledger.piles
    for worse in reversed(range(values.shape[1])):
        may_help = np.zeros(len(values), bool)
        if is_pile[worse]:
            content = ledger.content[:, worse]
            eases_a_limit = (np.einsum("bpk,pkr->br", content, ledger.loads) < 0).any(axis=1)
            may_help = eases_a_limit | (content[:, :, GAIN] > 0).any(axis=1)
        for better in np.flatnonzero(~is_pile):
            if better != worse:
                beaten = (kept[:, better] >= kept[:, worse]) & (use[:, better] <= use[:, worse]).all(axis=1)
                kept[beaten & ~may_help, worse] = -np.inf
    return kept
