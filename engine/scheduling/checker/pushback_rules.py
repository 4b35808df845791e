"""Checks the rules on how pushbacks are worked."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.arrays import Ints, Mask
from engine.scheduling.checker.findings import Mined, Violation, about
from engine.scheduling.rules import BenchLead, MiningWidth, SinkingRate


def check_sinking_rate(rule: SinkingRate, mined: Mined) -> Iterator[Violation]:
    """The worst breach comes first."""
    grid = rule.model.grid
    numbers, pushback = np.unique(rule.pushback[mined.blocks], return_inverse=True)
    is_worked = np.zeros((mined.periods + 1, len(numbers), grid.shape[2] + 1), bool)
    is_worked[mined.period, pushback, grid.benches(rule.model.cells[mined.blocks])] = True
    benches = is_worked.sum(axis=2)
    breaches = np.argwhere(benches > rule.benches).tolist()
    for period, place in sorted(breaches, key=lambda breach: -benches[breach[0], breach[1]]):
        where = f"pushback {numbers[place]}" if numbers[place] else "mining outside the pushbacks"
        found = f"{where} works {benches[period, place]} benches in period {period}"
        yield Violation(rule.kind, period, f"{found}, and the most allowed is {rule.benches}")


def check_bench_lead(rule: BenchLead, mined: Mined) -> Iterator[Violation]:
    grid, never = rule.model.grid, mined.periods + 1
    bench = grid.benches(rule.model.cells)
    period = np.full(len(bench), never)
    period[mined.blocks] = mined.period
    for leader, follower in pairwise(np.unique(rule.pushback[rule.pushback > 0])):
        leading = rule.pushback == leader
        finished = _finishing_periods(bench[leading], period[leading], grid.shape[2])
        following = np.flatnonzero(rule.pushback == follower)
        awaited = np.minimum(bench[following] + min(rule.benches, grid.shape[2]), bench[leading].max())
        is_early = period[following] < finished[awaited]
        if is_early.any():
            block, needed = following[is_early][0], awaited[is_early][0]
            when = "is never finished" if finished[needed] == never else f"is finished in period {finished[needed]}"
            fault = (
                f"is mined in period {period[block]}, on bench {bench[block]} of pushback {follower}, but pushback "
                f"{leader} down to bench {needed} {when}"
            )
            yield Violation(rule.kind, int(period[block]), about(following[is_early], mined.describe, fault))


def check_mining_width(rule: MiningWidth, mined: Mined) -> Iterator[Violation]:
    yield from _narrow_pushbacks(rule, mined)
    yield from _benches_left_in_part(rule, mined)


def _benches_left_in_part(rule: MiningWidth, mined: Mined) -> Iterator[Violation]:
    grid, pushback = rule.model.grid, rule.pushback[mined.blocks]
    bench = grid.benches(rule.model.cells[mined.blocks])
    for number in np.unique(pushback[pushback > 0]):
        own = pushback == number
        finished = _finishing_periods(bench[own], mined.period[own], grid.shape[2])
        is_early = own & (mined.period < finished[bench - 1])
        if is_early.any():
            period, level = int(mined.period[is_early][0]), bench[is_early][0]
            fault = (
                f"is mined in period {period}, but pushback {number} leaves part of a higher bench standing until "
                f"period {finished[level - 1]}"
            )
            yield Violation(rule.kind, period, about(mined.blocks[is_early], mined.describe, fault))


def _finishing_periods(bench: Ints, period: Ints, benches: int) -> Ints:
    """By bench number, the last period that mines any of these blocks on that bench or above it; else 0."""
    last = np.zeros(benches + 1, np.int64)
    np.maximum.at(last, bench, period)
    return np.maximum.accumulate(last)


def _narrow_pushbacks(rule: MiningWidth, mined: Mined) -> Iterator[Violation]:
    model, pushback = rule.model, rule.pushback[mined.blocks]
    (nx, ny, _), (dx, dy, _) = model.grid.shape, model.grid.block_size
    # A model that is itself narrower than the width, such as a section, is measured across all that it has.
    rows = min(max(math.ceil(rule.width / dy - 1e-9), 1), ny)
    columns = min(max(math.ceil(rule.width / dx - 1e-9), 1), nx)
    is_air = ~model.on_grid(np.ones(len(model), bool))
    first = min(np.unique(rule.pushback[rule.pushback > 0]), default=1)
    for number in np.unique(pushback[pushback != first]):
        is_narrow = pushback == number
        fault = "is mined outside every pushback"
        if number:
            room = model.on_grid(rule.pushback == number) | is_air
            is_narrow &= ~_in_some_rectangle(room, rows, columns).ravel()[model.cells[mined.blocks]]
            fault = f"is mined where pushback {number} is narrower than {rule.width:g}"
        if is_narrow.any():
            period = int(mined.period[is_narrow][0])
            yield Violation(rule.kind, period, about(mined.blocks[is_narrow], mined.describe, fault))


def _in_some_rectangle(room: Mask, rows: int, columns: int) -> Mask:
    """The cells, by `[iz, iy, ix]`, that lie in a rectangle of this size that is all `room`, on their own bench.

    >>> _in_some_rectangle(np.array([[[1, 1, 0, 1], [1, 1, 1, 1]]], bool), 2, 2).astype(int).tolist()
    [[[1, 1, 0, 0], [1, 1, 0, 0]]]
    """
    fits = room  # In the end: whether the rectangle with its first corner at each cell is all room.
    for _ in range(rows - 1):
        fits = fits[:, :-1] & fits[:, 1:]
    for _ in range(columns - 1):
        fits = fits[:, :, :-1] & fits[:, :, 1:]
    covered = np.pad(fits, ((0, 0), (0, rows - 1), (0, columns - 1)))
    for _ in range(rows - 1):
        covered[:, 1:] |= covered[:, :-1].copy()
    for _ in range(columns - 1):
        covered[:, :, 1:] |= covered[:, :, :-1].copy()
    return covered
