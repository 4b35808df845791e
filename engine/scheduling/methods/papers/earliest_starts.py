"""Earliest starts: no block is mined before the capacities so far could have moved its cone."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.kernels import kernel
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.presolve import Presolved

_BATCH = 512
"""The cones that are added up between two looks at the clock."""


class StoppedError(Exception):
    """The time is up, or the work was cancelled."""


def raise_if_stopped(incumbent: Incumbent) -> None:
    if incumbent.stopped:
        raise StoppedError


class Starts(NamedTuple):
    """The first period, from 0, in which a thing can happen; the number of periods if it never can.

    Attributes:
        mined: By `[block, destination]`, for the block to be sent there.
        uncovered: By block, for all that it needs to be gone at the period's end.
    """

    mined: Ints
    uncovered: Ints


def capacities(presolved: Presolved) -> Mask:
    """The rows that only fill up. A minimum or a blend can be mended by mining more, so it bars no cone."""
    only_fills = np.asarray((presolved.use >= 0).all(axis=(0, 1)) & np.isfinite(presolved.cap).any(axis=0))
    if presolved.exposure_row is not None:
        only_fills[presolved.exposure_row] = False
    return only_fills


def earliest_starts(presolved: Presolved, cap: Floats, standing: Mask, incumbent: Incumbent) -> Starts:
    """Starts for the `standing` blocks under `cap[period, row]`.

    Each block overhead is charged the least that any of its destinations would use, so no schedule is lost.
    """
    rows, never = capacities(presolved), len(cap)
    use, allowed = presolved.use[:, :, rows], np.isfinite(presolved.values) & standing[:, None]
    overhead = overhead_totals(presolved, np.where(allowed[..., None], use, np.inf).min(axis=1), standing, incumbent)
    room = np.cumsum(np.maximum(cap[:, rows], 0), axis=0) * (1 + 1e-8)

    def first_fit(load: Floats) -> Ints:
        first = np.zeros(load.shape[:-1], np.int64)
        for row in range(room.shape[1]):
            first = np.maximum(first, np.searchsorted(room[:, row], load[..., row]))
        return first

    mined = np.where(allowed, first_fit(overhead[:, None] + use), never)
    return Starts(mined, np.where(standing, first_fit(overhead), never))


def overhead_totals(presolved: Presolved, amounts: Floats, standing: Mask, incumbent: Incumbent) -> Floats:
    """For each standing block, the total of `amounts[block, :]` over the standing blocks that it needs."""
    amounts = np.ascontiguousarray(amounts)
    totals, blocks = np.zeros_like(amounts), np.flatnonzero(standing)
    for first in range(0, len(blocks) if amounts.size else 0, _BATCH):
        raise_if_stopped(incumbent)
        _add_overhead(
            presolved.arcs.starts, presolved.arcs.heads, standing, amounts, blocks[first : first + _BATCH], totals
        )
    return totals


@kernel
def reach(starts: Ints, heads: Ints, unseen: Mask, apex: int, found: Ints) -> Ints:
    """The apex, then all that its arcs lead to through `unseen` blocks, as a view of `found`.

    `unseen` must hold the apex, and is left as it was.
    """
    found[0], unseen[apex] = apex, False
    done, size = 0, 1
    while done < size:
        block = found[done]
        done += 1
        for arc in range(starts[block], starts[block + 1]):
            if unseen[heads[arc]]:
                found[size], unseen[heads[arc]] = heads[arc], False
                size += 1
    for block in found[:size]:
        unseen[block] = True
    return found[:size]


@kernel
def _add_overhead(starts: Ints, heads: Ints, standing: Mask, amounts: Floats, blocks: Ints, totals: Floats) -> None:
    found = np.empty(len(standing), np.int64)
    for block in blocks:
        for above in reach(starts, heads, standing, block, found)[1:]:
            for column in range(amounts.shape[1]):
                totals[block, column] += amounts[above, column]
