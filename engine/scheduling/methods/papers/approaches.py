"""The monolithic, greedy and two-stage approaches, on the blocks that are worth putting to them."""

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError, NoPlanError
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.impossible import stated
from engine.scheduling.candidates import Candidate
from engine.scheduling.checker import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.papers.by_cones import greedy_by_cones
from engine.scheduling.methods.papers.by_periods import greedy_by_periods
from engine.scheduling.methods.papers.earliest_starts import StoppedError, earliest_starts
from engine.scheduling.methods.papers.opbs import Opbs
from engine.scheduling.methods.papers.solvers import Run, solver_named
from engine.scheduling.presolve import Presolved, blocks_to_schedule, suffice
from engine.scheduling.problem import Problem
from engine.scheduling.reclaiming.finishing import closed_in_time

_MOST_VARIABLES, _MOST_ARC_ROWS = 2_000_000, 5_000_000
_GREEDY_SHARE = 0.5
"""The most of its time that the two-stage approach gives to the first stage."""
_SECONDS_TO_EXPLAIN = 10.0


def solve(pit: Mask, settings: ScheduleSettings, incumbent: Incumbent, coverage: Coverage | None = None) -> None:
    """Offer `incumbent` every schedule that "mip", "greedy" or "two-stage" finds, until done or stopped.

    A proof holds for the `coverage`, which by default is the whole model.

    Raises:
        InputError: The solver is not available, or the model is too large for PuLP.
        NoPlanError: The solver proved that no schedule meets the limits.
    """
    method = settings.method
    run = Run(solver_named(settings.solver), settings.seed, incumbent, incumbent.deadline)
    periods_at_once = incumbent.problem.periods
    if method == "greedy":
        periods_at_once = 1 if settings.greedy == "periods" else 0  # The greedy by earliest starts needs no solver.
    presolved = _reduced(incumbent.problem, pit, periods_at_once)
    with suppress(StoppedError):
        start = None if method == "mip" else _greedy(method, presolved, settings, run)
        if method != "greedy":
            incumbent.was_hurried = False  # A hurried start does not change the optimum.
            _branch_and_bound(method, presolved, run, start, coverage or Coverage())


def write_mps(problem: Problem, pit: Mask, path: Path) -> int:
    """Write the integer program that "mip" solves, which maximises the NPV. Returns how many blocks it is on."""
    presolved = _reduced(problem, pit, problem.periods)
    _whole_model(presolved, Incumbent(problem)).lp.writeMPS(str(path), with_objsense=True)
    return len(presolved)


def _reduced(problem: Problem, pit: Mask, periods_at_once: int) -> Presolved:
    def refuse_over(most: int, each_period: int, things: str) -> None:
        if (count := each_period * periods_at_once) > most:
            raise InputError(
                f"The integer program would have up to {count:,} {things}, and PuLP is given at most {most:,}. "
                "Use --method optimise."
            )

    chosen = blocks_to_schedule(problem, pit)
    refuse_over(_MOST_VARIABLES, int(np.isfinite(problem.values[:, chosen]).sum() + chosen.sum()), "variables")
    presolved = Presolved.of(problem, chosen)
    refuse_over(_MOST_ARC_ROWS, len(presolved.arcs.heads), "precedence constraints")
    return presolved


def _greedy(method: str, presolved: Presolved, settings: ScheduleSettings, run: Run) -> tuple[Ints, Ints] | None:
    """Offer what the greedy finds, and return the first of it that is feasible."""
    share = 1.0 if method == "greedy" else _GREEDY_SHARE
    run = replace(run, deadline=time.monotonic() + share * run.seconds)
    by_periods = settings.greedy == "periods"
    found = [greedy_by_periods(presolved, run, share)] if by_periods else greedy_by_cones(presolved, run, share)
    for period, destination in found:
        plan = closed_in_time(presolved, Candidate(period, destination), drops_stripping=True).period, destination
        schedule = presolved.schedule(method, *plan)
        if run.incumbent.offer(schedule) or check(presolved.problem, schedule).feasible:
            return plan
    return None


def _whole_model(presolved: Presolved, incumbent: Incumbent, *, elastic: bool = False) -> Opbs:
    starts = earliest_starts(presolved, presolved.cap, np.ones(len(presolved), np.bool_), incumbent)
    return Opbs(presolved, starts, incumbent, elastic=elastic)


def _branch_and_bound(
    method: str, presolved: Presolved, run: Run, start: tuple[Ints, Ints] | None, coverage: Coverage
) -> None:
    model = _whole_model(presolved, run.incumbent)

    def offer(values: Floats) -> None:
        run.incumbent.offer(presolved.schedule(method, *model.read(values)))

    answer = model.solve(run, None if start is None else model.values_of(*start), offer)
    if answer.values is not None:
        offer(answer.values)
    elif answer.infeasible and run.incumbent.best() is None:
        nearest = presolved.schedule(method, *_nearest(presolved, run))
        run.incumbent.offer(nearest)
        broken = check(presolved.problem, nearest).violations
        if broken and suffice(presolved.problem, presolved.blocks):
            faults = "; ".join(violation.message for violation in broken[:3])
            more = f"; and {len(broken) - 3} more" if len(broken) > 3 else ""
            raise NoPlanError(stated(coverage, f"In the nearest found, {faults}{more}."))


def _nearest(presolved: Presolved, run: Run) -> tuple[Ints, Ints]:
    """The schedule that misses its minimums by least; failing that, the one that mines nothing."""
    with suppress(StoppedError):
        model = _whole_model(presolved, run.incumbent, elastic=True)
        values = model.solve(replace(run, deadline=time.monotonic() + _SECONDS_TO_EXPLAIN, gap=0.01)).values
        if values is not None:
            return model.read(values)
    return np.full(len(presolved), presolved.periods), np.zeros(len(presolved), np.int64)
