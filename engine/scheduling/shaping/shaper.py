"""One run of annealing on a site: shapes and fronts settle, the timetable follows, and then the rules harden."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from engine.arrays import Floats
from engine.scheduling.candidates import overloads, same_period
from engine.scheduling.reclaiming.finishing import with_best_reclaim
from engine.scheduling.reclaiming.steering import Limits, Steering
from engine.scheduling.searching import NOISE
from engine.scheduling.shaping import moves
from engine.scheduling.shaping.bodies import regrouped
from engine.scheduling.shaping.moves import Charges, Ground, State
from engine.scheduling.shaping.site import Draft, Site
from engine.scheduling.shaping.timetable import Timetabler

ALLOWANCE = np.array([0.01, 0.05]) * (1 - 1e-6)
"""The shares of the mined tonnes that may be narrow, by pushback and by period."""


_SOFT = 0.85
"""The part of a run for which limits are priced. In the rest they harden."""

_OVERTIME = 1.3
"""A run that has kept every rule in no state by its end goes on to this much of its length."""

_FADING = 5.0
"""Over a whole run, a stake that is left alone falls back by e to this power."""


class Recipe(NamedTuple):
    """How a run cools. Temperatures and charges are in units of what a typical block loses by waiting one period.

    Attributes:
        narrow: The charge on a block that is narrow in its pushback, which grows to this from `first_narrow`.
        period_narrow: The same for its period, which grows from nothing.
        wall: The charge on a block's side that faces another pushback, and `front` on one that faces another period.
        spring: How stiffly the limits resist, as a multiple of the usual.
        urging: Over a whole run, the stake of ground that stays narrow grows by e to this power. It starts to when
            `urge_from` of the run is done.
        retimings: How often the timetable is found afresh for the shapes so far.
        keeps_shapes: Whether only periods and destinations change, so that the same blocks are mined.
    """

    hot: float = 5.0
    cold: float = 0.4
    first_narrow: float = 1.2
    narrow: float = 6.0
    period_narrow: float = 1.0
    wall: float = 0.3
    front: float = 0.2
    spring: float = 1.0
    urging: float = 25.0
    urge_from: float = 0.3
    retimings: int = 7
    keeps_shapes: bool = False

    @classmethod
    def for_tiny_site(cls, random: np.random.Generator) -> "Recipe":
        """Any heat may be the one that gets past a single rich block, so each run draws its own."""
        hot, retimings = 100 ** random.random(), int(random.integers(2))
        return cls(hot, narrow=3 * hot, wall=0, front=0, spring=0.25 * hot, retimings=retimings)

    def milder(self, factor: float) -> "Recipe":
        names = "hot", "first_narrow", "narrow", "period_narrow", "wall", "front"
        return self._replace(**{name: factor * getattr(self, name) for name in names})


@dataclass(frozen=True, eq=False)
class Outcome:
    """A run's best draft that keeps every rule, or if it met none its last.

    Attributes:
        merit: Its NPV, less a charge that grows with any breach of the rules.
    """

    draft: Draft
    is_sound: bool
    merit: float


class Shaper:
    """Any number of threads may run it at once."""

    def __init__(self, site: Site) -> None:
        self.site, self.timetabler = site, Timetabler(site)
        self._ground = _ground(site)
        # A period that holds fewer blocks is more upset by one too many.
        self._spring = min(40 * site.periods / len(site), 0.4)

    def _unit(self, draft: Draft) -> tuple[float, Floats]:
        """What a typical block of the draft loses by waiting one period; and `State.scale`."""
        problem, worth = self.site.presolved.problem, np.abs(self.site.worth)
        is_mined = (draft.period < self.site.periods) & (worth > 0)
        worth, discount = worth[is_mined], problem.discount[draft.period[is_mined]]
        if not is_mined.any():
            worth, discount = np.abs(self.site.worth) + 1e-9, problem.discount[:1]
        typical = (worth * discount).mean()
        scale = np.clip(problem.discount * worth.mean() / typical, 0.01, 1)
        return float(typical * max(problem.discount_rate, 0.03)), np.append(scale, scale[-1])

    def run(
        self,
        start: Draft,
        recipe: Recipe,
        random: np.random.Generator,
        sweeps: float,
        going: Callable[[float], bool],
        seconds: float = math.inf,
    ) -> Outcome:
        """Cool over so many sweeps or seconds, whichever end first, or until `going(progress)` says no."""
        site, (unit, scale) = self.site, self._unit(start)
        ground = self._ground._replace(is_fixed=True, mines_all=True) if recipe.keeps_shapes else self._ground
        state, steering = self._state(start, scale, random)
        batch = int(max(min(sweeps / (25 if site.is_tiny else 100), 1e6 / len(site), 200), 2))
        retimings = np.linspace(0.75 * _SOFT, 0, recipe.retimings, endpoint=False).tolist()
        boost = np.ones(2)
        started, done, progress = time.monotonic(), 0, 0.0
        while progress < (1 if _has_best(state) else _OVERTIME) and going(min(progress, 1)):
            if retimings and progress >= retimings[-1]:
                retimings.pop()
                moves_each = min(done / progress * len(site) / 2000, 30_000) + 2000
                stake = state.stake
                state, steering = self._state(
                    self.retimed(self._draft(state, steering), random, moves_each), scale, random
                )
                state.stake[:] = stake
            stride = progress / done if done else 0.0
            charges = self._charges(recipe, progress, stride, unit, boost)
            if not charges.hardness:
                state.penalty[:] = 2 * state.price + unit * scale[:-1, None]
            if site.presolved.ledger.piles:
                limits = Limits(state.over, state.price, state.penalty, charges.spring * scale, charges.hardness)
                period = state.label[:-2, moves.BY_PERIOD].astype(np.int32)
                state.totals[moves.NPV] = steering.update(period, state.destination, limits, progress)
            is_over = self._narrow_shares(state) > 0.85 * ground.allowance
            if progress > 0.55:
                step = math.exp(min(6 * batch * stride, 0.5))
                boost = np.clip(boost * np.where(is_over, step, step**-0.3), 1, 100)
            moves.sweep(ground, state, batch, charges, math.exp(min(10 * stride / (1 - _SOFT), 0.3)), NOISE)
            done += batch
            progress = max(done / sweeps, (time.monotonic() - started) / max(seconds, 1e-3))
        return self._outcome(state, steering)

    def _charges(self, recipe: Recipe, progress: float, stride: float, unit: float, boost: Floats) -> Charges:
        """`boost` multiplies the charges on narrow ground, by pushback and by period."""
        practice = self.site.practice
        cooled, hardening = min(progress / _SOFT, 1), min(max((progress - _SOFT) / (1 - _SOFT), 0), 1)
        narrow = unit * boost[0] * recipe.first_narrow * (recipe.narrow / recipe.first_narrow) ** min(cooled / 0.7, 1)
        narrow *= practice.has_width and not practice.is_fixed
        return Charges(
            temperature=unit * recipe.hot * (recipe.cold / recipe.hot) ** cooled * 0.03 ** (hardening**2),
            spring=unit * recipe.spring * self._spring * (1 + 10 * hardening),
            hardness=0.01 ** max(1 - 1.5 * hardening, 0) if hardening else 0.0,
            narrow=narrow,
            narrow_by_period=unit * boost[1] * recipe.period_narrow * max(cooled, 0.01) * practice.has_width,
            detached=1.5 * narrow,
            wall=unit * recipe.wall,
            front=unit * recipe.front,
            floor=unit * recipe.wall / 2,
            urging=recipe.urging * stride * (progress >= recipe.urge_from),
            fading=_FADING * stride,
        )

    def _narrow_shares(self, state: State) -> Floats:
        """By pushback, with what is detached, and by period."""
        if not self.site.practice.has_width or self.site.practice.is_fixed:
            return np.zeros(2)
        moves.find_detached(self._ground, state)
        faulty = state.narrow + np.array([state.totals[moves.DETACHED], 0])
        return faulty / max(state.totals[moves.MINED], 1e-9)

    def retimed(self, draft: Draft, random: np.random.Generator, moves_each: float) -> Draft:
        """The same pushbacks, each in one body, on a better timetable, found in so many moves from the draft's own."""
        if self.site.practice.has_width and not self.site.practice.is_fixed:
            draft = replace(draft, pushback=regrouped(self.site, draft.pushback))
        pushback = draft.pushback
        return self.timetabler.draft(pushback, self.timetabler.solve(pushback, random, moves_each, 0.1, draft), draft)

    def _outcome(self, state: State, steering: Steering) -> Outcome:
        site = self.site
        if _has_best(state):
            pushback, period, destination = state.best
            best = Draft(pushback, period, destination, state.price, steering.books_if_any)
            best = site.without_idle_periods(
                replace(best, books=with_best_reclaim(site.presolved, best.candidate).books)
            )
            return Outcome(best, True, site.npv(best))
        last = self._draft(state, steering)
        too_narrow = np.maximum(self._narrow_shares(state) - self._ground.allowance, 0).sum()
        overload = np.maximum(state.over[:-1], 0).sum() / len(site) * site.periods
        charge = np.maximum(site.worth, 0).sum() * (0.001 + 0.5 * too_narrow + 0.5 * overload)
        return Outcome(last, False, site.npv(last) - charge)

    def _draft(self, state: State, steering: Steering) -> Draft:
        pushback, period = state.label[:-2].T.astype(np.int32, order="C")
        return Draft(pushback, period, state.destination.copy(), state.price.copy(), steering.books_if_any)

    def _state(self, draft: Draft, scale: Floats, random: np.random.Generator) -> tuple[State, Steering]:
        site, presolved, count = self.site, self.site.presolved, self.site.practice.pushbacks
        label = np.empty((len(site) + 2, 2), np.int16)
        label[:-2, 0], label[:-2, 1], label[-2:] = draft.pushback, draft.period, (count, site.periods)
        over = overloads(presolved, draft.candidate)
        steering, life = Steering(presolved, draft.books), site.periods
        if presolved.problem.fixed_costs.any():
            life = max(presolved.life(draft.period), 1)
        covered_by = np.zeros(len(site), np.int32)
        if presolved.exposure_row is not None:
            covered_by = same_period(presolved, draft.period)[0]
        mined = site.weight[draft.period < site.periods].sum()
        state = State(
            label=label,
            destination=draft.destination.astype(np.int32),
            over=np.vstack([over, np.zeros(len(presolved.rows))]),
            price=draft.prices.copy(),
            penalty=np.zeros(draft.prices.shape),
            pile_worth=steering.books.worth,
            life=life,
            covered_by=covered_by,
            tally=np.zeros((count + 1, site.periods + 1, site.benches), np.int32),
            span=np.tile(np.array([1 << 30, -1], np.int32), (count + 1, site.periods + 1, 1)),
            sums=np.zeros((2, site.is_air.size), np.int64),
            squares=np.zeros((2, site.is_air.size), np.int16),
            narrow=np.zeros(2),
            stake=np.tile(self._ground.weight_at, (2, 1)),
            is_detached=np.zeros(len(site) + 2, bool),
            obstacle=np.full((len(site), 2), -1, np.int32),
            totals=np.array([site.npv(draft), 0, mined, 0, -np.inf]),
            best=np.empty((3, len(site)), np.int32),
            scale=scale,
            work=np.empty((4, max(len(site), count)), np.int64),
            random=random.integers(0, 2**63, 1).astype(np.uint64),
        )
        moves.measure_all(self._ground, state)
        return state, steering


