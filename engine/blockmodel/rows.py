"""The rows of the input as the checks on their tonnes see them."""

from dataclasses import dataclass

from engine.arrays import Floats, Ints
from engine.model.grid import Grid
from engine.model.table import Table


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of the input, before they are reblocked or cut.

    Attributes:
        cells: The cell of each row; None for rows of several sizes.
        tonnes: None if they cannot be told.
        sized: False if the blocks are unit cubes only because nothing gave their size.
    """

    table: Table
    grid: Grid
    cells: Ints | None
    volume: Floats | float
    tonnes: Floats | None
    sized: bool
