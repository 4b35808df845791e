"""The two forms of a precedence graph: shared offset patterns for the kernel, and plain lists of arcs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.kernels import kernel

_UNSEEN = -1
_PLACED = -2


class Graph(NamedTuple):
    """Node `v` needs the nodes `v + offsets[starts[p]:stops[p]]`, where `p = pattern[v]`.

    All the cells of a bench share one pattern, so a grid stores no arcs. Explicit arcs are the case of one
    pattern per node. All four arrays are int32.
    """

    pattern: Ints
    starts: Ints
    stops: Ints
    offsets: Ints


@dataclass(frozen=True, eq=False)
class Arcs:
    """Item `i` needs the items `heads[starts[i]:starts[i + 1]]`."""

    starts: Ints
    heads: Ints

    @classmethod
    def from_pairs(cls, count: int, tails: Ints, heads: Ints) -> "Arcs":
        starts = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=count))])
        return cls(starts.astype(np.int64), heads[np.argsort(tails, kind="stable")].astype(np.int32))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def is_sound(self, count: int) -> bool:
        """Whether the arrays describe arcs among `count` items at all."""
        if len(self) != count or self.starts[0] != 0 or self.starts[-1] != len(self.heads):
            return False
        starts_in_order = (np.diff(self.starts) >= 0).all()
        heads_in_range = ((self.heads >= 0) & (self.heads < count)).all()
        return bool(starts_in_order and heads_in_range)

    def tails(self) -> Ints:
        """For each arc, the item that needs its head."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))

    def graph(self) -> Graph:
        bounds = self.starts.astype(np.int32)
        offsets = (self.heads - self.tails()).astype(np.int32)
        return Graph(np.arange(len(self), dtype=np.int32), bounds[:-1], bounds[1:], offsets)

    def in_order(self, wanted: Ints) -> Ints:
        """The items of `wanted` in that order, except that whatever an item needs is put before it."""
        return _depth_first(self.starts, self.heads, wanted.astype(np.int64))[0]

    def cycle(self) -> Ints:
        """Items that each need the next, the last needing the first; empty if there is no cycle."""
        return _depth_first(self.starts, self.heads, np.arange(len(self)))[1]


@kernel
def _depth_first(starts: Ints, heads: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """The items in an order that puts what each needs before it; and the first cycle met, which ends the search.

    Each item on `path` needs the next, and an item is placed only when all that it needs has been.
    """
    count = len(starts) - 1
    cursor = starts[:-1].copy()
    depth_of = np.full(count, _UNSEEN)  # Or _PLACED, or the item's place on the path.
    path = np.empty(count, np.int64)
    order = np.empty(count, np.int64)
    placed = 0
    for first in wanted:
        if depth_of[first] != _UNSEEN:
            continue
        depth = 0
        path[0] = first
        depth_of[first] = 0
        while depth >= 0:
            item = path[depth]
            if cursor[item] == starts[item + 1]:
                depth_of[item] = _PLACED
                order[placed] = item
                placed += 1
                depth -= 1
                continue
            head = heads[cursor[item]]
            cursor[item] += 1
            if depth_of[head] >= 0:
                return order[:placed], path[depth_of[head] : depth + 1]
            if depth_of[head] == _UNSEEN:
                depth += 1
                path[depth] = head
                depth_of[head] = depth
    return order[:placed], path[:0]
