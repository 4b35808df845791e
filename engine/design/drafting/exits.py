"""Where a road leaves the pit."""

import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.drafting.draft import Draft, Route
from engine.design.drafting.outlines import Outlines
from engine.design.drafting.shapes import Ring, to_right, unit
from engine.design.drafting.site import Site
from engine.design.pit_design import distances_along


class Rim:
    """The convex hull of the shell stands for the rim of every draft. A *place* is a share of the way round it.

    Attributes:
        wanted: The place of the planner's exit, if there is one.
        lowest: The place where the ground is lowest, if that saves a bench or more.
        near_enough: How far from a place an exit may be, and count as there.
    """

    def __init__(self, site: Site, outlines: Outlines) -> None:
        grid, width, asked = site.model.grid, site.criteria.ramp_width, site.criteria.ramp_exit
        self._ring = Ring(outlines.footprint.convex_hull.buffer(width), width)
        self._site, self._middle = site, outlines.middle
        self._is_by_azimuth = isinstance(asked, int | float)
        self.length = self._ring.length
        self.near_enough = max(width / self.length, 1 / 120)
        self.wanted = None
        if isinstance(asked, tuple):
            self.wanted = self._place_of(grid.to_local(np.array([*asked, 0.0]))[:2])
        elif asked is not None:
            azimuth = np.radians(asked - grid.rotation)
            self.wanted = self._place_of(self._middle + np.array([np.sin(azimuth), np.cos(azimuth)]))
        ground = site.ground_at(self._ring.points)
        self.lowest_ground = float(ground.min())
        is_uneven = np.median(ground) - self.lowest_ground >= site.criteria.bench_height
        low_points = self._ring.points[ground <= self.lowest_ground + site.same_height]
        self.lowest = self._place_of(low_points[len(low_points) // 2]) if is_uneven else None

    def miss(self, draft: Draft, place: float | None) -> float:
        """How far anticlockwise the exit of its deepest road should move, to be at a place."""
        if place is None or not draft.routes:
            return 0.0
        return (place - self._place_of(draft.routes[0].line[-1, :2]) + 0.5) % 1 - 0.5

    def shortfall(self, draft: Draft, place: float, lead: float = 0.0) -> float:
        """How far anticlockwise its road should move, to be as high as the ground at a place, or `lead` before it.

        Unlike the exit, which jumps when a road just fails to come out under rising ground, this changes smoothly.
        """
        if not draft.routes:
            return 0.0
        line, gradient = draft.routes[0].line, self._site.criteria.ramp_gradient
        ground = float(self._site.ground_at(self._ring.at(np.array([place * self.length])))[0])
        there = min(int(np.searchsorted(line[:, 2], ground - self._site.same_height)), len(line) - 1)
        spoke, heading = line[there, :2] - self._middle, line[there, :2] - line[max(there - 1, 0), :2]
        turn = 1 if to_right(heading) @ spoke > 0 else -1
        still_to_go = max(ground - line[there, 2], 0) / gradient / self.length
        return (place - self._place_of(line[there, :2]) - turn * (still_to_go + lead) + 0.5) % 1 - 0.5

    def _place_of(self, point: Floats) -> float:
        if self._is_by_azimuth:
            ray = shapely.LineString([self._middle, self._middle + unit(point - self._middle) * self.length])
            crossings = shapely.get_coordinates(ray.intersection(self._ring.line))
            point = crossings[-1] if len(crossings) else point
        return self._ring.nearest(point) / self.length


def lengths_on_fill(site: Site, route: Route) -> tuple[float, float]:
    """How much of a road has an edge above the ground: in the stretch by which it leaves, and before that."""
    line = route.line
    along = distances_along(line[:, :2])
    aside = to_right(unit(np.gradient(line[:, :2], along, axis=0))) * line[:, 3:] / 2
    lowest = np.minimum(site.ground_at(line[:, :2] + aside), site.ground_at(line[:, :2] - aside))
    is_on_fill = (lowest < line[:, 2] - site.tolerance / 2)[1:]
    is_on_fill[-1] = route.reaches_ground
    is_last = np.logical_and.accumulate(is_on_fill[::-1])[::-1]
    return float(np.diff(along)[is_last].sum()), float(np.diff(along)[is_on_fill & ~is_last].sum())
