"""How each thing looks, on the map and in its legend alike."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from viewer.figures.design_plan.paper import Box
from viewer.figures.design_plan.pen import BLACK, Lettering, Pen, Stroke
from viewer.scene import palette

CREST = Stroke(BLACK, 0.25)
TOE = Stroke("#333333", 0.18, (1.6, 0.8))
RIM = Stroke(BLACK, 0.5)
FACE_FILL = "#e3e3e0"
ROAD_FILL = "#f6dc9c"
ROAD_EDGE = Stroke("#7a5210", 0.25)
CONTOUR = Stroke("#c3a483", 0.13)
INDEX_CONTOUR = Stroke("#9c7448", 0.25)
GRID = Stroke("#9db7cc", 0.13)
MODEL_EDGE = Stroke("#7d7d7d", 0.25, (6, 1, 0.6, 1))
BOUNDARIES = {
    "lease": Stroke(palette.BOUNDARIES["lease"], 0.6, (7, 1.2, 1.2, 1.2, 1.2, 1.2)),
    "exclusion": Stroke(palette.BOUNDARIES["exclusion"], 0.6, (3.5, 1.2)),
}
BENCH_LETTERING = Lettering(1.5, "#12408a")
THIN = Stroke(BLACK, 0.18)
FRAME = Stroke(BLACK, 0.35)
BORDER = Stroke(BLACK, 0.7)


def draw_arrow(pen: Pen, tail: Floats, tip: Floats) -> None:
    back = (tail - tip) / np.linalg.norm(tail - tip)
    aside = np.array([-back[1], back[0]])
    pen.lines([np.array([tail, tip + back])], CREST, "arrow")
    pen.fill([tip + np.array([0 * back, 2.2 * back + 0.6 * aside, 2.2 * back - 0.6 * aside, 0 * back])], BLACK)


@dataclass(frozen=True)
class Key:
    """One entry of the legend: a line, a filled box, an arrow or a figure."""

    title: str
    stroke: Stroke | None = None
    fill: str | None = None
    is_arrow: bool = False
    figure: str | None = None

    def draw(self, pen: Pen, left: Floats, right: Floats) -> None:
        if self.fill:
            ring = Box(left[0], left[1] - 1.3, right[0], right[1] + 1.3).ring
            pen.fill([ring], self.fill)
            pen.lines([ring], self.stroke or Stroke(self.fill, 0.1))
        elif self.stroke:
            pen.lines([np.array([left, right])], self.stroke)
        if self.is_arrow:
            draw_arrow(pen, left, right)
        if self.figure:
            pen.write(self.figure, (left + right) / 2, BENCH_LETTERING, "center")
