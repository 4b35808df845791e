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
_PIT_METHODS = click.Choice(["exact", "floating-cone", "korobov", "korobov-corrected", "sections"])
_FAMILIES = click.Choice(["price", "grade", "strip-ratio", "equal-grade"])
_shell_method = options.combine(
    setting("--method", "shells.method", type=_FAMILIES, help="The family of shells."),
    setting("--cutoff", "shells.cutoff", type=float, multiple=True, metavar="G", help="For grade shells; repeatable."),
    setting("--min-tonnes", "shells.min_tonnes", type=float, metavar="T", help="The least that a shell adds."),
)


def _method_names() -> list[str]:
    from engine.scheduling.methods import METHODS

    return list(METHODS)


_METHODS = options.LazyChoice(_method_names)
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
@setting("--method", "pit.method", type=_PIT_METHODS, help="How to find the pit.")
@setting("--max-tonnes", "pit.max_tonnes", type=float, metavar="T", help="Find the best pit of at most this mass.")
@_common
def pit(source: str, out: Path | None, as_json: bool) -> None:
    """Find the ultimate pit."""
    _compute(source, "pit", out, as_json)


@click.command()
@_shell_method
@setting("--count", "shells.count", type=int, help="How many shells.")
@setting("--all", "shells.count", flag_value="all", help="Every distinct shell, at its exact breakpoint.")
@click.option("--compare", is_flag=True, help="Print the NPV of every family, in place of one family's table.")
@_common
def shells(source: str, out: Path | None, as_json: bool, compare: bool) -> None:
    """Find nested pit shells, and print the pit-by-pit table."""
    if not compare:
        _compute(source, "shells", out, as_json)
        return
    if out:
        raise click.UsageError("--compare writes no result folder, so it cannot take --out.")
    from engine.pipeline import compare_families, plan
    from viewer import text_tables
    from viewer.cli import printing

    project = options.open_project(source)
    rows = compare_families(plan(project, "pit"))
    if as_json:
        printing.print_json({"families": rows})
    else:
        printing.print_table(text_tables.families(project, rows))


@click.command()
@_shell_method
@setting("--count", "pushbacks.count", type=int, help="How many pushbacks.")
@setting("--choose", "pushbacks.choose", type=click.Choice(["tonnage", "npv"]), help="What boundaries are chosen for.")
@setting("--min-width", "pushbacks.min_width", type=float, metavar="W", help="The least mining width.")
@setting("--min-bottom", "pushbacks.min_bottom", type=float, metavar="W", help="The least width of a pit floor.")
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
    from engine.scheduling.methods.papers import write_mps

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
