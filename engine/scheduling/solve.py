"""Runs a scheduling method beside the bound, under one clock, and yields each better schedule."""

import importlib
import logging
import math
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import numpy as np

from engine.errors import InputError, NoPlanError, quantity
from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.impossible import stated
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.faults import is_rounding, with_bound_checked, without_bound
from engine.scheduling.highs_process import ProcessLostError
from engine.scheduling.incumbent import OVERTIME, Incumbent
from engine.scheduling.inputs import Confinement, ScheduleInputs
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import BoundTerms, Problem, Schedule
from engine.scheduling.reclaiming import steering
from engine.scheduling.reclaiming.floor import search_without_piles
from engine.scheduling.rules import Capacity

LONGEST_DEFAULT = 600.0
"""Seconds. With neither a time limit nor an effort, even the largest problem ends then."""

_BOUND_WAIT = 30.0
"""With no time limit, how long a method that does not need the bound waits for it to converge."""

_log = logging.getLogger(__name__)

_INTERRUPTED = "The search was interrupted: this is the best schedule found so far."


def solve(problem: Problem, inputs: ScheduleInputs, cancel: threading.Event) -> Iterator[float | Schedule]:
    """Yield the fraction done, the best schedule whenever it or its bound improves, and last the one that stands.

    Every schedule keeps all the rules of `problem`. Cancelling, or the time limit, ends it with the best so far. If
    there is none at the limit, it raises. One that mines nothing is yielded only last, and not after cancelling.
    """
    settings = inputs.settings
    method = METHODS[settings.method]
    module = importlib.import_module(method.module)
    if hasattr(module, "prepare"):
        module.prepare(settings)
    if problem.stockpiles:
        steering.compile_kernel()
    _refuse_reserve_over_capacity(problem)

    seconds = settings.time_limit or (math.inf if settings.effort else LONGEST_DEFAULT)
    incumbent = Incumbent(problem, seconds, cancel)
    shapes_pushbacks = method.shapes_pushbacks and not inputs.pushbacks_are_given
    coverage = Coverage.of(problem, shapes_pushbacks=shapes_pushbacks, within=inputs.confinement)
    coverage = replace(coverage, leaves_out_piles=inputs.piles_are_left_out)
    upper_bound, record = UpperBound(incumbent, inputs.pit, coverage), _Record(incumbent, settings.method, coverage)

    def search() -> bool:
        """Returns whether it was cut short."""
        if problem.stockpiles:
            search_without_piles(module.run, inputs, incumbent, upper_bound)
        module.run(inputs, incumbent, upper_bound)
        return incumbent.stopped or incumbent.was_hurried

    pool = ThreadPoolExecutor(2, "schedule")
    bounding: Future[Any] = pool.submit(upper_bound.run)
    solving = pool.submit(search)
    try:
        while not incumbent.stopped:
            done, running = wait([bounding, solving], 0.3, FIRST_EXCEPTION)
            waited_enough = solving.done() and not settings.time_limit and incumbent.elapsed > _BOUND_WAIT
            if not running or waited_enough or any(future.exception() for future in done):
                break
            if better := record.improvement():
                yield better
            time_used = incumbent.elapsed / (settings.time_limit or math.inf)
            yield min(max(incumbent.fraction, time_used), 0.99)
        out_of_time = incumbent.stopped
        incumbent.stop()
        # A search that is stopped still hands in what it has. However short the limit, the plain bench-by-bench
        # schedule is waited for, which on a first run includes compiling.
        while out_of_time and not (solving.done() or cancel.is_set()) and incumbent.elapsed < seconds + OVERTIME:
            is_due = method.works_overtime or (method.starts_bench_by_bench and not incumbent.near_miss)
            if incumbent.best() or upper_bound.proved or not is_due:
                break
            wait([solving], 0.1)
        incumbent.given_up.set()
        wait([solving], 1.0)
    finally:
        incumbent.given_up.set()
        incumbent.stop()
        pool.shutdown(wait=False)

    errors = [error for future in (bounding, solving) if future.done() and (error := future.exception())]
    lost = [error for error in errors if isinstance(error, ProcessLostError | MemoryError)]
    errors = [error for error in errors if error not in lost]
    failure = next((error for error in errors if not isinstance(error, NoPlanError)), None)
    best = record.latest()
    if failure and (best is None or isinstance(failure, InputError)):
        raise failure
    if best is None and not cancel.is_set():
        refusal = str(errors[0]) if errors else upper_bound.proved
        if lost and not refusal:
            refusal = _out_of_memory(lost[0], settings.method)
        raise NoPlanError(refusal or _none_found(incumbent, settings.method, out_of_time, inputs.confinement))
    if best is None or (cancel.is_set() and not best.period.any()):
        return
    if failure:
        _log.error("The search failed", exc_info=failure)
        best = without_bound(best, f"the search ended with {failure!r}")
    elif errors or upper_bound.proved:
        best = without_bound(best, "a schedule was found where the limits were said to allow none")
    elif lost:
        if not best.period.any():
            raise NoPlanError(_out_of_memory(lost[0], settings.method))
        best = replace(best, notes=(f"{_out_of_memory(lost[0], settings.method)} This is the best schedule so far.",))
    elif not solving.done() or solving.result():
        best = replace(best, notes=(_INTERRUPTED,) if cancel.is_set() else _time_limit_notes(settings.method))
    yield best


