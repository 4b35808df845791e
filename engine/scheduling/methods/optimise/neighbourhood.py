"""Integer programs on part of the expanded graph, with the rest held as in a candidate schedule.

Annealing finds the shape of a schedule. These fill its capacities to the last block, and mend small breaches.
"""

import heapq
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Arcs, Graph
from engine.kernels import kernel
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.candidates import Candidate, is_uncovered, overloads
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.linear import differences, is_optimal, maximise, run

_BREACH = 1e3
"""The cost of a limit broken by one block, as a multiple of the most that all the free nodes could gain."""


@dataclass(frozen=True, eq=False)
class Improvement:
    """`proved` says that no choice of the free nodes is better. None breaks the limits by less than `least_breach`."""

    candidate: Candidate
    proved: bool
    least_breach: float = 0.0


def as_nodes(expanded: Expanded, candidate: Candidate) -> Mask:
    """Which nodes of the expanded graph a candidate sets."""
    presolved = expanded.presolved
    exposed = is_uncovered(presolved, candidate.period) & (candidate.period < presolved.periods)
    exposed &= presolved.counts_as_reserve[np.arange(len(presolved)), candidate.destination]

    # From here on, by slot.
    block = np.repeat(np.arange(len(presolved)), expanded.slot_counts)
    chosen_slots = np.flatnonzero(expanded.destination == candidate.destination[block])
    from_chosen = np.arange(expanded.slots) >= chosen_slots[block]
    stands_exposed = (expanded.destination < 0) & exposed[block]
    period, now = candidate.period[block], np.arange(presolved.periods)[:, None]
    is_set = (period < now) | ((period == now) & from_chosen) | ((period == now + 1) & stands_exposed)
    return np.asarray(is_set).ravel()


def as_candidate(expanded: Expanded, nodes: Mask) -> Candidate:
    return Candidate(*expanded.decoded(nodes))


def nearest(
    expanded: Expanded, candidate: Candidate, prices: Floats, periods: range, count: int, noise: Floats
) -> Ints:
    """About `count` nodes of these periods that could change, peeled from the boundary in order of priced loss.

    `noise` holds a random cost for each block, which varies the choice.
    """
    nodes, slots = as_nodes(expanded, candidate), expanded.slots
    weights = expanded.weights(np.column_stack([expanded.presolved.problem.discount, -prices]))
    window = np.arange(periods.start * slots, periods.stop * slots)
    tails, heads = _arcs_from(expanded.graph, np.arange(max(window[0] - slots, 0), window[-1] + 1), nodes)
    # An unset node waits for what it needs to be set, and a set one for what needs it to be unset.
    waiter = np.where(nodes[tails], heads, tails) - window[0]
    awaited = np.where(nodes[tails], tails, heads) - window[0]
    inside = (waiter >= 0) & (waiter < len(window))
    waiting = np.bincount(waiter[inside], minlength=len(window))
    inside &= (awaited >= 0) & (awaited < len(window))
    unblocks = Arcs.from_pairs(len(window), awaited[inside], waiter[inside])
    by_slot = noise.repeat(expanded.slot_counts)
    loss = np.where(nodes[window], 1, -1) * weights[window] + np.tile(by_slot, len(periods))
    return np.sort(_peel(unblocks.starts, unblocks.heads, waiting, loss, count)) + window[0]


@kernel
def _arcs_from(graph: Graph, tails: Ints, side: Mask) -> tuple[Ints, Ints]:
    """The arcs from `tails` whose two ends are on the same side."""
    pattern, starts, stops, offsets = graph
    most = 0
    for tail in tails:
        most += stops[pattern[tail]] - starts[pattern[tail]]
    found, count = np.empty((2, most), np.int32), 0
    for tail in tails:
        for arc in range(starts[pattern[tail]], stops[pattern[tail]]):
            if side[tail + offsets[arc]] == side[tail]:
                found[0, count], found[1, count] = tail, tail + offsets[arc]
                count += 1
    return found[0, :count], found[1, :count]


@kernel
def _peel(starts: Ints, unblocked: Ints, waiting: Ints, loss: Floats, count: int) -> Ints:
    ready = [(loss[node], node) for node in np.flatnonzero(waiting == 0)]
    heapq.heapify(ready)
    taken, size = np.empty(count, np.int64), 0
    while len(ready) and size < count:
        so_far, node = heapq.heappop(ready)
        taken[size] = node
        size += 1
        for other in unblocked[starts[node] : starts[node + 1]]:
            waiting[other] -= 1
            if waiting[other] == 0:
                heapq.heappush(ready, (max(so_far, 0.0) + loss[other], np.int64(other)))
    return taken[:size]


def improve(
    expanded: Expanded, candidate: Candidate, free: Ints, incumbent: Incumbent, seconds: float, branches: int
) -> Improvement:
    """The best candidate that differs only in the `free` nodes. A limit that it breaks may stay so, at a cost."""
    presolved, nodes = expanded.presolved, as_nodes(expanded, candidate)
    period, slot = np.divmod(free, expanded.slots)
    totals = np.zeros((len(free), presolved.periods + 1, expanded.now.shape[1]))
    totals[np.arange(len(free)), period] = expanded.now[slot]
    totals[np.arange(len(free)), period + 1] = expanded.following[slot]
    gain = totals[:, :-1, 0] @ presolved.problem.discount
    over = overloads(presolved, candidate)
    rows = np.isfinite(presolved.cap) & totals[:, :-1, 1:].any(axis=0)
    loads = totals[:, :-1, 1:][:, rows].T
    broken = np.flatnonzero(over[rows] > 1e-9)
    slack = sparse.csr_array((-np.ones(len(broken)), (broken, np.arange(len(broken)))), (len(loads), len(broken)))

    place = np.full(len(nodes), -1)
    place[free] = np.arange(len(free))
    tails, heads = (place[ends] for ends in _arcs_from(expanded.graph, free, np.zeros(len(nodes), np.bool_)))
    order = differences(tails[heads >= 0], heads[heads >= 0], len(free) + len(broken))
    solver = maximise(
        np.concatenate([gain / (np.abs(gain).max() or 1), np.full(len(broken), -_BREACH * len(free))]),
        np.concatenate([np.ones(len(free)), np.full(len(broken), np.inf)]),
        sparse.vstack([sparse.hstack([sparse.csr_array(loads), slack]), order]),
        np.concatenate([loads @ nodes[free] - over[rows], np.zeros(order.shape[0])]),
        integers=len(free),
        time_limit=max(min(seconds, incumbent.remaining), 0.01),
        mip_max_nodes=branches,
        mip_rel_gap=0.0,
        mip_abs_gap=1e-6,
        mip_feasibility_tolerance=1e-9,
    )
    start = highspy.HighsSolution()
    start.col_value = np.concatenate([nodes[free], over[rows][broken]])
    solver.setSolution(start)
    solver.cbMipInterrupt += lambda event: event.interrupt() if incumbent.stopped else None
    run(solver)
    if not (found := solver.getSolution()).value_valid:
        return Improvement(candidate, False)
    nodes[free] = np.array(found.col_value)[: len(free)] > 0.5
    # The gains, scaled to at most 1 each, can explain only so much of a negative bound.
    least_breach = (-solver.getInfo().mip_dual_bound / len(free) - 1) / _BREACH
    return Improvement(as_candidate(expanded, nodes), is_optimal(solver), least_breach)
