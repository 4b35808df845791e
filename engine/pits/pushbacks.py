"""Pushbacks: runs of consecutive shells that are mined together."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.model.settings import PushbackSettings
from engine.pits.shells import Shells


@dataclass(frozen=True, eq=False)
class Pushbacks:
    """`label` numbers each block's pushback from 1, or is 0. Pushback `n` ends at shell `boundaries[n - 1]`.

    If they were widened, `width_cost` has the "value" that this lost and, given periods, the specified-case "npv".
    """

    label: Ints
    boundaries: tuple[int, ...]
    width_cost: Mapping[str, float] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.boundaries)


def choose_pushbacks(shells: Shells, tonnes: Floats, value: Floats | None, settings: PushbackSettings) -> Pushbacks:
    """The final pit is the shell of highest profit, unless one is named or the blocks have no `value`."""
    final = settings.final_shell or (len(shells) if value is None else best_shell(shells, value)[0])
    if (highest := max([final, *(settings.boundaries or [])])) > len(shells):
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
    profits = np.cumsum(np.bincount(shells.label, np.where(shells.label > 0, value, 0), len(shells) + 1))
    return int(profits.argmax()), float(profits.max())


def equal_runs(sizes: Floats, count: int) -> list[int]:
    """Cut `sizes` into at most `count` runs with the least sum of squared totals; where each run ends.

    >>> equal_runs(np.array([5.0, 1, 1, 3, 4, 1]), 3)
    [1, 4, 6]
    """
    total = np.concatenate([[0], np.cumsum(sizes)])
    cost = np.where(np.arange(len(total)) == 0, 0, np.inf)
    starts = []
    for _ in range(min(count, len(sizes))):
        start, best = np.zeros(len(total), int), np.full(len(total), np.inf)
        for end in range(1, len(total)):
            options = cost[:end] + (total[end] - total[:end]) ** 2
            start[end], best[end] = options.argmin(), options.min()
        starts.append(start)
        cost = best
    ends = [len(sizes)]
    for start in reversed(starts):
        ends.append(int(start[ends[-1]]))
    return ends[-2::-1]
