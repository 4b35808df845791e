"""`highwall export`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from viewer.cli import options

if TYPE_CHECKING:
    from viewer.scene.scene import Scene
    from viewer.scene.view import View

VIEWS = (
    *("ground", "surface", "solid", "plan", "section", "benches", "maps"),
    *("pits", "tonnes", "grade", "cash", "exposed", "grade-tonnage", "search", "all"),
)


@click.command()
@click.argument("result", type=Path)
@click.argument("file", type=Path)
@click.option("--view", "name", type=click.Choice(VIEWS), help="What to draw: all for a PDF, or else ground.")
@click.option("--shell", type=int, help="Show this shell.")
@click.option("--pushback", type=int, help="Show the pit after this pushback.")
@click.option("--period", type=int, help="Show the pit at the end of this period.")
@click.option("--colour", metavar="NAME", help="A column, or value, bench, shell, pushback, period, uncovered, ...")
@click.option("--northing", type=float, help="Cut east-west here.")
@click.option("--easting", type=float, help="Cut north-south here.")
@click.option("--bench", type=int, help="Cut along this bench, from 1 at the top.")
@click.option("--line", type=float, nargs=4, metavar="E N E N", help="Cut along the line through two points.")
@click.option("--azimuth", type=float, help="The direction that the camera looks in.")
@click.option("--elevation", type=click.FloatRange(-90, 90), help="How many degrees it looks down.")
@click.option("--exaggeration", type=click.FloatRange(0.1, 20), default=1.0, help="Stretch heights in 3D.")
@options.explained
def export(
    result: Path, file: Path, name: str | None, azimuth: float | None, elevation: float | None, **asked: Any
) -> None:
    """Write a result folder as a picture (.png, .svg, .pdf), an animation (.gif, .mp4) or its blocks (.csv)."""
    import engine
    from engine.results.atomic import replacing
    from engine.results.sheets import block_sheet
    from viewer.figures.pictures import FILMS, STILLS, write_picture
    from viewer.scene.camera import SOLID_ELEVATION, framing
    from viewer.scene.scene import Scene

    suffix = file.suffix.lower()
    if suffix not in (formats := (*STILLS, *FILMS, ".csv")):
        raise engine.InputError(f"Cannot export {file.name}: its name must end with one of {', '.join(formats)}.")
    plan = engine.open_result(result)
    if suffix == ".csv":
        with replacing(file) as draft:
            block_sheet(plan).write_csv(draft)
    else:
        scene = Scene(plan)
        camera = framing(scene.site, plan.pit)
        if name == "solid" and not scene.site.is_section:
            camera = replace(camera, elevation=SOLID_ELEVATION)
        angles: dict[str, Any] = {"azimuth": azimuth, "elevation": elevation}
        camera = replace(camera, **{key: angle for key, angle in angles.items() if angle is not None})
        name = name or ("all" if suffix == ".pdf" else "ground")
        write_picture(file, name, scene, _view(scene, name, asked), camera)
    click.echo(f"Wrote {file}", err=True)


def _one_of(asked: dict[str, Any], *keys: str) -> str | None:
    given = [key for key in keys if asked[key] is not None]
    if len(given) > 1:
        raise click.UsageError(f"Give only one of --{' and --'.join(given)}.")
    return given[0] if given else None


def _view(scene: "Scene", name: str, asked: dict[str, Any]) -> "View":
    from engine.errors import InputError, suggest
    from viewer.scene.fitting import first_view

    view = replace(first_view(scene), exaggeration=asked["exaggeration"])
    if family := _one_of(asked, "shell", "pushback", "period"):
        count = scene.labellings[family].count if family in scene.labellings else 0
        if not 0 <= asked[family] <= count or not count:
            raise InputError(f"There is no {family} {asked[family]}: the result has {count or 'none'}.")
        view = replace(view, family=family, step=asked[family])
    if colour := asked["colour"]:
        keys = {key.removeprefix("column:"): key for key in scene.attributes}
        if colour not in keys:
            raise InputError(f"There is nothing called {colour!r} to colour by. {suggest(colour, keys)}")
        view = replace(view, colour=keys[colour])
    elif name == "solid" and view.family in scene.attributes:
        view = replace(view, colour=view.family)
    if kind := _one_of(asked, "northing", "easting", "bench", "line"):
        view = _cut(scene, replace(view, cut=name != "all"), kind, asked[kind])
    return view


def _cut(scene: "Scene", view: "View", kind: str, where: Any) -> "View":
    from engine import InputError
    from viewer.scene.section import Section

    grid, (x, y, _) = scene.site.grid, scene.site.centre
    if kind == "bench":
        view = replace(view, section="bench", section_at=where - 1)
    elif kind == "line" or grid.rotation:
        line = {"line": where, "northing": (x, where, x + 1, where), "easting": (where, y, where, y + 1)}[kind]
        if line[:2] == line[2:]:
            raise InputError("--line needs two different points.")
        view = replace(view, section="line", section_at=0, line=line)
    else:
        axis = int(kind == "northing")
        row = (where - grid.origin[axis]) / grid.block_size[axis]
        at = grid.shape[axis] - 1 if row == grid.shape[axis] else int(row // 1)
        view = replace(view, section=("north-south", "east-west")[axis], section_at=at)
    if view.section_at not in Section(scene.site, view).positions:
        raise InputError(f"--{kind} {where} misses the model. `highwall info` gives its extent.")
    return view
