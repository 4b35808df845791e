"""The rows of the input as the checks on their tonnes see them."""

from dataclasses import dataclass

from engine.arrays import Floats, Ints
from engine.blockmodel.mass import mass_columns
from engine.model import names
from engine.model.by_block import columns_read
from engine.model.grid import Grid
from engine.model.settings import Settings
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


def unused_columns(rows: Rows, settings: Settings) -> dict[str, Floats]:
    """Each column of numbers that no setting uses and that is no grade."""
    given = settings.model
    tonnes, density = mass_columns(rows.table, given)
    grades = [product.column for product in settings.products.values()]
    named = [tonnes, density, given.tonnage_factor, given.fill, given.ore_tonnes, *(given.sizes or ()), *grades]
    named += [*settings.value_columns, *given.air, settings.slopes.zone, settings.slopes.column]
    named += [settings.design.zone, *columns_read(settings).all]
    used = {rows.table.find([name.lower()]) for name in named if isinstance(name, str)}
    used |= {rows.table.find(sizes) for sizes in names.SIZES.values()}
    return {name: each for name, each in rows.table.numeric.items() if name not in used and not names.grade_unit(name)}
