"""Where a road leaves the pit, against where the planner wants it to."""

import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.drafting.draft import Draft, Route
from engine.design.drafting.outlines import Outlines
from engine.design.drafting.shapes import Ring, distances_along
from engine.design.drafting.site import Site


class Exit:
    """Places are compared along the convex hull of the shell, which stands for the rim of every draft."""

    def __init__(self, site: Site, outlines: Outlines, wanted: float | tuple[float, float]) -> None:
        grid, width = site.model.grid, site.criteria.ramp_width
        self._rim = Ring(outlines.footprint.convex_hull.buffer(width), width)
        self.near_enough = max(width, self._rim.length / 120)
        if isinstance(wanted, tuple):
            point = grid.to_local(np.array([*wanted, 0.0]))[:2]
        else:
            azimuth = np.radians(wanted - grid.rotation)
            far = outlines.middle + self._rim.length * np.array([np.sin(azimuth), np.cos(azimuth)])
            crossings = shapely.LineString([outlines.middle, far]).intersection(self._rim.line)
            point = far if crossings.is_empty else shapely.get_coordinates(crossings)[-1]
        self._along = self._rim.nearest(point)
        self._middle = None if isinstance(wanted, tuple) else outlines.middle

    @property
    def perimeter(self) -> float:
        return self._rim.length

    def miss(self, draft: Draft) -> float:
        """How far anticlockwise the exit of the deepest road should move."""
        if not draft.routes:
            return 0.0
        half = self._rim.length / 2
        return (self._along - self._on_rim(draft.routes[0].line[-1, :2]) + half) % self._rim.length - half

    def _on_rim(self, point: Floats) -> float:
        if self._middle is not None:
            far = self._middle + (point - self._middle) * self._rim.length
            crossings = shapely.LineString([self._middle, far]).intersection(self._rim.line)
            point = point if crossings.is_empty else shapely.get_coordinates(crossings)[-1]
        return self._rim.nearest(point)


def length_on_fill(site: Site, route: Route) -> float:
    """How much of a road has an edge above the ground, as where it leaves along a side slope."""
    line = route.line
    along = distances_along(line[:, :2])
    heading = np.gradient(line[:, :2], along, axis=0)
    aside = heading[:, ::-1] * [1, -1] * line[:, 3:] / 2
    lowest = np.minimum(site.ground_at(line[:, :2] + aside), site.ground_at(line[:, :2] - aside))
    return float(np.diff(along)[lowest[1:] < line[1:, 2] - site.tolerance].sum())
