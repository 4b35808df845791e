"""One run of simulated annealing, from a starting schedule to a cold and feasible one."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.scheduling.methods.optimise.moves import Site, State, sweep
from engine.scheduling.presolve import Presolved

_FAR = -1e9
"""How far under its cap a row with no limit is taken to be."""

_FROZEN = 0.0015
_OVERTIME = 1.2
"""A run that is still infeasible at its end goes on to this much of its length."""

_SPRING = 0.6
"""In temperatures: a load then strays from its cap by about one block."""

_WALL_GROWTH = 14.0
"""However long the run, a wall that stays broken while limits harden grows by e to this power."""


class Cooling(NamedTuple):
    """For the `soft` part of a run, the temperature falls from `hot` to `cold`, in units of `Annealer.warmth`.

    In the rest, it falls on to nearly nothing while the limits harden, until the schedule is feasible. Walls
    that are `yielding` also fall while they hold, so the search keeps crossing between feasible and not.
    """

    hot: float = 2.5
    cold: float = 0.03
    soft: float = 0.85
    yielding: bool = False

    def _hardening(self, progress: float) -> float:
        return min(max((progress - self.soft) / (1 - self.soft), 0), 1)

    def at(self, progress: float, warmth: float) -> tuple[float, float, float]:
        """The temperature, the spring and the hardness."""
        hardening = self._hardening(progress)
        temperature = warmth * self.hot * (self.cold / self.hot) ** min(progress / self.soft, 1)
        hardness = 0.0 if not hardening else 1.0 if self.yielding else 0.01 ** max(1 - 1.25 * hardening, 0)
        return temperature * (_FROZEN / self.cold) ** hardening**3, _SPRING * temperature, hardness

    def growth(self, progress: float, sweeps: int) -> tuple[float, float]:
        """What a sweep multiplies a wall by, if it is broken and if it holds."""
        if self.yielding and self._hardening(progress) < 0.9:
            return 1.1, 0.97
        return math.exp(min(_WALL_GROWTH * progress / (sweeps + 1) / (1 - self.soft), 0.2)), 1.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """A schedule on a `Presolved`, which keeps the slopes but may break limits."""

    period: Ints
    destination: Ints


@dataclass(frozen=True, eq=False)
class Rules:
    """Order beyond the slopes: block `later[i]` is mined at least `lag[i]` periods after `earlier[i]`, or never."""

    earlier: Ints
    later: Ints
    lag: Ints


def same_period(presolved: Presolved, period: Ints) -> tuple[Ints, Ints]:
    """For each block, how many of its predecessors and of its successors share its period."""
    tails, heads = presolved.arcs.tails(), presolved.arcs.heads
    shared = period[tails] == period[heads]
    above, below = (np.bincount(ends[shared], minlength=len(presolved)).astype(np.int32) for ends in (tails, heads))
    return above, below


def overloads(presolved: Presolved, candidate: Candidate) -> Floats:
    """Load less cap, by `[period, row]`."""
    use = presolved.use[np.arange(len(presolved)), candidate.destination]
    use[:, -1] *= same_period(presolved, candidate.period)[0] == 0
    loads = np.stack([np.bincount(candidate.period, column, presolved.periods + 1)[:-1] for column in use.T], axis=1)
    return np.maximum(loads - presolved.cap, _FAR)


def npv(presolved: Presolved, candidate: Candidate) -> float:
    discount = np.append(presolved.problem.discount, 0)[candidate.period]
    return float((discount * presolved.values[np.arange(len(presolved)), candidate.destination]).sum())


class Annealer:
    def __init__(self, presolved: Presolved, random: np.random.Generator, rules: Rules | None = None) -> None:
        self._presolved, self.random = presolved, random
        rules = rules or Rules(*np.empty((3, 0), np.int64))
        # Each rule is listed under both its blocks. The sign of the lag, which is stored plus one, says which.
        owners = np.concatenate([rules.later, rules.earlier])
        order = np.argsort(owners, kind="stable")
        self._site = Site(
            *(presolved.values, presolved.use, presolved.cap, np.append(presolved.problem.discount, 0)),
            *(presolved.arcs.starts, presolved.arcs.heads, presolved.successors.starts, presolved.successors.heads),
            np.searchsorted(owners[order], np.arange(len(presolved) + 1)),
            np.concatenate([rules.earlier, rules.later])[order].astype(np.int32),
            np.concatenate([rules.lag + 1, -rules.lag - 1])[order].astype(np.int32),
        )
        self._luck = -np.log((np.arange(4096) + 0.5) / 4096)

    def warmth(self, start: Candidate) -> float:
        """The scale of temperature: what a typical block of the schedule loses by waiting one period."""
        presolved, discount = self._presolved, self._presolved.problem.discount
        worth = np.abs(presolved.values.max(axis=1))
        mined = start.period < presolved.periods
        typical = (worth[mined] * discount[start.period[mined]]).mean() if mined.any() else worth.mean()
        return float(typical * max(presolved.problem.discount_rate, 0.03)) or 1.0

    def run(
        self,
        start: Candidate,
        prices: Floats,
        cooling: Cooling,
        sweeps: float,
        seconds: float,
        going: Callable[[float], bool],
    ) -> tuple[Candidate | None, Candidate, Floats]:
        """Cool over so many sweeps or seconds, whichever ends first, or until `going(progress)` says no.

        `prices`, by `[period, row]`, is a first guess.
        Returns the best feasible state, the last state, and the run's own estimate of the prices.
        """
        presolved, warmth, prices = self._presolved, self.warmth(start), prices.copy()
        period, destination = start.period.astype(np.int32), start.destination.astype(np.int32)
        over = np.vstack([overloads(presolved, start), np.zeros(len(presolved.rows))])
        worth, best = np.array([npv(presolved, start), -np.inf]), np.empty((2, len(presolved)), np.int32)
        seed, wall = self.random.integers(0, 2**63, 1).astype(np.uint64), np.zeros(prices.shape)
        state = State(period, destination, *same_period(presolved, period), over, prices, wall, worth, best, seed)
        batch = 4 * int(np.clip(min(sweeps / 1600, 50_000 / len(presolved)), 1, 50))
        started, done, progress = time.monotonic(), 0, 0.0
        while (progress < 1 or (progress < _OVERTIME and over[:-1].max() > 1e-9)) and going(min(progress, 1)):
            temperature, spring, hardness = cooling.at(progress, warmth)
            if not hardness:
                wall[:] = 2 * prices + spring
            sweep(self._site, state, batch, temperature, spring, hardness, cooling.growth(progress, done), self._luck)
            done += batch
            progress = max(done / sweeps, (time.monotonic() - started) / max(seconds, 1e-3))
        return Candidate(*best) if worth[1] > -np.inf else None, Candidate(period, destination), prices
