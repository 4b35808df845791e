"""Runs the stages in order, and tells whoever listens how it is going."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from engine import stages
from engine.errors import FaultError, InputError, NoPlanError
from engine.pits.limited import escape_warnings
from engine.project import Project
from engine.rescheduling import schedule_designs
from engine.results.family_table import family_rows
from engine.results.plan import Plan
from engine.results.rows import FamilyRow
from engine.scheduling.problem import Schedule

Stage = Literal["pit", "shells", "pushbacks", "schedule", "design", "design_schedule"]
STAGES: tuple[Stage, ...] = get_args(Stage)

_BUILT_ON: dict[Stage, tuple[Stage, ...]] = {
    "pushbacks": ("shells",),
    "schedule": ("pushbacks",),
    "design": ("pushbacks",),
    "design_schedule": ("schedule", "design"),
}
"""In order. A change to the pit outdates them all."""

_SEARCHES = ("schedule", "design_schedule")
"""The stages that end with their best so far when they are cancelled."""

_NOT_DONE = {"design": "The pit could not be designed. ", "design_schedule": "The designs could not be scheduled. "}
"""How the warning starts that a plan keeps of a stage that failed."""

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


@dataclass(frozen=True)
class DesignReady:
    """`plan` holds the design of the final pit. Those of the earlier pushbacks are still to come."""

    plan: Plan


Event = Progress | StageDone | Improved | PeriodReady | DesignReady
_Work = Callable[[Plan, threading.Event], Iterator[float | Plan]]


def stream(start: Project | Plan, until: Stage | None = None, cancel: threading.Event | None = None) -> Iterator[Event]:
    """Plan a project, yielding events as the work goes on.

    Args:
        start: A project, or a plan whose finished stages are kept.
        until: The last stage to run. By default it is the schedule, or the pushbacks if no periods are set;
            and after it the design, if the project has [design]. Stage "design" runs no schedule, and stage
            "design_schedule" schedules both the pushbacks and their designs.
        cancel: Set this, from any thread, to end the stream early. A schedule that is under way ends
            with the best so far.

    Raises:
        InputError: The project lacks something that a stage needs.
        NoPlanError: No schedule that meets the limits was found, or no design. If either error stops a design, its
            `plan` holds the stages that were finished.
        RuntimeError: Highwall found a fault in its own work, such as a bound under the checked NPV. It comes after
            the stage's events, and its `plan` holds the schedule.
    """
    current = start if isinstance(start, Plan) else Plan(start)
    project = current.project
    wanted = _stages_wanted(project, until)
    _check_settings(project, wanted)
    reshapes = "schedule" in wanted and stages.shapes_own_pushbacks(project)
    if current.schedule is None and (_has_optimised_pushbacks(current) or (_lacks_widths(current) and not reshapes)):
        current = replace(current, pushbacks=None)
    if current.schedule is None and _shells_leave_the_pit(current):
        current = replace(current, shells=None, pushbacks=None)
    if current.design and (current.pushbacks is None or ("design" in wanted and not current.design.is_whole)):
        current = replace(current, design=None, design_schedule=None)
    cancel = cancel or threading.Event()
    for stage in wanted:
        # Grade shells need no prices, so a project that has none goes on to them without an ultimate pit.
        is_passed_over = stage == "pit" and until != "pit" and project.can_plan and not project.has_values
        if getattr(current, stage) is not None or is_passed_over:
            continue
        yield Progress(stage, 0.0)
        if cancel.is_set():
            return
        started = time.perf_counter()
        work = _work_of(stage, reshapes)
        for step in _keeping_the_rest(stage, work, current, cancel):
            if isinstance(step, Plan):
                is_news = stage == "schedule" and step.schedule and step.schedule.differs_from(current.schedule)
                current = step
                if is_news:
                    yield Improved(current)
                elif stage == "design" and current.design and not current.design.is_whole:
                    yield DesignReady(current)
            elif cancel.is_set() and stage not in _SEARCHES:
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
        if stage == "design_schedule" and current.design_schedule and current.design_schedule.fault:
            raise FaultError(current.design_schedule.fault, current)


def _stages_wanted(project: Project, until: Stage | None) -> list[Stage]:
    settings = project.settings
    if until is None:
        is_asked = {
            "schedule": project.has_periods,
            "design": settings.has_design,
            "design_schedule": settings.design.reschedule,
        }
        return [stage for stage in STAGES if is_asked.get(stage, True)]
    if until not in STAGES:
        raise InputError(f"There is no stage {until!r}. Choose from: {', '.join(STAGES)}.")
    return [stage for stage in STAGES[: STAGES.index(until) + 1] if (stage, until) != ("schedule", "design")]


def _check_settings(project: Project, wanted: list[Stage]) -> None:
    """Find a mistake in the limits, in given pushbacks or in [design] before any time is spent."""
    if "design_schedule" in wanted and not project.has_periods:
        raise InputError(
            "The designs cannot be scheduled, because the project sets no periods. Set schedule.periods and the "
            "capacities, or leave out design.reschedule."
        )
    if "schedule" in wanted:
        _ = project.problem
    if "pushbacks" in wanted:
        _ = project.drawn_pushbacks
    if "design" in wanted:
        _ = project.design_asked


def _work_of(stage: Stage, reshapes: bool) -> _Work:
    if stage == "pushbacks" and reshapes:
        return stages.starting_pushbacks
    work: _Work = _schedule_designs if stage == "design_schedule" else getattr(stages, stage)
    return work


def _schedule_designs(current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    assert current.pushbacks is not None
    for step in schedule_designs(current.project, current.design_results, cancel, current.pushbacks.label):
        yield replace(current, design_schedule=step) if isinstance(step, Schedule) else step


def _keeping_the_rest(stage: Stage, work: _Work, current: Plan, cancel: threading.Event) -> Iterator[float | Plan]:
    """The stage's steps. A design's error carries the plan so far, so that a long schedule is not lost with it."""
    if stage not in _NOT_DONE:
        yield from work(current, cancel)
        return
    current = _without_failures(current)
    try:
        yield from work(current, cancel)
    except (InputError, NoPlanError) as error:
        error.plan = replace(current, notes=(*current.notes, f"{_NOT_DONE[stage]}{error}"))
        raise


def _without_failures(done: Plan) -> Plan:
    notes = tuple(note for note in done.notes if not note.startswith(tuple(_NOT_DONE.values())))
    return done if notes == done.notes else replace(done, notes=notes)


def plan(start: Project | Plan, until: Stage | None = None) -> Plan:
    """Run the stages and return the result. The arguments and errors are those of `stream`."""
    result = start if isinstance(start, Plan) else Plan(start)
    for event in stream(start, until):
        if isinstance(event, StageDone):
            result = event.plan
    return result


def design_pit(start: Project | Plan, **design: Any) -> Plan:
    """Design the final pit, with benches, berms and a haul road. `design_results` on the plan has the figures.

    Args:
        start: A project, or a plan whose pushbacks and schedule are kept.
        design: Keys of [design], in place of the project's own, such as `ramp_width=25`. With `pushbacks="all"`,
            the pit at the end of each pushback is designed. With `reschedule=True` they are also scheduled again.

    Raises:
        InputError: The settings cannot be built, as with a road that is wider than the pit.
        NoPlanError: No design was found.
    """
    return plan(*design_run(start, {"design": design}))


def design_run(start: Project | Plan, changes: dict[str, Any]) -> tuple[Plan, Stage]:
    """The plan that `design_pit` goes on from under these changes to the settings, and its last stage."""
    done = start if isinstance(start, Plan) else Plan(start)
    design = changes.get("design", {})
    if isinstance(design, Mapping):  # Anything else is refused when it is validated.
        design = {"pushbacks": "final", **design}
    project = done.project.with_settings(**changes | {"design": design})
    return still_valid(done, project), "design_schedule" if project.settings.design.reschedule else "design"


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
    stale = {stage for stage in STAGES if before[stage] != after[stage]}
    if "schedule" in stale and _has_optimised_pushbacks(done):
        stale.add("pushbacks")
    for stage, earlier in _BUILT_ON.items():
        if stale.intersection(earlier):
            stale.add(stage)
    if before != after:
        done = _without_failures(done)
    dropped: dict[str, Any] = dict.fromkeys(stale)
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
        "design": settings.design.model_dump(exclude={"reschedule"}),
        "design_schedule": None,
    }
