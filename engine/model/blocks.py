"""The block model."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.grid import Grid
from engine.model.table import Table


@dataclass(frozen=True, eq=False)
class BlockModel:
    """Blocks on a grid, in the order of the input's rows. A cell with no block is air.

    Attributes:
        cells: The grid cell of each block.
        tonnes: The mass of each block, in the project's mass unit; 1 each where `weighed` is false.
        table: The input's columns, without the coordinates.
        assumptions: What was inferred and not stated, one sentence each.
    """

    grid: Grid
    cells: Ints
    tonnes: Floats
    table: Table
    weighed: bool = True
    assumptions: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.cells)

    def on_grid(self, values: np.ndarray, fill: float = 0) -> np.ndarray:
        """Spread one value per block over an array indexed `[iz, iy, ix]`."""
        spread = np.full(self.grid.cell_count, fill, values.dtype)
        spread[self.cells] = values
        return spread.reshape(self.grid.array_shape)

    def describe(self, block: int | np.integer) -> str:
        x, y, z = self.grid.centres(self.cells[[int(block)]])[0]
        return f"block {block} at ({x:.10g}, {y:.10g}, {z:.10g})"
