"""Pushbacks: runs of consecutive shells that are mined together."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError
from engine.model.settings import PushbackSettings
from engine.pits.shells import Shells


@dataclass(frozen=True, eq=False)
class Pushbacks:
    """`label` numbers each block's pushback from 1, or is 0. Pushback `n` ends at shell `boundaries[n - 1]`.

    If they were widened, `width_cost` has the "value" that this lost and, given periods, the specified-case "npv".
    Pushbacks whose `source` is not the shells have no `boundaries`. The `notes` warn of how they differ from
    what was asked for.
    """

    label: Ints
    boundaries: tuple[int, ...]
    width_cost: Mapping[str, float] = field(default_factory=dict)
    source: Literal["shells", "given", "optimised"] = "shells"
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.boundaries) if self.source == "shells" else int(self.label.max(initial=0))

    def mined_by(self, number: int) -> Mask:
        """The blocks that are mined by the end of this pushback."""
        return (self.label > 0) & (self.label <= number)


def choose_pushbacks(shells: Shells, tonnes: Floats, value: Floats | None, settings: PushbackSettings) -> Pushbacks:
    """The final pit is the shell of highest profit, unless one is named or the blocks have no `value`."""
    if settings.final_shell:
        final = settings.final_shell
    elif value is None:
        final = len(shells)
    else:
        final, _ = best_shell(shells, value)
    highest = max([final, *(settings.boundaries or [])])
    if highest > len(shells):
        raise InputError(f"[pushbacks] names shell {highest}, but there are only {len(shells)} shells.")
    if settings.boundaries is not None and final:
        boundaries = [*sorted({shell for shell in settings.boundaries if shell < final}), final]
    else:
        added = np.bincount(shells.label, tonnes, len(shells) + 1)[1 : final + 1]
        boundaries = equal_runs(added, settings.count)
    pushback_of = np.zeros(len(shells) + 1, np.int32)
    pushback_of[1 : final + 1] = np.searchsorted(boundaries, np.arange(1, final + 1)) + 1
    return Pushbacks(pushback_of[shells.label], tuple(boundaries))


def best_shell(shells: Shells, value: Floats) -> tuple[int, float]:
    """The shell of highest profit, or 0 if none pays, and that profit."""
    added = np.bincount(shells.label, np.where(shells.label > 0, value, 0), len(shells) + 1)
    profits = np.cumsum(added)
    return int(profits.argmax()), float(profits.max())


def equal_runs(sizes: Floats, count: int) -> list[int]:
    """Cut `sizes` into at most `count` runs with the least sum of squared totals; where each run ends.

    >>> equal_runs(np.array([5.0, 1, 1, 3, 4, 1]), 3)
    [1, 4, 6]
    """
    total = np.concatenate([[0], np.cumsum(sizes)])
    # `cost[end]` is the least for `sizes[:end]` in the runs so far, and `starts[run][end]` is where that run starts.
    cost = np.full(len(total), np.inf)
    cost[0] = 0
    starts = []
    for _ in range(min(count, len(sizes))):
        start = np.zeros(len(total), int)
        with_one_more = np.full(len(total), np.inf)
        for end in range(1, len(total)):
            options = cost[:end] + (total[end] - total[:end]) ** 2
            start[end] = options.argmin()
            with_one_more[end] = options.min()
        starts.append(start)
        cost = with_one_more
    ends = []
    end = len(sizes)
    for start in reversed(starts):
        ends.append(end)
        end = int(start[end])
    return ends[::-1]