class _Record:
    """The incumbent's schedules as they are handed out: with their history, and their bound checked and described."""

    def __init__(self, incumbent: Incumbent, method: str, coverage: Coverage) -> None:
        self._incumbent, self._method, self._coverage = incumbent, method, coverage
        self._history: list[tuple[float, float, float | None]] = []
        self._shown: Schedule | None = None

    def latest(self) -> Schedule | None:
        incumbent, coverage = self._incumbent, self._coverage
        best, npv = incumbent.standing()
        if best is None:
            return None
        if not self._history or self._history[-1][1:] != (npv, best.bound):
            self._history.append((incumbent.elapsed, npv, best.bound))
        best = replace(best, method=self._method, history=tuple(self._history))
        if best.bound is not None and (terms := best.bound_terms):
            left_out = dict.fromkeys(rule.kind for rule in incumbent.problem.rules if not coverage.holds(rule))
            is_attained = is_rounding(best.bound - npv, np.array([npv]))
            terms = BoundTerms(terms.converged or is_attained, coverage.within.keys, (*terms.relaxes, *left_out))
            best = replace(best, bound_covers=coverage.words, bound_terms=terms)
        return with_bound_checked(best, npv, incumbent.problem)

    def improvement(self) -> Schedule | None:
        """The latest, if it is new and mines anything."""
        best = self._incumbent.best()
        if best is None or not best.period.any():
            return None
        best = self.latest()
        if best is None or not best.differs_from(self._shown):
            return None
        self._shown = best
        return best


def _time_limit_notes(name: str) -> tuple[str, ...]:
    """None for a method that is meant to be stopped by the clock."""
    method = METHODS[name]
    if method.improves_with_time or method.starts_bench_by_bench:
        return ()
    return (f"The time ran out before method {name} had finished. Raise schedule.time_limit, or use method optimise.",)


def _out_of_memory(error: BaseException, name: str) -> str:
    cause = "The memory ran out during the search." if isinstance(error, MemoryError) else str(error)
    other_method = "" if name == "optimise" else "method optimise, "
    return f"{cause} Use {other_method}fewer periods or larger blocks (model.reblock)."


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
            evidence = (
                f"The exposed ore at the end of period {over[0] + 1}, at least {asked}, must be processed in the "
                f"next, when {capacity.name} takes at most {most}."
            )
            raise NoPlanError(stated(Coverage(), evidence))


def _none_found(incumbent: Incumbent, name: str, out_of_time: bool, within: Confinement) -> str:
    method = METHODS[name]
    lacked_time = out_of_time or incumbent.was_hurried or method.improves_with_time
    how = "in the time allowed" if lacked_time else f"by method {name}"
    nearest = f" In the last attempt, {incumbent.near_miss[0].message}." if incumbent.near_miss else ""
    held = f" The search could not leave {within.words}, which may be the cause." if within.keys else ""
    return (
        f"No schedule that meets the limits was found {how}, though one may exist.{nearest} Try {method.advice}.{held}"
    )
