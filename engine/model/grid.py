"""The regular lattice that blocks sit on."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError

MAX_CELLS = 250_000_000


@dataclass(frozen=True)
class Grid:
    """A box of cells. Triples run x, y, z; cell numbers run x fastest, then y, then z upward.

    `origin` is the lowest corner of the first cell. `rotation` turns the grid about it, in degrees clockwise
    seen from above, so it is the azimuth of the grid's y axis.

    >>> Grid((3, 2, 2), (10, 10, 5), (100, 200, 0)).centres(np.array([0, 11])).tolist()
    [[105.0, 205.0, 2.5], [125.0, 215.0, 7.5]]
    """

    shape: tuple[int, int, int]
    block_size: tuple[float, float, float]
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    rotation: float = 0.0

    def __post_init__(self) -> None:
        if self.cell_count > MAX_CELLS:
            raise InputError(
                f"The blocks span {' × '.join(f'{n:,}' for n in self.shape)} cells, and the limit is "
                f"{MAX_CELLS:,}. Look for stray rows far from the rest, or give the right block_size."
            )

    @property
    def cell_count(self) -> int:
        return math.prod(self.shape)

    @property
    def array_shape(self) -> tuple[int, int, int]:
        """The shape of an array with one entry per cell, indexed `[iz, iy, ix]`."""
        return self.shape[2], self.shape[1], self.shape[0]

    @property
    def extent(self) -> Floats:
        return np.multiply(self.shape, self.block_size, dtype=float)

    def indices(self, cells: Ints) -> Ints:
        """One row of `ix, iy, iz` per cell."""
        return np.stack(np.unravel_index(cells, self.array_shape)[::-1], axis=-1)

    def levels(self, cells: Ints) -> Ints:
        """`iz` of each cell: 0 at the bottom."""
        return cells // (self.shape[0] * self.shape[1])

    def benches(self, cells: Ints) -> Ints:
        """The bench number of each cell: 1 at the top."""
        return self.shape[2] - self.levels(cells)

    def centres(self, cells: Ints) -> Floats:
        return self.to_world((self.indices(cells) + 0.5) * self.block_size)

    def cells_at(self, world: Floats) -> Ints:
        """The cell that each point lies in, or -1. A point on a face is in the cell beyond it, despite rounding."""
        index = np.floor(self.to_local(world) / self.block_size + 1e-6)
        inside = ((index >= 0) & (index < self.shape)).all(axis=1)
        nx, ny, _ = self.shape
        cells = index @ [1, nx, nx * ny]
        return np.where(inside, cells, -1).astype(np.int64)

    def to_world(self, local: Floats) -> Floats:
        """From distances along the grid's axes to easting, northing and elevation."""
        return turn(local, self.rotation) + self.origin

    def to_local(self, world: Floats) -> Floats:
        return turn(np.subtract(world, self.origin), -self.rotation)


def turn(points: Floats, degrees: float) -> Floats:
    """Turn rows of x, y, z clockwise about the vertical through zero."""
    if not degrees:
        return points
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return points @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def turned(degrees: float) -> str:
    direction = "anticlockwise" if degrees < 0 else "clockwise"
    return f"{abs(degrees):g}° {direction}"
