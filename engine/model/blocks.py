"""The block model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypedDict

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.boundaries import Boundary
from engine.model.grid import Grid
from engine.model.table import Table


class InputRows(NamedTuple):
    """The centre of each row of the input, and the block that holds it; -1 for air and strays."""

    centres: Floats
    blocks: Ints


class ReconciliationStep(TypedDict):
    """What the model holds after one step of making its blocks.

    Attributes:
        step: What was done, such as "as read" or "reblocked".
        blocks: How many blocks hold rock.
        volume: The volume of that rock.
        tonnes: Its mass.
        grades: The mean of each grade column.
        metals: Each grade times its mass, which reblocking must leave as it was.
    """

    step: str
    blocks: int
    volume: float
    tonnes: float
    grades: dict[str, float]
    metals: dict[str, float]


@dataclass(frozen=True, eq=False)
class BlockModel:
    """Blocks on a grid. A cell with no block is air.

    Attributes:
        cells: The grid cell of each block.
        tonnes: The mass of each block, in the project's mass unit; 1 each where `weighed` is false.
        table: The input's columns, without the coordinates.
        assumptions: What was inferred and not stated, one sentence each. The last is on mass.
        guesses: The same, as keys of [model].
        rows: None if the blocks are the input's rows, in order; not so after reblocking, terrain or added waste.
        reconciliation: Tonnes and metal after each of those steps.
        ground: By `[iy, ix]`, the terrain's height in benches above the grid's floor; NaN where it is not known.
        barred: The blocks that the `boundaries` keep every pit out of.
        sized: False if the rows are unit cubes only because nothing gave their size.
    """

    grid: Grid
    cells: Ints
    tonnes: Floats
    table: Table
    weighed: bool = True
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    guesses: Mapping[str, Any] = field(default_factory=dict)
    rows: InputRows | None = None
    reconciliation: tuple[ReconciliationStep, ...] = ()
    ground: Floats | None = None
    boundaries: tuple[Boundary, ...] = ()
    barred: Mask | None = None
    sized: bool = True

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def is_whole_grid(self) -> bool:
        """Whether block `n` is cell `n`, for every cell."""
        return len(self) == self.grid.cell_count and bool((self.cells[1:] > self.cells[:-1]).all())

    def on_grid(self, values: np.ndarray, fill: float = 0) -> np.ndarray:
        """Spread one value per block over an array indexed `[iz, iy, ix]`."""
        if self.is_whole_grid:
            return values.reshape(self.grid.array_shape).copy()
        spread = np.full(self.grid.cell_count, fill, values.dtype)
        spread[self.cells] = values
        return spread.reshape(self.grid.array_shape)

    def describe(self, block: int | np.integer) -> str:
        x, y, z = self.grid.centres(self.cells[[int(block)]])[0]
        return f"block {block} at ({x:.10g}, {y:.10g}, {z:.10g})"
