"""Runs a scheduling method beside the bound, under one clock, and yields each better schedule."""

import functools
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Arcs
from engine.errors import NoPlanError
from engine.model.blocks import BlockModel
from engine.model.precedence import Precedence
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.check import quantity
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.bench_by_bench import bench_by_bench
from engine.scheduling.methods.optimise import optimise
from engine.scheduling.methods.rolling.simulation import Simulation
from engine.scheduling.methods.sequence import best_sequence
from engine.scheduling.problem import Exposure, Limit, Problem, Schedule

LONGEST_DEFAULT = 600.0
"""Seconds. With neither a time limit nor an effort, even the largest problem ends then."""

_BOUND_WAIT = 30.0
"""With no time limit, how long a method that does not need the bound waits for it to converge."""


@dataclass(frozen=True, eq=False)
class ScheduleInputs:
    """What the earlier stages hand to a scheduler. `destination` is each block's best, and `grade` ranks ore."""

    model: BlockModel
    pit: Mask
    pushback: Ints
    destination: Ints
    grade: Floats


def solve(
    problem: Problem, inputs: ScheduleInputs, settings: ScheduleSettings, cancel: threading.Event
) -> Iterator[float | Schedule]:
    """Yield the fraction done, and the best schedule whenever it or its bound improves.

    Cancelling, or the time limit, ends it with the best so far. If there is none at the limit, it raises.
    """
    method = _method(inputs, settings)
    _refuse_reserve_over_capacity(problem)
    if settings.method == optimise.METHOD and settings.time_limit:
        _compile()
    incumbent = Incumbent(problem, settings.time_limit or (np.inf if settings.effort else LONGEST_DEFAULT), cancel)
    upper_bound, pool = UpperBound(incumbent, inputs.pit), ThreadPoolExecutor(2, "schedule")
    proving = pool.submit(upper_bound.run)
    solving = pool.submit(method, incumbent, upper_bound, proving)
    history: list[tuple[float, float, float | None]] = []

    def news() -> Iterator[Schedule]:
        best, worth = incumbent.best(), incumbent.npv
        if best and (not history or history[-1][1:] != (worth, best.bound)):
            history.append((incumbent.elapsed, worth, best.bound))
            yield replace(best, history=tuple(history))

    try:
        while not incumbent.stopped:
            done, running = wait([proving, solving], 0.3, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not running or (solving.done() and not settings.time_limit and incumbent.elapsed > _BOUND_WAIT):
                break
            yield from news()
            yield min(max(incumbent.fraction, incumbent.elapsed / (settings.time_limit or np.inf)), 0.99)
        out_of_time = incumbent.stopped
        incumbent.stop()
        # A search that is stopped still hands in what it has. However short the limit, the plain bench-by-bench
        # schedule is waited for, which on a first run includes compiling.
        starts_plain = settings.method in (optimise.METHOD, "pushbacks") and not cancel.is_set()
        wait([solving], 60.0 if starts_plain and not (incumbent.best() or incumbent.near_miss) else 1.0)
    finally:
        incumbent.stop()
        pool.shutdown(wait=False)
    yield from news()
    if not history and not cancel.is_set():
        raise NoPlanError(_none_found(incumbent, settings, out_of_time))


def _method(
    inputs: ScheduleInputs, settings: ScheduleSettings
) -> Callable[[Incumbent, UpperBound, Future[None]], None]:
    if settings.method == "pushbacks":
        return lambda incumbent, *_: bench_by_bench(
            inputs.model, inputs.pushback, inputs.destination, settings, incumbent
        )
    if settings.method == "rolling":
        parts = inputs.model, inputs.pushback > 0, inputs.destination, inputs.grade, settings
        return lambda incumbent, *_: Simulation(*parts, incumbent).run()
    if settings.method == "sequence":
        return lambda incumbent, *_: best_sequence(
            inputs.model, inputs.destination, incumbent, one_entry=settings.one_entry
        )
    if settings.method == optimise.METHOD:

        def from_pushbacks(incumbent: Incumbent, upper_bound: UpperBound, proving: Future[None]) -> None:
            plain = ScheduleSettings(method="optimise")
            bench_by_bench(inputs.model, inputs.pushback, inputs.destination, plain, incumbent)
            optimise.optimise(inputs.pit, settings, incumbent, upper_bound, proving)

        return from_pushbacks
    from engine.scheduling.methods import papers  # PuLP is slow to import.

    papers.check_solver(settings.solver)
    return lambda incumbent, *_: papers.solve(settings.method, inputs.pit, settings, incumbent)


def _refuse_reserve_over_capacity(problem: Problem) -> None:
    """Exposed reserve is processed in the next period, so it cannot exceed a limit that all of it counts against."""
    exposure = problem.exposure
    for limit in problem.limits if exposure.required else ():
        over = np.flatnonzero(exposure.minimum[:-1] > limit.upper[1:] * (1 + 1e-9))
        if len(over) and limit.per is None and (limit.use >= exposure.amount).all():
            asked, most = (
                quantity(exposure.minimum[over[0]], exposure.unit),
                quantity(limit.upper[over[0] + 1], limit.unit),
            )
            raise NoPlanError(
                f"Proved impossible: the exposed ore at the end of period {over[0] + 1}, at least {asked}, must be "
                f"processed in the next, when {limit.name} takes at most {most}."
            )


def _none_found(incumbent: Incumbent, settings: ScheduleSettings, out_of_time: bool) -> str:
    when = (
        "in the time allowed" if out_of_time or settings.method == optimise.METHOD else f"by method {settings.method}"
    )
    nearest = f" In the last attempt, {incumbent.near_miss[0].message}." if incumbent.near_miss else ""
    cures = {optimise.METHOD: "a longer time limit", "pushbacks": "more pushbacks, or method optimise"}
    cure = cures.get(settings.method, "method optimise")
    return f"No schedule that meets the limits was found {when}, though one may exist.{nearest} Try {cure}."


@functools.cache
def _compile() -> None:
    """Work a tiny problem through every kernel, so that a first run does not spend its time limit compiling."""
    values, pit = np.array([[-1.0, 3.0]]), np.ones(2, bool)
    precedence = Precedence.from_arcs(Arcs.from_pairs(2, np.array([1]), np.array([0])))
    limit = Limit("mining", "t", np.ones((1, 2)), np.full(2, -np.inf), np.ones(2))
    incumbent = Incumbent(
        Problem(precedence, values, 0.1, np.array([1, 0.9]), (limit,), Exposure("t", 0 * values, np.zeros(2)))
    )
    upper_bound = UpperBound(incumbent, pit)
    upper_bound.run()
    assert upper_bound.guide is not None
    optimise.exercise(incumbent, pit, upper_bound.guide)
