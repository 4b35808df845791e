"""A block model laid out for drawing."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.blocks import BlockModel
from engine.model.grid import turn
from viewer.geometry.ground import Terrain, top_of


@dataclass(frozen=True, eq=False)
class Raster:
    """Pixels of size `step`, from the lower left `corner`. They lie over the columns `iy`, `ix`; -1 is outside."""

    corner: tuple[float, float]
    step: tuple[float, float]
    iy: Ints
    ix: Ints

    def sample(self, by_column: Any, outside: float) -> np.ndarray:
        sampled = by_column[self.iy, self.ix]
        sampled[self.ix < 0] = outside
        return sampled

    def at(self, column: float, row: float) -> tuple[float, float]:
        return self.corner[0] + column * self.step[0], self.corner[1] + row * self.step[1]

    def place(self, pixels: Floats) -> Floats:
        return self.corner + pixels * self.step


class ModelSpace:
    """The model on its grid, and the scene's coordinates.

    The scene has true north and its zero at the grid's centre, because the browser draws in 32-bit floats,
    whose steps at a UTM northing are half a metre.
    """

    def __init__(self, model: BlockModel) -> None:
        self.model, self.grid = model, model.grid
        self.block_at: Ints = model.on_grid(np.arange(len(model), dtype=np.int32), -1)
        self.present = self.block_at >= 0
        self.top = top_of(self.present)
        self.centre = self.grid.to_world(self.grid.extent / 2)

    @property
    def is_section(self) -> bool:
        return min(self.grid.shape[:2]) == 1

    @cached_property
    def terrain(self) -> Terrain:
        return Terrain(self.top, self.model.ground)

    @cached_property
    def plan(self) -> Raster:
        """The grid seen from above, north up. A rotated grid is resampled."""
        grid = self.grid
        if not grid.rotation:
            iy, ix = np.mgrid[: grid.shape[1], : grid.shape[0]]
            return Raster(grid.origin[:2], grid.block_size[:2], iy, ix)
        corners = grid.to_world(np.array([[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0]]) * grid.extent)[:, :2]
        low, size = corners.min(axis=0), np.ptp(corners, axis=0)
        step = max(min(grid.block_size[:2]) / 4, size.max() / 900)
        x, y = np.meshgrid(*(np.arange(step / 2, length, step) for length in size))
        index = grid.to_local(np.stack([x + low[0], y + low[1], 0 * x], axis=-1))[..., :2] // grid.block_size[:2]
        index[((index < 0) | (index >= grid.shape[:2])).any(axis=-1)] = -1
        return Raster((low[0], low[1]), (step, step), index[..., 1].astype(int), index[..., 0].astype(int))

    def to_scene(self, index: Floats) -> Floats:
        """From rows of fractional ix, iy, iz."""
        return turn(index * self.grid.block_size - self.grid.extent / 2, self.grid.rotation).astype(np.float32)

    def to_index(self, scene: Floats) -> Floats:
        return (turn(scene, -self.grid.rotation) + self.grid.extent / 2) / self.grid.block_size

    def corner_points(self, corners: Ints, lattice: tuple[int, ...], *, draped: bool, stride: int = 1) -> Floats:
        iz, iy, ix = ((index - 1) * stride for index in np.unravel_index(corners, lattice))
        index = np.stack([ix, iy, self.terrain.drape(iz, iy, ix) if draped else iz], axis=1)
        return self.to_scene(np.minimum(index, self.grid.shape) if stride > 1 else index)
