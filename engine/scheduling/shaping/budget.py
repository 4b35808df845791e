"""How much a search may do: an amount of work, a time, or whichever of the two ends first."""

import math
from collections.abc import Callable

import numpy as np

from engine.model.settings import ScheduleSettings
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.searching import effort_of


class Budget:
    """With a time limit and no effort, all the time is used. With no time limit, the clock decides nothing.

    Attributes:
        effort: How many times the usual work may be done.
        random: The source of all the search's random numbers.
        insists: While this is set, the time limit stops nothing. A search sets it for its first tries at a plan.
    """

    def __init__(self, incumbent: Incumbent, effort: float, seconds: float, seed: int) -> None:
        self.effort, self._incumbent, self._seconds = effort, incumbent, seconds
        self._started, self.random = incumbent.elapsed, np.random.default_rng(seed)
        self.insists = False

    @classmethod
    def of(cls, settings: ScheduleSettings, incumbent: Incumbent) -> "Budget":
        seconds = incumbent.remaining if settings.time_limit else math.inf
        return cls(incumbent, effort_of(settings), seconds, settings.seed)

    @property
    def is_over(self) -> bool:
        """Whether the search was stopped; or, if the clock has a say, has a plan that nothing can beat."""
        incumbent = self._incumbent
        is_unbeatable = incumbent.npv >= incumbent.bound - 1e-9 * abs(incumbent.bound)
        return not self.going(0) or (is_unbeatable and self._seconds < math.inf)

    def going(self, _progress: float) -> bool:
        incumbent = self._incumbent
        return not (incumbent.given_up.is_set() if self.insists else incumbent.stopped)

    def going_to_the_end(self) -> Callable[[float], bool]:
        """The same for the last runs, whose progress is reported as that of all the work that is left."""
        done = self._incumbent.fraction

        def going(progress: float) -> bool:
            self._incumbent.fraction = max(self._incumbent.fraction, done + (1 - done) * progress)
            return self.going(progress)

        return going

    def used(self, work: float) -> float:
        """The share that is gone, when this share of the usual work is done. It is reported as the progress."""
        share = max(work / self.effort, (self._incumbent.elapsed - self._started) / max(self._seconds, 1e-3))
        self._incumbent.fraction = max(self._incumbent.fraction, min(share, 1))
        return share

    def seconds_until(self, share: float) -> float:
        return math.inf if self.insists else max(self._started + share * self._seconds - self._incumbent.elapsed, 0)
