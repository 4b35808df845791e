"""Draws on a sheet in millimetres, with the line weights of a drawing office."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from engine.arrays import Floats
from viewer.figures.design_plan.paper import INCH, Paper

BLACK, GREY, RED, GREEN = "#111111", "#5b5b5b", "#c1121f", "#1b6b3a"
_POINTS = 72 / INCH
_CAPITAL = 0.73
"""The height of a capital, as a share of the size of its type."""


@dataclass(frozen=True)
class Stroke:
    """`dashes` has the lengths of the marks and of the gaps, by turns."""

    colour: str
    width: float
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Lettering:
    """`height` is that of a capital."""

    height: float
    colour: str = BLACK
    is_bold: bool = False

    @property
    def font(self) -> FontProperties:
        return FontProperties(size=self.height * _POINTS / _CAPITAL, weight="bold" if self.is_bold else "normal")

    def width_of(self, text: str) -> float:
        return float(text_to_path.get_text_width_height_descent(text, self.font, ismath=False)[0]) / _POINTS

    def shortened(self, text: str, width: float) -> str:
        if self.width_of(text) <= width:
            return text
        text = text[: int(3 * width / self.height)]
        while text and self.width_of(f"{text}…") > width:
            text = text[:-1]
        return f"{text.rstrip()}…"

    def wrapped(self, text: str, width: float) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            if lines and self.width_of(f"{lines[-1]} {word}") <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(self.shortened(word, width))
        return lines


class Pen:
    """What is drawn later lies on top. `name` finds a thing again, as the id of its group in an SVG."""

    def __init__(self, paper: Paper) -> None:
        width, height = paper.size
        self.figure = Figure(figsize=(width / INCH, height / INCH))
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self._axes.set_axis_off()
        self._drawn = 0

    def lines(self, lines: Iterable[Floats], stroke: Stroke, name: str | None = None) -> None:
        # Matplotlib measures dashes in widths of the line.
        style: Any = (0, [length / stroke.width for length in stroke.dashes]) if stroke.dashes else "solid"
        collection = LineCollection(
            list(lines), colors=stroke.colour, linewidths=stroke.width * _POINTS, linestyles=[style], joinstyle="round"
        )
        self._add(collection, name)

    def fill(self, rings: Iterable[Floats], colour: str, name: str | None = None) -> None:
        """Each ring ends on its first point, and a hole runs the other way round."""
        paths = [Path(ring, closed=True) for ring in rings]
        if paths:
            self._add(PathPatch(Path.make_compound_path(*paths), facecolor=colour, linewidth=0), name)

    def write(
        self,
        text: str,
        at: Floats | tuple[float, float],
        lettering: Lettering,
        side: str = "left",
        angle: float = 0,
        name: str | None = None,
    ) -> None:
        """`at` is halfway up the capitals, at the text's left, center or right."""
        down = np.array([np.sin(np.radians(angle)), -np.cos(np.radians(angle))])
        x, y = np.asarray(at) + down * lettering.height / 2
        self._drawn += 1
        written = self._axes.text(x, y, text, ha=side, va="baseline", rotation=angle, rotation_mode="anchor")
        written.set(fontproperties=lettering.font, color=lettering.colour, zorder=self._drawn, gid=name)

    def _add(self, artist: LineCollection | PathPatch, name: str | None) -> None:
        self._drawn += 1
        artist.set(zorder=self._drawn, gid=name, snap=False)
        self._axes.add_artist(artist)


def rings_of(area: shapely.Geometry) -> list[Floats]:
    """As `Pen.fill` takes them."""
    parts = shapely.get_parts(shapely.orient_polygons(area))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def lines_of(lines: shapely.Geometry) -> list[Floats]:
    found = (shapely.get_coordinates(part) for part in shapely.get_parts(lines))
    return [line for line in found if len(line) > 1]
