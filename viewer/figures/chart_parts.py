"""What the charts have in common: steps along the x axis, scaled figures, and the lines of limits."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from viewer.figures.shapes import Absent, Chart, Series
from viewer.scene.scene import Scene
from viewer.scene.view import View

BLUE = "#2b7fd4"
GREEN = "#1b9e77"
NO_SCHEDULE = Absent("There is no schedule yet. Set the periods under Schedule, and run.")
NOTHING_MINED = Absent("The schedule mines nothing.")


def scaled(values: Iterable[float | None], size: float = 1.0) -> list[float | None]:
    """The values in units of `size`. One that is missing or infinite becomes None, which leaves a gap."""
    return [None if value is None or not np.isfinite(value) else float(value) / size for value in values]


def by_step(scene: Scene, view: View, family: str, title: str, y_title: str, series: list[Series]) -> Chart:
    """A chart with the shells or the periods along its x axis. A study that ends early has that marked."""
    labelling = scene.labellings[family]
    steps = [float(number) for number in range(1, labelling.count + 1)]
    tints = scene.label_colours(family)[: len(steps)]
    selected = view.step if view.family == family else 0
    chart = Chart(title, labelling.title, y_title, steps, series, family=family, tints=tints, selected=selected)
    plan = scene.plan
    if family == "period" and plan.is_study and plan.life and plan.life < labelling.count:
        return replace(chart, dividers={plan.life + 0.5: "Mine ends"})
    return chart


def from_time_zero(chart: Chart) -> Chart:
    """For a chart by period whose series start with one figure more."""
    return replace(chart, x=[0.0, *chart.x])


def limit_lines(name: str, lower: Floats, upper: Floats, size: float, colour: str) -> list[Series]:
    """A dashed line for each side of a limit that is set in some period."""
    lines = []
    for side, bounds in (("min", lower), ("max", upper)):
        if np.isfinite(bounds).any():
            lines.append(Series(f"{name} {side}", "limit", scaled(bounds, size), colour))
    return lines
