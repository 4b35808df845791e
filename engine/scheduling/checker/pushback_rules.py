"""Checks the rules on how pushbacks are worked."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.arrays import Ints, Mask
from engine.scheduling.checker.findings import Mined, Violation, about
from engine.scheduling.checker.shapes import benches_worked, column_drops
from engine.scheduling.rules import (
    BenchLead,
    BenchOrder,
    ColumnDrop,
    GivenPushbacks,
    MiningWidth,
    PushbackRule,
    SinkingRate,
)


def check_sinking_rate(rule: SinkingRate, mined: Mined) -> Iterator[Violation]:
    """The worst breach comes first."""
    numbers, benches = benches_worked(rule.model, mined.blocks, mined.period, rule.pushback[mined.blocks])
    breaches = np.argwhere(benches > rule.benches).tolist()
    for period, place in sorted(breaches, key=lambda breach: -benches[breach[0], breach[1]]):
        where = f"pushback {numbers[place]}" if numbers[place] else "mining outside the pushbacks"
        found = f"{where} works {benches[period, place]} benches in period {period}"
        yield Violation(rule.kind, period, f"{found}, and the most allowed is {rule.benches}")


def check_column_drop(rule: ColumnDrop, mined: Mined) -> Iterator[Violation]:
    """The worst breach is named."""
    drops = column_drops(rule.model, mined.blocks, mined.period)
    if drops.max(initial=0) > rule.benches:
        worst = drops.argmax()
        period, floor = int(mined.period[worst]), mined.describe(int(mined.blocks[worst]))
        found = f"a column drops {drops[worst]} benches in period {period}, down to {floor}"
        yield Violation(rule.kind, period, f"{found}, and the most allowed is {rule.benches}")


def check_bench_order(rule: BenchOrder, mined: Mined) -> Iterator[Violation]:
    return _benches_left_in_part(rule, mined, mined.blocks)


def check_given_pushbacks(rule: GivenPushbacks, mined: Mined) -> Iterator[Violation]:
    if (is_outside := rule.pushback[mined.blocks] == 0).any():
        yield mined.violation(rule.kind, is_outside, "is mined outside every given pushback")
    yield from _benches_left_in_part(rule, mined, np.flatnonzero(rule.pushback))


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
    yield from _benches_left_in_part(rule, mined, mined.blocks)


def _benches_left_in_part(rule: PushbackRule, mined: Mined, blocks: Ints) -> Iterator[Violation]:
    """Those of `blocks` that are mined while another of them stands on a higher bench of the same pushback."""
    grid, never = rule.model.grid, mined.periods + 1
    period = np.full(len(rule.model), never)
    period[mined.blocks] = mined.period
    period, pushback, bench = period[blocks], rule.pushback[blocks], grid.benches(rule.model.cells[blocks])
    for number in np.unique(pushback[pushback > 0]):
        own = pushback == number
        awaited = _finishing_periods(bench[own], period[own], grid.shape[2])[bench - 1]
        is_early = own & (period < awaited)
        if is_early.any():
            when, finished = int(period[is_early][0]), awaited[is_early][0]
            until = "for good" if finished == never else f"until period {finished}"
            fault = f"is mined in period {when}, but pushback {number} leaves part of a higher bench standing {until}"
            yield Violation(rule.kind, when, about(blocks[is_early], mined.describe, fault))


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
            yield mined.violation(rule.kind, is_narrow, fault)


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
