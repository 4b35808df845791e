"""Gives rows their tonnes."""

import numpy as np

from engine.arrays import Floats, Mask
from engine.blockmodel.fill import fill_note, rock_share
from engine.errors import InputError
from engine.model import names
from engine.model.settings import ModelSettings
from engine.model.table import Category, Table
from engine.model.units import GRAMS, METRES


def mass_columns(table: Table, settings: ModelSettings) -> tuple[str | None, str | float | None]:
    """The column of tonnes, or else the density, as given or guessed. Neither, if there is a tonnage factor."""
    if settings.tonnage_factor:
        return None, None
    if settings.density is None and (name := settings.tonnes or table.find(names.TONNES)):
        return name, None
    return None, settings.density or table.find(names.DENSITY)


def density_factor(largest: float, settings: ModelSettings) -> float:
    """No rock weighs half a ton per cubic foot, so in feet such a density is a specific gravity."""
    specific = settings.length_unit == "ft" and largest > 0.5
    return METRES["ft"] ** 3 * GRAMS["t"] / GRAMS[settings.mass_unit] if specific else 1.0


def waste_density(settings: ModelSettings) -> float | None:
    given = settings.waste_density
    return None if given is None else given * density_factor(given, settings)


def air_rows(table: Table, settings: ModelSettings) -> Mask:
    air = np.zeros(len(table), bool)
    for name, given in settings.air.items():
        column = Category.of(table.columns[table.resolve(name)])
        marks = given if isinstance(given, list) else [given]
        wanted = {f"{mark:.10g}" if isinstance(mark, float) else mark.lower() for mark in marks}
        is_air = [text.lower() in wanted for text in column.names]
        air |= np.array([*is_air, False])[column.codes]  # A blank, whose code is -1, takes the last entry.
    return air


def weigh(table: Table, settings: ModelSettings, volume: Floats | float) -> tuple[Floats | None, str]:
    """Each row's mass, if it can be told, and a sentence on how."""
    tonnes_column, density = mass_columns(table, settings)
    whole_volume, volume = volume, volume * rock_share(table, settings, volume)
    fallback = waste_density(settings)
    air = air_rows(table, settings) if settings.air else None
    if tonnes_column:
        mass = _not_negative(table, tonnes_column, fallback, air)
        note = f"Tonnes are in column {tonnes_column}."
    elif settings.tonnage_factor:
        factors, source = _per_row(table, settings.tonnage_factor, fallback, air)
        mass = volume / np.where(factors == 0, np.inf, factors)  # Exports give air a factor of 0.
        note = f"Tonnes are volume over a tonnage factor ({source}, in {settings.length_unit}³/{settings.mass_unit})."
    elif density is None:
        return None, "With no tonnes or density, each block counts as one tonne."
    else:
        densities, source = _per_row(table, density, fallback, air)
        factor = density_factor(np.fmax.reduce(densities), settings)
        unit = f"{settings.mass_unit}/{settings.length_unit}³" if factor == 1 else "t/m³"
        mass = densities * (volume * factor)
        note = f"Tonnes are volume times density ({source}, in {unit})."
    if settings.fill and not tonnes_column:
        note += f" {fill_note(table, settings.fill, whole_volume)}"
    if passed_over := _passed_over(table, settings):
        note += f" Column {passed_over} is not used for them."
    if fallback is not None and (blank := np.isnan(mass)).any():
        mass = np.where(blank, volume * fallback, mass)
        note += f" {np.count_nonzero(blank):,} blocks have none, and take waste_density."
    if air is not None:
        mass = np.where(air, 0, mass)
    return mass, note


def _passed_over(table: Table, settings: ModelSettings) -> str | None:
    """A column with a usual name for tonnes or density, where a setting takes them from elsewhere."""
    chosen = settings.density or settings.tonnage_factor
    usual = chosen and (table.find(names.TONNES) or table.find(names.DENSITY))
    return None if not usual or (isinstance(chosen, str) and table.resolve(chosen) == usual) else usual


def _per_row(table: Table, given: str | float, fallback: float | None, air: Mask | None) -> tuple[Floats, str]:
    """A setting that is a number or a column, and what to call it."""
    if isinstance(given, str):
        return _not_negative(table, given, fallback, air), f"column {given}"
    return np.full(len(table), given), f"{given:g}"


def _not_negative(table: Table, name: str, fallback: float | None, air: Mask | None) -> Floats:
    """The column, with negatives blank. Only air may lack a number, unless there is a density to fall back on."""
    values = table.numbers(name, blanks=True)
    usable = values >= 0
    if usable.all():
        return values
    lacking = ~usable if air is None else ~usable & ~air
    if fallback is None and lacking.any():
        row = np.argmax(lacking)
        if np.isnan(values[row]):
            found = "is blank, and it needs a number"
        else:
            found = f"holds {values[row]:g}, and it cannot be negative"
        raise InputError(
            f"{table.place(row)}: column {name!r} {found}. Give waste_density under [model] for the "
            f"{np.count_nonzero(lacking):,} such blocks; 0 makes them weightless."
        )
    return np.where(usable, values, np.nan)
