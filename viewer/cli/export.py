"""`highwall export`."""

from pathlib import Path
from typing import Any

import click

from viewer.cli import options

VIEWS = (
    *("ground", "surface", "solid", "plan", "section", "benches", "maps"),
    *("pits", "tonnes", "grade", "cash", "exposed", "grade-tonnage", "search", "tornado", "spread", "all"),
)


@click.command()
@click.argument("result", type=Path)
@click.argument("file", type=Path)
@click.option("--view", type=click.Choice(VIEWS), help="What to draw: all for a PDF, or else ground.")
@click.option("--shell", type=int, help="Show this shell.")
@click.option("--pushback", type=int, help="Show the pit after this pushback.")
@click.option("--period", type=int, help="Show the pit at the end of this period.")
@click.option(
    "--each", type=click.Choice(["shell", "pushback", "period", "probability"]), help="For CAD and GIS: all of them."
)
@click.option("--colour", metavar="NAME", help="A column, or value, bench, shell, pushback, period, uncovered, ...")
@click.option("--northing", type=float, help="Cut east-west here.")
@click.option("--easting", type=float, help="Cut north-south here.")
@click.option("--bench", type=int, help="Cut along this bench, from 1 at the top.")
@click.option("--line", type=float, nargs=4, metavar="E N E N", help="Cut along the line through two points.")
@click.option("--azimuth", type=float, help="The direction that the camera looks in.")
@click.option("--elevation", type=click.FloatRange(-90, 90), help="How many degrees it looks down.")
@click.option("--exaggeration", type=click.FloatRange(0.1, 20), default=1.0, help="Stretch heights in 3D.")
@options.explained
def export(result: Path, file: Path, **asked: Any) -> None:
    """Write a result folder in the format that FILE's extension names.

    \b
    Blocks             .csv .parquet .vtk .vtu .omf
    Pit surface        .dxf .tif
    Bench lines        .dxf .geojson .gpkg
    Tables, report     .xlsx .html
    MineLib solution   .sol
    Pictures           .png .svg .pdf .gif .mp4
    """
    import engine
    import viewer
    from engine.results.folder import FILES

    if file.name in FILES and file.parent.resolve() == result.resolve():
        raise engine.InputError(f"{file} is part of the result. Export under another name.")
    viewer.export(options.open_result(result), file, **asked)
    click.echo(f"Wrote {file}", err=True)
