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

from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.graph import Graph
from engine.kernels import bare_kernel, bare_step

SETTLED = np.iinfo(np.int32).max
"""The label of a node that takes no part: it is mined already, or lies outside the problem."""

AIR = SETTLED - 1
"""The label of a node that is worth nothing and needs only air."""

_ALL_GIVEN = 2**61
"""What a settled node counts as having been given, so that no later weight is a gain."""

NONE = 0
"""Records are numbered from 1."""

_FIELDS = ("parent", "first_child", "next", "previous", "first_arc", "next_arc", "last_arc", "node", "label")
RECORD = np.dtype([("amount", "i8"), *((name, "u4") for name in _FIELDS), ("needs_parent", "u2"), ("stage", "u2")])
"""`amount` is a root's excess, and for any other record the flow between it and its parent. `next` joins siblings,
and also the roots that wait under one label. `stage` is the call of `raise_weights` that settled it."""

PARCEL = np.dtype([("carry", "i8"), ("waiting", "u4"), ("next", "u4")])
"""For each record: excess on its way to the root, how many parcels must join it first, and the next sender."""

LEVEL = np.dtype([("head", "u4"), ("tail", "u4"), ("count", "u4")])
"""The queue of strong roots under a label, and how many nodes bear it."""

Records = Any


class Space(NamedTuple):
    """The work space.

    Attributes:
        label: By node. It is SETTLED everywhere between problems.
        place: By node, its record; or until it has one, the complement of its place in the problem's nodes.
        parcels: Empty between calls.
        counts: Of records in use, of levels in use, and of air.
    """

    label: Ints
    place: Ints
    forest: Records
    levels: Records
    parcels: Records
    counts: Ints


RECORDS, LEVELS, AIRS = range(3)
"""The places in `Space.counts`."""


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
    """Put a strong root at the back of the queue under its label."""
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
def _pass_on(forest: Records, levels: Records, at: int, excess: int) -> int:
    """How much of `excess` goes on to the parent. An arc that cannot take it all breaks off a strong tree."""
    record = forest[at]
    if record.parent == NONE:
        if record.amount <= 0 < record.amount + excess:
            _enqueue(forest, levels, at)
        record.amount += excess
        return 0
    if record.needs_parent:
        record.amount += excess
    elif record.amount >= excess:
        record.amount -= excess
    else:
        excess, record.amount = record.amount, excess - record.amount
        _detach(forest, record.parent, at)
        _enqueue(forest, levels, at)
    return excess


@bare_step
def _push(forest: Records, levels: Records, at: int, excess: int) -> None:
    """Send excess from a record toward its root, as far as the arcs will take it."""
    while excess > 0:
        parent = forest[at].parent
        excess, at = _pass_on(forest, levels, at, excess), parent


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
def _settle(forest: Records, levels: Records, label: Ints, at: int, stage: int) -> None:
    """Mine the whole tree of the root `at`: its nodes take no further part."""
    while at != NONE:
        record = forest[at]
        child = record.first_child
        if child != NONE:
            record.first_child = forest[child].next
            at = child
        else:
            levels[record.label].count -= 1
            label[record.node], record.stage = SETTLED, stage
            at = record.parent


@bare_step
def _new_record(record: Records, graph: Graph, node: int, level: int, amount: int) -> None:
    """Make a record for a node, as a tree of its own."""
    record.parent = record.first_child = record.stage = NONE
    record.first_arc = record.next_arc = graph.starts[graph.pattern[node]]
    record.last_arc, record.node, record.label, record.amount = graph.stops[graph.pattern[node]], node, level, amount


@bare_step
def _integer(weight: float, scale: float, floor: float) -> int:
    return int(np.rint(max(weight, floor) * scale))


@bare_step
def _needs_only_air(graph: Graph, label: Ints, node: int) -> bool:
    lowest = SETTLED
    for arc in range(graph.starts[graph.pattern[node]], graph.stops[graph.pattern[node]]):
        lowest = min(lowest, label[np.uint32(node + graph.offsets[np.uint32(arc)])])
    return lowest >= AIR


@bare_kernel
def begin(
    graph: Graph, space: Space, nodes: Ints, weights: Floats, scale: float, floor: float, rising: Ints, given: Ints
) -> None:
    """Set up a problem on `nodes`, all others counting as mined. Any order is right, and bottom first is fastest.

    Weights are clipped at `floor`, multiplied by `scale` and rounded. `rising` lists, top first, the places in
    `nodes` whose weights are or will be above zero, or will change. They become records 1, 2, ..., and start from
    no more than zero; `given` keeps how much each has had. So no tree is strong on return.
    """
    label, place, forest, levels, _, counts = space
    for level in range(3):
        levels[level].head = levels[level].count = 0
    for i in range(len(nodes)):
        label[np.uint32(nodes[i])], place[np.uint32(nodes[i])] = 0, ~i
    for n, i in enumerate(rising):
        amount = _integer(weights[i], scale, floor)
        label[nodes[i]], place[nodes[i]] = amount > 0, n + 1
        _new_record(forest[n + 1], graph, nodes[i], label[nodes[i]], min(amount, 0))
        given[n] = min(amount, 0)
        levels[1].count += amount > 0
    air = 0
    for i in range(len(nodes) - 1, -1, -1):
        if weights[i] == 0 and place[nodes[i]] < 0 and _needs_only_air(graph, label, nodes[i]):
            label[nodes[i]] = AIR
            air += 1
    levels[0].count = len(nodes) - levels[1].count - air
    counts[RECORDS], counts[LEVELS], counts[AIRS] = len(rising), 2, air


