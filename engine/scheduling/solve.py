"""Runs a scheduling method beside the bound, under one clock, and yields each better schedule."""

import importlib
import math
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from engine.errors import NoPlanError, quantity
from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import OVERTIME, Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import Capacity

LONGEST_DEFAULT = 600.0
"""Seconds. With neither a time limit nor an effort, even the largest problem ends then."""

_BOUND_WAIT = 30.0
"""With no time limit, how long a method that does not need the bound waits for it to converge."""


def solve(
    problem: Problem, inputs: ScheduleInputs, cancel: threading.Event, within: str = ""
) -> Iterator[float | Schedule]:
    """Yield the fraction done, and the best schedule whenever it or its bound improves.

    Every schedule keeps all the rules of `problem`. Cancelling, or the time limit, ends it with the best so far. If
    there is none at the limit, it raises. If the problem's values confine it, `within` says to what, for the bound.
    """
    settings = inputs.settings
    method = METHODS[settings.method]
    module = importlib.import_module(method.module)
    if hasattr(module, "prepare"):
        module.prepare(settings)
    _refuse_reserve_over_capacity(problem)

    seconds = settings.time_limit or (math.inf if settings.effort else LONGEST_DEFAULT)
    incumbent = Incumbent(problem, seconds, cancel)
    shapes_pushbacks = method.shapes_pushbacks and not inputs.pushbacks_are_given
    coverage = Coverage.of(problem, shapes_pushbacks=shapes_pushbacks, within=within)
    upper_bound = UpperBound(incumbent, inputs.pit, coverage)
    pool = ThreadPoolExecutor(2, "schedule")
    bounding = pool.submit(upper_bound.run)
    solving = pool.submit(module.run, inputs, incumbent, upper_bound)
    history: list[tuple[float, float, float | None]] = []
    shown: Schedule | None = None

    def improvement() -> Iterator[Schedule]:
        """A schedule that wins a tie is yielded too, or the last one would depend on when this was called."""
        nonlocal shown
        best, npv = incumbent.best(), incumbent.npv
        if best is None:
            return
        is_better = not history or history[-1][1:] != (npv, best.bound)
        if is_better:
            history.append((incumbent.elapsed, npv, best.bound))
        if is_better or (shown and (shown.period is not best.period or shown.pushback is not best.pushback)):
            shown = best
            yield replace(best, method=settings.method, history=tuple(history), bound_covers=coverage.words)

    try:
        while not incumbent.stopped:
            done, running = wait([bounding, solving], 0.3, FIRST_EXCEPTION)
            for future in done:
                future.result()
            waited_enough = solving.done() and not settings.time_limit and incumbent.elapsed > _BOUND_WAIT
            if not running or waited_enough:
                break
            yield from improvement()
            time_used = incumbent.elapsed / (settings.time_limit or math.inf)
            yield min(max(incumbent.fraction, time_used), 0.99)
        out_of_time = incumbent.stopped
        incumbent.stop()
        # A search that is stopped still hands in what it has. However short the limit, the plain bench-by-bench
        # schedule is waited for, which on a first run includes compiling.
        while not (solving.done() or cancel.is_set()) and incumbent.elapsed < seconds + OVERTIME:
            is_due = method.works_overtime or (method.starts_bench_by_bench and not incumbent.near_miss)
            if incumbent.best() or upper_bound.proved or not is_due:
                break
            wait([solving], 0.1)
        incumbent.given_up.set()
        if wait([solving], 1.0).done and method.works_overtime and not (incumbent.best() or upper_bound.proved):
            solving.result()
    finally:
        incumbent.given_up.set()
        incumbent.stop()
        pool.shutdown(wait=False)
    yield from improvement()
    if not history and not cancel.is_set():
        raise NoPlanError(upper_bound.proved or _none_found(incumbent, settings.method, out_of_time))


def _refuse_reserve_over_capacity(problem: Problem) -> None:
    """Exposed reserve is processed in the next period, so it cannot exceed a limit that all of it counts against."""
    exposure = problem.exposure
    if not exposure.required:
        return
    for capacity in problem.rules_of(Capacity):
        over = np.flatnonzero(exposure.minimum[:-1] > capacity.upper[1:] * (1 + 1e-9))
        if len(over) and (capacity.use >= exposure.amount).all():
            asked = quantity(exposure.minimum[over[0]], exposure.unit)
            most = quantity(capacity.upper[over[0] + 1], capacity.unit)
            raise NoPlanError(
                f"Proved impossible: the exposed ore at the end of period {over[0] + 1}, at least {asked}, must be "
                f"processed in the next, when {capacity.name} takes at most {most}."
            )


def _none_found(incumbent: Incumbent, name: str, out_of_time: bool) -> str:
    method = METHODS[name]
    how = "in the time allowed" if out_of_time or method.improves_with_time else f"by method {name}"
    nearest = f" In the last attempt, {incumbent.near_miss[0].message}." if incumbent.near_miss else ""
    return f"No schedule that meets the limits was found {how}, though one may exist.{nearest} Try {method.advice}."
