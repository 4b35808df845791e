"""Figures for print, drawn by Matplotlib, which needs no display and no GL."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from engine.arrays import Floats
from viewer.figures.depth_buffer import rendered
from viewer.figures.projection import Polygons, projected
from viewer.figures.shapes import INK, Chart, ChartSet, Drawing, FloatingBar, Series, Tornado, Waterfall
from viewer.scene import palette
from viewer.scene.attributes import Legend
from viewer.scene.camera import Camera
from viewer.scene.meshes import ShownMesh
from viewer.wording import plain

_INK = palette.theme(dark=False).ink
FAINT = "#5d6b7a"
STYLE = {
    "text.parse_math": False,  # A user's dollar signs are not formulas.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "font.size": 10,
    "axes.edgecolor": FAINT,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), _INK),
}
"""Figures must be both made and saved under these settings."""

_WIDTH, _HEIGHT = 11.0, 7.0
_MOST_VECTOR_FACES = 25_000
_IMAGE_ROWS = 1600
_LEGEND_LETTERS = 22
_MOST_WRAPPED = 14


def _colour(name: str) -> str:
    if name == INK:
        return _INK
    return "none" if name == "transparent" else name


def sheet(title: str, subtitle: str, height: float = _HEIGHT) -> Figure:
    figure = Figure(figsize=(_WIDTH, height))
    figure.text(0.03, 1 - 0.35 / height, title, fontsize=15, fontweight="bold")
    figure.text(0.03, 1 - 0.6 / height, " ".join(subtitle.split()), color=FAINT)
    return figure


def _legend_names(legend: Legend) -> list[str]:
    """A long name takes a second line, unless there are so many that they would run off the sheet."""
    most = _LEGEND_LETTERS * (2 if len(legend.swatches) <= _MOST_WRAPPED else 1)
    return [textwrap.fill(name[:most], _LEGEND_LETTERS) for _, name in legend.swatches]


def _legend(figure: Figure, legend: Legend) -> None:
    height = figure.get_figheight()
    top = 1 - 1.05 / height
    figure.text(0.845, top, legend.title[:40], fontweight="bold", fontsize=9, va="bottom", wrap=True)
    if legend.stops:
        bar = figure.add_axes((0.845, top - 0.27 / height, 0.125, 0.17 / height), yticks=[])
        ramp = LinearSegmentedColormap.from_list("ramp", legend.stops)
        bar.imshow(np.linspace(0, 1, 128)[None], cmap=ramp, aspect="auto", extent=(0, 1, 0, 1))
        bar.set_xticks(np.linspace(0, 1, len(legend.ticks)), legend.ticks, fontsize=8)
        top -= 0.55 / height
    if legend.swatches:
        patches = [Patch(color=_colour(colour)) for colour, _ in legend.swatches]
        names = _legend_names(legend)
        figure.legend(
            patches, names, loc="upper left", bbox_to_anchor=(0.836, top), frameon=False, fontsize=8.5, handlelength=1
        )


def print_drawing(drawing: Drawing, subtitle: str) -> Figure:
    left, right, bottom, top = drawing.focus or drawing.extent
    height_for_legend = 2.2 + 0.23 * sum(1 + name.count("\n") for name in _legend_names(drawing.legend))
    height_for_drawing = 0.71 * _WIDTH * (top - bottom) / (right - left) + 1.7
    height = min(max(height_for_drawing, height_for_legend, 3.5), 8.5)
    figure = sheet(drawing.title, subtitle, height)
    axes = figure.add_axes((0.11, 0.7 / height, 0.71, 1 - 1.6 / height), anchor="N")
    axes.imshow(drawing.image, origin="lower", extent=drawing.extent, interpolation="none")
    for stroke in drawing.strokes:
        style = "--" if stroke.dashed else "-"
        axes.plot(*stroke.points.T, color=_colour(stroke.colour), linewidth=0.8 * stroke.width, linestyle=style)
    for text in drawing.texts:
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.6} if text.boxed else None
        axes.text(
            text.x, text.y, text.text, color=_colour(text.colour), fontsize=7.5, ha="center", va="center", bbox=box
        )
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel=drawing.x_title, ylabel=drawing.y_title, aspect="equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: plain(value)))
    narrowness = min((right - left) / (top - bottom), 1)
    axes.xaxis.set_major_locator(MaxNLocator(max(int(6 * narrowness), 2), steps=[1, 2, 5, 10]))
    if not drawing.x_title:
        axes.set_axis_off()
    _legend(figure, drawing.legend)
    return figure


def print_chart(chart: Chart, subtitle: str) -> Figure:
    figure = sheet(chart.title, subtitle, 6.0)
    _plot_chart(figure, chart, bottom=0.66, height=4.08)
    return figure


def print_chart_set(chart_set: ChartSet, subtitle: str) -> Figure:
    """One under another, each under its own title."""
    charts = list(chart_set.charts.values())
    if len(charts) == 1:
        return print_chart(charts[0], subtitle)
    each = 3.4
    height = 0.8 + each * len(charts)
    figure = sheet(chart_set.title, subtitle, height)
    for place, chart in enumerate(reversed(charts)):
        figure.text(0.08, (each * place + 3.18) / height, chart.title, fontsize=11, fontweight="bold")
        _plot_chart(figure, chart, bottom=each * place + 0.66, height=2.0)
    return figure


def _plot_chart(figure: Figure, chart: Chart, bottom: float, height: float) -> None:
    """The axes stand so many inches up the sheet and are so many high. The legend goes above them."""
    inch = 1 / figure.get_figheight()
    box = 0.08, bottom * inch, 0.84, height * inch
    axes = figure.add_axes(box, xlabel=chart.x_title, ylabel=chart.y_title, axisbelow=True)
    axes.grid(axis="y", color="#e3e8ed")
    right_axes = axes.twinx() if chart.right_title else axes
    right_axes.set_ylabel(chart.right_title or chart.y_title)
    x = np.array(chart.x)
    above, below = np.zeros((2, len(x)))  # How far the bars reach so far.
    handles = []
    names = []
    for series in chart.series:
        heights = np.nan_to_num(np.array(series.y, float))
        if series.kind == "range":
            handle = _plot_range(axes, chart.floating_bars(series), series.colour)
        else:
            handle = _plot_series(right_axes if series.right else axes, x, series, np.where(heights < 0, below, above))
        if handle is not None:
            handles.append(handle)
            names.append(series.name)
        if series.kind == "bar":
            above, below = above + np.fmax(heights, 0), below + np.fmin(heights, 0)
    for place, name in chart.dividers.items():
        axes.axvline(place, color=_INK, linestyle=":", linewidth=1)
        axes.text(place, 1.003, name, transform=axes.get_xaxis_transform(), ha="center", va="bottom", fontsize=9)
    if chart.starts_at_zero:
        for each in {axes, right_axes}:
            low, high = each.get_ylim()
            each.set_ylim(1.06 * min(low, 0), 1.06 * max(high, 0))
        if axes.get_ylim()[0] < 0:
            axes.axhline(0, color=FAINT, linewidth=0.8)
    if chart.right_ticks:
        right_axes.set_yticks(list(chart.right_ticks), list(chart.right_ticks.values()))
        right_axes.set_ylim(axes.get_ylim())
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: plain(value)))
    if chart.family:
        axes.xaxis.set_major_locator(MaxNLocator(20, integer=True))
        axes.set_xlim(x[0] - 0.6, x[-1] + 0.6)
        # A strip under the axis gives each step the colour that it has in the other views.
        steps, tints = zip(*chart.tinted_steps, strict=True)
        strip = 0.05 / height
        axes.bar(steps, strip, 1, -strip, color=tints, transform=axes.get_xaxis_transform(), clip_on=False)
    columns = 12 if sum(map(len, names[:12])) <= 48 else 6  # Pushbacks have short names, and share one row.
    spacing = 1.2 if columns > 6 else 2.0
    corner = 0.07, (bottom + height + 0.15) * inch
    figure.legend(
        handles, names, loc="lower left", bbox_to_anchor=corner, ncols=columns, columnspacing=spacing, frameon=False
    )


def _plot_range(axes: Axes, bars: list[FloatingBar], colour: str) -> Any:
    axes.use_sticky_edges = False  # Or the lowest bar would stand on the axis, as if it went on below.
    lefts, heights, widths, bottoms = zip(*((bar.left, bar.height, bar.width, bar.bottom) for bar in bars), strict=True)
    return axes.bar(lefts, heights, widths, bottoms, align="edge", color=_colour(colour))


def _plot_series(axes: Axes, x: Floats, series: Series, bar_bases: Floats) -> Any:
    """Returns what stands for the series in the legend, or None if it is labelled in place."""
    y = np.array(series.y, float)
    colour = _colour(series.colour)
    if series.kind == "bar":
        return axes.bar(x, np.nan_to_num(y), bottom=bar_bases, color=colour)
    if series.kind == "star":
        axes.plot(x, y, "*", color=colour, markersize=15, markeredgecolor="white")
        best = int(np.nanargmax(y))
        axes.annotate(
            f"pit {best + 1}", (x[best], y[best]), (0, 9), textcoords="offset points", ha="center", color=colour
        )
        return None
    if series.kind == "limit":
        sides = (x[:, None] + [-0.5, 0.5]).ravel()
        return axes.plot(sides, y.repeat(2), "--", color=colour)[0]
    style = "steps-post" if series.kind == "steps" else "default"
    return axes.plot(x, y, "o-", color=colour, linewidth=2, markersize=3, drawstyle=style)[0]


def print_tornado(tornado: Tornado, subtitle: str) -> Figure:
    height = 2.0 + 0.6 * len(tornado.swings)
    figure = sheet(tornado.title, subtitle, height)
    axes = figure.add_axes((0.22, 0.7 / height, 0.74, 1 - 1.6 / height), xlabel=tornado.x_title, xlim=tornado.span)
    for row, swing in enumerate(tornado.swings):
        for end, text, colour, side in (
            (swing.low, swing.low_at, palette.FALL, -1),
            (swing.high, swing.high_at, palette.RISE, 1),
        ):
            axes.barh(row, end - tornado.base, 0.6, tornado.base, color=colour)
            align = "left" if side > 0 else "right"
            axes.annotate(text, (end, row), (5 * side, 0), textcoords="offset points", ha=align, va="center")
    axes.axvline(tornado.base, color=_INK, linewidth=1)
    axes.set_yticks(range(len(tornado.swings)), [swing.name for swing in tornado.swings])
    axes.set_ylim(len(tornado.swings) - 0.4, -0.6)
    return figure


def print_waterfall(waterfall: Waterfall, subtitle: str) -> Figure:
    bars = waterfall.bars
    height = 1.7 + 0.36 * len(bars)
    figure = sheet(waterfall.title, subtitle, height)
    box = 0.22, 0.7 / height, 0.74, 1 - 1.6 / height
    axes = figure.add_axes(box, xlabel=waterfall.x_title, xlim=waterfall.span, axisbelow=True)
    axes.grid(axis="x", color="#e3e8ed")
    for row, bar in enumerate(bars):
        axes.barh(row, bar.end - bar.start, 0.7, bar.start, color=bar.colour, zorder=3)
        if row + 1 < len(bars):
            axes.plot([bar.end, bar.end], [row, row + 1], color=FAINT, linewidth=0.8)
        place = max(bar.start, bar.end), row
        weight = "bold" if bar.is_total else "normal"
        axes.annotate(bar.text, place, (5, 0), textcoords="offset points", va="center", fontweight=weight)
    axes.set_yticks(range(len(bars)), [bar.name for bar in bars])
    for label, bar in zip(axes.get_yticklabels(), bars, strict=True):
        label.set_fontweight("bold" if bar.is_total else "normal")
    axes.set_ylim(len(bars) - 0.4, -0.6)
    return figure


def print_scene(
    meshes: list[ShownMesh],
    camera: Camera,
    exaggeration: float,
    legend: Legend,
    title: str,
    subtitle: str,
    unit: str,
    by_pixel: bool = False,
) -> Figure:
    """The 3D view, with its legend, a north arrow and a scale bar. It is polygons, or `by_pixel` an image."""
    if exaggeration != 1:
        subtitle += f" · vertical exaggeration ×{plain(exaggeration)}"
    figure = sheet(title, subtitle)
    box = 0.02, 0.02, 0.81, 0.87
    axes = figure.add_axes(box)
    aspect = box[2] * _WIDTH / (box[3] * _HEIGHT)
    height = camera.picture_height(aspect)
    extent = -aspect * height / 2, aspect * height / 2, -height / 2, height / 2
    if by_pixel:
        image = rendered(meshes, camera, exaggeration, round(aspect * _IMAGE_ROWS), _IMAGE_ROWS)
        axes.imshow(image, origin="lower", extent=extent, aspect="auto")
    else:
        _paint(axes, projected(meshes, camera, exaggeration, aspect))
    axes.set(xlim=extent[:2], ylim=extent[2:])
    axes.set_axis_off()
    _compass(figure.add_axes((0.84, 0.03, 0.14, 0.2)), camera, height / (box[3] * _HEIGHT), unit)
    _legend(figure, legend)
    return figure


def _paint(axes: Axes, polygons: Polygons) -> None:
    widths = np.unique(polygons.edge_widths)
    collection = PolyCollection(
        list(polygons.corners),
        facecolors=polygons.fills,
        edgecolors=polygons.edges,
        linewidths=widths if len(widths) == 1 else polygons.edge_widths,  # One width for all is much quicker.
    )
    collection.set_rasterized(len(polygons.corners) > _MOST_VECTOR_FACES)
    axes.add_collection(collection, autolim=False)


def _compass(axes: Axes, camera: Camera, per_inch: float, unit: str) -> None:
    """A north arrow and a scale bar, on axes that measure inches."""
    axes.set(xlim=(-0.07 * _WIDTH, 0.07 * _WIDTH), ylim=(0, 0.2 * _HEIGHT))
    axes.set_axis_off()
    north = np.array([-np.sin(np.radians(camera.azimuth)), np.cos(np.radians(camera.azimuth))])
    side = north[::-1] * [1, -1]
    centre = np.array([0, 0.9])
    arrow = centre + np.array([0.25 * north, 0.12 * side - 0.25 * north, -0.13 * north, -0.12 * side - 0.25 * north])
    axes.fill(*arrow.T, color=_INK)
    x, y = centre + 0.37 * north
    axes.text(x, y, "N", ha="center", va="center", fontweight="bold")
    longest = 1.4 * per_inch
    power = 10.0 ** np.floor(np.log10(longest))
    length = next(digit * power for digit in (5, 2, 1) if digit * power <= longest)
    axes.plot(np.array([-1, -1, 1, 1]) * length / per_inch / 2, [0.16, 0.08, 0.08, 0.16], color=_INK)
    axes.text(0, 0.2, f"{plain(length)} {unit}", ha="center", fontsize=9)
