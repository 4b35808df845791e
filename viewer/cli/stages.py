"""`pit`, `shells`, `pushbacks`, `schedule`, `design` and `run`: one pipeline, stopped at different stages."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from viewer.cli import options
from viewer.cli.options import choice, setting

if TYPE_CHECKING:
    from engine.pipeline import Stage

_common = options.combine(
    options.source_argument, options.model_options, options.out_option, options.json_option, options.explained
)
_shell_method = options.combine(
    choice("--method", "shells.method"),
    setting("--cutoff", "shells.cutoff", type=float, multiple=True, metavar="G"),
    setting("--min-tonnes", "shells.min_tonnes", type=float, metavar="T"),
)
_schedule_options = options.combine(
    choice("--method", "schedule.method"),
    setting("--time-limit", "schedule.time_limit", type=float, metavar="S"),
    setting("--effort", "schedule.effort", type=float),
    setting("--seed", "schedule.seed", type=int),
    setting("--bench-lead", "schedule.bench_lead", type=int),
    setting("--max-benches", "schedule.max_benches", type=int),
    setting("--min-width", "pushbacks.min_width", type=float, metavar="W"),
    setting("--pushbacks", "pushbacks.count", type=int, metavar="N"),
    options.given_pushback_options,
    choice("--greedy", "schedule.greedy"),
    setting("--solver", "schedule.solver", metavar="NAME"),
    options.schedule_options,
)


def _azimuth_or_point(text: str) -> float | list[float]:
    try:
        numbers = [float(part) for part in text.strip("[] ").replace(",", " ").split()]
    except ValueError:
        raise ValueError(f"{text!r} is neither an azimuth, such as 90, nor a point, such as 4500,7200.") from None
    return numbers[0] if len(numbers) == 1 else numbers


_design_options = options.combine(
    setting("--bench-height", "design.bench_height", type=float, metavar="H"),
    setting("--face-angle", "design.face_angle", type=float, metavar="DEGREES"),
    setting("--berm", "design.berm", type=float, metavar="W"),
    setting("--ramp-width", "design.ramp_width", type=float, metavar="W"),
    setting("--ramp-gradient", "design.ramp_gradient", type=options.toml_value, metavar="G"),
    setting("--ramp-exit", "design.ramp_exit", type=_azimuth_or_point, metavar="AZIMUTH|E,N"),
    choice("--ramp-turn", "design.ramp_turn"),
    setting("--min-bottom", "pushbacks.min_bottom", type=float, metavar="W"),
    setting("--reschedule", "design.reschedule", is_flag=True),
)


@click.command()
@choice("--method", "pit.method")
@setting("--max-tonnes", "pit.max_tonnes", type=float, metavar="T")
@_common
def pit(source: str, out: Path | None, as_json: bool) -> None:
    """Find the ultimate pit."""
    _compute(source, "pit", out, as_json)


@click.command()
@_shell_method
@setting("--count", "shells.count", type=int)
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
@setting("--count", "pushbacks.count", type=int)
@choice("--choose", "pushbacks.choose")
@setting("--min-width", "pushbacks.min_width", type=float, metavar="W")
@setting("--min-bottom", "pushbacks.min_bottom", type=float, metavar="W")
@options.given_pushback_options
@_common
def pushbacks(source: str, out: Path | None, as_json: bool) -> None:
    """Choose pushbacks from the shells, or take your own."""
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
    _write_program(source, mps)


def _write_program(source: str, mps: Path) -> None:
    """It is the program that method mip would solve, whichever method the project names."""
    import engine
    from engine.results.atomic import replacing
    from engine.scheduling.formulate import pushback_keys
    from engine.scheduling.methods.papers import write_mps
    from engine.stages import question
    from viewer.cli import printing

    project = options.open_project(source).with_settings(schedule={"method": "mip"})
    _ = project.problem  # Find a mistake in the limits before any time is spent.
    plan = engine.plan(project, "pushbacks")
    problem, inputs = question(plan)
    with replacing(mps) as draft:
        blocks = write_mps(problem, inputs.pit, draft)
    printing.print_warnings(plan.warnings)
    for key in pushback_keys(project.settings):
        click.echo(f"Warning: {key} is set, but the integer program has no rule on pushbacks.", err=True)
    if inputs.piles_are_left_out:
        click.echo("Warning: stockpiles are set, but the integer program has none.", err=True)
    ground = f"{blocks:,} of the model's {len(project.model):,} blocks"
    if inputs.confinement.keys:
        ground += f", within {inputs.confinement.words}"
    click.echo(f"Wrote {mps}, on {ground}", err=True)


@click.command()
@setting("--all", "design.pushbacks", flag_value="all", help="Design the pit at the end of each pushback.")
@_design_options
@_schedule_options
@_common
def design(source: str, out: Path | None, as_json: bool) -> None:
    """Design the final pit with benches, berms and a haul road, check it, and reconcile it against its shell.

    It needs no schedule. If INPUT is a result, its pushbacks and its schedule are kept.
    """
    import engine
    from engine.pipeline import design_run
    from engine.results.archive import holds_result
    from engine.results.folder import check_writable
    from viewer.cli.running import run_stages

    if out:
        check_writable(out)
    changes = options.changes()
    if holds_result(Path(source)):
        start, until = design_run(options.open_result(Path(source)), changes)
    else:
        start, until = design_run(engine.load(source, **changes), {"design": changes.get("design", {})})
    run_stages(start, until, out, as_json)
    if not (out or as_json):
        click.echo("Nothing was saved. To keep the design for `highwall export`, add --out DIR.", err=True)


@click.command()
@_schedule_options
@_design_options
@_common
def run(source: str, out: Path | None, as_json: bool) -> None:
    """Run every stage, as the project file says. With [design], or a flag of it, each pushback is designed too."""
    _compute(source, None, out, as_json)


COMMANDS = (pit, shells, pushbacks, schedule, design, run)


def _compute(source: str, until: "Stage | None", out: Path | None, as_json: bool) -> None:
    import engine
    from engine.results.folder import check_writable
    from viewer.cli.running import run_stages

    if out:
        check_writable(out)
    run_stages(engine.Plan(options.open_project(source)), until, out, as_json)
