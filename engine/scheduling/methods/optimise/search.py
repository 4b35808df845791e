"""Anneals from the relaxation on each core, and finishes each run with small integer programs."""

import copy
import functools
import math
import time
from dataclasses import replace
from itertools import count

import numpy as np

from engine.arrays import Floats, Mask
from engine.closure.graph import Arcs
from engine.errors import NoPlanError
from engine.model.precedence import Precedence
from engine.model.settings import ScheduleSettings
from engine.scheduling.annealing.annealer import Annealer, Cooling
from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.bound.impossible import stated
from engine.scheduling.bound.upper_bound import Guide, UpperBound
from engine.scheduling.candidates import Candidate, keeps_limits, npv
from engine.scheduling.checker import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.optimise import neighbourhood
from engine.scheduling.methods.optimise.life import best_life
from engine.scheduling.methods.optimise.rounding import rounded
from engine.scheduling.presolve import FEW_BLOCKS, Presolved, blocks_to_schedule, suffice
from engine.scheduling.problem import Problem
from engine.scheduling.reclaiming.finishing import as_schedule, finished
from engine.scheduling.rules import Capacity
from engine.scheduling.searching import WORKERS, effort_of, on_all_cores
from engine.scheduling.whole_program import solve_whole

METHOD = "optimise"

_VISITS = 4e8
"""At an effort of 1, the sweeps on each core times the size of the problem, in which twelve arcs count as a block."""

_FIRST_SHARES = (0.02, 0.1)
"""Short runs come first, so that there is soon a schedule to look at."""

_LIFE_SHARE = 0.05
"""The length of a run that tries one life of the mine."""

_WARM = 0.6
_PACKING = 25
"""With no more blocks to a period than this, packing them is the hard part, so half the runs work along the limits."""

_PATIENCE = 0.45
"""The part of the time that may go on waiting for the bound's final prices."""

_EXACT_SIZE = 4500
"""Up to this many nodes times periods, the whole integer program is solved at once. Long horizons make it hard."""

_RESCUE_NODES = 6000
"""Up to this many nodes, it is tried if annealing finds nothing."""


