"""The planner's own pushbacks, held to the slopes and to where mining is allowed."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Ints, Mask
from engine.errors import InputError, quantity
from engine.kernels import kernel
from engine.model.blocks import BlockModel
from engine.model.precedence import Precedence
from engine.pits.drawn import Drawn
from engine.pits.pushbacks import Pushbacks

_NEVER = np.iinfo(np.int32).max
_MOST_PLACES = 4
"""How many pushbacks a note names."""


def given_pushbacks(drawn: Drawn, model: BlockModel, precedence: Precedence, barred: Mask, unit: str) -> Pushbacks:
    """Each block takes the latest pushback of its cone, or none if that holds a block which is in none or is barred.

    Raises:
        InputError: No block is left.
    """
    blocks = np.flatnonzero(precedence.cone(np.flatnonzero(drawn.label)))
    arcs = precedence.within(blocks)
    order = arcs.in_order(np.arange(len(blocks)))

    def settled(excluded: Mask) -> Ints:
        asked = np.where((drawn.label > 0) & ~excluded, drawn.label, _NEVER)[blocks].astype(np.int32)
        found = _held_to_cones(order, arcs.starts, arcs.heads, asked, (drawn.follows & ~excluded)[blocks])
        label = np.zeros(len(model), np.int32)
        label[blocks] = np.where(found == _NEVER, 0, found)
        return label

    under_slopes = settled(np.zeros(len(model), bool))
    label = settled(barred) if barred[blocks].any() else under_slopes
    stays = (drawn.label > 0) & (under_slopes == 0)
    waits = (drawn.label > 0) & (label > drawn.label)
    is_barred = (drawn.label > 0) & (under_slopes > 0) & (label == 0)
    fates = (
        (waits, "undercut the slopes, so they wait for the later pushback that uncovers them"),
        (stays, "undercut the slopes beneath rock that is in no pushback, so they stay in the ground"),
        (is_barred, "lie where no mining is allowed, or beneath such ground, so they stay in the ground"),
    )
    changes = [_change(drawn, model, moved, fate, unit) for moved, fate in fates if moved.any()]
    if not label.any():
        raise InputError(f"Nothing can be mined of the pushbacks that {drawn.key} gives. {' '.join(changes)}")
    kept = np.unique(label[label > 0])
    notes = (*drawn.notes, *changes, *_renumbering(drawn, kept))
    return Pushbacks(np.searchsorted(kept, label, side="right").astype(np.int32), (), source="given", notes=notes)


@kernel
def _held_to_cones(order: Ints, starts: Ints, heads: Ints, asked: Ints, follows: Mask) -> Ints:
    """In `order`, a block comes after all that it needs. One that `follows` holds up no other, and goes with the first.

    Going down, `cone` is the latest pushback among a block and all that it needs, but for those that follow.
    """
    cone = np.where(follows, np.int32(0), asked)
    for block in order:
        for arc in range(starts[block], starts[block + 1]):
            cone[block] = max(cone[block], cone[heads[arc]])
    label = np.maximum(asked, cone)
    for place in range(len(order) - 1, -1, -1):
        block = order[place]
        for arc in range(starts[block], starts[block + 1]):
            label[heads[arc]] = min(label[heads[arc]], label[block])
    return label


def _change(drawn: Drawn, model: BlockModel, moved: Mask, fate: str, unit: str) -> str:
    """How much of the drawn pushbacks has this fate, and where it lies."""
    tonnes, total = model.tonnes[moved].sum(), model.tonnes[drawn.label > 0].sum()
    held = np.bincount(drawn.label[moved], model.tonnes[moved])
    numbers = sorted(np.unique(drawn.label[moved]), key=lambda number: -held[number])
    places = [
        f"{quantity(held[number], unit)} of pushback {drawn.numbers[number - 1]}, "
        + _place(model, moved & (drawn.label == number))
        for number in sorted(numbers[:_MOST_PLACES])
    ]
    if len(numbers) > _MOST_PLACES:
        places.append(f"the rest in {len(numbers) - _MOST_PLACES} more")
    amount = f"{quantity(tonnes, unit)} ({tonnes / (total or 1):.2%})"
    return f"Of the given pushbacks, {amount} {fate}: {'; '.join(places)}."


def _place(model: BlockModel, blocks: Mask) -> str:
    """Their benches, and the highest of them, from which the trouble spreads down."""
    cells = model.cells[blocks]
    bench = model.grid.benches(cells)
    x, y, z = model.grid.centres(cells[[bench.argmin()]])[0]
    benches = f"bench {bench.min()}" if bench.min() == bench.max() else f"benches {bench.min()} to {bench.max()}"
    return f"on {benches}, the highest at ({x:.10g}, {y:.10g}, {z:.10g})"


def _renumbering(drawn: Drawn, kept: Ints) -> Iterator[str]:
    numbers = [drawn.numbers[place - 1] for place in kept]
    for number in drawn.numbers:
        if number not in numbers:
            yield f"No block is left in given pushback {number}."
    if numbers != list(range(1, len(numbers) + 1)):
        pairs = [f"{old} is now {new}" for new, old in enumerate(numbers, 1) if old != new]
        yield f"The given pushbacks are numbered from 1 without gaps: {', '.join(pairs)}."
