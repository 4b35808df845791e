"""The ground that a design is cut against."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.surfaces import ground_elevations


@dataclass(frozen=True, eq=False)
class Ground:
    """`elevations` are at the columns' centres, by `[iy, ix]`. It is bilinear between them, and level beyond."""

    grid: Grid
    elevations: Floats

    @classmethod
    def of(cls, model: BlockModel) -> "Ground":
        nothing_mined = np.zeros((1, *model.grid.array_shape[1:]), bool)
        return cls.through(model.grid, ground_elevations(model, nothing_mined))

    @classmethod
    def through(cls, grid: Grid, elevations: Floats) -> "Ground":
        """A column with no elevation takes that of the nearest which has one."""
        if (unknown := np.isnan(elevations)).any():
            from scipy import ndimage

            nearest = ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True)
            elevations = elevations[tuple(nearest)]
        return cls(grid, elevations)

    def at(self, world: Floats) -> Floats:
        """Under or over each point, of which only the easting and the northing count."""
        local = self.grid.to_local(np.column_stack([world[:, :2], np.zeros(len(world))]))
        return self.in_columns(*(local[:, :2] / self.grid.block_size[:2]).T)

    def in_columns(self, x: Floats, y: Floats) -> Floats:
        """At places that are counted in columns from the grid's corner."""
        rows, columns = self.elevations.shape
        x, y = np.clip(x - 0.5, 0, columns - 1), np.clip(y - 0.5, 0, rows - 1)
        west, south = x.astype(int), y.astype(int)
        east, north = np.minimum(west + 1, columns - 1), np.minimum(south + 1, rows - 1)
        x, y, z = x - west, y - south, self.elevations
        return (z[south, west] * (1 - x) + z[south, east] * x) * (1 - y) + (
            z[north, west] * (1 - x) + z[north, east] * x
        ) * y
