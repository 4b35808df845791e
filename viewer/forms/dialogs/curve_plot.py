"""A curve as the dialog draws it. Places are fractions of the plot's width and height, from its lower left corner."""

import math
from typing import TypedDict

from viewer.wording import plain

Point = tuple[float, float]


class Tick(TypedDict):
    at: float
    text: str


class CurvePlot(TypedDict):
    line: list[Point]
    dots: list[Point]
    across: list[Tick]
    up: list[Tick]
    across_title: str
    up_title: str


def curve_plot(points: list[Point], in_model: Point | None, across_title: str, up_title: str) -> CurvePlot:
    """The line is level beyond its ends, over as much of the column's range `in_model` as leaves the points clear."""
    xs, ys = [x for x, _ in points], [y for _, y in points]
    in_model = in_model or (min(xs), max(xs))
    room = (max(xs) - min(xs)) / 4 or math.inf
    left = min(*xs, max(in_model[0], min(xs) - room))
    right = max(*xs, min(in_model[1], max(xs) + room))
    across, up = _round_steps(left, right), _round_steps(min(ys), max(ys))
    dots = [(_place(x, across), _place(y, up)) for x, y in points]
    return CurvePlot(
        line=[(0, dots[0][1]), *dots, (1, dots[-1][1])],
        dots=dots,
        across=[Tick(at=_place(step, across), text=_label(step)) for step in across],
        up=[Tick(at=_place(step, up), text=_label(step)) for step in up],
        across_title=across_title,
        up_title=up_title,
    )


def _round_steps(low: float, high: float) -> list[float]:
    """Round numbers, evenly spaced, that span a range.

    >>> _round_steps(62, 91), _round_steps(5, 5)
    ([60, 70, 80, 90, 100], [4.5, 5.0, 5.5])
    """
    if math.isclose(low, high, abs_tol=1e-12):
        margin = abs(low) / 10 or 1
        low, high = low - margin, high + margin
    least = high / 4 - low / 4
    power = 10 ** math.floor(math.log10(least))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= least)
    return [count * step for count in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _place(value: float, steps: list[float]) -> float:
    return (value - steps[0]) / (steps[-1] - steps[0])


def _label(value: float) -> str:
    return plain(value) if 1e-4 <= abs(value) < 1e7 else f"{value:.3g}"
