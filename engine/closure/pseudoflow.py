"""Hochbaum's highest-label pseudoflow (2008), cut down to maximum closure.

As in MineFlow (Deutsch, Dağdelen and Johnson, 2022), arcs have no upper capacity, so only the arcs of the
forest carry flow and no other arc is stored.

The nodes form a forest. A root holds its tree's excess; the tree is strong if that is above zero. These hold
throughout:

- Labels never fall from a root to its leaves, and drop by at most one along any arc that can take flow.
- Flow can always be sent from a parent to its child.

By the first, a strong tree above an unused label can reach no deficit, so it is mined. By the second, a mined
tree holds only nodes that its excess can reach, so the closure found is the smallest of the best ones.
"""

import numpy as np

from engine.arrays import Ints, Mask, bare_kernel, inlined
from engine.closure.graph import Graph

SETTLED = np.iinfo(np.int32).max
"""The label of a node that takes no part: it is mined already, or lies outside the problem."""

NONE = -1
LINKS = 8
PARENT, FIRST_CHILD, NEXT, PREVIOUS, NEXT_SCAN, NEXT_ARC, LAST_ARC, NEEDS_PARENT = range(LINKS)
"""The columns of `links`. NEXT joins siblings, and also the roots that wait under one label."""

HEAD, TAIL, COUNT = range(3)
"""The columns of `levels`: the queue of strong roots under a label, and how many nodes bear it."""


@inlined
def _attach(links: Ints, parent: int, child: int) -> None:
    sibling = links[parent, FIRST_CHILD]
    links[child, PARENT] = parent
    links[child, NEXT] = sibling
    links[child, PREVIOUS] = NONE
    if sibling != NONE:
        links[sibling, PREVIOUS] = child
    links[parent, FIRST_CHILD] = child


@inlined
def _detach(links: Ints, parent: int, child: int) -> None:
    before, after = links[child, PREVIOUS], links[child, NEXT]
    if before == NONE:
        links[parent, FIRST_CHILD] = after
    else:
        links[before, NEXT] = after
    if after != NONE:
        links[after, PREVIOUS] = before
    links[child, PARENT] = NONE


@inlined
def _enqueue(links: Ints, levels: Ints, level: int, root: int) -> None:
    links[root, NEXT] = NONE
    if levels[level, HEAD] == NONE:
        levels[level, HEAD] = root
    else:
        links[levels[level, TAIL], NEXT] = root
    levels[level, TAIL] = root


@inlined
def _hang(links: Ints, amount: Ints, node: int, needed: int) -> None:
    """Make `node` the root of its tree, then hang it from `needed` by an arc with no flow."""
    parent, flow, needs_parent = needed, 0, 1
    while node != NONE:
        old_parent, old_flow, old_needs = links[node, PARENT], amount[node], links[node, NEEDS_PARENT]
        if old_parent != NONE:
            _detach(links, old_parent, node)
        _attach(links, parent, node)
        amount[node] = flow
        links[node, NEEDS_PARENT] = needs_parent
        parent, node, flow, needs_parent = node, old_parent, old_flow, 1 - old_needs


@inlined
def _push(links: Ints, amount: Ints, label: Ints, levels: Ints, node: int, excess: int) -> None:
    """Send `excess` from `node` to its root. An arc that cannot take it all breaks off a strong tree."""
    while excess > 0:
        parent = links[node, PARENT]
        if parent == NONE:
            if amount[node] <= 0 < amount[node] + excess:
                _enqueue(links, levels, label[node], node)
            amount[node] += excess
            break
        if links[node, NEEDS_PARENT]:
            amount[node] += excess
        elif amount[node] >= excess:
            amount[node] -= excess
        else:
            excess, amount[node] = amount[node], excess - amount[node]
            _detach(links, parent, node)
            _enqueue(links, levels, label[node], node)
        node = parent


@inlined
def _find_lower(links: Ints, label: Ints, offsets: Ints, node: int, lower: int) -> int:
    """A node that `node` needs and that bears the label `lower`, going on from where the last search ended."""
    found = NONE
    arc, last = links[node, NEXT_ARC], links[node, LAST_ARC]
    while arc < last:
        if label[node + offsets[arc]] == lower:
            found = node + offsets[arc]
            break
        arc += 1
    links[node, NEXT_ARC] = arc
    return found


@inlined
def _settle(links: Ints, label: Ints, levels: Ints, root: int) -> None:
    node = root
    while node != NONE:
        child = links[node, FIRST_CHILD]
        if child != NONE:
            links[node, FIRST_CHILD] = links[child, NEXT]
            node = child
        else:
            levels[label[node], COUNT] -= 1
            label[node] = SETTLED
            node = links[node, PARENT]


@bare_kernel
def solve(
    graph: Graph,
    nodes: Ints,
    weights: Ints,
    chosen: Mask,
    label: Ints,
    links: Ints,
    amount: Ints,
    levels: Ints,
) -> None:
    """Mark in `chosen` which `nodes` form the smallest closure of greatest weight, all other nodes counting as mined.

    The last four arrays are work space. `label` must be SETTLED everywhere, and is left so. `amount` holds a
    root's excess, and for any other node the flow between it and its parent.
    """
    pattern, starts, stops, offsets = graph
    for level in range(3):
        levels[level, HEAD], levels[level, COUNT] = NONE, 0
    opened = 2
    for i, node in enumerate(nodes):
        links[node, PARENT] = links[node, FIRST_CHILD] = NONE
        links[node, NEXT_ARC], links[node, LAST_ARC] = starts[pattern[node]], stops[pattern[node]]
        amount[node] = weights[i]
        label[node] = weights[i] > 0
        levels[label[node], COUNT] += 1
        if weights[i] > 0:
            _enqueue(links, levels, 1, node)

    level = 1
    while level >= 0:
        root = levels[level, HEAD]
        if root == NONE:
            level -= 1
            continue
        levels[level, HEAD] = links[root, NEXT]
        if level > 0 and levels[level - 1, COUNT] == 0:
            _settle(links, label, levels, root)
            continue
        if level == opened:
            opened += 1
            levels[opened, HEAD], levels[opened, COUNT] = NONE, 0

        # Search the part of the tree that bears the root's label. A node with no way down is relabelled
        # once its children have been.
        node, entering = root, True
        while node != NONE:
            if entering:
                needed = _find_lower(links, label, offsets, node, level - 1) if level > 0 else NONE
                if needed != NONE:
                    excess = amount[root]
                    _hang(links, amount, node, needed)
                    _push(links, amount, label, levels, root, excess)
                    break
                child = links[node, FIRST_CHILD]
            else:
                child = links[node, NEXT_SCAN]
            while child != NONE and label[child] != level:
                child = links[child, NEXT]
            entering = child != NONE
            if entering:
                links[node, NEXT_SCAN] = links[child, NEXT]
                node = child
            else:
                label[node] = level + 1
                levels[level, COUNT] -= 1
                levels[level + 1, COUNT] += 1
                links[node, NEXT_ARC] = starts[pattern[node]]
                node = links[node, PARENT]
        if node == NONE:
            level += 1
            _enqueue(links, levels, level, root)

    for i, node in enumerate(nodes):
        chosen[i] = label[node] == SETTLED
        label[node] = SETTLED
