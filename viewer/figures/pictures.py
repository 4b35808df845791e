"""Writes any view of a plan as a picture, a booklet or an animation."""

import io
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from PIL import Image

from engine import Plan
from engine.errors import InputError, suggest
from engine.extras import optional
from engine.results.atomic import replacing
from viewer.figures import matplotlib_figures
from viewer.figures.charts import CHARTS
from viewer.figures.drawings import DRAWINGS
from viewer.figures.shapes import Absent, Chart, Tornado
from viewer.figures.sweep_charts import tornado_of
from viewer.scene.camera import SOLID_ELEVATION, Camera
from viewer.scene.layers import layers
from viewer.scene.scene import Scene
from viewer.scene.view import View

FILMS = (".gif", ".mp4")
_MODES = {"ground": "The pit in the block model", "surface": "The pit surface", "solid": "The mined-out solid"}
_BOOKLET = ("pits", "plan", "surface", "section", "solid", "benches", "maps", *list(CHARTS)[1:])
_MOST_FRAMES = 120
_one_at_a_time = threading.Lock()
"""Matplotlib's settings are global."""


def _figure(name: str, scene: Scene, view: View, camera: Camera) -> Figure | Absent:
    project = scene.plan.project
    subtitle = f"{project.name} · {scene.caption(view)}"
    if name in _MODES:
        view = replace(view, mode=name if scene.labellings[view.family].count else "ground")
        shown, unit = list(layers(scene, view).values()), project.settings.model.length_unit
        return matplotlib_figures.print_scene(
            shown, camera, view.exaggeration, scene.legend(view), _MODES[view.mode], subtitle, unit
        )
    shape = CHARTS[name](scene, view) if name in CHARTS else DRAWINGS[name](scene, view, 2)
    if isinstance(shape, Absent):
        return shape
    if isinstance(shape, Tornado):
        return matplotlib_figures.print_tornado(shape, project.name)
    return (
        matplotlib_figures.print_chart(shape, project.name)
        if isinstance(shape, Chart)
        else matplotlib_figures.print_drawing(shape, subtitle)
    )


def _required(name: str, scene: Scene, view: View, camera: Camera) -> Figure:
    figure = _figure(name, scene, view, camera)
    if isinstance(figure, Absent):
        raise InputError(f"The view {name!r} cannot be drawn. {figure.reason}")
    return figure


def _booklet(scene: Scene, view: View, camera: Camera) -> Iterator[Figure]:
    for page in _BOOKLET:
        by_label = page == "solid" and view.family in scene.attributes
        shown = replace(view, colour=view.family, span=None) if by_label else view
        seen = replace(camera, elevation=SOLID_ELEVATION) if page == "solid" else camera
        if isinstance(figure := _figure(page, scene, shown, seen), Figure):
            yield figure


def booklet_images(scene: Scene, view: View, camera: Camera) -> list[tuple[str, bytes]]:
    """The title and PNG of each view that the plan has."""
    images = []
    with _one_at_a_time, matplotlib.rc_context(matplotlib_figures.STYLE):  # type: ignore[arg-type]
        for figure in _booklet(scene, view, camera):
            figure.savefig(image := io.BytesIO(), format="png", dpi=130)
            images.append((figure.texts[0].get_text(), image.getvalue()))
    return images


def tornado_image(plan: Plan) -> bytes | None:
    if isinstance(shape := tornado_of(plan), Absent):
        return None
    with _one_at_a_time, matplotlib.rc_context(matplotlib_figures.STYLE):  # type: ignore[arg-type]
        matplotlib_figures.print_tornado(shape, plan.project.name).savefig(image := io.BytesIO(), format="png", dpi=130)
    return image.getvalue()


def write_picture(path: Path, name: str, scene: Scene, view: View, camera: Camera, *, speed: float = 1.0) -> None:
    """The format follows the extension. The name "all" makes a PDF with a page for each view that the plan has."""
    suffix = path.suffix.lower()
    if name not in (known := ("all", *_MODES, *DRAWINGS, *CHARTS)):
        raise InputError(f"There is no view {name!r}. {suggest(name, known)}")
    with _one_at_a_time, matplotlib.rc_context(matplotlib_figures.STYLE), replacing(path) as draft:  # type: ignore[arg-type]
        if suffix in FILMS:
            frames = _frames(name, scene, view, camera)
            (_write_gif if suffix == ".gif" else _write_video)(draft, frames, 0.8 / speed)
        elif name == "all":
            if suffix != ".pdf":
                raise InputError("Only a PDF can hold all the views. Choose one view, or end the name with .pdf.")
            with PdfPages(draft) as booklet:
                for figure in _booklet(scene, view, camera):
                    booklet.savefig(figure, dpi=200)
        else:
            _required(name, scene, view, camera).savefig(draft, dpi=170)


def _frames(name: str, scene: Scene, view: View, camera: Camera) -> Iterator[Image.Image]:
    if not (count := scene.labellings[view.family].count):
        raise InputError("An animation needs shells, pushbacks or periods to step through.")
    if name not in (*_MODES, "plan", "section"):
        raise InputError(f"An animation shows one of: {', '.join(_MODES)}, plan, section.")
    size = None
    for step in np.unique(np.linspace(0, count, _MOST_FRAMES).round().astype(int)).tolist():
        figure = _required(name, scene, replace(view, step=step), camera)
        size = figure.get_size_inches() if size is None else size
        figure.set(dpi=96, size_inches=size)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _write_gif(path: Path, frames: Iterator[Image.Image], seconds: float) -> None:
    first, *rest = (
        frame.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE) for frame in frames
    )
    durations = [round(1000 * seconds)] * len(rest) + [round(2500 * seconds)]
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)


def _write_video(path: Path, frames: Iterator[Image.Image], seconds: float) -> None:
    imageio_ffmpeg = optional("imageio_ffmpeg", "video", "Video")
    pictures = list(frames)
    writer = imageio_ffmpeg.write_frames(
        str(path), pictures[0].size, fps=1 / seconds, output_params=["-r", "25"], ffmpeg_log_level="error"
    )
    writer.send(None)
    for picture in [*pictures, pictures[-1]]:
        writer.send(picture.tobytes())
    writer.close()
