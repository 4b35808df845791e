"""`highwall export`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from engine.exports.formats import TABLE_NAMES
from viewer.cli import options

if TYPE_CHECKING:
    from engine import Plan
    from engine.exports.formats import Format

VIEWS = (
    *("ground", "surface", "solid", "plan", "section", "benches", "maps"),
    *("pits", "tonnes", "pushback-tonnes", "sinking", "grade", "cash", "exposed", "grade-tonnage", "search"),
    *("feed", "stockpiles", "limits", "cutoff", "waterfall"),
    *("cash-table", "feed-table", "stockpile-table", "inventory"),
    *("tornado", "spread", "all"),
)
"""A test holds these to the drawings and charts, whose import would make the help wait a second."""


class _ExportCommand(click.Command):
    """Its help ends with the table of formats, which is read only when the help is printed."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from viewer.exports.formats import all_formats

        rows = []
        for extension, file_format in all_formats().items():
            description = f"{file_format.title}: {file_format.holds}."
            if file_format.extra:
                description += f' Needs the extra "{file_format.extra}".'
            rows.append((" ".join([extension, *file_format.aliases]), description))
        with formatter.section("Formats"):
            formatter.write_dl(rows)


@click.command(cls=_ExportCommand)
@click.argument("result", type=Path)
@click.argument("file", type=Path)
@click.option(
    "--view", type=click.Choice(VIEWS), help="What to draw: plan for a design, all for a PDF, or else ground."
)
@click.option(
    "--design", is_flag=True, help="The designed pit, in place of the shell: the final one, or by --pushback."
)
@click.option("--shell", type=int, help="Show this shell.")
@click.option("--pushback", type=int, help="Show the pit after this pushback.")
@click.option("--period", type=int, help="Show the pit at the end of this period.")
@click.option(
    "--each", type=click.Choice(["shell", "pushback", "period", "probability"]), help="For CAD and GIS: all of them."
)
@click.option(
    "--table",
    type=click.Choice(TABLE_NAMES),
    help="For CSV and Parquet: this table, and not the blocks. That of benches is by pushback, bench and period.",
)
@click.option("--colour", metavar="NAME", help="A column, or value, bench, shell, pushback, period, uncovered, ...")
@click.option("--northing", type=float, help="Cut east-west here.")
@click.option("--easting", type=float, help="Cut north-south here.")
@click.option("--bench", type=int, help="Cut along this bench, from 1 at the top.")
@click.option("--line", type=float, nargs=4, metavar="E N E N", help="Cut along the line through two points.")
@click.option("--azimuth", type=float, help="The direction that the camera looks in.")
@click.option("--elevation", type=click.FloatRange(-90, 90), help="How many degrees it looks down.")
@click.option("--exaggeration", type=click.FloatRange(0.1, 20), default=1.0, help="Stretch heights in 3D.")
@click.option("--paper", metavar="NAME", help="For a design's plan: A3, A2, A1 or A0; or ANSI's B, C, D or E.")
@click.option("--scale", type=click.IntRange(1), metavar="N", help="For a design's plan: draw it at 1:N.")
@options.explained
def export(result: Path, file: Path, **export_options: Any) -> None:
    """Write a result (a folder or its zip) in the format that FILE's extension names."""
    import engine
    import viewer
    from engine.exports.formats import format_of
    from engine.results.folder import FILES
    from viewer.exports.formats import all_formats

    if file.name in FILES and file.parent.resolve() == result.resolve():
        raise engine.InputError(f"{file} is part of the result. Export under another name.")
    plan = options.open_result(result)
    viewer.export(plan, file, **export_options)
    file_format = format_of(file, all_formats())
    _warn_of_unused_options(file_format, export_options)
    if export_options["design"]:
        _warn_of_unsound_designs(plan, export_options)
    written = [file, *(file.with_suffix(suffix) for suffix in file_format.side_files)]
    click.echo(f"Wrote {' and '.join(map(str, written))}", err=True)


def _warn_of_unused_options(file_format: "Format", given: Mapping[str, Any]) -> None:
    from viewer.exports.formats import DRAWN_KINDS, SHEET_OPTIONS

    context = click.get_current_context()
    draws_a_plan = given["design"] and given["view"] in (None, "plan", "all")
    is_drawn = file_format.kind in DRAWN_KINDS
    for name in given:
        if context.get_parameter_source(name) == ParameterSource.DEFAULT:
            continue
        if name not in file_format.options:
            click.echo(f"Warning: --{name} does not apply to {file_format.title}, and is ignored.", err=True)
        elif (name in SHEET_OPTIONS and not draws_a_plan) or (name == "each" and is_drawn and not given["design"]):
            click.echo(f"Warning: --{name} does not apply without the plan of --design, and is ignored.", err=True)


def _warn_of_unsound_designs(plan: "Plan", given: Mapping[str, Any]) -> None:
    from engine.exports.designs import DesignedPit, chosen_designs

    for result in chosen_designs(plan, given["shell"], given["pushback"], given["period"], given["each"]):
        if warning := DesignedPit(result).warning:
            click.echo(f"Warning: {warning}", err=True)
