"""`highwall sweep`."""

from pathlib import Path
from typing import Any

import click

from viewer.cli import options
from viewer.cli.options import setting


def _levels(text: str) -> list[Any]:
    return [options.toml_value(word.strip()) for word in text.split(",")]


def _varied(_: click.Context, __: click.Parameter, assignments: tuple[str, ...]) -> dict[str, list[Any]]:
    levels = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise click.BadParameter(f"{assignment!r} is not of the form KEY=A,B,...")
        levels[key.strip()] = _levels(text)
    return levels


@click.command()
@options.source_argument
@setting("--prices", "sweep.prices", type=_levels, metavar="F,F,...")
@setting("--costs", "sweep.costs", type=_levels, metavar="F,F,...")
@setting("--slopes", "sweep.slopes", type=_levels, metavar="A,A,...")
@click.option("--vary", multiple=True, callback=_varied, metavar="KEY=A,B,...", help="Levels of any key; repeatable.")
@setting("--realisations", "sweep.realisations", metavar="PATTERN")
@click.option("--schedule", type=Path, metavar="RESULT", help="Value this schedule too, unchanged, in each scenario.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler, in place of the local cores.")
@click.option("--workers", type=click.IntRange(1), help="How many local cores to use.")
@options.schedule_options
@options.model_options
@options.out_option
@options.json_option
@options.explained
def sweep(
    source: str,
    vary: dict[str, list[Any]],
    schedule: Path | None,
    scheduler: str | None,
    workers: int | None,
    out: Path | None,
    as_json: bool,
) -> None:
    """Find the pit in every combination of prices, costs, slopes and realisations.

    Run it again after an interruption, and it goes on where it stopped.
    """
    import engine
    from engine.results.folder import SWEEP_FILES, check_writable, save_with
    from viewer.cli import printing

    if out:
        check_writable(out, SWEEP_FILES)
    project = options.open_project(source).with_settings(sweep={"vary": vary})
    with printing.counter("scenarios") as count:
        plan = engine.sweep(
            project, schedule=schedule, folder=out, scheduler=scheduler, workers=workers, progress=count
        )
    printing.print_warnings(plan.warnings)
    if out:
        from viewer.figures.pictures import tornado_image

        image = tornado_image(plan)
        save_with(plan, out, {"tornado.png": image} if image else {})
        click.echo(f"Wrote {out}", err=True)
    if as_json:
        printing.print_json(plan.summary())
    else:
        printing.print_sweep(plan)
