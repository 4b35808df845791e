"""`pit`, `shells`, `pushbacks`, `schedule` and `run`: one pipeline, stopped at different stages."""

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
_schedule_options = options.combine(
    setting("--method", "schedule.method", type=click.Choice(["pushbacks"]), help="How to schedule."),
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
@_common
def schedule(source: str, out: Path | None, as_json: bool) -> None:
    """Schedule the pit period by period."""
    _compute(source, "schedule", out, as_json)


@click.command()
@_schedule_options
@_common
def run(source: str, out: Path | None, as_json: bool) -> None:
    """Run every stage, as the project file says."""
    _compute(source, None, out, as_json)


COMMANDS = (pit, shells, pushbacks, schedule, run)


def _compute(source: str, until: "Stage | None", out: Path | None, as_json: bool) -> None:
    import engine
    from engine.pipeline import STAGES
    from engine.results.folder import check_writable
    from viewer.cli import printing

    if out:
        check_writable(out)
    plan = engine.Plan(options.open_project(source))
    with printing.progress_bars() as show:
        for event in engine.stream(plan, until):
            show(event)
            if isinstance(event, engine.StageDone):
                plan = event.plan
    printing.print_warnings(plan.warnings)
    if out:
        engine.save(plan, out)
        click.echo(f"Wrote {out}", err=True)
    if as_json:
        printing.print_json(plan.summary())
    else:
        printing.print_plan(plan, [until] if until else STAGES)
