"""The monolithic, greedy and two-stage approaches, on the blocks that are worth putting to them."""

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError, NoPlanError
from engine.model.settings import ScheduleSettings
from engine.scheduling.check import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.papers.by_cones import greedy_by_cones
from engine.scheduling.methods.papers.by_periods import greedy_by_periods
from engine.scheduling.methods.papers.opbs import Opbs
from engine.scheduling.methods.papers.solvers import Run, solver_named
from engine.scheduling.methods.papers.starts import StoppedError, earliest_starts
from engine.scheduling.presolve import Presolved, candidates
from engine.scheduling.problem import Problem

_MOST_VARIABLES, _MOST_ARC_ROWS = 2_000_000, 5_000_000
_GREEDY_SHARE = 0.5
"""The most of its time that the two-stage approach gives to the first stage."""
_SECONDS_TO_EXPLAIN = 10.0


def solve(method: str, pit: Mask, settings: ScheduleSettings, incumbent: Incumbent) -> None:
    """Offer `incumbent` every schedule that "mip", "greedy" or "two-stage" finds, until done or stopped.

    Raises:
        InputError: The solver is not available, or the model is too large for PuLP.
        NoPlanError: The solver proved that no schedule meets the limits.
    """
    if method not in ("mip", "greedy", "two-stage"):
        raise InputError(f"{method!r} is not one of the papers' methods. Choose from: mip, greedy, two-stage.")
    run = Run(solver_named(settings.solver), settings.seed, incumbent, incumbent.deadline)
    periods_at_once = incumbent.problem.periods if method != "greedy" else int(settings.greedy == "periods")
    mine = _reduced(incumbent.problem, pit, periods_at_once)
    with suppress(StoppedError):
        start = None if method == "mip" else _greedy(method, mine, settings, run)
        if method != "greedy":
            _branch_and_bound(method, mine, run, start)


def write_mps(problem: Problem, pit: Mask, path: Path) -> None:
    """Write the integer program that "mip" solves. Its objective is the NPV, to be maximised."""
    mine = _reduced(problem, pit, problem.periods)
    _whole_model(mine, Incumbent(problem)).lp.writeMPS(str(path), with_objsense=True)


def _reduced(problem: Problem, pit: Mask, periods_at_once: int) -> Presolved:
    def refuse_over(most: int, each_period: int, things: str) -> None:
        if (count := each_period * periods_at_once) > most:
            raise InputError(
                f"The integer program would have up to {count:,} {things}, and PuLP is given at most {most:,}. "
                "Use --method optimise."
            )

    chosen = candidates(problem, pit)
    refuse_over(_MOST_VARIABLES, int(np.isfinite(problem.values[:, chosen]).sum() + chosen.sum()), "variables")
    mine = Presolved.of(problem, chosen)
    refuse_over(_MOST_ARC_ROWS, len(mine.arcs.heads), "precedence constraints")
    return mine


def _greedy(method: str, mine: Presolved, settings: ScheduleSettings, run: Run) -> tuple[Ints, Ints] | None:
    """Offer what the greedy finds, and return the first of it that is feasible."""
    share = 1.0 if method == "greedy" else _GREEDY_SHARE
    run = replace(run, deadline=time.monotonic() + share * run.seconds)
    by_periods = settings.greedy == "periods"
    found = [greedy_by_periods(mine, run, share)] if by_periods else greedy_by_cones(mine, run, share)
    for plan in found:
        schedule = mine.schedule(method, *plan)
        if run.incumbent.offer(schedule) or check(mine.problem, schedule).feasible:
            return plan
    return None


def _whole_model(mine: Presolved, incumbent: Incumbent, *, elastic: bool = False) -> Opbs:
    return Opbs(
        mine, earliest_starts(mine, mine.cap, np.ones(len(mine), np.bool_), incumbent), incumbent, elastic=elastic
    )


def _branch_and_bound(method: str, mine: Presolved, run: Run, start: tuple[Ints, Ints] | None) -> None:
    model = _whole_model(mine, run.incumbent)

    def offer(values: Floats) -> None:
        run.incumbent.offer(mine.schedule(method, *model.read(values)))

    answer = model.solve(run, None if start is None else model.values_of(*start), offer)
    if answer.values is not None:
        offer(answer.values)
    elif answer.infeasible and run.incumbent.best() is None:
        nearest = mine.schedule(method, *_nearest(mine, run))
        run.incumbent.offer(nearest)
        every_block = len(mine) == len(nearest.period)
        if every_block and (broken := check(mine.problem, nearest).violations):
            faults = "; ".join(violation.message for violation in broken[:3])
            more = f"; and {len(broken) - 3} more" if len(broken) > 3 else ""
            raise NoPlanError(
                f"Proved impossible: no schedule meets all the limits. In the nearest found, {faults}{more}."
            )


def _nearest(mine: Presolved, run: Run) -> tuple[Ints, Ints]:
    """The schedule that misses its minimums by least; failing that, the one that mines nothing."""
    with suppress(StoppedError):
        model = _whole_model(mine, run.incumbent, elastic=True)
        values = model.solve(replace(run, deadline=time.monotonic() + _SECONDS_TO_EXPLAIN, gap=0.01)).values
        if values is not None:
            return model.read(values)
    return np.full(len(mine), mine.periods), np.zeros(len(mine), np.int64)
