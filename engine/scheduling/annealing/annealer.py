"""One run of simulated annealing, from a starting schedule to a cold and feasible one."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.scheduling.annealing.moves import Arrays, State, sweep
from engine.scheduling.candidates import Candidate, npv, overloads, same_period
from engine.scheduling.presolve import Presolved
from engine.scheduling.reclaiming.steering import Limits, Steering
from engine.scheduling.searching import NOISE

_FROZEN = 0.0015
_OVERTIME = 1.2
"""A run that is still infeasible at its end goes on to this much of its length."""

_SPRING = 0.6
"""In temperatures: a load then strays from its cap by about one block."""

_PENALTY_GROWTH = 14.0
"""However long the run, the penalty on a row that stays broken while limits harden grows by e to this power."""


class Cooling(NamedTuple):
    """For the `soft` part of a run, the temperature falls from `hot` to `cold`, times `Annealer.temperature_unit`.

    In the rest, it falls on to nearly nothing while the limits harden, until the schedule is feasible. Penalties
    that are `oscillating` also fall while their rows hold, so the search keeps crossing between feasible and not.
    """

    hot: float = 2.5
    cold: float = 0.03
    soft: float = 0.85
    oscillating: bool = False

    def _hardening(self, progress: float) -> float:
        return min(max((progress - self.soft) / (1 - self.soft), 0), 1)

    def at(self, progress: float, temperature_unit: float) -> tuple[float, float, float]:
        """The temperature, the spring and the hardness."""
        hardening = self._hardening(progress)
        temperature = temperature_unit * self.hot * (self.cold / self.hot) ** min(progress / self.soft, 1)
        hardness = 0.0 if not hardening else 1.0 if self.oscillating else 0.01 ** max(1 - 1.25 * hardening, 0)
        return temperature * (_FROZEN / self.cold) ** hardening**3, _SPRING * temperature, hardness

    def growth(self, progress: float, sweeps: int) -> tuple[float, float]:
        """What a sweep multiplies a penalty by, if its row is broken and if it holds."""
        if self.oscillating and self._hardening(progress) < 0.9:
            return 1.1, 0.97
        return math.exp(min(_PENALTY_GROWTH * progress / (sweeps + 1) / (1 - self.soft), 0.2)), 1.0


class Outcome(NamedTuple):
    """A run's best feasible state if it met one, its last state, and its own estimate of the prices."""

    best: Candidate | None
    last: Candidate
    prices: Floats


class Annealer:
    def __init__(self, presolved: Presolved, random: np.random.Generator) -> None:
        self._presolved, self.random = presolved, random
        self._arrays = Arrays(
            values=presolved.values,
            use=presolved.use,
            content=presolved.ledger.content,
            only_stores=presolved.ledger.only_stores,
            cap=presolved.cap,
            discount=np.append(presolved.problem.discount, 0),
            exposure_row=-1 if presolved.exposure_row is None else presolved.exposure_row,
            need_starts=presolved.arcs.starts,
            needs=presolved.arcs.heads,
            feed_starts=presolved.successors.starts,
            feeds=presolved.successors.heads,
        )

    def temperature_unit(self, start: Candidate) -> float:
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
    ) -> Outcome:
        """Cool over so many sweeps or seconds, whichever ends first, or until `going(progress)` says no.

        `prices`, by `[period, row]`, is a first guess.
        """
        unit = self.temperature_unit(start)
        steering, has_piles = Steering(self._presolved, start.books), bool(self._presolved.ledger.piles)
        state = self._first_state(start, prices, steering.books.worth)
        batch = 4 * int(np.clip(min(sweeps / 1600, 50_000 / len(self._presolved)), 1, 50))
        started, done, progress = time.monotonic(), 0, 0.0
        while True:
            in_overtime = progress < _OVERTIME and (state.over[:-1] > 1e-9).any()
            if not ((progress < 1 or in_overtime) and going(min(progress, 1))):
                break
            temperature, spring, hardness = cooling.at(progress, unit)
            if not hardness:
                state.penalty[:] = 2 * state.price + spring
            if has_piles:
                limits = Limits(state.over, state.price, state.penalty, np.full(len(prices), spring), hardness)
                state.worth[0] = steering.update(state.period, state.destination, limits, progress)
            growth = cooling.growth(progress, done)
            sweep(self._arrays, state, batch, temperature, spring, hardness, growth, NOISE)
            done += batch
            progress = max(done / sweeps, (time.monotonic() - started) / max(seconds, 1e-3))
        books = steering.books_if_any
        best = Candidate(state.best[0], state.best[1], books) if state.worth[1] > -np.inf else None
        return Outcome(best, Candidate(state.period, state.destination, books), state.price)

    def _first_state(self, start: Candidate, prices: Floats, pile_worth: Floats) -> State:
        presolved, period = self._presolved, start.period.astype(np.int32)
        above, below = same_period(presolved, period)
        return State(
            period=period,
            destination=start.destination.astype(np.int32),
            above=above,
            below=below,
            over=np.vstack([overloads(presolved, start), np.zeros(len(presolved.rows))]),
            price=prices.copy(),
            penalty=np.zeros(prices.shape),
            pile_worth=pile_worth,
            worth=np.array([npv(presolved, start), -np.inf]),
            best=np.empty((2, len(presolved)), np.int32),
            random=self.random.integers(0, 2**63, 1).astype(np.uint64),
        )
