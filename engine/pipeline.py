"""Runs the stages in order, and tells whoever listens how it is going."""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from engine import stages
from engine.errors import FaultError, InputError
from engine.pits.limited import escape_warnings
from engine.project import Project
from engine.results.family_table import family_rows
from engine.results.plan import Plan
from engine.results.rows import FamilyRow

Stage = Literal["pit", "shells", "pushbacks", "schedule"]
STAGES: tuple[Stage, ...] = get_args(Stage)

_PROCESS_LIMITS = {"capacity", "minimum", "min_grade", "max_grade"}
"""The keys of a process that only the schedule depends on. A change to any other moves the pit."""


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
        RuntimeError: Highwall found a fault in its own work, such as a bound under the checked NPV. It comes after
            the stage's events, and its `plan` holds the schedule.
    """
    current = start if isinstance(start, Plan) else Plan(start)
    project = current.project
    last = until or ("schedule" if project.has_periods else "pushbacks")
    if last not in STAGES:
        raise InputError(f"There is no stage {last!r}. Choose from: {', '.join(STAGES)}.")
    if last == "schedule":
        _ = project.problem  # Find a mistake in the limits, or in given pushbacks, before any time is spent.
    if STAGES.index(last) >= STAGES.index("pushbacks"):
        _ = project.drawn_pushbacks
    reshapes = last == "schedule" and stages.shapes_own_pushbacks(project)
    if current.schedule is None and (_has_optimised_pushbacks(current) or (_lacks_widths(current) and not reshapes)):
        current = replace(current, pushbacks=None)
    if current.schedule is None and _shells_leave_the_pit(current):
        current = replace(current, shells=None, pushbacks=None)
    cancel = cancel or threading.Event()
    for stage in STAGES[: STAGES.index(last) + 1]:
        # Grade shells need no prices, so a project that has none goes on to them without an ultimate pit.
        is_passed_over = stage == "pit" and last != "pit" and project.can_plan and not project.has_values
        if getattr(current, stage) is not None or is_passed_over:
            continue
        yield Progress(stage, 0.0)
        if cancel.is_set():
            return
        started = time.perf_counter()
        work = stages.starting_pushbacks if stage == "pushbacks" and reshapes else getattr(stages, stage)
        for step in work(current, cancel):
            if isinstance(step, Plan):
                is_news = stage == "schedule" and step.schedule and step.schedule.differs_from(current.schedule)
                current = step
                if is_news:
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
        if stage == "schedule" and current.schedule and current.schedule.fault:
            raise FaultError(current.schedule.fault, current)


def plan(start: Project | Plan, until: Stage | None = None) -> Plan:
    """Run the stages and return the result. The arguments and errors are those of `stream`."""
    result = start if isinstance(start, Plan) else Plan(start)
    for event in stream(start, until):
        if isinstance(event, StageDone):
            result = event.plan
    return result


def compare_families(done: Plan) -> list[FamilyRow]:
    """The NPV of each family of shells that the project has the data for."""
    project = done.project
    _ = project.problem  # Find a mistake in the limits before any time is spent.
    families = ["price", "strip-ratio"]
    if project.products:
        families += ["equal-grade", "grade"]

    def planned_by(family: str) -> Plan:
        rival = project.with_settings(pushbacks=dict.fromkeys(("final_shell", "boundaries", "column", "surfaces")))
        if family != project.settings.shells.method:
            rival = rival.with_settings(shells={"method": family})
        return plan(replace(still_valid(done, rival), schedule=None), "pushbacks")

    return family_rows(map(planned_by, families))


def still_valid(done: Plan, project: Project) -> Plan:
    """A plan for `project` that keeps those stages of `done` which its changed settings do not touch."""
    before, after = _inputs(done.project), _inputs(project)
    if not same_pit(done.project, project):
        return Plan(project)
    stale = next((place for place, stage in enumerate(STAGES) if before[stage] != after[stage]), len(STAGES))
    if stale < len(STAGES) and _has_optimised_pushbacks(done):
        stale = min(stale, STAGES.index("pushbacks"))
    dropped: dict[str, Any] = dict.fromkeys(STAGES[stale:])
    seconds = {stage: taken for stage, taken in done.seconds.items() if stage not in dropped}
    return replace(done, project=project, seconds=seconds, **dropped)


def _has_optimised_pushbacks(done: Plan) -> bool:
    """Such pushbacks are a result of the schedule, and last no longer than it does."""
    return done.pushbacks is not None and done.pushbacks.source == "optimised"


def _shells_leave_the_pit(done: Plan) -> bool:
    """Grade shells that an earlier release saved were not held inside a limited pit."""
    if done.shells is None or done.pit is None:
        return False
    return bool(escape_warnings(done.project.settings.pit, done.pit, done.shells))


def _lacks_widths(done: Plan) -> bool:
    """Whether its pushbacks are only the start of a method that shapes its own, and so were never widened."""
    if done.pushbacks is None or not done.project.has_values:
        return False
    return stages.asks_for_widths(done.project) and not done.pushbacks.width_cost


def same_pit(first: Project, second: Project) -> bool:
    """Whether the two must have the same ultimate pit."""
    return first.model is second.model and _inputs(first)["pit"] == _inputs(second)["pit"]


def _inputs(project: Project) -> dict[Stage, object]:
    """The settings that each stage adds to those of the stages before it. No stage reads [finance]."""
    settings = project.settings
    costs = [(name, process.model_dump(exclude=_PROCESS_LIMITS)) for name, process in settings.processes.items()]
    economics = settings.economics.model_dump(exclude={"fixed_cost"})
    return {
        "pit": (settings.model, settings.pit, settings.slopes, economics, settings.products, costs),
        "shells": settings.shells,
        "pushbacks": settings.pushbacks,
        "schedule": (
            settings.schedule,
            settings.processes,
            [*settings.stockpiles.items()],
            settings.economics.fixed_cost,
        ),
    }
