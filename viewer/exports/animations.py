"""A view at each shell, pushback or period, as a GIF or a video."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from engine import InputError
from viewer.exports.request import Picture, PictureRequest
from viewer.figures import pictures

_MOST_FRAMES = 120
_ANIMATED_VIEWS = (*pictures.VIEWS_IN_3D, "plan", "section")


def write_gif(request: PictureRequest, path: Path) -> None:
    """The last frame stays longer before the animation starts again."""
    seconds = _seconds_per_frame(request.picture)
    with pictures.print_style():
        first, *rest = map(_with_palette, _frames(request.picture))
    milliseconds = [round(1000 * seconds)] * len(rest) + [round(2500 * seconds)]
    first.save(path, save_all=True, append_images=rest, duration=milliseconds, loop=0)


def write_video(request: PictureRequest, path: Path) -> None:
    import imageio_ffmpeg  # It comes with an extra, which a GIF does without.

    seconds = _seconds_per_frame(request.picture)
    with pictures.print_style():
        frames = list(_frames(request.picture))
    encoder = imageio_ffmpeg.write_frames(
        str(path), frames[0].size, fps=1 / seconds, output_params=["-r", "25"], ffmpeg_log_level="error"
    )
    encoder.send(None)
    for frame in [*frames, frames[-1]]:
        encoder.send(frame.tobytes())
    encoder.close()


def _seconds_per_frame(picture: Picture) -> float:
    return 0.8 / picture.view.speed


def _with_palette(frame: Image.Image) -> Image.Image:
    return frame.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)


def _frames(picture: Picture) -> Iterator[Image.Image]:
    """Every frame has the size of the first."""
    pictures.check_view_name(picture.name)
    last_step = picture.scene.labellings[picture.view.family].count
    if not last_step:
        raise InputError("An animation needs shells, pushbacks or periods to step through.")
    if picture.name not in _ANIMATED_VIEWS:
        raise InputError(f"An animation shows one of: {', '.join(_ANIMATED_VIEWS)}.")
    steps = np.unique(np.linspace(0, last_step, _MOST_FRAMES).round().astype(int))
    size = None
    for step in steps.tolist():
        view = replace(picture.view, step=step)
        figure = pictures.required_figure(picture.name, picture.scene, view, picture.camera)
        if size is None:
            size = figure.get_size_inches()
        figure.set(dpi=96, size_inches=size)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
