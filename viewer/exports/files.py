"""Writes a plan in any format."""

from os import PathLike
from pathlib import Path
from typing import Literal, cast

import engine
from engine import Plan
from engine.exports import formats as engine_formats
from engine.exports.request import Request
from viewer.exports.formats import DRAWN_KINDS, FORMATS, PICTURE, REPORT, all_formats
from viewer.exports.request import PictureOptions, PictureRequest, picture_of
from viewer.scene.view import Line


def export(
    plan: Plan,
    file: str | PathLike[str],
    *,
    view: str | None = None,
    shell: int | None = None,
    pushback: int | None = None,
    period: int | None = None,
    each: Literal["shell", "pushback", "period", "probability"] | None = None,
    table: engine_formats.TableName | None = None,
    colour: str | None = None,
    northing: float | None = None,
    easting: float | None = None,
    bench: int | None = None,
    line: Line | None = None,
    azimuth: float | None = None,
    elevation: float | None = None,
    exaggeration: float = 1.0,
    design: bool = False,
    paper: str | None = None,
    scale: int | None = None,
) -> None:
    """Do what `highwall export` does; the keyword arguments are its options.

    To the formats of `engine.export` it adds VTK, the report, pictures and animations. With `design`, a PDF, PNG or
    SVG is the design's plan to scale, unless another `view` is named.

    Raises:
        InputError: The format or view is unknown, the plan lacks what is asked for, or the file cannot be written.
    """
    path = Path(file)
    file_format = engine_formats.format_of(path, all_formats())
    if design:
        engine_formats.require_design_format(file_format, all_formats())
    if file_format in engine_formats.FORMATS.values():
        engine.export(plan, path, shell=shell, pushback=pushback, period=period, each=each, table=table, design=design)
    elif file_format.kind in DRAWN_KINDS:
        options = PictureOptions(
            view=view or _default_view(file_format, design),
            shell=shell,
            pushback=pushback,
            period=period,
            colour=colour,
            northing=northing,
            easting=easting,
            bench=bench,
            line=None if line is None else cast(Line, tuple(line)),
            azimuth=azimuth,
            elevation=elevation,
            exaggeration=exaggeration,
            design=design,
            each=each,
            paper=paper,
            scale=scale,
        )
        file_format.write(PictureRequest(plan, path, picture=picture_of(plan, options)))
    else:
        file_format.write(Request(plan, path, shell, pushback, period, each))


def _default_view(file_format: engine_formats.Format, design: bool) -> str:
    if design and file_format.kind == PICTURE:
        return "plan"
    return "all" if file_format.kind == REPORT or file_format == FORMATS[".pdf"] else "ground"
