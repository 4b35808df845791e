"""The methods that came before maximum closure, as Djilani (1997) reviews them. All give pits with sound slopes."""

import math

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.solver import to_integers
from engine.errors import InputError
from engine.kernels import inlined, kernel
from engine.model.blocks import BlockModel
from engine.model.precedence import Precedence

MOST_BLOCKS = 150_000
"""The cone methods take time that grows with the square of the blocks."""


def classic_pit(method: str, model: BlockModel, precedence: Precedence, value: Floats) -> Mask:
    allowed = np.isfinite(value)
    if not allowed.all():  # Ore under a block that may not be mined is out of reach.
        reachable = precedence.solver().solve(np.where(allowed, 1.0, -np.inf))
        value = np.where(reachable, value, np.minimum(value, 0))
    if method == "sections":
        return _by_sections(model, precedence, value)
    blocks = np.flatnonzero(precedence.cone(np.flatnonzero(value > 0)))
    if len(blocks) > MOST_BLOCKS:
        raise InputError(
            f"Method {method} takes at most {MOST_BLOCKS:,} blocks in the cones over the ore, and there are "
            f"{len(blocks):,}. Use the exact method."
        )
    cells = model.cells[blocks]
    blocks = blocks[np.lexsort((cells, model.grid.benches(cells)))]  # Top bench first, then west to east.
    arcs = precedence.within(blocks)
    search = {"floating-cone": _floating_cone, "korobov": _korobov, "korobov-corrected": _korobov_corrected}[method]
    pit = np.zeros(len(model), bool)
    pit[blocks] = search(arcs.starts, arcs.heads, to_integers(value[blocks]))
    return pit


@inlined
def _cone(
    starts: Ints, heads: Ints, mined: Mask, seen: Ints, stamp: int, apex: int | np.integer, found: Ints, size: int
) -> int:
    """Add to `found[:size]` the unmined blocks over `apex` that it does not yet hold; returns its new size.

    A block is in it exactly when `seen` has this `stamp` for it, so a new stamp empties it at no cost.
    """
    if seen[apex] != stamp:
        next_up = size
        seen[apex] = stamp
        found[size] = apex
        size += 1
        while next_up < size:
            block = found[next_up]
            for arc in range(starts[block], starts[block + 1]):
                above = heads[arc]
                if not mined[above] and seen[above] != stamp:
                    seen[above] = stamp
                    found[size] = above
                    size += 1
            next_up += 1
    return size


@kernel
def _floating_cone(starts: Ints, heads: Ints, value: Ints) -> Mask:
    """Mine any cone that pays on its own. It misses cones that pay only together."""
    mined = np.zeros(len(value), np.bool_)
    seen = np.zeros(len(value), np.int64)
    found = np.empty(len(value), np.int64)
    stamp = 0
    changed = True
    while changed:
        changed = False
        for apex in np.flatnonzero(value > 0):
            if not mined[apex]:
                stamp += 1
                size = _cone(starts, heads, mined, seen, stamp, apex, found, 0)
                cone = found[:size]
                if value[cone].astype(np.float64).sum() > 0:
                    mined[cone] = True
                    changed = True
    return mined


@kernel
def _korobov(starts: Ints, heads: Ints, value: Ints) -> Mask:
    """Each ore block pays for the waste in its cone, from the top, and is mined if it has something left.

    It errs when one block pays for waste that another's cone shares.
    """
    mined = np.zeros(len(value), np.bool_)
    seen = np.zeros(len(value), np.int64)
    found = np.empty(len(value), np.int64)
    stamp = 0
    changed = True
    while changed:
        changed = False
        left = value.copy()
        for apex in np.flatnonzero(value > 0):
            if not mined[apex]:
                stamp += 1
                size = _cone(starts, heads, mined, seen, stamp, apex, found, 0)
                cone = np.sort(found[:size])
                for block in cone:
                    paid = min(left[apex], max(-left[block], 0))
                    left[apex] -= paid
                    left[block] += paid
                if left[apex] > 0:
                    mined[cone] = True
                    changed = True
    return mined