@bare_step
def _balance(graph: Graph, space: Space, weights: Floats, scale: float, floor: float, level: int, stage: int) -> None:
    """Work until no strong tree is left, given that none has a label above `level`."""
    label, place, forest, levels, _, counts = space
    while level >= 0:
        root = levels[level].head
        if root == NONE:
            level -= 1
            continue
        levels[level].head = forest[root].next
        if level > 0 and levels[level - 1].count == 0:
            _settle(forest, levels, label, root, stage)
            continue
        if level == counts[LEVELS]:
            counts[LEVELS] += 1
            levels[level + 1].head = levels[level + 1].count = 0
        at, needed = _search(forest, levels, label, graph.offsets, root)
        if at == NONE:
            level += 1
            _enqueue(forest, levels, root)
            continue
        if place[needed] < 0:
            counts[RECORDS] += 1
            _new_record(forest[counts[RECORDS]], graph, needed, 0, _integer(weights[~place[needed]], scale, floor))
            place[needed] = counts[RECORDS]
        excess = forest[root].amount
        _hang(forest, at, place[needed])
        _push(forest, levels, root, excess)


@bare_step
def _push_together(forest: Records, levels: Records, parcels: Records, senders: int) -> None:
    """Send parcels to their roots, from a list of records. Those whose paths meet go on as one."""
    sender = senders
    while sender != NONE:
        at, sender = sender, parcels[sender].next
        while at != NONE:
            parcels[at].waiting += 1
            at = forest[at].parent if parcels[at].waiting == 1 else NONE
    sender = senders
    while sender != NONE:
        at, sender = sender, parcels[sender].next
        while at != NONE:
            parcels[at].waiting -= 1
            if parcels[at].waiting:
                break
            parent, excess = forest[at].parent, parcels[at].carry
            parcels[at].carry = 0
            parcels[parent].carry += _pass_on(forest, levels, at, excess)
            at = parent


@bare_kernel
def raise_weights(
    graph: Graph, space: Space, weights: Floats, scale: float, floor: float, given: Ints, risen: Floats, stage: int
) -> None:
    """Give the rising nodes these weights, and settle what then pays, marking it with `stage`, from 1.

    No tree is strong on entry or on return. So the nodes settled so far are always the smallest best closure for the
    weights in `given`, and a call has only the gains since the last to deal with.
    """
    _, _, forest, levels, parcels, counts = space
    senders = last = NONE
    for n in range(len(risen)):
        gain, at = _integer(risen[n], scale, floor) - given[n], n + 1
        if gain <= 0:
            continue
        if forest[at].stage:
            given[n] = _ALL_GIVEN
        elif stage == 1:
            given[n], level = given[n] + gain, int(forest[at].label)  # No tree that it makes strong is higher.
            _push(forest, levels, at, gain)
            _balance(graph, space, weights, scale, floor, level, stage)
        else:
            given[n], parcels[at].carry, parcels[at].next, parcels[last].next = given[n] + gain, gain, NONE, at
            senders, last = senders or at, at
    _push_together(forest, levels, parcels, senders)
    _balance(graph, space, weights, scale, floor, counts[LEVELS], stage)


@bare_step
def _stage_air_over(graph: Graph, label: Ints, node: int, stage: int) -> None:
    """Give the air that a node needs this stage, unless it has an earlier one."""
    for arc in range(graph.starts[graph.pattern[node]], graph.stops[graph.pattern[node]]):
        head = np.uint32(node + graph.offsets[np.uint32(arc)])
        if stage < label[head] < SETTLED:
            label[head] = stage


@bare_kernel
def finish(graph: Graph, space: Space, nodes: Ints, stages: Ints) -> None:
    """Write the stage that settled each node, or 0; air goes with the first to need it.

    `label` holds stages while this runs, and on return is SETTLED everywhere, as `begin` needs it.
    """
    label, place, forest, _, _, counts = space
    for at in range(1, counts[RECORDS] + 1):
        label[forest[at].node] = forest[at].stage
    if counts[AIRS]:
        for at in range(1, counts[RECORDS] + 1):
            if forest[at].stage:
                _stage_air_over(graph, label, forest[at].node, forest[at].stage)
        for i in range(len(nodes)):  # Air needs only air that comes after it.
            node = np.uint32(nodes[i])
            if 0 < label[node] < AIR and place[node] < 0:
                _stage_air_over(graph, label, nodes[i], label[node])
    for i in range(len(nodes)):
        node = np.uint32(nodes[i])
        stages[i], label[node] = label[node] if label[node] < AIR else 0, SETTLED
