"""A sketch in section of two benches, which shows what the criteria measure."""

import math

import numpy as np

from engine.design.criteria import Criteria
from viewer.figures.design_plan import symbols
from viewer.figures.design_plan.paper import Box
from viewer.figures.design_plan.pen import Lettering, Pen
from viewer.wording import plain


def draw_typical_bench(pen: Pen, box: Box, criteria: Criteria, lettering: Lettering) -> None:
    """It is in proportion, with the steepest face and the narrowest berm."""
    run = 1 / math.tan(math.radians(criteria.face_angle.most))
    berm = criteria.berm.least / criteria.bench_height
    gap = lettering.height
    height = min(box.height / 2 - 2 * gap, 0.4 * box.width / (2 * run + berm))
    in_benches = np.array([[0, 0], [run, 1], [run + berm, 1], [2 * run + berm, 2]])
    corners = box.centre + height * (in_benches - in_benches.mean(axis=0))
    toe, crest, upper_toe, upper_crest = corners
    left, right = toe - [7 * gap, 0], upper_crest + np.array([5 * gap, 0])
    rock = [toe, crest, upper_toe, upper_crest, right, [right[0], toe[1] - gap], left - [0, gap], left, toe]
    pen.fill([np.array(rock)], symbols.FACE_FILL)
    pen.lines([np.array([left, *corners, right])], symbols.FRAME)

    unit = f" {criteria.unit}"
    pen.write("Toe", toe + np.array([-gap / 2, gap]), lettering, "right")
    pen.write("Crest", upper_crest + np.array([-gap, 0]), lettering, "right")
    pen.write(f"Berm {plain(criteria.berm.least)}{unit}", upper_toe + np.array([-gap / 2, gap]), lettering, "right")
    pen.lines(
        [np.array([toe, [right[0] + 3 * gap, toe[1]]]), np.array([upper_toe, [right[0] + 3 * gap, crest[1]]])],
        symbols.THIN,
    )
    pen.write(f"{plain(criteria.face_angle.most)}°", toe + np.array([gap * (1 + 2 * run), gap]), lettering)
    middle = np.array([right[0] + 2 * gap, (toe[1] + crest[1]) / 2])
    for end in (toe, crest):
        symbols.draw_arrow(pen, middle, np.array([middle[0], end[1]]))
    pen.write(f"Bench {plain(criteria.bench_height)}{unit}", middle + np.array([gap, 0]), lettering)
