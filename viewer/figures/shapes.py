"""Figures as data. `plotly_figures` draws these in the page, and `matplotlib_figures` prints them."""

from dataclasses import dataclass, field
from typing import Literal

from engine.arrays import Floats, Ints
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
    """Bars stack, and a limit is a dashed step. A `y` of None leaves a gap. `right` puts it on the second axis.

    A range is a bar that floats from `y` up to `top`, and has `notes` to show under the mouse.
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
        family: If x numbers shells or periods, which of them. A click then selects one.
        tints: The colours that those have in the other views.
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
