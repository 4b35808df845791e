"""Figures for print, drawn by Matplotlib, which needs no display and no GL."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from viewer.figures.shapes import INK, Chart, Drawing, Tornado
from viewer.scene import palette
from viewer.scene.attributes import Legend
from viewer.scene.camera import Camera
from viewer.scene.meshes import Layer
from viewer.wording import plain

_INK, _FAINT = palette.theme(dark=False).ink, "#5d6b7a"
STYLE = {
    "text.parse_math": False,  # A user's dollar signs are not formulas.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "font.size": 10,
    "axes.edgecolor": _FAINT,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), _INK),
}
"""Figures must be both made and saved under these settings."""

_WIDTH, _HEIGHT = 11.0, 7.0
_MOST_VECTOR_FACES = 25_000


def _colour(name: str) -> str:
    return _INK if name == INK else "none" if name == "transparent" else name


def _sheet(title: str, subtitle: str, height: float = _HEIGHT) -> Figure:
    figure = Figure(figsize=(_WIDTH, height))
    figure.text(0.03, 1 - 0.35 / height, title, fontsize=15, fontweight="bold")
    figure.text(0.03, 1 - 0.6 / height, subtitle, color=_FAINT)
    return figure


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
        names = [name[:22] for _, name in legend.swatches]
        figure.legend(
            patches, names, loc="upper left", bbox_to_anchor=(0.836, top), frameon=False, fontsize=8.5, handlelength=1
        )


def print_drawing(drawing: Drawing, subtitle: str) -> Figure:
    left, right, bottom, top = drawing.focus or drawing.extent
    needed = 2.2 + 0.23 * len(drawing.legend.swatches)
    height = min(max(0.71 * _WIDTH * (top - bottom) / (right - left) + 1.7, needed, 3.5), 8.5)
    figure = _sheet(drawing.title, subtitle, height)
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
    axes.xaxis.set_major_locator(
        MaxNLocator(max(int(6 * min((right - left) / (top - bottom), 1)), 2), steps=[1, 2, 5, 10])
    )
    if not drawing.x_title:
        axes.set_axis_off()
    _legend(figure, drawing.legend)
    return figure


def print_chart(chart: Chart, subtitle: str) -> Figure:
    figure = _sheet(chart.title, subtitle, 6.0)
    axes = figure.add_axes((0.08, 0.11, 0.84, 0.68), xlabel=chart.x_title, ylabel=chart.y_title, axisbelow=True)
    axes.grid(axis="y", color="#e3e8ed")
    twin = axes.twinx() if chart.right_title else axes
    twin.set_ylabel(chart.right_title or chart.y_title)
    x, stacked = np.array(chart.x), np.zeros(len(chart.x))
    keys: list[tuple[object, str]] = []
    for series in chart.series:
        on, y, colour = twin if series.right else axes, np.array(series.y, float), _colour(series.colour)
        if series.kind == "bar":
            keys.append((on.bar(x, np.nan_to_num(y), bottom=stacked, color=colour), series.name))
            stacked = stacked + np.nan_to_num(y)
        elif series.kind == "star":
            on.plot(x, y, "*", color=colour, markersize=15, markeredgecolor="white")
            best = int(np.nanargmax(y))
            on.annotate(
                f"pit {best + 1}", (x[best], y[best]), (0, 9), textcoords="offset points", ha="center", color=colour
            )
        elif series.kind == "limit":
            keys.append((on.plot((x[:, None] + [-0.5, 0.5]).ravel(), y.repeat(2), "--", color=colour)[0], series.name))
        else:
            style = "steps-post" if series.kind == "steps" else "default"
            keys.append((on.plot(x, y, "o-", color=colour, linewidth=2, markersize=3, drawstyle=style)[0], series.name))
    for place, name in chart.dividers.items():
        axes.axvline(place, color=_INK, linestyle=":", linewidth=1)
        axes.text(place, 1.01, name, transform=axes.get_xaxis_transform(), ha="center", fontsize=9)
    for each in {axes, twin} if chart.series[0].kind != "steps" else ():
        low, high = each.get_ylim()
        each.set_ylim(min(low, 0), 1.06 * high)
    if chart.family:
        axes.xaxis.set_major_locator(MaxNLocator(20, integer=True))
        axes.set_xlim(0.4, len(x) + 0.6)
        axes.bar(x, 0.012, 1, -0.012, color=chart.tints, transform=axes.get_xaxis_transform(), clip_on=False)
    figure.legend(*zip(*keys, strict=True), loc="lower left", bbox_to_anchor=(0.07, 0.815), ncols=6, frameon=False)
    return figure


def print_tornado(tornado: Tornado, subtitle: str) -> Figure:
    height = 2.0 + 0.6 * len(tornado.swings)
    figure = _sheet(tornado.title, subtitle, height)
    axes = figure.add_axes((0.22, 0.7 / height, 0.74, 1 - 1.6 / height), xlabel=tornado.x_title, xlim=tornado.span)
    for row, swing in enumerate(tornado.swings):
        for end, text, colour, side in (
            (swing.low, swing.low_at, palette.FALL, -1),
            (swing.high, swing.high_at, palette.RISE, 1),
        ):
            axes.barh(row, end - tornado.base, 0.6, tornado.base, color=colour)
            aside = {"textcoords": "offset points", "ha": "left" if side > 0 else "right", "va": "center"}
            axes.annotate(text, (end, row), (5 * side, 0), **aside)  # type: ignore[arg-type]
    axes.axvline(tornado.base, color=_INK, linewidth=1)
    axes.set_yticks(range(len(tornado.swings)), [swing.name for swing in tornado.swings])
    axes.set_ylim(len(tornado.swings) - 0.4, -0.6)
    return figure


def print_scene(
    layers: list[Layer], camera: Camera, exaggeration: float, legend: Legend, title: str, subtitle: str, unit: str
) -> Figure:
    """Faces are painted from the farthest to the nearest, which is right for faces of one grid."""
    if exaggeration != 1:
        subtitle += f" · vertical exaggeration ×{plain(exaggeration)}"
    figure = _sheet(title, subtitle)
    box = 0.02, 0.02, 0.81, 0.87
    axes, aspect = figure.add_axes(box), box[2] * _WIDTH / (box[3] * _HEIGHT)
    height = camera.project(np.zeros((0, 3)), aspect)[2]
    polygons, depths, colours = [np.empty((0, 4, 2))], [np.empty(0)], [np.empty((0, 4))]
    for layer in layers:
        if mesh := layer.mesh:
            seen, depth, _ = camera.project(mesh.points * [1, 1, exaggeration], aspect)
            polygons.append(seen[mesh.quads])
            depths.append(depth[mesh.quads].mean(axis=1))
            tint = (mesh.colours[mesh.quads].mean(axis=1) if mesh.smooth else mesh.colours) / 255
            colours.append(np.column_stack([tint, np.full(len(tint), layer.opacity)]))
    order = np.argsort(-np.concatenate(depths))
    corners, fills = np.concatenate(polygons)[order], np.concatenate(colours)[order]
    framed = (np.abs(corners) < np.array([aspect, 1]) * height * 0.55).all(axis=2).any(axis=1)
    corners, fills = corners[framed], fills[framed]
    # Opaque faces get an edge of their own colour, or the paper would show through between them.
    edges = fills * np.where(fills[:, 3:] == 1, 1, 0)
    faces = PolyCollection(list(corners), facecolors=fills, edgecolors=edges, linewidths=0.35)
    faces.set_rasterized(len(corners) > _MOST_VECTOR_FACES)
    axes.add_collection(faces, autolim=False)
    axes.set(xlim=(-aspect * height / 2, aspect * height / 2), ylim=(-height / 2, height / 2))
    axes.set_axis_off()
    _compass(figure.add_axes((0.84, 0.03, 0.14, 0.2)), camera, height / (box[3] * _HEIGHT), unit)
    _legend(figure, legend)
    return figure


def _compass(axes: Axes, camera: Camera, per_inch: float, unit: str) -> None:
    """A north arrow and a scale bar, on axes that measure inches."""
    axes.set(xlim=(-0.07 * _WIDTH, 0.07 * _WIDTH), ylim=(0, 0.2 * _HEIGHT))
    axes.set_axis_off()
    north = np.array([-np.sin(np.radians(camera.azimuth)), np.cos(np.radians(camera.azimuth))])
    centre, side = np.array([0, 0.9]), north[::-1] * [1, -1]
    arrow = centre + np.array([0.25 * north, 0.12 * side - 0.25 * north, -0.13 * north, -0.12 * side - 0.25 * north])
    axes.fill(*arrow.T, color=_INK)
    x, y = centre + 0.37 * north
    axes.text(x, y, "N", ha="center", va="center", fontweight="bold")
    power = 10.0 ** np.floor(np.log10(1.4 * per_inch))
    length = next(digit * power for digit in (5, 2, 1) if digit * power <= 1.4 * per_inch)
    axes.plot(np.array([-1, -1, 1, 1]) * length / per_inch / 2, [0.16, 0.08, 0.08, 0.16], color=_INK)
    axes.text(0, 0.2, f"{plain(length)} {unit}", ha="center", fontsize=9)