@kernel
def _korobov_corrected(starts: Ints, heads: Ints, value: Ints) -> Mask:
    """Dowd and Onur's correction: a block with value left takes over a payment, so that its payer can pay elsewhere.

    Cones are mined only when no such chain reaches unpaid waste. That is a maximum flow, so the pit is exact.
    Throughout, `left` is each block's value, less what it has paid and plus what has been paid for it.
    """
    count = len(value)
    mined = np.zeros(count, np.bool_)
    seen = np.zeros(count, np.int64)
    found = np.empty(count, np.int64)
    left = value.copy()
    # Payments. Those for one block form a list, which starts at its `newest` and goes on through `older` to -1.
    payer, payee, amount, older = [0], [0], [0], [-1]
    newest = np.full(count, -1)
    # The search for a chain: the ore block in whose cone each block was found, and the payment that led to each payer.
    reached_by = np.empty(count, np.int64)
    took_over = np.empty(count, np.int64)
    queue = np.empty(count, np.int64)
    queued = np.zeros(count, np.int64)
    stamp = 0
    for apex in np.flatnonzero(value > 0):
        while left[apex] > 0 and not mined[apex]:
            # Search the apex's cone for unpaid waste, then the cones of those who paid for it, and so on.
            stamp += 1
            queue[0] = apex
            queued[apex] = stamp
            first, last = 0, 1
            size = 0
            unpaid = -1
            while first < last and unpaid < 0:
                searched = size
                size = _cone(starts, heads, mined, seen, stamp, queue[first], found, size)
                for block in found[searched:size]:
                    reached_by[block] = queue[first]
                    if left[block] < 0:
                        unpaid = block
                        break
                    payment = newest[block]
                    while payment >= 0:
                        ore = payer[payment]
                        if amount[payment] > 0 and queued[ore] != stamp:
                            queue[last] = ore
                            queued[ore] = stamp
                            took_over[ore] = payment
                            last += 1
                        payment = older[payment]
                first += 1
            if unpaid < 0:
                mined[found[:size]] = True
                break

            # The chain can move no more than its smallest payment.
            moved = min(left[apex], -left[unpaid])
            block = unpaid
            while reached_by[block] != apex:
                payment = took_over[reached_by[block]]
                moved = min(moved, amount[payment])
                block = payee[payment]

            # Each ore block on it pays that much for the next block, and is let off as much of its old payment.
            left[apex] -= moved
            left[unpaid] += moved
            block = unpaid
            while True:
                ore = reached_by[block]
                payer.append(ore)
                payee.append(block)
                amount.append(moved)
                older.append(newest[block])
                newest[block] = len(payer) - 1
                if ore == apex:
                    break
                amount[took_over[ore]] -= moved
                block = payee[took_over[ore]]
    return mined


def _by_sections(model: BlockModel, precedence: Precedence, value: Floats) -> Mask:
    """Lerchs and Grossmann's dynamic program on each east-west section; then the walls are cut back to the slopes."""
    grid = model.grid
    north_south = grid.shape[0] == 1  # Such a model is one section, which runs the other way.
    unpayable = -2 * value[value > 0].sum() - 1
    top_first = np.maximum(model.on_grid(value), unpayable)[::-1]
    values = top_first.transpose(1, 2, 0) if north_south else top_first.transpose(2, 1, 0)

    angle = max((wall.steepest for wall in precedence.walls.values()), default=45.0)
    column_width = grid.block_size[1] if north_south else grid.block_size[0]
    benches_per_column = math.tan(math.radians(min(angle, 89))) * column_width / grid.block_size[2]
    depth = _best_depths(values, max(int(benches_per_column + 0.25), 1))

    ix, iy, _ = grid.indices(model.cells).T
    inside = grid.benches(model.cells) <= (depth[iy, ix] if north_south else depth[ix, iy])
    return precedence.cone(np.flatnonzero(inside & (value > 0)))


def _best_depths(values: Floats, drop: int) -> Ints:
    """By column and section, how many benches to dig, if neighbouring columns may differ by `drop` at most.

    `values` is indexed by column, section and bench from the top.
    """
    value_to_depth = np.pad(np.cumsum(values, axis=2), ((0, 0), (0, 0), (1, 0)))
    depths = np.arange(value_to_depth.shape[2])
    depths_beside = np.clip(depths[:, None] + np.arange(-drop, drop + 1), 0, depths[-1])
    best = value_to_depth[0]  # By section and depth, the most that the columns so far give if the last is that deep.
    came_from = []
    for column in value_to_depth[1:]:
        options = best[:, depths_beside]
        came_from.append(depths_beside[depths, options.argmax(axis=2)])
        best = column + options.max(axis=2)
    floor = [best.argmax(axis=1)]
    for choices in reversed(came_from):
        floor.append(choices[np.arange(len(choices)), floor[-1]])
    return np.array(floor[::-1])