def optimise(pit: Mask, settings: ScheduleSettings, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    """With a time limit and no effort, use all the time. Otherwise do a fixed amount of work."""
    effort = effort_of(settings)
    random = np.random.default_rng(settings.seed)
    patience = incumbent.elapsed + _PATIENCE * incumbent.remaining
    while not upper_bound.finished.wait(0.05) and not incumbent.stopped:
        if upper_bound.guide and incumbent.elapsed >= patience:
            break
        incumbent.fraction = 0.3 * upper_bound.fraction
        if effort == math.inf and upper_bound.guide and incumbent.elapsed > 1:
            early = _Search(incumbent, pit, upper_bound.guide, upper_bound.coverage)
            early = early.ending_after(early.likely_life)
            seconds = min(incumbent.elapsed / 3, max(patience - incumbent.elapsed, 0.1))
            early.anneal(Annealer(early.presolved, random), None, math.inf, seconds)
    if incumbent.stopped or upper_bound.guide is None or _attains_bound(incumbent.npv, incumbent):
        return
    # A run cools by the clock if that is ahead of its sweeps, so compiling within one would change the schedule.
    compile_kernels()
    search = _Search(incumbent, pit, upper_bound.guide, upper_bound.coverage).with_best_life(random, effort)
    if search.nodes * incumbent.problem.periods <= _EXACT_SIZE:
        annealed = search.run(random, min(effort, 1))
        settled = search.solve_exactly(annealed, branches=int(min(10_000 * effort, 1e9)))
        if settled or effort <= 1:
            return
    search.run(random, effort)


@functools.cache
def compile_kernels() -> None:
    """Work a tiny problem through every kernel of the bound and the search."""
    values, pit = np.array([[-1.0, 3.0]]), np.ones(2, bool)
    precedence = Precedence.from_arcs(Arcs.from_pairs(2, np.array([1]), np.array([0])))
    capacity = Capacity("mining", "t", np.ones((1, 2)), np.full(2, -np.inf), np.ones(2))
    incumbent = Incumbent(Problem(precedence, values, 0.1, np.array([1, 0.9]), (capacity,)))
    upper_bound = UpperBound(incumbent, pit)
    upper_bound.run()
    assert upper_bound.guide is not None
    search = _Search(incumbent, pit, upper_bound.guide, upper_bound.coverage)
    annealer = Annealer(search.presolved, np.random.default_rng(0))
    if candidate := search.anneal(annealer, None, 40, math.inf):
        search.polish(annealer, candidate, np.zeros(search.presolved.cap.shape), 1, math.inf)


def _attains_bound(worth: float, incumbent: Incumbent) -> bool:
    return worth >= incumbent.bound - 1e-7 * abs(incumbent.bound)


class _Search:
    """It anneals on `presolved`, which under a fixed cost may end before the problem's last period."""

    def __init__(self, incumbent: Incumbent, pit: Mask, guide: Guide, coverage: Coverage) -> None:
        problem = incumbent.problem
        chosen = blocks_to_schedule(problem, pit)
        chosen[guide.blocks[(guide.mined[-1] > 1e-6) | ~chosen.any()]] = True
        self._incumbent, self._coverage = incumbent, coverage
        self.presolved = self._whole = presolved = Presolved.of(problem, chosen)
        self._expanded = Expanded(presolved)
        self._size = len(presolved) + len(presolved.arcs.heads) / 12
        self.nodes = self._expanded.slots * presolved.periods
        mined = np.zeros((presolved.periods, len(chosen)), np.float32)
        mined[:, guide.blocks] = guide.mined
        # A price that only the penalty on a broken limit explains would freeze the annealer.
        self._prices = np.minimum(guide.prices * presolved.scale, 10 * np.abs(presolved.values.max(axis=1)).max())
        self._start = rounded(presolved, mined[:, chosen].astype(float), self._prices)
        self._usual_sweeps = min(max(_VISITS / self._size, 3000), 25_000 + 4000 * problem.periods)
        self._lives = range(max(presolved.shortest_life, 1), problem.periods + 1)
        self.likely_life = max(math.ceil(guide.life - 0.2), self._lives[0])

    def ending_after(self, life: int) -> "_Search":
        if not self._whole.problem.fixed_costs.any():
            return self
        search = copy.copy(self)
        search.presolved, search._prices = self._whole.ending_after(life), self._prices[:life]
        if not self._whole.ledger.piles:
            search._expanded = Expanded(search.presolved)
        search._start = replace(self._start, period=np.minimum(self._start.period, life))
        return search

    def with_best_life(self, random: np.random.Generator, effort: float) -> "_Search":
        """Short runs compare the lives near the relaxation's own."""
        if not self._whole.problem.fixed_costs.any():
            return self
        sweeps = min(max(_LIFE_SHARE * min(effort, 2) * self._usual_sweeps, 400), self._longest_run)
        seconds = _LIFE_SHARE * self._incumbent.remaining

        def worth(life: int, own_random: np.random.Generator) -> float:
            search = self.ending_after(life)
            found = search.anneal(Annealer(search.presolved, own_random), None, sweeps, seconds)
            return npv(self._whole, search._on_whole(found)) if found else -math.inf

        return self.ending_after(
            best_life(self.likely_life, self._lives, lambda some: on_all_cores(worth, some, random))
        )

    @property
    def _longest_run(self) -> int:
        return 40 * len(self.presolved) + 300 * self.presolved.periods

    def _on_whole(self, candidate: Candidate) -> Candidate:
        """The same over all the problem's periods, with its last reclaim dropped if that does not pay."""
        if self.presolved is self._whole:
            return candidate
        life, never, books = self.presolved.periods, self._whole.periods, candidate.books
        if books:
            books = books._replace(reclaimed=np.pad(books.reclaimed, ((0, 0), (0, never - life))))
        period = np.where(candidate.period < life, candidate.period, never)
        return finished(self._whole, Candidate(period, candidate.destination, books))

    def _offer(self, candidate: Candidate) -> None:
        self._incumbent.offer(as_schedule(self._whole, METHOD, self._on_whole(candidate)))

    def _better(self, first: Candidate | None, second: Candidate | None) -> Candidate | None:
        """The first of equals."""
        return max(filter(None, (first, second)), key=lambda each: npv(self.presolved, each), default=None)

    def run(self, random: np.random.Generator, effort: float) -> Candidate | None:
        return functools.reduce(self._better, on_all_cores(self._on_one_core, [effort] * WORKERS, random))

    def _on_one_core(self, effort: float, random: np.random.Generator) -> Candidate | None:
        """Each run has a longest useful length; past that, more runs beat longer ones."""
        incumbent, usual, longest = self._incumbent, self._usual_sweeps, self._longest_run
        annealer = Annealer(self.presolved, random)
        sweeps, seconds = effort * usual, incumbent.remaining
        best, spent = None, 0.0
        for run in count():
            # With a fixed effort, the other core's luck may not end this one's work, or ties would fall by the clock.
            reached = incumbent.npv
            if effort < math.inf:
                reached = npv(self._whole, self._on_whole(best)) if best else -math.inf
            if spent >= sweeps or incumbent.remaining <= 0.01 * min(seconds, 100) or _attains_bound(reached, incumbent):
                break
            if run < len(_FIRST_SHARES):
                share = _FIRST_SHARES[run]
                wanted = share * min(sweeps, 2 * usual)
            else:
                share, wanted = 1.0, sweeps
            length = min(max(wanted, 400), sweeps - spent + 400, longest)
            reheated = best if run > len(_FIRST_SHARES) and run % 2 else None
            span = spent / sweeps, min((spent + length) / sweeps, 1)
            found = self.anneal(annealer, reheated, length, min(share * seconds, incumbent.remaining), span)
            best = self._better(best, found)
            spent += length
            if best is None and run == 2 and self.nodes <= _RESCUE_NODES and self.solve_exactly(None, branches=300):
                break
        return best

    def anneal(
        self,
        annealer: Annealer,
        start: Candidate | None,
        sweeps: float,
        seconds: float,
        span: tuple[float, float] = (0, 0),
    ) -> Candidate | None:
        """Anneal from a warm `start`, or else from the rounded relaxation, then polish and offer the result.

        `span` is the part of the whole search that this run stands for.
        """
        incumbent, blocks, periods = self._incumbent, len(self.presolved), self.presolved.periods
        deadline = time.monotonic() + seconds
        before, after = span

        def going(progress: float) -> bool:
            incumbent.fraction = max(incumbent.fraction, 0.3 + 0.7 * (before + progress * (after - before)))
            return not incumbent.stopped

        random = annealer.random
        cooling = Cooling(_WARM) if start else Cooling()
        if blocks <= FEW_BLOCKS:  # There is time for many runs, so they vary.
            cooling = cooling._replace(hot=cooling.hot * random.uniform(1, 3))
        if blocks <= _PACKING * periods and random.random() < 0.5:
            cooling = Cooling(50, 20 * 0.02 ** random.random(), 0.15, oscillating=True)
        best, last, prices = annealer.run(start or self._start, self._prices, cooling, sweeps, 0.93 * seconds, going)
        if self.presolved.ledger.piles:  # Reclaim fills the room that polishing would.
            return self._with_reclaim([each for each in (best, last) if each])
        self._offer(best or last)
        if best is None:
            return None
        windows = min(sweeps * blocks**2 / self._size / 2.5e6, 8 * periods)
        return self.polish(annealer, best, prices, int(windows), deadline)

    def _with_reclaim(self, candidates: list[Candidate]) -> Candidate | None:
        """Offer the best of them, now that the mixing is worked out in full."""
        candidates = [finished(self.presolved, each) for each in candidates]
        best = functools.reduce(self._better, [each for each in candidates if keeps_limits(self.presolved, each)], None)
        self._offer(best or candidates[-1])
        return best

    def polish(self, annealer: Annealer, best: Candidate, prices: Floats, windows: int, deadline: float) -> Candidate:
        """Solve small integer programs on the edges of three periods at a time."""
        incumbent, expanded, periods = self._incumbent, self._expanded, self.presolved.periods
        noise_scale = 0.2 * annealer.temperature_unit(best)
        for window in range(windows):
            seconds = deadline - time.monotonic() - 0.25
            if seconds <= 0 or incumbent.stopped:
                break
            first = window % max(periods - 1, 1)
            noise = annealer.random.exponential(noise_scale, len(self.presolved))
            free = neighbourhood.nearest(expanded, best, prices, range(first, min(first + 3, periods)), 150, noise)
            if len(free):
                best = neighbourhood.improve(expanded, best, free, incumbent, seconds, branches=20).candidate
        self._offer(best)
        return best

    def solve_exactly(self, start: Candidate | None, branches: int) -> bool:
        """Solve the whole integer program, and say whether that settled the matter."""
        incumbent, presolved = self._incumbent, self.presolved
        if not incumbent.problem.is_blocks_alone:
            is_proved = solve_whole(METHOD, Expanded(self._whole), incumbent, branches) is not None
            # With no schedule and no pile, the program on the blocks alone may yet prove that there is none.
            if incumbent.best() or presolved.ledger.piles or presolved.periods < self._whole.periods:
                return is_proved
        nothing = Candidate(np.full(len(presolved), presolved.periods), presolved.values.argmax(axis=1))
        outcome = neighbourhood.improve(
            self._expanded, start or nothing, np.arange(self.nodes), incumbent, incumbent.remaining / 2, branches
        )
        schedule = presolved.schedule(METHOD, outcome.candidate.period, outcome.candidate.destination)
        incumbent.offer(schedule)
        broken = check(incumbent.problem, schedule).violations
        if broken and outcome.least_breach > 1e-6 and suffice(incumbent.problem, presolved.blocks):
            raise NoPlanError(stated(self._coverage, f"At best, {broken[0].message}."))
        return outcome.proved and not broken
