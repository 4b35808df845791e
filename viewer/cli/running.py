"""Runs the pipeline for a command: its progress, Ctrl-C, what is saved and printed, and the exit status."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

import engine
from engine import InputError, NoPlanError, Plan
from engine.errors import FaultError
from engine.pipeline import STAGES, Stage
from viewer.cli import options, printing
from viewer.cli.design_printing import print_designs


@contextmanager
def _cancelled_by_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C asks the pipeline to stop; a second does what it usually does."""
    cancel = threading.Event()

    def interrupted(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, before)


def run_stages(start: Plan, until: Stage | None, out: Path | None, as_json: bool) -> None:
    """A schedule or a design that this run made is saved and printed, even if a later stage fails or is cancelled."""
    plan = start
    failure: Exception | None = None
    with printing.progress_bars() as show, _cancelled_by_interrupt() as cancel:
        try:
            for event in engine.stream(start, until, cancel):
                show(event)
                if isinstance(event, engine.StageDone):
                    plan = event.plan
        except FaultError as error:
            plan, failure = error.plan, error
        except (InputError, NoPlanError) as error:
            if error.plan is None or not _has_news(start, error.plan):
                raise
            plan, failure = error.plan, error
    if cancel.is_set() and not _has_news(start, plan):
        raise KeyboardInterrupt
    is_told_below = isinstance(failure, InputError | NoPlanError)
    printing.print_warnings(each for each in plan.warnings if not (is_told_below and each.endswith(str(failure))))
    if cancel.is_set() and (skipped := _skipped(plan, until)):
        printing.print_warnings([f"Cancelled before {skipped}. `highwall design` on the result goes on from here."])
    if out:
        engine.save(plan, out)
        click.echo(f"Wrote {out}", err=True)
    if as_json:
        printing.print_json(plan.summary())
    else:
        printing.print_plan(plan, [until] if until else STAGES)
        print_designs(plan, in_detail=until is not None)
    _exit_on_failure(plan, failure)


def _has_news(start: Plan, plan: Plan) -> bool:
    results = ("schedule", "design", "design_schedule")
    return any(getattr(plan, name) is not None and getattr(plan, name) is not getattr(start, name) for name in results)


def _skipped(plan: Plan, until: Stage | None) -> str:
    """The part of a design that was asked for and is not there, in words."""
    settings = plan.project.settings
    if until not in (None, "design", "design_schedule") or not settings.has_design:
        return ""
    if plan.design is None:
        return "the pit was designed"
    return "the designs were scheduled" if settings.design.reschedule and plan.design_schedule is None else ""


def _exit_on_failure(plan: Plan, failure: Exception | None) -> None:
    unsound = [f"design of {plan.design_name(each)}" for each in plan.design_results if not each.check.is_sound]
    if plan.after_design and plan.after_design.checked.violations:
        unsound.append("schedule after design")
    for name in unsound:
        click.echo(f"Error: The {name} failed its check, and must not be used as it is.", err=True)
    if failure:
        click.echo(f"Error: {failure}", err=True)
    if failure or unsound:
        raise SystemExit(options.BAD_INPUT if isinstance(failure, InputError) else options.FAILED)
