"""A block model laid out for drawing."""

from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.blocks import BlockModel
from engine.model.grid import turn
from viewer.geometry.ground import Terrain, top_of


class Site:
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
        return Terrain(self.top)

    def to_scene(self, index: Floats) -> Floats:
        """From rows of fractional ix, iy, iz."""
        return turn(index * self.grid.block_size - self.grid.extent / 2, self.grid.rotation).astype(np.float32)

    def to_index(self, scene: Floats) -> Floats:
        return (turn(scene, -self.grid.rotation) + self.grid.extent / 2) / self.grid.block_size

    def corner_points(self, corners: Ints, lattice: tuple[int, ...], *, draped: bool) -> Floats:
        iz, iy, ix = (index - 1 for index in np.unravel_index(corners, lattice))
        return self.to_scene(np.stack([ix, iy, self.terrain.drape(iz, iy, ix) if draped else iz], axis=1))
