"""Hochbaum's highest-label pseudoflow (2008), cut down to maximum closure.

As in MineFlow (Deutsch, Dağdelen and Johnson, 2022), arcs have no upper capacity, so only the arcs of the
forest carry flow and no other arc is stored.

The nodes form a forest. A root holds its tree's excess; the tree is strong if that is above zero. These hold
throughout:

- Labels never fall from a root to its leaves, and drop by at most one along any arc that can take flow.
- Flow can always be sent from a parent to its child.

By the first, a strong tree above an unused label can reach no deficit, so it is mined. By the second, a mined
tree holds only nodes that its excess can reach, so the closure found is the smallest of the best ones.

Three things make it fast. Air, which is worth nothing and needs nothing else, is set aside. Ore enters one block at
a time from the top, so what pays for itself is gone before deeper ore can send flow through it. And a node gets a
record only when flow reaches it, which keeps the forest small and together in memory.
"""

from typing import Any

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Graph
from engine.kernels import bare_kernel, bare_step

SETTLED = np.iinfo(np.int32).max
"""The label of a node that takes no part: it is mined already, or lies outside the problem."""

AIR = SETTLED - 1
NONE = 0
"""Records are numbered from 1."""

_LINKS = ("parent", "first_child", "next", "previous")
_ARCS = ("first_arc", "next_arc", "last_arc")
RECORD = np.dtype([("amount", "i8"), *((name, "u4") for name in (*_LINKS, *_ARCS, "node", "label", "needs_parent"))])
"""`amount` is a root's excess, and for any other record the flow between it and its parent. `next` joins siblings,
and also the roots that wait under one label."""

LEVEL = np.dtype([("head", "u4"), ("tail", "u4"), ("count", "u4")])
"""The queue of strong roots under a label, and how many nodes bear it."""

Records = Any


@bare_step
def _attach(forest: Records, parent: int, child: int) -> None:
    sibling = forest[parent].first_child
    forest[child].parent, forest[child].next, forest[child].previous = parent, sibling, NONE
    forest[sibling].previous = child  # Record 0 is there to take this write when there is no sibling.
    forest[parent].first_child = child


@bare_step
def _detach(forest: Records, parent: int, child: int) -> None:
    before, after = forest[child].previous, forest[child].next
    if before == NONE:
        forest[parent].first_child = after
    else:
        forest[before].next = after
    forest[after].previous = before
    forest[child].parent = NONE


@bare_step
def _enqueue(forest: Records, levels: Records, root: int) -> None:
    level = levels[forest[root].label]
    forest[root].next = NONE
    if level.head == NONE:
        level.head = root
    else:
        forest[level.tail].next = root
    level.tail = root


@bare_step
def _hang(forest: Records, at: int, needed: int) -> None:
    """Make `at` the root of its tree, then hang it from `needed` by an arc with no flow."""
    parent, flow, needs_parent = needed, 0, 1
    while at != NONE:
        record = forest[at]
        old_parent, old_flow, old_needs = record.parent, record.amount, record.needs_parent
        if old_parent != NONE:
            _detach(forest, old_parent, at)
        _attach(forest, parent, at)
        record.amount, record.needs_parent = flow, needs_parent
        parent, at, flow, needs_parent = at, old_parent, old_flow, 1 - old_needs


@bare_step
def _push(forest: Records, levels: Records, at: int, excess: int) -> None:
    """Send `excess` from `at` to its root. An arc that cannot take it all breaks off a strong tree."""
    while excess > 0:
        record = forest[at]
        parent = record.parent
        if parent == NONE:
            if record.amount <= 0 < record.amount + excess:
                _enqueue(forest, levels, at)
            record.amount += excess
            break
        if record.needs_parent:
            record.amount += excess
        elif record.amount >= excess:
            record.amount -= excess
        else:
            excess, record.amount = record.amount, excess - record.amount
            _detach(forest, parent, at)
            _enqueue(forest, levels, at)
        at = parent


@bare_step
def _find_lower(record: Records, label: Ints, offsets: Ints, lower: int) -> int:
    """A node that this one needs and that bears the label `lower`, or -1. It goes on from where it last ended."""
    found, node = -1, record.node
    for arc in range(record.next_arc, record.last_arc):
        if label[np.uint32(node + offsets[arc])] == lower:
            found, record.next_arc = node + offsets[arc], arc
            break
    return found


