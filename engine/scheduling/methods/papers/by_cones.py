"""The greedy on benefits discounted to each block's earliest start. It needs no solver."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.solver import ClosureSolver
from engine.kernels import kernel
from engine.scheduling.methods.papers.earliest_starts import earliest_starts, overhead_totals, reach
from engine.scheduling.methods.papers.solvers import Run
from engine.scheduling.presolve import Presolved

_BATCH = 64
"""The cones that are tried between two looks at the clock."""


class _Partial(NamedTuple):
    """A schedule in the making. `load[period, row]` is what its blocks use, and never overfills `cap`."""

    values: Floats
    discount: Floats
    use: Floats
    cap: Floats
    load: Floats
    period: Ints
    destination: Ints


class _Cones(NamedTuple):
    """`totals[block]` is the sum of `amounts`, a benefit and a count of one, over the standing part of its cone."""

    amounts: Floats
    totals: Floats
    standing: Mask
    untried: Mask
    rank: Ints


def greedy_by_cones(presolved: Presolved, run: Run, progress: float) -> list[tuple[Ints, Ints]]:
    """Take the cone of best mean benefit that fits, again and again.

    Returns each block's period and destination: first with stripping put off and unpaid blocks dropped, then as
    taken, which may be what meets a minimum. `progress` is the fraction of the whole work that this is.
    """
    count, never = len(presolved), presolved.periods
    discount = presolved.problem.discount
    standing = np.ones(count, np.bool_)
    start = earliest_starts(presolved, presolved.cap, standing, run.incumbent).mined
    reachable = start < never
    by_destination = np.where(reachable, presolved.values, 0) * np.append(discount, 0)[start]
    at_best = np.where(reachable, by_destination, -np.inf).max(axis=1)
    benefit = np.where(reachable.any(axis=1), at_best, 0)
    amounts = np.column_stack([benefit, np.ones(count)])
    order = presolved.arcs.in_order(np.arange(count))
    totals = amounts + overhead_totals(presolved, amounts, standing, run.incumbent)
    cones = _Cones(amounts, totals, standing, benefit > 0, np.argsort(order))
    cap = presolved.cap.take(presolved.limit_rows, axis=1)
    use = presolved.use.take(presolved.limit_rows, axis=2)
    partial = _Partial(
        presolved.values, discount, use, cap, np.zeros_like(cap), np.full(count, never), np.zeros(count, np.int64)
    )

    above, below = (
        (presolved.arcs.starts, presolved.arcs.heads),
        (presolved.successors.starts, presolved.successors.heads),
    )
    apexes = cones.untried.sum()
    while cones.untried.any() and run.seconds > 0:
        _take_cones(partial, cones, above, below)
        run.incumbent.fraction = progress * float(1 - cones.untried.sum() / apexes)
    as_taken = partial.period.copy()
    _put_off_stripping(partial, order, below)
    _drop_unpaid(presolved, partial)
    _put_off_stripping(partial, order, below)
    run.incumbent.fraction = progress
    return [(partial.period, partial.destination), (as_taken, partial.destination)]


def _drop_unpaid(presolved: Presolved, partial: _Partial) -> None:
    """Keep only the best closure of the mined blocks at their discounted values."""
    mined = np.flatnonzero(partial.period < presolved.periods)
    if len(mined):
        worth = partial.values[mined, partial.destination[mined]] * partial.discount[partial.period[mined]]
        unpaid = mined[~ClosureSolver(presolved.arcs.graph()).solve(worth, mined)]
        np.subtract.at(partial.load, partial.period[unpaid], partial.use[unpaid, partial.destination[unpaid]])
        partial.period[unpaid] = presolved.periods


@kernel
def _take_cones(partial: _Partial, cones: _Cones, above: tuple[Ints, Ints], below: tuple[Ints, Ints]) -> None:
    amounts, totals, standing, untried, rank = cones
    found, found_below = np.empty(len(rank), np.int64), np.empty(len(rank), np.int64)
    for _ in range(_BATCH):
        apex, best = -1, -np.inf
        for block in range(len(rank)):
            if untried[block] and totals[block, 0] > best * totals[block, 1]:
                apex, best = block, totals[block, 0] / totals[block, 1]
        if apex < 0:
            return
        untried[apex] = False
        cone = reach(above[0], above[1], standing, apex, found)
        cone = cone[np.argsort(rank[cone])]
        if _place(partial, cone, above):
            for block in cone:
                for under in reach(below[0], below[1], standing, block, found_below):
                    totals[under, 0] -= amounts[block, 0]
                    totals[under, 1] -= amounts[block, 1]
                standing[block] = untried[block] = False


@kernel
def _place(partial: _Partial, cone: Ints, above: tuple[Ints, Ints]) -> bool:
    """Mine each block, top first, as soon as there is room; or none of them, if one does not fit."""
    starts, heads = above
    never, before = len(partial.cap), partial.load.copy()
    for block in cone:
        first, best = 0, -np.inf
        for arc in range(starts[block], starts[block + 1]):
            first = max(first, partial.period[heads[arc]])
        for destination in range(partial.values.shape[1]):
            period = first
            while period < never and not _fits(partial, block, destination, period, 1.0):
                period += 1
            if period < never and partial.values[block, destination] * partial.discount[period] > best:
                best = partial.values[block, destination] * partial.discount[period]
                partial.period[block], partial.destination[block] = period, destination
        if partial.period[block] == never:
            for undone in cone:
                partial.period[undone] = never
            for period, row in np.ndindex(before.shape):
                partial.load[period, row] = before[period, row]
            return False
        _book(partial, block, 1.0)
    return True


@kernel
def _put_off_stripping(partial: _Partial, order: Ints, below: tuple[Ints, Ints]) -> None:
    """Move each block that loses money to the last period that has room and holds up nothing beneath it."""
    starts, heads = below
    never = len(partial.cap)
    for block in order[::-1]:
        now, destination = partial.period[block], partial.destination[block]
        if now == never or partial.values[block, destination] >= 0 or not _fits(partial, block, destination, now, -1.0):
            continue
        later = never - 1
        for arc in range(starts[block], starts[block + 1]):
            later = min(later, partial.period[heads[arc]])
        while later > now and not _fits(partial, block, destination, later, 1.0):
            later -= 1
        _book(partial, block, -1.0)
        partial.period[block] = later
        _book(partial, block, 1.0)


@kernel
def _fits(partial: _Partial, block: int, destination: int, period: int, sign: float) -> bool:
    """Whether adding the block (`sign` 1) or removing it (-1) pushes no row further past its cap."""
    for row in range(partial.cap.shape[1]):
        more, cap = sign * partial.use[block, destination, row], partial.cap[period, row]
        if more > 0 and partial.load[period, row] + more > cap + 1e-12 * abs(cap):
            return False
    return True


@kernel
def _book(partial: _Partial, block: int, sign: float) -> None:
    for row in range(partial.cap.shape[1]):
        partial.load[partial.period[block], row] += sign * partial.use[block, partial.destination[block], row]
