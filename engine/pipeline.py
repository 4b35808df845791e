"""Runs the stages in order, and tells whoever listens how it is going."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from engine.errors import InputError
from engine.pits.pushbacks import choose_pushbacks
from engine.pits.shells import Shells, price_shells
from engine.pits.ultimate import pit_warnings
from engine.project import Project
from engine.results.plan import Plan
from engine.scheduling.problem import Schedule

Stage = Literal["pit", "shells", "pushbacks", "schedule"]
STAGES: tuple[Stage, ...] = get_args(Stage)


@dataclass(frozen=True)
class Progress:
    """A stage is under way, and about `fraction` of it is done."""

    stage: Stage
    fraction: float


@dataclass(frozen=True)
class StageDone:
    """`plan` holds the result of this stage and of all before it."""

    stage: Stage
    plan: Plan


@dataclass(frozen=True)
class PeriodReady:
    """One period of a checked schedule; its figures are `plan.period_rows[period - 1]`."""

    period: int
    plan: Plan


@dataclass(frozen=True)
class Improved:
    """`plan` holds a better schedule than the last, or the same one with a tighter bound. It is checked."""

    plan: Plan


Event = Progress | StageDone | Improved | PeriodReady


def stream(start: Project | Plan, until: Stage | None = None, cancel: threading.Event | None = None) -> Iterator[Event]:
    """Plan a project, yielding events as the work goes on.

    Args:
        start: A project, or a plan whose finished stages are kept.
        until: The last stage to run. By default it is the schedule, or the pushbacks if no periods are set.
        cancel: Set this, from any thread, to end the stream early. A schedule that is under way ends
            with the best so far.

    Raises:
        InputError: The project lacks something that a stage needs.
        NoPlanError: No schedule that meets the limits was found.
    """
    current = start if isinstance(start, Plan) else Plan(start)
    project = current.project
    last = until or ("schedule" if project.has_periods else "pushbacks")
    if last not in STAGES:
        raise InputError(f"There is no stage {last!r}. Choose from: {', '.join(STAGES)}.")
    if last == "schedule":
        _ = project.problem  # Find a mistake in the limits before any time is spent.
    cancel = cancel or threading.Event()
    for stage in STAGES[: STAGES.index(last) + 1]:
        if getattr(current, stage) is not None:
            continue
        yield Progress(stage, 0.0)
        if cancel.is_set():
            return
        started = time.perf_counter()
        for step in _schedule(current, cancel) if stage == "schedule" else _STEPS[stage](current):
            if isinstance(step, Plan):
                current = step
                if stage == "schedule":
                    yield Improved(current)
            elif cancel.is_set() and stage != "schedule":
                return
            else:
                yield Progress(stage, step)
        if getattr(current, stage) is None:
            return
        current = replace(current, seconds={**current.seconds, stage: time.perf_counter() - started})
        if stage == "schedule":
            yield from (PeriodReady(row["period"], current) for row in current.period_rows)
        yield StageDone(stage, current)


def plan(start: Project | Plan, until: Stage | None = None) -> Plan:
    """Run the stages and return the result. The arguments and errors are those of `stream`."""
    result = start if isinstance(start, Plan) else Plan(start)
    for event in stream(start, until):
        if isinstance(event, StageDone):
            result = event.plan
    return result


def still_valid(done: Plan, project: Project) -> Plan:
    """A plan for `project` that keeps those stages of `done` which its changed settings do not touch."""
    before, after = _inputs(done.project), _inputs(project)
    if done.project.model is not project.model or before["pit"] != after["pit"]:
        return Plan(project)
    stale = next((place for place, stage in enumerate(STAGES) if before[stage] != after[stage]), len(STAGES))
    dropped: dict[str, Any] = dict.fromkeys(STAGES[stale:])
    seconds = {stage: taken for stage, taken in done.seconds.items() if stage not in dropped}
    return replace(done, project=project, seconds=seconds, **dropped)


def _inputs(project: Project) -> dict[Stage, object]:
    """The settings that each stage adds to those of the stages before it."""
    settings = project.settings
    costs = [(name, process.cost, process.recovery, process.value) for name, process in settings.processes.items()]
    return {
        "pit": (settings.model, settings.slopes, settings.economics, settings.products, costs),
        "shells": settings.shells,
        "pushbacks": settings.pushbacks,
        "schedule": (settings.schedule, settings.processes),
    }


def _pit(current: Plan) -> Iterator[float | Plan]:
    project = current.project
    pit = project.precedence.solver().solve(project.valuation.value)
    notes = pit_warnings(project.model, pit, sloped=project.arcs is None)
    yield replace(current, pit=pit, notes=(*current.notes, *notes))


def _shells(current: Plan) -> Iterator[float | Plan]:
    project = current.project
    assert current.pit is not None
    solver, tonnes = project.precedence.solver(), project.model.tonnes
    for step in price_shells(solver, project.valuation, tonnes, current.pit, project.settings.shells):
        yield replace(current, shells=step) if isinstance(step, Shells) else step


def _pushbacks(current: Plan) -> Iterator[float | Plan]:
    project = current.project
    assert current.shells is not None
    yield replace(current, pushbacks=choose_pushbacks(current.shells, project.model.tonnes, project.settings.pushbacks))


def _schedule(current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    from engine.scheduling.solve import Design, solve  # SciPy and HiGHS would slow the start of every other stage.

    project = current.project
    assert current.pit is not None and current.pushbacks is not None
    problem, pit = project.problem, current.pit
    if project.settings.pushbacks.final_shell:
        # The planner has chosen a final pit, so no method may leave it, and the bound holds within it.
        problem = replace(problem, values=np.where(current.pushbacks.label > 0, problem.values, -np.inf))
        pit = project.precedence.solver().solve(problem.values.max(axis=0))
    design = Design(project.model, pit, current.pushbacks.label, project.valuation.best)
    for step in solve(problem, design, project.settings.schedule, cancel):
        yield replace(current, schedule=step) if isinstance(step, Schedule) else step


_STEPS: dict[Stage, Callable[[Plan], Iterator[float | Plan]]] = {
    "pit": _pit,
    "shells": _shells,
    "pushbacks": _pushbacks,
}
