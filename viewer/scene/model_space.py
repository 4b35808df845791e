"""A block model laid out for drawing: on its grid, in plan, and in the coordinates of the 3D scene."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.grid import Grid, turn
from engine.model.surfaces import column_tops
from viewer.geometry.outlines import outline
from viewer.geometry.relief import SmoothGround

_FEWEST_PIXELS, _MOST_PIXELS = 450, 900
"""Along the longer side of a rotated grid's plan."""


@dataclass(frozen=True, eq=False)
class Raster:
    """Pixels of size `step`, from the lower left `corner`. They lie over the columns `iy`, `ix`; -1 is outside.

    `resampled` is the rotated grid that the pixels were sampled from, if each of its columns has some.
    """

    corner: tuple[float, float]
    step: tuple[float, float]
    iy: Ints
    ix: Ints
    resampled: Grid | None = None

    def sample(self, by_column: np.ndarray, outside: float) -> np.ndarray:
        sampled = by_column[self.iy, self.ix]
        sampled[self.ix < 0] = outside
        return sampled

    def place(self, pixels: Floats) -> Floats:
        return self.corner + pixels * self.step

    def outline(self, pixels: Mask) -> Floats:
        """The line round these pixels. On a rotated grid it follows the blocks' own edges, and not the pixels'."""
        if self.resampled is None:
            return self.place(outline(pixels))
        columns = np.zeros(self.resampled.array_shape[1:], bool)
        on_grid = pixels & (self.ix >= 0)
        columns[self.iy[on_grid], self.ix[on_grid]] = True
        return on_map(self.resampled, outline(columns))


def on_map(grid: Grid, index: Floats) -> Floats:
    """From rows of fractional ix, iy to easting and northing."""
    return grid.to_world(np.pad(index * grid.block_size[:2], ((0, 0), (0, 1))))[:, :2]


class ModelSpace:
    """What is needed to draw a block model, whatever plan is made for it.

    The scene has true north and its zero at the grid's centre, because the browser draws in 32-bit floats,
    whose steps at a UTM northing are half a metre.

    Attributes:
        block_at: The block in each cell, or -1.
        present: Whether each cell holds a block.
        top: The height of each column's highest block, in benches.
        centre: The scene's zero, in world coordinates.
    """

    def __init__(self, model: BlockModel) -> None:
        self.model = model
        self.grid = model.grid
        self.block_at: Ints = model.on_grid(np.arange(len(model), dtype=np.int32), -1)
        self.present = self.block_at >= 0
        self.top = column_tops(self.present)
        self.centre = self.grid.to_world(self.grid.extent / 2)

    @property
    def is_section(self) -> bool:
        """Whether the model is a single vertical slice."""
        return min(self.grid.shape[:2]) == 1

    @cached_property
    def smooth_ground(self) -> SmoothGround:
        return SmoothGround(self.top, self.model.ground)

    @cached_property
    def plan(self) -> Raster:
        """The grid seen from above, north up. A rotated grid is resampled."""
        grid = self.grid
        if not grid.rotation:
            iy, ix = np.mgrid[: grid.shape[1], : grid.shape[0]]
            return Raster(grid.origin[:2], grid.block_size[:2], iy, ix)
        corners = grid.to_world(np.array([[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0]]) * grid.extent)[:, :2]
        west, south = corners.min(axis=0)
        width, length = np.ptp(corners, axis=0)
        longer, block_side = max(width, length), min(grid.block_size[:2])
        step = float(np.clip(block_side / 4, longer / _MOST_PIXELS, longer / _FEWEST_PIXELS))
        x, y = np.meshgrid(np.arange(step / 2, width, step), np.arange(step / 2, length, step))
        pixel_centres = np.stack([x + west, y + south, np.zeros_like(x)], axis=-1)
        index = grid.to_local(pixel_centres)[..., :2] // grid.block_size[:2]
        outside = ((index < 0) | (index >= grid.shape[:2])).any(axis=-1)
        index[outside] = -1
        resampled = grid if block_side > 1.5 * step else None
        return Raster((west, south), (step, step), index[..., 1].astype(int), index[..., 0].astype(int), resampled)

    def to_scene(self, index: Floats) -> Floats:
        """From rows of fractional ix, iy, iz."""
        return turn(index * self.grid.block_size - self.grid.extent / 2, self.grid.rotation).astype(np.float32)

    def to_index(self, points: Floats) -> Floats:
        """From points in the scene to rows of fractional ix, iy, iz."""
        return (turn(points, -self.grid.rotation) + self.grid.extent / 2) / self.grid.block_size

    def corner_points(self, corners: Ints, lattice: tuple[int, ...], *, draped: bool, stride: int = 1) -> Floats:
        """Where corners of `Faces` lie in the scene. With a `stride`, a cell of the faces spans that many blocks."""
        iz, iy, ix = ((index - 1) * stride for index in np.unravel_index(corners, lattice))
        height = self.smooth_ground.drape(iz, iy, ix) if draped else iz
        index = np.stack([ix, iy, height], axis=1)
        if stride > 1:
            index = np.minimum(index, self.grid.shape)
        return self.to_scene(index)
