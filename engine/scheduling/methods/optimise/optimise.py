"""The default method: anneal from the relaxation on each core, and finish each run with small integer programs."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from engine.arrays import Floats, Mask
from engine.errors import NoPlanError
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.bound.upper_bound import Guide, UpperBound
from engine.scheduling.check import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.optimise import neighbourhood
from engine.scheduling.methods.optimise.annealing import Annealer, Candidate, Cooling, npv
from engine.scheduling.methods.optimise.rounding import rounded
from engine.scheduling.presolve import FEW_BLOCKS, Presolved, candidates, pit_suffices

METHOD = "optimise"
WORKERS = 2
"""Fixed, so that a seed gives the same schedule on any machine."""

_VISITS = 4e8
"""At an effort of 1, the sweeps on each core times the size of the problem, in which twelve arcs count as a block."""

_FIRST_SHARES = (0.02, 0.1)
"""Short runs come first, so that there is soon a schedule to look at."""

_WARM = 0.6
_PACKING = 25
"""With no more blocks to a period than this, packing them is the hard part, so half the runs work along the limits."""

_PATIENCE = 0.45
"""The part of the time that may go on waiting for the bound's final prices."""

_EXACT_SIZE = 4500
"""Up to this many nodes times periods, the whole integer program is solved at once. Long horizons make it hard."""

_RESCUE_NODES = 6000
"""Up to this many nodes, it is tried if annealing finds nothing."""


def optimise(
    pit: Mask, settings: ScheduleSettings, incumbent: Incumbent, upper_bound: UpperBound, proving: Future[None]
) -> None:
    """With a time limit and no effort, use all the time. Otherwise do a fixed amount of work."""
    effort = settings.effort or (math.inf if settings.time_limit else 1.0)
    random = np.random.default_rng(settings.seed)
    patience = incumbent.elapsed + _PATIENCE * incumbent.remaining
    while (
        not wait([proving], 0.05).done
        and not incumbent.stopped
        and (incumbent.elapsed < patience or not upper_bound.guide)
    ):
        incumbent.fraction = 0.3 * upper_bound.fraction
        if effort == math.inf and upper_bound.guide and incumbent.elapsed > 1:
            early = _Search(incumbent, pit, upper_bound.guide)
            seconds = min(incumbent.elapsed / 3, max(patience - incumbent.elapsed, 0.1))
            early.round(Annealer(early.presolved, random), None, math.inf, seconds)
    if incumbent.stopped or upper_bound.guide is None or _is_closed(incumbent):
        return
    search = _Search(incumbent, pit, upper_bound.guide)
    if search.nodes * incumbent.problem.periods <= _EXACT_SIZE:
        settled = search.solve_whole(search.on_all_cores(random, min(effort, 1)), int(min(10_000 * effort, 1e9)))
        if settled or effort <= 1:
            return
    search.on_all_cores(random, effort)


def exercise(incumbent: Incumbent, pit: Mask, guide: Guide) -> None:
    """Call each kernel of the search once."""
    search = _Search(incumbent, pit, guide)
    annealer = Annealer(search.presolved, np.random.default_rng(0))
    if candidate := search.round(annealer, None, 40, math.inf):
        search.polish(annealer, candidate, np.zeros(search.presolved.cap.shape), 1, math.inf)


def _is_closed(incumbent: Incumbent) -> bool:
    return incumbent.npv >= incumbent.bound - 1e-7 * abs(incumbent.bound)


