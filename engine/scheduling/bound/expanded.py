"""The scheduling problem as a closure with a few side rows.

Each block has a run of *slots*, and there is a node for every slot in every period t. A block's slots are its
destinations in turn, each meaning "mined before t, or sent in t to this destination or an earlier one"; the last
of these is thus "mined by t". A block that can be exposed reserve has one more: "mined by t, or exposed at t".
In these terms every rule is an arc, exposure included, and only the limits are not.

The hubs of the rules on pushbacks have a slot each, after those of the blocks.
"""

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Graph
from engine.kernels import kernel
from engine.scheduling.bound.coverage import Waits
from engine.scheduling.bound.flows import Flows
from engine.scheduling.presolve import Presolved


class Expanded:
    """Node `t * slots + s` is slot `s` in period `t`.

    A node adds `now[s]` to the totals of its own period and `following[s]` to those of the next. The totals are
    the undiscounted value, then the load on each row of the `flows`. The `barred` nodes would need a period before
    the first.
    """

    def __init__(self, presolved: Presolved, waits: Waits | None = None) -> None:
        self.presolved, waits = presolved, waits or Waits()
        self.flows = Flows.of(presolved)
        allowed, is_reserve = np.isfinite(presolved.values), presolved.counts_as_reserve
        destinations, exposable = allowed.sum(axis=1), is_reserve.any(axis=1)
        self.slot_counts = destinations + exposable
        self.first = np.cumsum(self.slot_counts) - self.slot_counts
        self.mined = self.first + destinations - 1
        last = self.mined + exposable
        block_slots = int(last[-1]) + 1
        self.slots = block_slots + waits.hubs

        # The destinations at which a block counts as reserve come first, so that one slot means "any of them".
        ranked = np.argsort(2 - allowed.astype(int) - is_reserve, axis=1, kind="stable")
        block, rank = np.nonzero(np.arange(allowed.shape[1]) < destinations[:, None])
        slot, destination = self.first[block] + rank, ranked[block, rank]
        self.destination = np.full(self.slots, -1)
        self.destination[slot] = destination

        totals = np.zeros((self.slots, 1 + len(self.flows.scale)))
        totals[slot, 0] = presolved.values[block, destination]
        for row in presolved.limit_rows:
            totals[slot, 1 + row] = presolved.use[block, destination, row]
        totals[slot, 1 + len(presolved.rows) :] = self.flows.use[block, destination]
        inner = slot[slot < self.mined[block]]
        self.now, self.following = totals.copy(), np.zeros(totals.shape)
        self.now[inner] -= totals[inner + 1]
        self.following[self.mined] = -totals[self.first]
        if (exposure_row := presolved.exposure_row) is not None:
            amount = presolved.use[exposable, :, exposure_row].min(axis=1)
            self.following[last[exposable], 1 + exposure_row] = amount
            self.following[self.mined[exposable], 1 + exposure_row] = -amount

        # Within a period, each slot implies its block's next, and the last implies that all it needs is mined.
        chained = np.setdiff1d(np.arange(block_slots), last, assume_unique=True)
        within_tails = np.concatenate([chained, last[presolved.arcs.tails()]])
        within_heads = np.concatenate([chained + 1, self.mined[presolved.arcs.heads]])
        # What is mined stays so in the next period, and what is exposed is processed in it.
        processed = (self.first + is_reserve.sum(axis=1) - 1)[exposable]
        onward_tails = np.concatenate([self.mined, last[exposable]])
        onward_heads = np.concatenate([self.first, processed]) + self.slots

        done = np.append(self.mined, np.arange(block_slots, self.slots))
        waiting, awaited, lagged = done[waits.arcs[:, 0]], done[waits.arcs[:, 1]], waits.arcs[:, 2] > 0
        self.barred = np.unique(waiting[lagged])
        self.graph = self._graph(
            back=(waiting[lagged], awaited[lagged] - self.slots),
            within=(np.append(within_tails, waiting[~lagged]), np.append(within_heads, awaited[~lagged])),
            onward=(onward_tails, onward_heads),
        )

    def _graph(self, back: tuple[Ints, Ints], within: tuple[Ints, Ints], onward: tuple[Ints, Ints]) -> Graph:
        """All periods share their patterns, but the first skips the arcs back, and the last those onward."""
        tails, heads = (np.concatenate(parts) for parts in zip(back, within, onward, strict=True))
        bounds = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=self.slots))])
        late = bounds[:-1] + np.bincount(back[0], minlength=self.slots)
        short = bounds[1:] - np.bincount(onward[0], minlength=self.slots)
        # The patterns are those of a middle period, of the last, of the first, and of one that is both.
        starts = np.concatenate([bounds[:-1], bounds[:-1], late, late])
        stops = np.concatenate([bounds[1:], short, bounds[1:], short])
        pattern = np.tile(np.arange(self.slots), self.presolved.periods)
        pattern[-self.slots :] += self.slots
        pattern[: self.slots] += 2 * self.slots
        offsets = (heads - tails)[np.argsort(tails, kind="stable")]
        arrays = pattern, starts, stops, offsets
        return Graph(*(array.astype(np.int32) for array in arrays))

    def weights(self, factors: Floats) -> Floats:
        """Each node's weight when the totals of period t are multiplied by `factors[t]`."""
        weights = np.einsum("tk,sk->ts", factors, self.now)
        weights[:-1] += np.einsum("tk,sk->ts", factors[1:], self.following)
        weights[0, self.barred] = -np.inf
        return weights.ravel()

    def decoded(self, nodes: Mask) -> tuple[Ints, Ints]:
        """Each block's period, the first in which it is mined; and its destination, the first slot that is then set."""
        by_period = nodes.reshape(-1, self.slots)
        period = (~by_period[:, self.mined]).sum(axis=0)
        period_of_slot = np.minimum(period, len(by_period) - 1).repeat(self.slot_counts)
        unset = ~by_period[period_of_slot, np.arange(len(period_of_slot))]
        slot = np.minimum(self.first + np.add.reduceat(unset.astype(int), self.first), self.mined)
        return period, self.destination[slot]

    def contract(self, group: Ints, count: int) -> tuple[Floats, Ints, Ints]:
        """With each group of nodes as one: its totals by `[group, period]`, and the arcs between groups."""
        totals, linked = _contract(self.graph, group, count, self.now, self.following)
        np.fill_diagonal(linked, False)
        tails, heads = np.nonzero(linked)
        return totals[:, :-1], tails, heads


@kernel
def _contract(graph: Graph, group: Ints, count: int, now: Floats, following: Floats) -> tuple[Floats, Mask]:
    pattern, starts, stops, offsets = graph
    slots, width = now.shape
    periods = len(group) // slots
    totals, linked = np.zeros((count, periods + 1, width)), np.zeros((count, count), np.bool_)
    for period in range(periods):
        for slot in range(slots):
            node = period * slots + slot
            own = group[node]
            for column in range(width):
                totals[own, period, column] += now[slot, column]
                totals[own, period + 1, column] += following[slot, column]
            for arc in range(starts[pattern[node]], stops[pattern[node]]):
                linked[own, group[node + offsets[arc]]] = True
    return totals, linked
