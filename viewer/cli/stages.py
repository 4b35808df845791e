"""`pit`, `shells`, `pushbacks`, `schedule` and `run`: one pipeline, stopped at different stages."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from viewer.cli import options
from viewer.cli.options import setting

if TYPE_CHECKING:
    from engine.pipeline import Stage

_common = options.combine(
    options.source_argument, options.model_options, options.out_option, options.json_option, options.explained
)
_shell_method = setting("--method", "shells.method", type=click.Choice(["price"]), help="The family of shells.")
_METHODS = click.Choice(["optimise", "pushbacks", "mip", "two-stage", "greedy"])
_schedule_options = options.combine(
    setting("--method", "schedule.method", type=_METHODS, help="How to schedule; optimise by default."),
    setting("--time-limit", "schedule.time_limit", type=float, metavar="S", help="Seconds, bound included."),
    setting("--effort", "schedule.effort", type=float, help="A fixed amount of work, so that a seed repeats."),
    setting("--seed", "schedule.seed", type=int, help="The seed of the search."),
    setting("--bench-lead", "schedule.bench_lead", type=int, help="Benches that a pushback leads the next by."),
    setting("--max-benches", "schedule.max_benches", type=int, help="Benches a pushback may work in a period."),
    setting("--greedy", "schedule.greedy", type=click.Choice(["periods", "earliest-start"]), help="Which greedy."),
    setting("--solver", "schedule.solver", metavar="NAME", help="The PuLP solver for the papers' methods."),
    options.schedule_options,
)


@click.command()
@click.option("--method", type=click.Choice(["exact"]), expose_value=False, help="How to find the pit.")
@_common
def pit(source: str, out: Path | None, as_json: bool) -> None:
    """Find the ultimate pit."""
    _compute(source, "pit", out, as_json)


@click.command()
@_shell_method
@setting("--count", "shells.count", type=int, help="How many shells.")
@setting("--all", "shells.count", flag_value="all", help="Every distinct shell, at its exact breakpoint.")
@_common
def shells(source: str, out: Path | None, as_json: bool) -> None:
    """Find nested pit shells, and print the pit-by-pit table."""
    _compute(source, "shells", out, as_json)


@click.command()
@_shell_method
@setting("--count", "pushbacks.count", type=int, help="How many pushbacks.")
@_common
def pushbacks(source: str, out: Path | None, as_json: bool) -> None:
    """Choose pushbacks from the shells."""
    _compute(source, "pushbacks", out, as_json)


@click.command()
@_schedule_options
@click.option("--write-mps", "mps", type=Path, metavar="FILE", help="Write the integer program, and solve nothing.")
@_common
def schedule(source: str, out: Path | None, as_json: bool, mps: Path | None) -> None:
    """Schedule the pit period by period. Ctrl-C ends the search, and keeps the best schedule so far."""
    if mps is None:
        _compute(source, "schedule", out, as_json)
        return
    import engine
    from engine.results.atomic import replacing
    from engine.scheduling.papers import write_mps

    project = options.open_project(source)
    problem, pit = project.problem, engine.plan(project, "pit").pit
    assert pit is not None
    with replacing(mps) as draft:
        write_mps(problem, pit, draft)
    click.echo(f"Wrote {mps}", err=True)


@click.command()
@_schedule_options
@_common
def run(source: str, out: Path | None, as_json: bool) -> None:
    """Run every stage, as the project file says."""
    _compute(source, None, out, as_json)


COMMANDS = (pit, shells, pushbacks, schedule, run)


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


def _compute(source: str, until: "Stage | None", out: Path | None, as_json: bool) -> None:
    import engine
    from engine.pipeline import STAGES
    from engine.results.folder import check_writable
    from viewer.cli import printing

    if out:
        check_writable(out)
    plan = engine.Plan(options.open_project(source))
    with printing.progress_bars() as show, _cancelled_by_interrupt() as cancel:
        for event in engine.stream(plan, until, cancel):
            show(event)
            if isinstance(event, engine.StageDone):
                plan = event.plan
    if cancel.is_set():
        if plan.schedule is None:
            raise KeyboardInterrupt
        click.echo("Interrupted: this is the best schedule found so far.", err=True)
    printing.print_warnings(plan.warnings)
    if out:
        engine.save(plan, out)
        click.echo(f"Wrote {out}", err=True)
    if as_json:
        printing.print_json(plan.summary())
    else:
        printing.print_plan(plan, [until] if until else STAGES)
