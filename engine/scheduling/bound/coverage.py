"""Which schedules a bound covers, and the arcs by which the rules on pushbacks tighten it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.model.blocks import BlockModel
from engine.scheduling.inputs import Confinement
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Problem
from engine.scheduling.rules import (
    BenchLead,
    BenchOrder,
    Capacity,
    ColumnDrop,
    ExposedOre,
    GivenPushbacks,
    Limit,
    MiningWidth,
    Rule,
    SinkingRate,
)

_ANYWHERE = Confinement()


class Waits(NamedTuple):
    """Arcs among the presolved blocks and, numbered after them, some `hubs` that weigh nothing.

    Each row of `arcs` is a tail, a head and a lag of 0 or 1: the head is done at least so many periods before the tail.
    """

    hubs: int = 0
    arcs: Ints = np.empty((0, 3), np.int64)


@dataclass(frozen=True, eq=False)
class Coverage:
    """The schedules that keep the slopes, the limits and whatever is set here.

    Attributes:
        pushback: Each block's, if they are fixed. Only their blocks are mined, and each finishes a bench before it
            begins the next.
        max_benches: The most that a column drops in a period, and that a fixed pushback works.
        lead: The bench lead between fixed pushbacks.
        within: What the problem's values are confined to, if anything.
        leaves_out_piles: Whether the project has stockpiles, which the problem lacks.
    """

    model: BlockModel | None = None
    pushback: Ints | None = None
    max_benches: int | None = None
    lead: int | None = None
    within: Confinement = _ANYWHERE
    leaves_out_piles: bool = False

    @classmethod
    def of(cls, problem: Problem, *, shapes_pushbacks: bool, within: Confinement = _ANYWHERE) -> "Coverage":
        """Under those of the problem's rules that are sure to be kept."""
        orders = [rule for rule in problem.rules_of(BenchOrder) if rule.can_be_kept]
        if not orders:
            return cls(within=within)
        max_benches = min((rule.benches for rule in problem.rules_of(ColumnDrop)), default=None)
        if shapes_pushbacks:
            return cls(orders[0].model, max_benches=max_benches, within=within)
        lead = max((rule.benches for rule in problem.rules_of(BenchLead)), default=None)
        return cls(orders[0].model, orders[0].pushback, max_benches, lead, within)

    @property
    def words(self) -> str:
        """As `Schedule.bound_covers` has them."""
        if self.pushback is not None:
            return "bench-by-bench schedule of these pushbacks"
        where = f" within {self.within.ground}" if self.within.ground else ""
        where += " without stockpiles" if self.leaves_out_piles else ""
        return f"schedule{where} at this sinking rate" if self.max_benches else f"schedule{where}"

    def holds(self, rule: Rule) -> bool:
        """Whether the bound is worked out under this rule."""
        if isinstance(rule, SinkingRate | ColumnDrop):
            return self.max_benches is not None
        if isinstance(rule, BenchLead):
            return self.lead is not None
        if isinstance(rule, BenchOrder | GivenPushbacks | MiningWidth):
            return self.pushback is not None
        return isinstance(rule, Limit | ExposedOre)

    def waits(self, presolved: Presolved) -> Waits:
        if self.model is None:
            return Waits()
        cells, grid = self.model.cells[presolved.blocks], self.model.grid
        bench, waits = grid.benches(cells), Waits()
        if self.pushback is not None:
            waits = _bench_waits(presolved, self.pushback[presolved.blocks], bench, self.max_benches, self.lead)
        if self.max_benches is None:
            return waits
        drops = _column_waits(presolved, cells % (grid.shape[0] * grid.shape[1]), bench, self.max_benches)
        return Waits(waits.hubs, np.concatenate([waits.arcs, drops]))


def _arcs(tails: Ints, heads: Ints, lag: int = 0) -> Ints:
    return np.column_stack([tails, heads, np.full(len(tails), lag)])


def _bench_waits(presolved: Presolved, pushback: Ints, bench: Ints, max_benches: int | None, lead: int | None) -> Waits:
    """A hub for each bench of each pushback means "finished down to here", which keeps the arcs as few as the blocks.

    Hubs are in order of pushback and then of bench. Only benches that a pushback has count toward its sinking rate.
    """
    blocks, span = np.arange(len(bench)), int(bench.max()) + 1
    keys, hub = np.unique(pushback.astype(np.int64) * span + bench, return_inverse=True)
    owner, hubs = keys // span, np.arange(len(keys))

    def await_hub(items: Ints, awaited: Ints, of_pushback: Ints | int, lag: int = 0) -> Ints:
        exists = (awaited >= 0) & (owner[awaited.clip(min=0)] == of_pushback)
        return _arcs(items[exists], len(blocks) + awaited[exists], lag)

    arcs = [
        _arcs(len(blocks) + hub, blocks),
        await_hub(len(blocks) + hubs, hubs - 1, owner),
        await_hub(blocks, hub - 1, pushback),
    ]
    a_period_before = _out_of_reach(presolved, hub)
    if max_benches is not None:
        a_period_before = np.maximum(a_period_before, hubs - min(max_benches, span))
    arcs.append(await_hub(blocks, a_period_before[hub], pushback, lag=1))
    for leader, follower in pairwise(np.unique(owner)) if lead is not None else ():
        following = blocks[pushback == follower]
        awaited = np.minimum(bench[following] + min(lead or 0, span), span - 1)
        arcs.append(await_hub(following, np.searchsorted(keys, leader * span + awaited, side="right") - 1, leader))
    return Waits(len(keys), np.concatenate(arcs))


def _out_of_reach(presolved: Presolved, hub: Ints) -> Ints:
    """For each hub, the nearest before it such that the benches between the two are more than any period can take.

    No period both finishes that bench and begins this one. The result is negative where there is no such hub.
    """
    problem, nearest = presolved.problem, np.full(hub.max() + 1, -1)
    is_allowed = np.isfinite(presolved.values).T
    for capacity in problem.rules_of(Capacity):
        use = np.broadcast_to(capacity.use, problem.values.shape)[:, presolved.blocks]
        if np.isfinite(most := capacity.upper.max()) and (use >= 0).all():
            least = np.where(is_allowed, use, use.max(axis=0)).min(axis=0)
            before = np.append(0, np.cumsum(np.bincount(hub, least)))[:-1]
            nearest = np.maximum(nearest, np.searchsorted(before, before - most * (1 + 1e-6) - 1e-6) - 2)
    return nearest


def _column_waits(presolved: Presolved, column: Ints, bench: Ints, max_benches: int) -> Ints:
    """A block is mined a period after the nearest in its column that is `max_benches` or more above it.

    That holds only if the upper block must be mined at all, so it is reached along the precedence's own arcs.
    """
    tails, heads = presolved.arcs.tails(), presolved.arcs.heads
    is_upward = (column[tails] == column[heads]) & (bench[heads] < bench[tails])
    tails, heads = tails[is_upward], heads[is_upward]
    nearest_first = np.argsort(-bench[heads], kind="stable")
    covered, first = np.unique(tails[nearest_first], return_index=True)
    above = np.full(len(bench), -1)
    above[covered] = heads[nearest_first][first]

    found, blocks, reached = [Waits().arcs], covered, above[covered]
    while len(blocks):
        is_far = bench[blocks] - bench[reached] >= max_benches
        found.append(_arcs(blocks[is_far], reached[is_far], lag=1))
        climbs = ~is_far & (above[reached] >= 0)
        blocks, reached = blocks[climbs], above[reached[climbs]]
    return np.concatenate(found)
