"""Chooses how many periods the mine lives, when each has a fixed cost."""

import math
from collections.abc import Callable, Iterable

from engine.scheduling.searching import WORKERS

_MOST_ROUNDS = 4


def best_life(guess: int, lives: range, worths: Callable[[list[int]], Iterable[float]]) -> int:
    """Climb from the guess until neither neighbour is better. If no life tried has a schedule, the longest.

    `worths` tries a few lives at once, and gives minus infinity for one in which it found no schedule.

    >>> best_life(5, range(1, 12), lambda tried: [-abs(life - 8) for life in tried])
    8
    """
    found: dict[int, float] = {}
    best = guess
    for _ in range(_MOST_ROUNDS):
        untried = sorted((life for life in lives if life not in found), key=lambda life: abs(life - best))[:WORKERS]
        if not untried or abs(untried[0] - best) > 1:
            break
        found.update(zip(untried, worths(untried), strict=True))
        best = max(found, key=lambda life: (found[life], life))
    return best if found[best] > -math.inf else lives[-1]
