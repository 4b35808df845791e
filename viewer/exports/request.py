"""What the writer of a picture, an animation or the report is asked to draw, and how options describe it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine import InputError, Plan
from engine.errors import suggest
from engine.exports.designs import chosen_designs
from engine.exports.request import Request
from viewer.figures.design_pages import DesignSheets, close_up, showing
from viewer.scene.camera import SOLID_ELEVATION, Camera, framing
from viewer.scene.fitting import first_view
from viewer.scene.scene import Scene
from viewer.scene.section import Section
from viewer.scene.view import Line, View


@dataclass(frozen=True)
class Picture:
    """`name` is one of the choices of `--view`. With `designs`, the view "plan" is their plans to scale."""

    name: str
    scene: Scene
    view: View
    camera: Camera
    designs: DesignSheets | None = None

    @property
    def reported_designs(self) -> DesignSheets:
        """Those that are asked for; or else the one on show, or the final one, or none."""
        shown = self.scene.design_at(self.view)
        return self.designs or DesignSheets((shown,) if shown else tuple(self.scene.designs[-1:]))


@dataclass(frozen=True, kw_only=True)
class PictureRequest(Request):
    picture: Picture


@dataclass(frozen=True, kw_only=True)
class PictureOptions:
    """The arguments of `viewer.export` that describe a picture."""

    view: str
    shell: int | None
    pushback: int | None
    period: int | None
    colour: str | None
    northing: float | None
    easting: float | None
    bench: int | None
    line: Line | None
    azimuth: float | None
    elevation: float | None
    exaggeration: float
    design: bool = False
    each: str | None = None
    paper: str | None = None
    scale: int | None = None


def picture_of(plan: Plan, options: PictureOptions) -> Picture:
    scene = Scene(plan)
    view = replace(first_view(scene), exaggeration=options.exaggeration)
    designs = _design_sheets(plan, options) if options.design else None
    view = showing(designs.results[-1], scene, view) if designs else _with_step(view, scene, options)
    view = _with_colour(view, scene, options)
    view = _with_section(view, scene, options)
    camera = _camera(scene, options)
    if designs:
        camera = close_up(scene, camera, view.exaggeration)
    return Picture(options.view, scene, view, camera, designs)


def _design_sheets(plan: Plan, options: PictureOptions) -> DesignSheets:
    if options.scale is not None and not (options.scale >= 1 and float(options.scale).is_integer()):
        raise InputError(f"The scale is {options.scale}, and must be a whole number, such as 5000 for 1:5,000.")
    results = chosen_designs(plan, options.shell, options.pushback, options.period, options.each)
    return DesignSheets(tuple(results), options.paper, options.scale)


def _camera(scene: Scene, options: PictureOptions) -> Camera:
    camera = framing(scene.space, scene.plan.pit)
    if options.view == "solid" and not scene.space.is_section:
        camera = replace(camera, elevation=SOLID_ELEVATION)
    if options.azimuth is not None:
        camera = replace(camera, azimuth=options.azimuth)
    if options.elevation is not None:
        camera = replace(camera, elevation=options.elevation)
    return camera


def _the_one_given(options: PictureOptions, *names: str) -> str | None:
    given = [name for name in names if getattr(options, name) is not None]
    if len(given) > 1:
        raise InputError(f"Give only one of {' and '.join(given)}.")
    return given[0] if given else None


def _with_step(view: View, scene: Scene, options: PictureOptions) -> View:
    family = _the_one_given(options, "shell", "pushback", "period")
    if family is None:
        return view
    step = getattr(options, family)
    count = scene.labellings[family].count if family in scene.labellings else 0
    if count == 0 or not 0 <= step <= count:
        raise InputError(f"There is no {family} {step}: the result has {count or 'none'}.")
    return replace(view, family=family, step=step)


def _with_colour(view: View, scene: Scene, options: PictureOptions) -> View:
    if options.colour:
        keys = {key.removeprefix("column:"): key for key in scene.attributes}
        if options.colour not in keys:
            hint = suggest(options.colour, keys)
            raise InputError(f"There is nothing called {options.colour!r} to colour by. {hint}")
        return replace(view, colour=keys[options.colour])
    if options.view == "solid" and view.family in scene.attributes:
        return replace(view, colour=view.family)
    return view


def _with_section(view: View, scene: Scene, options: PictureOptions) -> View:
    option = _the_one_given(options, "northing", "easting", "bench", "line")
    if option is None:
        return view
    where = getattr(options, option)
    misses = InputError(f"The {option} {where} misses the model. `highwall info` gives its extent.")
    if not np.isfinite(np.array(where, float)).all():
        raise misses
    view = replace(view, cut=options.view != "all")
    if options.bench is not None:
        view = replace(view, section="bench", section_at=options.bench - 1)
    elif options.line is not None:
        view = _along_line(view, options.line)
    elif options.northing is not None:
        view = _at_northing(view, scene, options.northing)
    elif options.easting is not None:
        view = _at_easting(view, scene, options.easting)
    if view.section_at not in Section(scene.space, view).positions:
        raise misses
    return view


def _along_line(view: View, line: Line) -> View:
    if line[:2] == line[2:]:
        raise InputError("A line needs two different points.")
    return replace(view, section="line", section_at=0, line=line)


def _at_northing(view: View, scene: Scene, northing: float) -> View:
    if scene.space.grid.rotation:
        easting = scene.space.centre[0]
        return _along_line(view, (easting, northing, easting + 1, northing))
    return replace(view, section="east-west", section_at=_index_at(scene, northing, axis=1))


def _at_easting(view: View, scene: Scene, easting: float) -> View:
    if scene.space.grid.rotation:
        northing = scene.space.centre[1]
        return _along_line(view, (easting, northing, easting, northing + 1))
    return replace(view, section="north-south", section_at=_index_at(scene, easting, axis=0))


def _index_at(scene: Scene, coordinate: float, axis: int) -> int:
    """The row or column of an unrotated grid that holds the coordinate. The far side belongs to the last."""
    grid = scene.space.grid
    blocks_from_origin = (coordinate - grid.origin[axis]) / grid.block_size[axis]
    if blocks_from_origin == grid.shape[axis]:
        return grid.shape[axis] - 1
    return math.floor(blocks_from_origin)
