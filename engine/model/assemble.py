"""Turns a table into a block model."""

import math

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.lattice import place_rows
from engine.model.settings import ModelSettings
from engine.model.table import Category, Table
from engine.model.units import GRAMS, METRES

_TONNES_NAMES = ("tonnes", "tons", "tonnage", "ton", "tonn", "mass")
_DENSITY_NAMES = ("density", "dens", "sg")


def assemble(table: Table, settings: ModelSettings) -> BlockModel:
    placement = place_rows(table, settings)
    columns = {name: column for name, column in table.columns.items() if name not in placement.columns}
    if settings.missing is not None:
        for name, column in columns.items():
            if not isinstance(column, Category):
                columns[name] = np.where(np.isin(column, settings.missing), np.nan, column)
    return weigh(placement.grid, placement.cells, Table(table.source, columns, table.lines), settings, placement.note)


def weigh(grid: Grid, cells: Ints, table: Table, settings: ModelSettings, placed: str) -> BlockModel:
    """Give placed blocks their tonnes. `placed` says how they were placed."""
    tonnes, note = _tonnes(table, settings, grid)
    masses = np.ones(len(table)) if tonnes is None else tonnes
    return BlockModel(grid, cells, masses, table, tonnes is not None, (placed, note))


def _tonnes(table: Table, settings: ModelSettings, grid: Grid) -> tuple[Floats | None, str]:
    if settings.density is None and (name := settings.tonnes or table.find(_TONNES_NAMES)):
        return _not_negative(table, name), f"Tonnes are in column {name}."
    given = settings.density or table.find(_DENSITY_NAMES)
    if given is None:
        return None, "With no tonnes or density, each block counts as one tonne."
    density = _not_negative(table, given) if isinstance(given, str) else np.full(len(table), given)
    mass, unit = density * math.prod(grid.block_size), f"{settings.mass_unit}/{settings.length_unit}³"
    if settings.length_unit == "ft" and density.max() > 0.5:
        # No rock weighs half a ton per cubic foot, so this is a specific gravity.
        mass, unit = mass * METRES["ft"] ** 3 * GRAMS["t"] / GRAMS[settings.mass_unit], "t/m³"
    source = f"column {given}" if isinstance(given, str) else f"{given:g}"
    return mass, f"Tonnes are volume times density ({source}, in {unit})."


def _not_negative(table: Table, name: str) -> Floats:
    values = table.numbers(name)
    if (negative := values < 0).any():
        row = np.argmax(negative)
        raise InputError(f"{table.place(row)}: column {name!r} holds {values[row]:g}, and it cannot be negative.")
    return values
