"""Pushbacks: runs of consecutive shells that are mined together."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.model.settings import PushbackSettings
from engine.pits.shells import Shells


@dataclass(frozen=True, eq=False)
class Pushbacks:
    """`label` numbers each block's pushback from 1, or is 0. Pushback `n` ends at shell `boundaries[n - 1]`."""

    label: Ints
    boundaries: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.boundaries)


def choose_pushbacks(shells: Shells, tonnes: Floats, settings: PushbackSettings) -> Pushbacks:
    final = settings.final_shell or len(shells)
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