@bare_step
def _search(forest: Records, levels: Records, label: Ints, offsets: Ints, root: int) -> tuple[int, int]:
    """Look for a way down from the part of a tree that bears its root's label; give the record and the node it needs.

    A node with no way down is relabelled once its children have been. If the root is too, the record is NONE.
    """
    level, at, needed = forest[root].label, root, -1
    while at != NONE:
        if level > 0:
            needed = _find_lower(forest[at], label, offsets, level - 1)
            if needed >= 0:
                break
        child = forest[at].first_child
        while at != NONE:
            while child != NONE and forest[child].label != level:
                child = forest[child].next
            if child != NONE:
                at = child
                break
            record = forest[at]
            record.label, record.next_arc = level + 1, record.first_arc
            label[record.node] = level + 1
            levels[level].count -= 1
            levels[level + 1].count += 1
            child, at = record.next, record.parent
    return at, needed


@bare_step
def _settle(forest: Records, levels: Records, label: Ints, at: int) -> None:
    while at != NONE:
        record = forest[at]
        child = record.first_child
        if child != NONE:
            record.first_child = forest[child].next
            at = child
        else:
            levels[record.label].count -= 1
            label[record.node] = SETTLED
            at = record.parent


@bare_step
def _integer(weight: float, scale: float, floor: float) -> int:
    return int(np.rint(max(weight, floor) * scale))


@bare_step
def _plant(record: Records, graph: Graph, node: int, level: int, amount: int) -> None:
    record.parent = record.first_child = NONE
    record.first_arc = record.next_arc = graph.starts[graph.pattern[node]]
    record.last_arc, record.node, record.label, record.amount = graph.stops[graph.pattern[node]], node, level, amount


@bare_step
def _needs_only_air(graph: Graph, label: Ints, node: int) -> bool:
    lowest = SETTLED
    for arc in range(graph.starts[graph.pattern[node]], graph.stops[graph.pattern[node]]):
        lowest = min(lowest, label[np.uint32(node + graph.offsets[np.uint32(arc)])])
    return lowest >= AIR


@bare_step
def _mine_air_over(graph: Graph, label: Ints, node: int) -> None:
    for arc in range(graph.starts[graph.pattern[node]], graph.stops[graph.pattern[node]]):
        label[np.uint32(node + graph.offsets[np.uint32(arc)])] = SETTLED


@bare_kernel
def solve(
    graph: Graph,
    nodes: Ints,
    weights: Floats,
    scale: float,
    floor: float,
    chosen: Mask,
    label: Ints,
    place: Ints,
    forest: Records,
    levels: Records,
) -> None:
    """Mark in `chosen` which `nodes` form the smallest closure of greatest weight, all other nodes counting as mined.

    Weights are clipped at `floor`, multiplied by `scale` and rounded. Any order of nodes is right, and one in which
    each comes before those it needs is fastest.

    The last four arrays are work space. `label` must be SETTLED everywhere, and is left so. `place` holds a node's
    record, or until it has one the complement of its index in `nodes`.
    """
    for level in range(3):
        levels[level].head = levels[level].count = 0
    for i in range(len(nodes)):
        label[nodes[i]] = 0
    ore = airs = 0
    for i in range(len(nodes) - 1, -1, -1):
        node, amount = nodes[i], _integer(weights[i], scale, floor)
        place[node] = ~i
        if amount > 0:
            ore += 1
            _plant(forest[ore], graph, node, 1, 0)
            label[node], place[node] = 1, ore
        elif amount == 0 and _needs_only_air(graph, label, node):
            label[node] = AIR
            airs += 1
    levels[0].count, levels[1].count = len(nodes) - ore - airs, ore

    planted, opened, entered = ore, 2, 0
    for i in range(len(nodes) - 1, -1, -1):
        amount = _integer(weights[i], scale, floor)
        if amount <= 0:
            continue
        entered += 1
        if label[nodes[i]] == SETTLED:
            continue
        level = int(forest[entered].label)  # No tree that this makes strong can have a higher one.
        _push(forest, levels, entered, amount)
        while level >= 0:
            root = levels[level].head
            if root == NONE:
                level -= 1
                continue
            levels[level].head = forest[root].next
            if level > 0 and levels[level - 1].count == 0:
                _settle(forest, levels, label, root)
                continue
            if level == opened:
                opened += 1
                levels[opened].head = levels[opened].count = 0
            at, needed = _search(forest, levels, label, graph.offsets, root)
            if at == NONE:
                level += 1
                _enqueue(forest, levels, root)
                continue
            if place[needed] < 0:
                planted += 1
                _plant(forest[planted], graph, needed, 0, _integer(weights[~place[needed]], scale, floor))
                place[needed] = planted
            excess = forest[root].amount
            _hang(forest, at, place[needed])
            _push(forest, levels, root, excess)

    if airs:
        for at in range(1, planted + 1):
            if label[forest[at].node] == SETTLED:
                _mine_air_over(graph, label, forest[at].node)
        for node in nodes:
            if label[node] == SETTLED and place[node] < 0:
                _mine_air_over(graph, label, node)
    for i in range(len(nodes)):
        chosen[i] = label[nodes[i]] == SETTLED
        label[nodes[i]] = SETTLED
