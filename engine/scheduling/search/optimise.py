"""The default method: anneal from the relaxation on each core, and finish each run with small integer programs."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from engine.arrays import Floats, Mask
from engine.errors import NoPlanError
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.bound.proof import Guide, Prover
from engine.scheduling.check import check
from engine.scheduling.compact import FEW_BLOCKS, Compact, candidates, pit_suffices
from engine.scheduling.control import Control
from engine.scheduling.search import neighbourhood
from engine.scheduling.search.annealing import Annealer, Cooling, Draft, npv
from engine.scheduling.search.rounding import rounded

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


def optimise(pit: Mask, settings: ScheduleSettings, control: Control, prover: Prover, proving: Future[None]) -> None:
    """With a time limit and no effort, use all the time. Otherwise do a fixed amount of work."""
    effort = settings.effort or (math.inf if settings.time_limit else 1.0)
    random = np.random.default_rng(settings.seed)
    patience = control.elapsed + _PATIENCE * control.remaining
    while not wait([proving], 0.05).done and not control.stopped and (control.elapsed < patience or not prover.guide):
        control.fraction = 0.3 * prover.fraction
        if effort == math.inf and prover.guide and control.elapsed > 1:
            early = _Search(control, pit, prover.guide)
            seconds = min(control.elapsed / 3, max(patience - control.elapsed, 0.1))
            early.round(Annealer(early.compact, random), None, math.inf, seconds)
    if control.stopped or prover.guide is None or _is_closed(control):
        return
    search = _Search(control, pit, prover.guide)
    if search.nodes * control.problem.periods <= _EXACT_SIZE:
        settled = search.solve_whole(search.on_all_cores(random, min(effort, 1)), int(min(10_000 * effort, 1e9)))
        if settled or effort <= 1:
            return
    search.on_all_cores(random, effort)


def exercise(control: Control, pit: Mask, guide: Guide) -> None:
    """Call each kernel of the search once."""
    search = _Search(control, pit, guide)
    annealer = Annealer(search.compact, np.random.default_rng(0))
    if draft := search.round(annealer, None, 40, math.inf):
        search.polish(annealer, draft, np.zeros(search.compact.cap.shape), 1, math.inf)


def _is_closed(control: Control) -> bool:
    return control.npv >= control.bound - 1e-7 * abs(control.bound)


class _Search:
    def __init__(self, control: Control, pit: Mask, guide: Guide) -> None:
        self._control, chosen = control, candidates(control.problem, pit)
        chosen[guide.blocks[guide.mined[-1] > 1e-6]] = True
        self._complete = pit_suffices(control.problem) or bool(chosen.all())
        self.compact = compact = Compact.of(control.problem, chosen)
        self._expanded = Expanded(compact)
        self._size = len(compact) + len(compact.arcs.heads) / 12
        self.nodes = self._expanded.slots * compact.periods
        mined = np.zeros((compact.periods, len(chosen)), np.float32)
        mined[:, guide.blocks] = guide.mined
        # A price that only the penalty on a broken limit explains would freeze the annealer.
        self._prices = np.minimum(guide.prices * compact.scale, 10 * np.abs(compact.values.max(axis=1)).max())
        self._start = rounded(compact, mined[:, chosen].astype(float), self._prices)

    def _offer(self, draft: Draft) -> None:
        self._control.offer(self.compact.schedule(METHOD, draft.period, draft.destination))

    def on_all_cores(self, random: np.random.Generator, effort: float) -> Draft | None:
        with ThreadPoolExecutor(WORKERS, "search") as pool:
            found = list(pool.map(lambda own: self._work(own, effort), random.spawn(WORKERS)))
        return max(filter(None, found), key=lambda draft: npv(self.compact, draft), default=None)

    def _work(self, random: np.random.Generator, effort: float) -> Draft | None:
        """One core's runs. Each has a longest useful length; past that, more runs beat longer ones."""
        control, count, annealer = self._control, len(self.compact), Annealer(self.compact, random)
        usual = min(max(_VISITS / self._size, 3000), 25_000 + 4000 * self.compact.periods)
        sweeps = effort * usual
        seconds, shares, spent = control.remaining, list(_FIRST_SHARES), 0.0
        best, runs = None, 0
        while spent < sweeps and control.remaining > 0.01 * min(seconds, 100) and not _is_closed(control):
            share = shares.pop(0) if shares else 1.0
            length = min(
                max(share * (sweeps if share == 1 else min(sweeps, 2 * usual)), 400),
                sweeps - spent + 400,
                40 * count + 300 * self.compact.periods,
            )
            reheat = best if runs > len(_FIRST_SHARES) and runs % 2 else None
            span = spent / sweeps, min((spent + length) / sweeps, 1)
            found = self.round(annealer, reheat, length, min(share * seconds, control.remaining), span)
            if found and (best is None or npv(self.compact, found) > npv(self.compact, best)):
                best = found
            spent, runs = spent + length, runs + 1
            if best is None and runs == 3 and self.nodes <= _RESCUE_NODES and self.solve_whole(None, 300):
                break
        return best

    def round(
        self, annealer: Annealer, start: Draft | None, sweeps: float, seconds: float, span: tuple[float, float] = (0, 0)
    ) -> Draft | None:
        """Anneal from a warm `start`, or else from the rounded relaxation, then polish and offer the result.

        `span` is the part of the whole search that this round stands for.
        """
        control, ends, (before, after) = self._control, time.monotonic() + seconds, span

        def going(progress: float) -> bool:
            control.fraction = max(control.fraction, 0.3 + 0.7 * (before + progress * (after - before)))
            return not control.stopped

        cooling, random = Cooling(_WARM) if start else Cooling(), annealer.random
        if len(self.compact) <= FEW_BLOCKS:  # There is time for many runs, so they vary.
            cooling = cooling._replace(hot=cooling.hot * random.uniform(1, 3))
        if len(self.compact) <= _PACKING * self.compact.periods and random.random() < 0.5:
            cooling = Cooling(50, 20 * 0.02 ** random.random(), 0.15, yielding=True)
        best, last, prices = annealer.run(start or self._start, self._prices, cooling, sweeps, 0.93 * seconds, going)
        self._offer(best or last)
        if best is None:
            return None
        windows = min(sweeps * len(self.compact) ** 2 / self._size / 2.5e6, 8 * self.compact.periods)
        return self.polish(annealer, best, prices, int(windows), ends)

    def polish(self, annealer: Annealer, draft: Draft, prices: Floats, windows: int, ends: float) -> Draft:
        control, compact, random, warmth = self._control, self.compact, annealer.random, annealer.warmth(draft)
        for window in range(windows):
            if (seconds := ends - time.monotonic() - 0.25) <= 0 or control.stopped:
                break
            first = window % max(compact.periods - 1, 1)
            periods, noise = (
                range(first, min(first + 3, compact.periods)),
                random.exponential(0.2 * warmth, len(compact)),
            )
            if len(free := neighbourhood.nearest(self._expanded, draft, prices, periods, 150, noise)):
                draft = neighbourhood.improve(self._expanded, draft, free, control, seconds, branches=20).draft
        self._offer(draft)
        return draft

    def solve_whole(self, start: Draft | None, branches: int) -> bool:
        """Solve the whole integer program, and say whether that settled the matter."""
        control, compact = self._control, self.compact
        nothing = Draft(np.full(len(compact), compact.periods), compact.values.argmax(axis=1))
        outcome = neighbourhood.improve(
            self._expanded, start or nothing, np.arange(self.nodes), control, control.remaining / 2, branches
        )
        schedule = compact.schedule(METHOD, outcome.draft.period, outcome.draft.destination)
        control.offer(schedule)
        broken = check(control.problem, schedule).violations
        if broken and outcome.least_breach > 1e-6 and self._complete:
            raise NoPlanError(f"Proved impossible: no schedule can meet the limits. At best, {broken[0].message}.")
        return outcome.proved and not broken
