"""How near any schedule comes to one that can be mined, whatever rules its method keeps."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from engine.arrays import Ints, Mask
from engine.model.blocks import BlockModel
from engine.scheduling.checker.shapes import MinedBox, benches_worked, column_drops, share


class MinabilitySummary(TypedDict):
    """The figures of a `Minability`. The first two are shares of the mined tonnes, and 0 if no width is set."""

    narrow: float
    narrow_by_period: float
    most_benches: int
    pushbacks: int


@dataclass(frozen=True, eq=False)
class Minability:
    """Only mined blocks count. With no width, nothing is narrow or detached.

    Attributes:
        narrow: The share of the mined tonnes that is narrow or detached in its pushback.
        narrow_by_period: The share that is narrow in its period.
        most_benches: The most benches that one pushback works, or that one column drops, in a period.
        pushbacks: How many pushbacks are mined.
        width: The mining width that it was measured with, or 0.
        is_narrow: Per block, whether no square of that width around it holds only air and its own pushback.
        is_detached: Per block, whether it lies outside the heaviest body of its pushback.
        is_narrow_by_period: Per block, whether no such square holds only air and its own period.
    """

    narrow: float
    narrow_by_period: float
    most_benches: int
    pushbacks: int
    width: float
    is_narrow: Mask
    is_detached: Mask
    is_narrow_by_period: Mask

    def figures(self) -> MinabilitySummary:
        return {
            "narrow": self.narrow,
            "narrow_by_period": self.narrow_by_period,
            "most_benches": self.most_benches,
            "pushbacks": self.pushbacks,
        }


def measure(model: BlockModel, period: Ints, pushback: Ints, width: float) -> Minability:
    """Blocks that are mined outside every pushback are measured as one more, but do not add to the count."""
    blocks = np.flatnonzero(period > 0)
    when, label, tonnes = period[blocks], pushback[blocks], model.tonnes[blocks]
    is_narrow, is_detached, is_narrow_by_period = np.zeros((3, len(model)), bool)
    if width:
        box = MinedBox(model, blocks, width)
        is_narrow[blocks], is_detached[blocks] = box.is_narrow(label), box.is_detached(label)
        is_narrow_by_period[blocks] = box.is_narrow(when)
    numbers, benches = benches_worked(model, blocks, when, label)
    return Minability(
        narrow=share(tonnes, (is_narrow | is_detached)[blocks]),
        narrow_by_period=share(tonnes, is_narrow_by_period[blocks]),
        most_benches=int(max(benches.max(initial=0), column_drops(model, blocks, when).max(initial=0))),
        pushbacks=int(np.count_nonzero(numbers)),
        width=width,
        is_narrow=is_narrow,
        is_detached=is_detached,
        is_narrow_by_period=is_narrow_by_period,
    )
