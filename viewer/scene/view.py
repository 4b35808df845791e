"""What the user has asked to see."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Line = tuple[float, float, float, float]
Point = tuple[float, float, float]


@dataclass(frozen=True)
class Filter:
    """Keeps the blocks whose attribute `key` lies from `low` to `high`, or is one of the categories `codes`."""

    key: str
    low: float | None = None
    high: float | None = None
    codes: tuple[int, ...] = ()


@dataclass(frozen=True)
class LayerState:
    """`chosen` is for a layer that offers choices, such as which shells to draw."""

    visible: bool = True
    opacity: float = 1.0
    chosen: tuple[int, ...] = ()


@dataclass(frozen=True)
class View:
    """The page binds its controls to these fields, so a script and a click change the same object."""

    family: str = "model"
    """The labelling that the timeline steps through: "model", "pit", "shell", "pushback", "period",
    "design", "after_design", "price" (the slider's pits) or "probability" (a sweep's)."""
    step: int = 0
    """How many of its labels are mined."""
    mode: str = "ground"
    """The mode "ground" shows the blocks that are left, "surface" only the pit's walls, and "solid" what was mined."""
    exaggeration: float = 1.0
    dark: bool = False

    colour: str = "bench"
    """The key of the attribute that colours the blocks."""
    span: tuple[float, float] | None = None
    filters: tuple[Filter, ...] = ()

    section: str = "east-west"
    """One of "east-west", "north-south", "bench", and "line", which runs through the two points of `line`."""
    section_at: int = 0
    """The row, column or bench, from 0. For a line, how many blocks to its left."""
    line: Line | None = None
    cut: bool = False
    """Take away, in 3D, what lies in front of the section."""
    flip: bool = False

    layers: Mapping[str, LayerState] = field(default_factory=dict)
    """By the layer's key. A layer that is not here is in its default state."""

    picked: int | None = None
    tool: str = "pick"
    """What a click does: "pick" a block, "measure" in 3D, or draw a section "line" on the plan."""
    marks: tuple[Point, ...] = ()
    """The points that the tool has been given so far, in world coordinates."""

    speed: float = 1.0
    loop: bool = False
    drawing: str = "section"
    chart: str = "pits"
