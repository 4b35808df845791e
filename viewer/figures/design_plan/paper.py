"""Standard sheets and round scales, and the choice of both. Lengths on paper are in millimetres."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, suggest
from engine.model.units import METRES

INCH = 25.4
PAPERS = {
    **{"A3": (420.0, 297.0), "A2": (594.0, 420.0), "A1": (841.0, 594.0), "A0": (1189.0, 841.0)},
    **{"B": (431.8, 279.4), "C": (558.8, 431.8), "D": (863.6, 558.8), "E": (1117.6, 863.6)},
}
"""Those of ISO 216, and those of ANSI Y14.1 by their letters."""

_USUAL_PAPERS = {"m": ("A3", "A2", "A1"), "ft": ("B", "C", "D")}
_ROUND_SCALES = {
    "m": (100, 125, 150, 200, 250, 300, 400, 500, 750),
    "ft": (120, 180, 240, 300, 360, 480, 600, 720, 960),
}
"""Each goes on by powers of ten. Those in feet are 10, 15, 20, 25, 30, 40, 50, 60 and 80 feet to the inch."""

_MARGIN = 10.0
_GUTTER = 6.0
"""Between the border and the map, for the grid's coordinates."""

_CLEARANCE = 8.0
"""The least between the pit and the side of the map."""

_PANEL_WIDTH = 98.0
_CLEAR_BENCH = 3.3
"""From one toe to the next, this leaves room for an elevation."""


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> Floats:
        return np.array([self.left + self.right, self.bottom + self.top]) / 2

    @property
    def ring(self) -> Floats:
        sides = np.array([self.left, self.bottom, self.right, self.top])
        return sides[[[0, 1], [2, 1], [2, 3], [0, 3], [0, 1]]]


@dataclass(frozen=True)
class Paper:
    """A sheet with a border, and inside that the map and, on its right, the panel that ends in the title block."""

    name: str
    is_upright: bool = False

    @property
    def title(self) -> str:
        return self.name if self.name.startswith("A") else f"ANSI {self.name}"

    @property
    def size(self) -> tuple[float, float]:
        long, short = PAPERS[self.name]
        return (short, long) if self.is_upright else (long, short)

    @property
    def lettering(self) -> float:
        """How much larger the panel and its words are than on the smallest sheet."""
        return math.sqrt(min(self.size) / 297) if min(self.size) > 297 else 1.0

    @property
    def border(self) -> Box:
        width, height = self.size
        return Box(_MARGIN, _MARGIN, width - _MARGIN, height - _MARGIN)

    @property
    def panel(self) -> Box:
        border = self.border
        return Box(border.right - _PANEL_WIDTH * self.lettering, border.bottom, border.right, border.top)

    @property
    def map(self) -> Box:
        border = self.border
        return Box(border.left + _GUTTER, border.bottom + _GUTTER, self.panel.left - _GUTTER, border.top - _GUTTER)


@dataclass(frozen=True, eq=False)
class Layout:
    """The map is at 1 to `scale`, with north up and the point `middle` at its centre."""

    paper: Paper
    scale: int
    unit: str
    middle: Floats

    @property
    def per_unit(self) -> float:
        """The millimetres that stand for one of the project's unit."""
        return 1000 * METRES[self.unit] / self.scale

    @property
    def scale_text(self) -> str:
        ratio = f"1:{self.scale:,}"
        return f"1 in = {self.scale / 12:,.6g} ft ({ratio})" if self.unit == "ft" else ratio

    def on_paper(self, points: Floats) -> Floats:
        return (points[..., :2] - self.middle) * self.per_unit + self.paper.map.centre

    def on_ground(self, points: Floats) -> Floats:
        return (points - self.paper.map.centre) / self.per_unit + self.middle


def layout_for(
    points: Floats, bench_run: float, unit: str, paper: str | None = None, scale: int | None = None
) -> Layout:
    """The smallest usual sheet that shows benches `bench_run` apart clearly, at the largest round scale that fits.

    >>> pit = np.array([[0, 0], [900, 800]])
    >>> layout = layout_for(pit, 14, "m")
    >>> layout.paper.title, layout.scale_text
    ('A3', '1:4,000')

    Raises:
        InputError: The points do not fit at the `scale` that is asked for.
    """
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    full_size = (high - low) * 1000 * METRES[unit]
    layouts = []
    for name in _papers_to_try(unit, paper, scale):
        ways = [Paper(name), Paper(name, is_upright=True)]
        if scale is None:
            scales = [
                next(each for each in _round_scales(unit) if each >= _least_scale(full_size, way)) for way in ways
            ]
            layouts.append(Layout(ways[np.argmin(scales)], min(scales), unit, (low + high) / 2))
        else:
            layouts += [
                Layout(way, scale, unit, (low + high) / 2) for way in ways if scale >= _least_scale(full_size, way)
            ]
    if not layouts:
        largest = _papers_to_try(unit, paper, scale)[-1]
        fitting = layout_for(points, bench_run, unit, largest)
        cure = f"a scale of {fitting.scale} or more" + (", or larger paper" if paper else "")
        raise InputError(f"At 1:{scale:,} the pit does not fit on {fitting.paper.title}. Choose {cure}.")
    if scale is not None:
        return layouts[0]
    return next((layout for layout in layouts if bench_run * layout.per_unit >= _CLEAR_BENCH), layouts[-1])


def _papers_to_try(unit: str, paper: str | None, scale: int | None) -> tuple[str, ...]:
    if paper is None:
        return _USUAL_PAPERS[unit] if scale is None else (*_USUAL_PAPERS[unit], "A0" if unit == "m" else "E")
    if paper.upper() not in PAPERS:
        raise InputError(f"There is no paper {paper!r}. {suggest(paper, PAPERS)}")
    return (paper.upper(),)


def _least_scale(full_size: Floats, paper: Paper) -> float:
    return float(np.max(full_size / (np.array([paper.map.width, paper.map.height]) - 2 * _CLEARANCE)))


def _round_scales(unit: str) -> Iterator[int]:
    return (scale * 10**power for power in count() for scale in _ROUND_SCALES[unit])


def round_step(least: float) -> float:
    """The first of 1, 2 and 5 times a power of ten that reaches `least`.

    >>> round_step(130), round_step(0.5)
    (200.0, 0.5)
    """
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least * (1 - 1e-9))