def _has_best(state: State) -> bool:
    return bool(state.totals[moves.BEST] > -np.inf)


def _ground(site: Site) -> Ground:
    presolved, practice = site.presolved, site.practice
    _, ny, nx = site.is_air.shape
    rows, columns = practice.square
    rock: Floats = (~site.is_air).astype(np.int32)
    for axis, size in ((1, rows), (2, columns)):
        rock = ndimage.correlate1d(rock, np.ones(size), axis, origin=-(size // 2))
    return Ground(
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
        out_of_reach=site.out_of_reach,
        cells=site.cells,
        bench=site.bench,
        block_at=site.block_at,
        steps=np.array([1, -1, nx, -nx, nx + 1, nx - 1, 1 - nx, -1 - nx, -nx * ny, nx * ny]),
        is_air=site.is_air.ravel(),
        rock=rock.ravel(),
        weight_at=site.in_box(site.weight).ravel(),
        rows=rows,
        columns=columns,
        pushbacks=practice.pushbacks,
        max_benches=practice.max_benches,
        lead=practice.lead,
        is_fixed=practice.is_fixed,
        mines_all=False,
        opens_pushbacks=site.is_tiny,
        allowance=ALLOWANCE if practice.has_width and not practice.is_fixed else np.full(2, 2.0),
    )
