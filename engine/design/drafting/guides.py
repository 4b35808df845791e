"""The smooth shape that a wall follows on each level, which is called its *guide*."""

from itertools import combinations

import numpy as np
import shapely

from engine.design.drafting.draft import Choices, Route
from engine.design.drafting.limits import Limits
from engine.design.drafting.outlines import Outlines
from engine.design.drafting.ramps import half_shelf
from engine.design.drafting.shapes import (
    NOTHING,
    Shape,
    joined,
    opened,
    parts,
    thinned,
    with_hollows_filled,
    without_pinholes,
)
from engine.design.drafting.site import Site
from engine.design.pit_design import distances_along


class Guides:
    def __init__(self, site: Site, outlines: Outlines, limits: Limits, choices: Choices) -> None:
        self._site, self._outlines, self._limits, self._choices = site, outlines, limits, choices
        self._width = site.criteria.ramp_width
        self._shelf_and_bench = self._width + site.run(0).most
        self._nose_radius = 1.5 * self._shelf_and_bench

    def shell_toe(self, level: int) -> Shape:
        """The shell's outline, where the choices put it."""
        if level == self._site.levels:
            return NOTHING
        lowest, choices = self._outlines.bottoms[0].level, self._choices
        height = np.clip((level - lowest) / max(self._outlines.top_level - lowest, 1), 0, 1)
        return self._toe_at(level, choices.low_inset + (choices.high_inset - choices.low_inset) * height)

    def wanted(self, level: int, below: Shape) -> tuple[list[Shape], set[int]]:
        """The parts of that outline, with each chosen floor on its level and any old pit; and the bottoms met."""
        wanted, bottoms = [], set()
        for part in parts(self.shell_toe(level)):
            if not part.intersects(below):
                bottom = self._outlines.bottom_under(part, level)
                bottoms.add(bottom)
                if level < (self._choices.floor(bottom).level or 0):
                    continue
            wanted.append(part)
        floors = [self._least_floor(bottom, level) for bottom, choice in self._choices.floors if choice.level == level]
        wanted += [floor for floor in floors if not floor.intersects(below)]
        wanted += [
            hollow
            for hollow in parts(self._outlines.old_pit(level))
            if shapely.intersects(hollow, [below, *wanted]).any()
        ]
        return wanted, bottoms

    def last_stretch(self, route: Route, level: int) -> Shape:
        """All round the end of a road's shelves, as far back as a smoothed wall would feel them."""
        assert route.arrival is not None
        criteria, line = self._site.criteria, route.line[::-1, :2]
        back = distances_along(line)
        length = min(1.2 * self._nose_radius, back[-1])
        benches = np.ceil(length * criteria.ramp_gradient / criteria.bench_height)
        stepped_back = (benches + 0.3) * self._site.run(level).most
        ahead = route.arrival.point + route.arrival.heading * stepped_back
        last = [np.interp(length, back, axis) for axis in line.T]
        stretch = shapely.LineString([ahead, *line[back < length - self._site.tolerance], last])
        return stretch.buffer(half_shelf(route.arrival.width) + stepped_back, cap_style="flat", quad_segs=3)

    def bridged(self, shape: Shape, level: int) -> Shape:
        """Pits that are too close for a road each are opened into one."""
        near = [pair for pair in combinations(parts(shape), 2) if shapely.dwithin(*pair, 2 * self._shelf_and_bench)]
        half_width = max(self._site.floor_width / 2, self._width)
        bridges = [shapely.shortest_line(*pair).buffer(half_width, quad_segs=4) for pair in near]
        barred = self._limits.toes(level, 0.0)
        return joined([shape, *(bridge for bridge in bridges if not barred.intersects(bridge))])

    def smoothed(self, shape: Shape, level: int) -> Shape:
        """Noses of rock that a road could not go round are taken off, where no limit keeps them."""
        tolerance, barred = self._site.tolerance, self._limits.toes(level, 0.0)
        shape = thinned(shape, 0.8 * tolerance)
        filled = thinned(with_hollows_filled(shape, self._nose_radius), 0.3 * tolerance)
        if barred.intersects(filled):
            filled = opened(filled.difference(barred), self._width)
        elif len(parts(shape)) > 1:
            filled = opened(filled, self._width)  # Two pits that fail to meet would each grow a horn.
        kept = joined(part for part in parts(joined([shape, filled])) if part.intersects(shape))
        return thinned(without_pinholes(kept, self._width), 0.3 * tolerance)

    def _toe_at(self, level: int, inset: float) -> Shape:
        skew, margin = self._choices.skew, self._choices.margin * self._shelf_and_bench
        return self._outlines.toe(level, inset * self._width, skew, self._limits, margin)

    def _least_floor(self, bottom: int, level: int) -> Shape:
        """The shell's outline over a bottom, moved out just so far that a ramp can climb around it."""
        for inset in np.arange(2.0, -1.6, -0.125).tolist():
            for part in parts(self._toe_at(level, inset)):
                is_long_enough = part.length >= 1.08 * self._site.floor_perimeter
                if is_long_enough and self._outlines.bottom_under(part, level) == bottom:
                    return part
        return NOTHING
