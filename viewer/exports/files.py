"""Writes a plan in any format."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import engine
from engine import InputError, Plan
from engine.errors import suggest
from engine.exports import FORMATS
from engine.results.atomic import replacing
from viewer.scene.camera import SOLID_ELEVATION, Camera, framing
from viewer.scene.fitting import first_view
from viewer.scene.scene import Scene
from viewer.scene.section import Section
from viewer.scene.view import Line, View

_VTK, _DRAWN = (".vtk", ".vtu"), (".html", ".png", ".svg", ".pdf", ".gif", ".mp4")
ALL_FORMATS = (*FORMATS, *_VTK, *_DRAWN)


def export(
    plan: Plan,
    file: str | PathLike[str],
    *,
    view: str | None = None,
    shell: int | None = None,
    pushback: int | None = None,
    period: int | None = None,
    each: Literal["shell", "pushback", "period", "probability"] | None = None,
    colour: str | None = None,
    northing: float | None = None,
    easting: float | None = None,
    bench: int | None = None,
    line: Line | None = None,
    azimuth: float | None = None,
    elevation: float | None = None,
    exaggeration: float = 1.0,
) -> None:
    """Do what `highwall export` does; the keyword arguments are its options.

    To the formats of `engine.export` it adds the `.html` report, `.vtk` and `.vtu` blocks, pictures (`.png`,
    `.svg`, `.pdf`) and animations (`.gif`, `.mp4`).

    Raises:
        InputError: The format or view is unknown, the plan lacks what is asked for, or the file cannot be written.
    """
    path, steps = Path(file), {"shell": shell, "pushback": pushback, "period": period}
    suffix = path.suffix.lower()
    if suffix not in ALL_FORMATS:
        raise InputError(f"Cannot export {path.name}: its name must end with one of {', '.join(ALL_FORMATS)}.")
    if suffix in FORMATS:
        engine.export(plan, path, each=each, **steps)
    elif suffix in _VTK:
        from viewer.exports.vtk import write_vtk

        with replacing(path) as draft:
            write_vtk(plan, draft)
    else:
        scene, name = Scene(plan), view or ("all" if suffix in (".pdf", ".html") else "ground")
        camera = framing(scene.space, plan.pit)
        if name == "solid" and not scene.space.is_section:
            camera = replace(camera, elevation=SOLID_ELEVATION)
        angles: dict[str, Any] = {"azimuth": azimuth, "elevation": elevation}
        camera = replace(camera, **{key: angle for key, angle in angles.items() if angle is not None})
        cuts = {"northing": northing, "easting": easting, "bench": bench, "line": line and tuple(line)}
        shown = _view(scene, name, {**steps, **cuts, "colour": colour, "exaggeration": exaggeration})
        write_drawn(path, name, scene, shown, camera)


def write_drawn(path: Path, name: str, scene: Scene, view: View, camera: Camera) -> None:
    from viewer.exports.report import report  # Matplotlib is slow to import.
    from viewer.figures.pictures import write_picture

    if path.suffix.lower() == ".html":
        with replacing(path) as draft:
            draft.write_text(report(scene, view, camera), encoding="utf-8")
    else:
        write_picture(path, name, scene, view, camera, speed=view.speed)


def _one_of(asked: dict[str, Any], *keys: str) -> str | None:
    given = [key for key in keys if asked[key] is not None]
    if len(given) > 1:
        raise InputError(f"Give only one of {' and '.join(given)}.")
    return given[0] if given else None


def _view(scene: Scene, name: str, asked: dict[str, Any]) -> View:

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


def _cut(scene: Scene, view: View, kind: str, where: Any) -> View:

    grid, (x, y, _) = scene.space.grid, scene.space.centre
    if kind == "bench":
        view = replace(view, section="bench", section_at=where - 1)
    elif kind == "line" or grid.rotation:
        line = {"line": where, "northing": (x, where, x + 1, where), "easting": (where, y, where, y + 1)}[kind]
        if line[:2] == line[2:]:
            raise InputError("A line needs two different points.")
        view = replace(view, section="line", section_at=0, line=line)
    else:
        axis = int(kind == "northing")
        row = (where - grid.origin[axis]) / grid.block_size[axis]
        at = grid.shape[axis] - 1 if row == grid.shape[axis] else int(row // 1)
        view = replace(view, section=("north-south", "east-west")[axis], section_at=at)
    if view.section_at not in Section(scene.space, view).positions:
        raise InputError(f"The {kind} {where} misses the model. `highwall info` gives its extent.")
    return view
