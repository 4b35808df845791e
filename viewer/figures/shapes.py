"""Figures as data. `plotly_figures` draws these in the page, and `matplotlib_figures` prints them."""

from dataclasses import dataclass, field
from typing import Literal

from engine.arrays import Floats, Ints
from viewer.scene import palette
from viewer.scene.attributes import Legend

INK = "ink"
"""In place of a colour: that of the text, which differs between light and dark."""

_RANGES_WIDTH = 0.86
"""The share of a step that its floating bars fill, where there are most of them."""


@dataclass(frozen=True, eq=False)
class Stroke:
    """Rows of x and y; a row of NaN lifts the pen."""

    points: Floats
    colour: str
    width: float = 1.0
    dashed: bool = False


@dataclass(frozen=True)
class Text:
    x: float
    y: float
    text: str
    colour: str = "#1d2b3a"
    boxed: bool = False


@dataclass(frozen=True, eq=False)
class Drawing:
    """A picture at true scale.

    `image` has rows of red, green, blue and opacity, row 0 at the bottom, in pixels of size `step` from `corner`.
    `blocks` holds the block under each pixel, or -1. With no axis titles, it has no axes.
    """

    title: str
    x_title: str
    y_title: str
    image: Ints
    blocks: Ints
    corner: tuple[float, float]
    step: tuple[float, float]
    legend: Legend
    strokes: list[Stroke] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    focus: tuple[float, float, float, float] | None = None
    """The part to show at first, as left, right, bottom and top; all of it by default."""

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top."""
        left, bottom = self.corner
        rows, columns = self.blocks.shape
        return left, left + columns * self.step[0], bottom, bottom + rows * self.step[1]

    def block_at(self, x: float, y: float) -> int | None:
        column = int((x - self.corner[0]) // self.step[0])
        row = int((y - self.corner[1]) // self.step[1])
        rows, columns = self.blocks.shape
        if not (0 <= row < rows and 0 <= column < columns):
            return None
        block = int(self.blocks[row, column])
        return block if block >= 0 else None


@dataclass(frozen=True)
class Series:
    """Bars stack away from zero, and a limit is a dashed step. A `y` of None leaves a gap.

    A range is a bar that floats from `y` up to `top`, and has `notes` to show under the mouse.
    `right` puts a series on the second axis.
    """

    name: str
    kind: Literal["bar", "range", "line", "steps", "limit", "star"]
    y: list[float | None]
    colour: str
    right: bool = False
    top: list[float | None] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class FloatingBar:
    """One bar of a range, which belongs to the step `x`."""

    x: float
    left: float
    width: float
    bottom: float
    height: float
    note: str


@dataclass(frozen=True)
class Chart:
    """Series over one x axis.

    Attributes:
        right_title: The title of the second y axis, which is drawn only if it has one.
        family: If x numbers shells or periods, which of them. A click then selects one. Periods may start at time 0.
        tints: The colours that those have in the other views, from the first shell or period.
        selected: The one on show, or 0.
        dividers: The label of an upright line at each of these x.
        right_ticks: If the second axis only names places on the first, the name of each.
    """

    title: str
    x_title: str
    y_title: str
    x: list[float]
    series: list[Series]
    right_title: str = ""
    family: str = ""
    tints: tuple[str, ...] = ()
    selected: int = 0
    dividers: dict[float, str] = field(default_factory=dict)
    right_ticks: dict[float, str] = field(default_factory=dict)

    @property
    def starts_at_zero(self) -> bool:
        return self.series[0].kind not in ("steps", "range")

    @property
    def tinted_steps(self) -> list[tuple[float, str]]:
        """Time 0 has no colour."""
        return list(zip((x for x in self.x if x > 0), self.tints, strict=False))

    def floating_bars(self, series: Series) -> list[FloatingBar]:
        """The bars of one step stand side by side. All have one width, since a wider one would seem to weigh more."""
        ranges = [each for each in self.series if each.kind == "range"]
        at_step = [[each.name for each in ranges if each.y[place] is not None] for place in range(len(self.x))]
        width = _RANGES_WIDTH / max(map(len, at_step))
        bars = []
        for place, (x, bottom, top) in enumerate(zip(self.x, series.y, series.top, strict=True)):
            if bottom is None or top is None:
                continue
            left = x + width * (at_step[place].index(series.name) - len(at_step[place]) / 2)
            bars.append(FloatingBar(x, left, width, bottom, top - bottom, series.notes[place]))
        return bars


@dataclass(frozen=True)
class ChartSet:
    """A chart for each process, pile or limit, by its name. The page shows one at a time, and a print shows all."""

    title: str
    charts: dict[str, Chart]


@dataclass(frozen=True)
class WaterfallBar:
    """It runs from `start` to `end`, and `text` is its amount in words. A total starts at zero."""

    name: str
    start: float
    end: float
    text: str
    is_total: bool = False

    @property
    def colour(self) -> str:
        if self.is_total:
            return palette.TOTAL
        return palette.RISE if self.end >= self.start else palette.FALL


@dataclass(frozen=True)
class Waterfall:
    """Bars that lie one under another, each starting where the one above ends."""

    title: str
    x_title: str
    bars: list[WaterfallBar]

    @property
    def span(self) -> tuple[float, float]:
        """The range of the axis, with room for the amounts to the right of the bars."""
        ends = [0.0, *(bar.end for bar in self.bars)]
        width = max(ends) - min(ends) or 1
        return min(ends) - 0.01 * width, max(ends) + 0.28 * width


@dataclass(frozen=True)
class Swing:
    """The least and greatest value that varying one thing gives, and at which of its levels."""

    name: str
    low: float
    high: float
    low_at: str
    high_at: str


@dataclass(frozen=True)
class Tornado:
    title: str
    x_title: str
    base: float
    swings: list[Swing]

    @property
    def extremes(self) -> tuple[float, float]:
        """The least and the greatest value of any swing."""
        return min(swing.low for swing in self.swings), max(swing.high for swing in self.swings)

    @property
    def span(self) -> tuple[float, float]:
        """The range of the axis, with room for the labels at the ends of the bars."""
        least, most = self.extremes
        room = 0.22 * (most - least or 1)
        return least - room, most + room


@dataclass(frozen=True)
class Absent:
    """In place of a figure that the plan has no results for."""

    reason: str


AnyChart = Chart | ChartSet | Tornado | Waterfall
