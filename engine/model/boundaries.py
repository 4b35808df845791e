"""Leases and exclusion zones."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats, Mask
from engine.model.grid import Grid
from engine.model.remarks import Remark

Kind = Literal["lease", "exclusion"]
_TOUCH = 0.001
"""A block may cross a boundary by this fraction of its width, so that a line along its side does not bar it."""


@dataclass(frozen=True, eq=False)
class Boundary:
    """The area inside an odd number of `rings`, each of eastings and northings. It holds at every depth.

    `holes` are the rings that were taken for holes only because they lie inside another.
    """

    source: str
    kind: Kind
    rings: tuple[Floats, ...]
    crs: str | None = None
    remarks: tuple[Remark, ...] = ()
    holes: tuple[Floats, ...] = ()

    def surrounds(self, point: Floats) -> bool:
        """Whether any ring goes around it, be that the ring of a hole."""
        import shapely

        return any(shapely.contains_xy(shapely.Polygon(ring), *point[:2]) for ring in self.rings)

    def covers(self, grid: Grid) -> tuple[Mask, Mask]:
        """By `[iy, ix]`: the columns that lie wholly inside the area, and those that lie at least partly inside."""
        import shapely

        rings_in_3d = (np.pad(ring, ((0, 0), (0, 1))) for ring in self.rings)
        rings_in_cells = [grid.to_local(ring)[:, :2] / grid.block_size[:2] for ring in rings_in_3d]
        edge = shapely.MultiLineString(rings_in_cells)
        shapely.prepare(edge)
        iy, ix = np.indices(grid.array_shape[1:])
        inside = np.zeros(ix.shape, bool)
        for ring in rings_in_cells:
            west, south = np.floor(ring.min(axis=0)).clip(0).astype(int)
            east, north = np.ceil(ring.max(axis=0)).clip(0).astype(int)
            window = np.s_[south:north, west:east]
            polygon = shapely.Polygon(ring)
            shapely.prepare(polygon)
            inside[window] ^= shapely.contains_xy(polygon, ix[window] + 0.5, iy[window] + 0.5)
        crossed = np.zeros(ix.shape, bool)
        for row, x in enumerate(ix):
            boxes = shapely.box(x + _TOUCH, row + _TOUCH, x + 1 - _TOUCH, row + 1 - _TOUCH)
            crossed[row] = shapely.intersects(edge, boxes)
        return inside & ~crossed, inside | crossed
