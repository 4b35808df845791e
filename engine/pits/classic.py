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
    if not (allowed := np.isfinite(value)).all():  # Ore under a block that may not be mined is out of reach.
        value = np.where(precedence.solver().solve(np.where(allowed, 1.0, -np.inf)), value, np.minimum(value, 0))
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
    """Add to `found` the unmined blocks over `apex` that do not yet bear this stamp; returns its new size."""
    if seen[apex] != stamp:
        seen[apex], found[size] = stamp, apex
        next_up, size = size, size + 1
        while next_up < size:
            for arc in range(starts[found[next_up]], starts[found[next_up] + 1]):
                if not mined[heads[arc]] and seen[heads[arc]] != stamp:
                    seen[heads[arc]], found[size] = stamp, heads[arc]
                    size += 1
            next_up += 1
    return size


@kernel
def _floating_cone(starts: Ints, heads: Ints, value: Ints) -> Mask:
    """Mine any cone that pays on its own. It misses cones that pay only together."""
    mined, seen, found = np.zeros(len(value), np.bool_), np.zeros(len(value), np.int64), np.empty(len(value), np.int64)
    stamp, changed = 0, True
    while changed:
        changed = False
        for apex in np.flatnonzero(value > 0):
            if not mined[apex]:
                stamp += 1
                cone = found[: _cone(starts, heads, mined, seen, stamp, apex, found, 0)]
                if value[cone].astype(np.float64).sum() > 0:
                    mined[cone] = changed = True
    return mined


@kernel
def _korobov(starts: Ints, heads: Ints, value: Ints) -> Mask:
    """Each ore block pays for the waste in its cone, from the top, and is mined if it has something left.

    It errs when one block pays for waste that another's cone shares.
    """
    mined, seen, found = np.zeros(len(value), np.bool_), np.zeros(len(value), np.int64), np.empty(len(value), np.int64)
    stamp, changed = 0, True
    while changed:
        left, changed = value.copy(), False
        for apex in np.flatnonzero(value > 0):
            if not mined[apex]:
                stamp += 1
                cone = np.sort(found[: _cone(starts, heads, mined, seen, stamp, apex, found, 0)])
                for block in cone:
                    paid = min(left[apex], max(-left[block], 0))
                    left[apex] -= paid
                    left[block] += paid
                if left[apex] > 0:
                    mined[cone] = changed = True
    return mined


@kernel
def _korobov_corrected(starts: Ints, heads: Ints, value: Ints) -> Mask:
    """Dowd and Onur's correction: a block with value left takes over a payment, so that its payer can pay elsewhere.

    Cones are mined only when no such chain reaches unpaid waste. That is a maximum flow, so the pit is exact.
    """
    count = len(value)
    mined, seen, found = np.zeros(count, np.bool_), np.zeros(count, np.int64), np.empty(count, np.int64)
    left, newest = value.copy(), np.full(count, -1)
    payer, payee, amount, older = [0], [0], [0], [-1]  # Payments, linked by the block that they pay for.
    reached_by, took_over, queued, queue = np.empty((4, count), np.int64)
    queued[:] = stamp = 0
    for apex in np.flatnonzero(value > 0):
        while left[apex] > 0 and not mined[apex]:
            stamp += 1
            queue[0], queued[apex], first, last, size, unpaid = apex, stamp, 0, 1, 0, -1
            while first < last and unpaid < 0:
                before, size = size, _cone(starts, heads, mined, seen, stamp, queue[first], found, size)
                for block in found[before:size]:
                    reached_by[block], payment = queue[first], newest[block]
                    if left[block] < 0:
                        unpaid = block
                        break
                    while payment >= 0:
                        if amount[payment] > 0 and queued[payer[payment]] != stamp:
                            queue[last], queued[payer[payment]], took_over[payer[payment]] = (
                                payer[payment],
                                stamp,
                                payment,
                            )
                            last += 1
                        payment = older[payment]
                first += 1
            if unpaid < 0:
                mined[found[:size]] = True
                break
            moved, block = min(left[apex], -left[unpaid]), unpaid
            while reached_by[block] != apex:
                moved, block = min(moved, amount[took_over[reached_by[block]]]), payee[took_over[reached_by[block]]]
            left[apex] -= moved
            left[unpaid] += moved
            block = unpaid
            while block >= 0:
                ore = reached_by[block]
                payer.append(ore)
                payee.append(block)
                amount.append(moved)
                older.append(newest[block])
                newest[block], block = len(payer) - 1, -1
                if ore != apex:
                    amount[took_over[ore]] -= moved
                    block = payee[took_over[ore]]
    return mined


def _by_sections(model: BlockModel, precedence: Precedence, value: Floats) -> Mask:
    """Lerchs and Grossmann's dynamic program on each east-west section; then the walls are cut back to the slopes."""
    grid = model.grid
    turned = grid.shape[0] == 1
    values = np.maximum(model.on_grid(value), -2 * value[value > 0].sum() - 1)[::-1]
    values = values.transpose(1, 2, 0) if turned else values.transpose(2, 1, 0)
    to_depth = np.pad(np.cumsum(values, axis=2), ((0, 0), (0, 0), (1, 0)))  # By column, section and depth.
    angle = max((wall.steepest for wall in precedence.walls.values()), default=45.0)
    steps = math.tan(math.radians(min(angle, 89))) * grid.block_size[int(turned)] / grid.block_size[2]
    drop, depths = max(int(steps + 0.25), 1), np.arange(to_depth.shape[2])
    beside = np.clip(depths[:, None] + np.arange(-drop, drop + 1), 0, depths[-1])
    best, came_from = to_depth[0], []
    for column in to_depth[1:]:
        came_from.append(beside[depths, best[:, beside].argmax(axis=2)])
        best = column + best[:, beside].max(axis=2)
    floor = [best.argmax(axis=1)]
    for choices in reversed(came_from):
        floor.append(choices[np.arange(len(choices)), floor[-1]])
    ix, iy, _ = grid.indices(model.cells).T
    inside = grid.benches(model.cells) <= np.array(floor[::-1])[(iy, ix) if turned else (ix, iy)]
    return precedence.cone(np.flatnonzero(inside & (value > 0)))
