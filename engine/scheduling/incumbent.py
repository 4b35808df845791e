"""The best schedule so far, with the bound and the clock: what a method shares with whoever waits for it."""

import math
import threading
import time
from dataclasses import replace

import numpy as np

from engine.scheduling.checker import Violation, check
from engine.scheduling.problem import WHOLE_BLOCKS, BoundTerms, Problem, Schedule

OVERTIME = 60.0
"""The most seconds past the time limit that a first schedule is waited for."""


class Incumbent:
    """Any thread may call it. No schedule becomes the best without passing the checker.

    Attributes:
        npv: That of the best schedule so far.
        bound: The lowest valid bound so far.
        fraction: About how much of the work is done.
        near_miss: The rules broken by the latest schedule that was refused.
        was_hurried: Whether a step ran out of its share of the time, though the whole may have ended before the limit.
        given_up: Set once nobody waits for the search any longer. Until then, one that has no schedule at the time
            limit may go on to its first.
    """

    def __init__(
        self,
        problem: Problem,
        seconds: float = math.inf,
        cancel: threading.Event | None = None,
        parent: "Incumbent | None" = None,
    ) -> None:
        """A part of a larger job stops when its `parent` does."""
        self._parent = parent
        self.problem = problem
        self.started = time.monotonic()
        self.deadline = self.started + seconds
        self.npv, self.bound = -math.inf, math.inf
        self.fraction = 0.0
        self.near_miss: tuple[Violation, ...] = ()
        self.was_hurried = False
        self.given_up = threading.Event()
        self._best: Schedule | None = None
        self._cancel = cancel or threading.Event()
        self._over = False
        self._terms = BoundTerms(converged=False, relaxes=(WHOLE_BLOCKS,))
        self._lock = threading.Lock()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        """The seconds left; none once the work is cancelled or over."""
        ended = self._over or self._cancel.is_set() or (self._parent is not None and self._parent.stopped)
        return 0.0 if ended else max(self.deadline - time.monotonic(), 0.0)

    @property
    def stopped(self) -> bool:
        return self.remaining == 0

    def stop(self) -> None:
        self._over = True

    def best(self) -> Schedule | None:
        return self.standing()[0]

    def standing(self) -> tuple[Schedule | None, float]:
        """The best schedule, with the bound just as it was given, and its checked NPV."""
        with self._lock:
            if self._best is None or not math.isfinite(self.bound):
                return self._best, self.npv
            return replace(self._best, bound=self.bound, bound_terms=self._terms), self.npv

    def offer(self, schedule: Schedule) -> bool:
        """Keep the schedule if it is feasible and better than the best. Returns whether it was kept."""
        worth = schedule.pick(self.problem.values) @ np.append(0, self.problem.discount)[schedule.period]
        if schedule.reclaimed is None and worth < self.npv - 1e-9 * abs(self.npv):
            return False
        checked = check(self.problem, schedule)
        with self._lock:
            if not checked.feasible:
                self.near_miss = checked.violations
                return False
            # Ties are broken by content, so that the result does not depend on which thread came first.
            if self._best and (checked.npv, _content(schedule)) <= (self.npv, _content(self._best)):
                return False
            self._best, self.npv = schedule, checked.npv
            return True

    def tighten(self, bound: float) -> None:
        with self._lock:
            self.bound = min(self.bound, bound)

    def settle(self, *, whole_blocks: bool = False) -> None:
        """Note that the bound has converged; with `whole_blocks`, as that of the integer program."""
        with self._lock:
            self._terms = BoundTerms(converged=True, relaxes=() if whole_blocks else self._terms.relaxes)


def _content(schedule: Schedule) -> bytes:
    labels = schedule.period, schedule.destination, schedule.pushback
    content = b"".join(label.astype(np.int32).tobytes() for label in labels if label is not None)
    return content if schedule.reclaimed is None else content + schedule.reclaimed.tobytes()
