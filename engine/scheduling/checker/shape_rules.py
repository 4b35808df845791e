"""Checks the rules on the shapes of the pushbacks and the periods."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel
from engine.scheduling.checker.findings import Mined, Violation, about
from engine.scheduling.checker.shapes import MinedBox, share
from engine.scheduling.rules import FloorWidth, NestedPushbacks, PeriodWidth, PushbackCount, PushbackWidth

_TOLERANCE = 1e-12
"""The room left for rounding in a share."""

_MOST_PLACES = 4
"""How many pushbacks or periods a message names."""


def check_nested_pushbacks(rule: NestedPushbacks, mined: Mined) -> Iterator[Violation]:
    """A block that is needed and never mined is left to the check of the precedence."""
    pushback = rule.pushback[mined.blocks]
    if (is_outside := pushback <= 0).any():
        yield mined.violation(rule.kind, is_outside, "is mined outside every pushback")
    of_mined = np.zeros_like(rule.pushback)
    of_mined[mined.blocks] = pushback
    needing = mined.needs.tails()
    is_undercut = (of_mined[mined.needs.heads] > pushback[needing]) & ~is_outside[needing]
    if is_undercut.any():
        arc = np.argmax(is_undercut)
        needed = int(mined.needs.heads[arc])
        fault = (
            f"is in pushback {pushback[needing[arc]]}, but needs {mined.describe(needed)}, which is in pushback "
            f"{rule.pushback[needed]}"
        )
        blocks = mined.blocks[np.unique(needing[is_undercut])]
        yield Violation(rule.kind, int(mined.period[needing[arc]]), about(blocks, mined.describe, fault))


def check_pushback_count(rule: PushbackCount, mined: Mined) -> Iterator[Violation]:
    count = np.count_nonzero(np.unique(rule.pushback[mined.blocks]))
    if count > rule.most:
        yield Violation(rule.kind, None, f"{count} pushbacks are mined, and the most allowed is {rule.most}")


def check_pushback_width(rule: PushbackWidth, mined: Mined) -> Iterator[Violation]:
    pushback, tonnes = rule.pushback[mined.blocks], rule.model.tonnes[mined.blocks]
    box = MinedBox(rule.model, mined.blocks, rule.width)
    is_narrow, is_detached = box.is_narrow(pushback), box.is_detached(pushback)
    is_faulty = is_narrow | is_detached
    if (found := share(tonnes, is_faulty)) > rule.allowed + _TOLERANCE:
        faults = {f"narrower than {rule.width:g}": is_narrow, "detached": is_detached}
        what = " or ".join(fault for fault, has_it in faults.items() if has_it.any())
        yield Violation(
            rule.kind,
            None,
            f"{found:.2%} of the mined tonnes are {what} in their pushback, and the most allowed is "
            f"{rule.allowed:.0%}: {_places(rule.model, mined, is_faulty, 'pushback', pushback)}",
        )


def check_period_width(rule: PeriodWidth, mined: Mined) -> Iterator[Violation]:
    tonnes = rule.model.tonnes[mined.blocks]
    is_narrow = MinedBox(rule.model, mined.blocks, rule.width).is_narrow(mined.period)
    if (found := share(tonnes, is_narrow)) > rule.allowed + _TOLERANCE:
        yield Violation(
            rule.kind,
            int(np.bincount(mined.period, tonnes * is_narrow).argmax()),
            f"{found:.2%} of the mined tonnes are narrower than {rule.width:g} in their period, and the most allowed "
            f"is {rule.allowed:.0%}: {_places(rule.model, mined, is_narrow, 'period', mined.period)}",
        )


def check_floor_width(rule: FloorWidth, mined: Mined) -> Iterator[Violation]:
    """Blocks that are mined outside every pushback come after the last."""
    pushback = rule.pushback[mined.blocks]
    box = MinedBox(rule.model, mined.blocks, rule.width, for_floors=True)
    in_pit = np.zeros(len(pushback), bool)
    for number in sorted(np.unique(pushback), key=lambda number: number == 0):
        in_pit |= pushback == number
        is_narrow = box.is_narrow(np.ones_like(pushback), among=in_pit)
        if is_narrow.any():
            is_narrow &= ~mined.precedence.cone(mined.blocks[in_pit & ~is_narrow])[mined.blocks]
        if is_narrow.any():
            pit = f"the pit after pushback {number}" if number else "the final pit"
            yield mined.violation(
                rule.kind, is_narrow, f"lies where the floor of {pit} is narrower than {rule.width:g}"
            )


def _places(model: BlockModel, mined: Mined, is_faulty: Mask, noun: str, label: Ints) -> str:
    """Where the faulty blocks lie: the pushbacks or periods that hold the most, their benches, and one of each."""
    grid, total = model.grid, model.tonnes[mined.blocks].sum()
    blocks, label = mined.blocks[is_faulty], label[is_faulty]
    bench, tonnes = grid.benches(model.cells[blocks]), model.tonnes[blocks]
    numbers, place = np.unique(label, return_inverse=True)
    held = np.bincount(place, tonnes)

    phrases = []
    for worst in np.argsort(-held, kind="stable")[:_MOST_PLACES]:
        own = place == worst
        top, bottom = bench[own].min(), bench[own].max()
        owner = f"in {noun} {numbers[worst]}" if numbers[worst] else "outside the pushbacks"
        benches = f"bench {top}" if top == bottom else f"benches {top} to {bottom}"
        x, y, z = _most_central(grid.centres(model.cells[blocks[own]]))
        phrases.append(f"{held[worst] / total:.2%} {owner}, on {benches}, as at ({x:.10g}, {y:.10g}, {z:.10g})")
    if (others := len(numbers) - _MOST_PLACES) > 0:
        phrases.append(f"the rest in {others} more")
    return "; ".join(phrases)


def _most_central(points: Floats) -> Floats:
    """One of the points themselves, since the middle of a ring is not on it."""
    return points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()].round(2)