class _Search:
    def __init__(self, incumbent: Incumbent, pit: Mask, guide: Guide) -> None:
        self._incumbent, chosen = incumbent, candidates(incumbent.problem, pit)
        chosen[guide.blocks[guide.mined[-1] > 1e-6]] = True
        self._complete = pit_suffices(incumbent.problem) or bool(chosen.all())
        self.presolved = presolved = Presolved.of(incumbent.problem, chosen)
        self._expanded = Expanded(presolved)
        self._size = len(presolved) + len(presolved.arcs.heads) / 12
        self.nodes = self._expanded.slots * presolved.periods
        mined = np.zeros((presolved.periods, len(chosen)), np.float32)
        mined[:, guide.blocks] = guide.mined
        # A price that only the penalty on a broken limit explains would freeze the annealer.
        self._prices = np.minimum(guide.prices * presolved.scale, 10 * np.abs(presolved.values.max(axis=1)).max())
        self._start = rounded(presolved, mined[:, chosen].astype(float), self._prices)

    def _offer(self, candidate: Candidate) -> None:
        self._incumbent.offer(self.presolved.schedule(METHOD, candidate.period, candidate.destination))

    def on_all_cores(self, random: np.random.Generator, effort: float) -> Candidate | None:
        with ThreadPoolExecutor(WORKERS, "search") as pool:
            found = list(pool.map(lambda own: self._work(own, effort), random.spawn(WORKERS)))
        return max(filter(None, found), key=lambda candidate: npv(self.presolved, candidate), default=None)

    def _work(self, random: np.random.Generator, effort: float) -> Candidate | None:
        """One core's runs. Each has a longest useful length; past that, more runs beat longer ones."""
        incumbent, count, annealer = self._incumbent, len(self.presolved), Annealer(self.presolved, random)
        usual = min(max(_VISITS / self._size, 3000), 25_000 + 4000 * self.presolved.periods)
        sweeps = effort * usual
        seconds, shares, spent = incumbent.remaining, list(_FIRST_SHARES), 0.0
        best, runs = None, 0
        while spent < sweeps and incumbent.remaining > 0.01 * min(seconds, 100) and not _is_closed(incumbent):
            share = shares.pop(0) if shares else 1.0
            length = min(
                max(share * (sweeps if share == 1 else min(sweeps, 2 * usual)), 400),
                sweeps - spent + 400,
                40 * count + 300 * self.presolved.periods,
            )
            reheat = best if runs > len(_FIRST_SHARES) and runs % 2 else None
            span = spent / sweeps, min((spent + length) / sweeps, 1)
            found = self.round(annealer, reheat, length, min(share * seconds, incumbent.remaining), span)
            if found and (best is None or npv(self.presolved, found) > npv(self.presolved, best)):
                best = found
            spent, runs = spent + length, runs + 1
            if best is None and runs == 3 and self.nodes <= _RESCUE_NODES and self.solve_whole(None, 300):
                break
        return best

    def round(
        self,
        annealer: Annealer,
        start: Candidate | None,
        sweeps: float,
        seconds: float,
        span: tuple[float, float] = (0, 0),
    ) -> Candidate | None:
        """Anneal from a warm `start`, or else from the rounded relaxation, then polish and offer the result.

        `span` is the part of the whole search that this round stands for.
        """
        incumbent, ends, (before, after) = self._incumbent, time.monotonic() + seconds, span

        def going(progress: float) -> bool:
            incumbent.fraction = max(incumbent.fraction, 0.3 + 0.7 * (before + progress * (after - before)))
            return not incumbent.stopped

        cooling, random = Cooling(_WARM) if start else Cooling(), annealer.random
        if len(self.presolved) <= FEW_BLOCKS:  # There is time for many runs, so they vary.
            cooling = cooling._replace(hot=cooling.hot * random.uniform(1, 3))
        if len(self.presolved) <= _PACKING * self.presolved.periods and random.random() < 0.5:
            cooling = Cooling(50, 20 * 0.02 ** random.random(), 0.15, yielding=True)
        best, last, prices = annealer.run(start or self._start, self._prices, cooling, sweeps, 0.93 * seconds, going)
        self._offer(best or last)
        if best is None:
            return None
        windows = min(sweeps * len(self.presolved) ** 2 / self._size / 2.5e6, 8 * self.presolved.periods)
        return self.polish(annealer, best, prices, int(windows), ends)

    def polish(self, annealer: Annealer, candidate: Candidate, prices: Floats, windows: int, ends: float) -> Candidate:
        incumbent, presolved, random, warmth = (
            self._incumbent,
            self.presolved,
            annealer.random,
            annealer.warmth(candidate),
        )
        for window in range(windows):
            if (seconds := ends - time.monotonic() - 0.25) <= 0 or incumbent.stopped:
                break
            first = window % max(presolved.periods - 1, 1)
            periods, noise = (
                range(first, min(first + 3, presolved.periods)),
                random.exponential(0.2 * warmth, len(presolved)),
            )
            if len(free := neighbourhood.nearest(self._expanded, candidate, prices, periods, 150, noise)):
                candidate = neighbourhood.improve(
                    self._expanded, candidate, free, incumbent, seconds, branches=20
                ).candidate
        self._offer(candidate)
        return candidate

    def solve_whole(self, start: Candidate | None, branches: int) -> bool:
        """Solve the whole integer program, and say whether that settled the matter."""
        incumbent, presolved = self._incumbent, self.presolved
        nothing = Candidate(np.full(len(presolved), presolved.periods), presolved.values.argmax(axis=1))
        outcome = neighbourhood.improve(
            self._expanded, start or nothing, np.arange(self.nodes), incumbent, incumbent.remaining / 2, branches
        )
        schedule = presolved.schedule(METHOD, outcome.candidate.period, outcome.candidate.destination)
        incumbent.offer(schedule)
        broken = check(incumbent.problem, schedule).violations
        if broken and outcome.least_breach > 1e-6 and self._complete:
            raise NoPlanError(f"Proved impossible: no schedule can meet the limits. At best, {broken[0].message}.")
        return outcome.proved and not broken
