"""Holds the density that a model's tonnes imply against that of rock."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.blockmodel import mass
from engine.blockmodel.rows import Rows
from engine.model import names
from engine.model.settings import Settings
from engine.model.units import GRAMS, METRES

_DENSEST = 23
"""In t/m³: a little over osmium."""

_DENSEST_ROCK = 7.6
"""In t/m³: pure galena. No deposit averages more."""

_LIGHTEST = 0.8
"""In t/m³: a little under lignite."""

_TONNAGE_FACTORS = (7, 35)
"""Cubic feet a ton, from magnetite to lignite."""


def density_warnings(rows: Rows, settings: Settings) -> list[str]:
    """Unit cubes explain an odd density, so that is not said as well."""
    return [*_unit_cubes(rows, settings)] or [*_odd_density(rows, settings)]


def _specific_gravity(rows: Rows, settings: Settings) -> Floats:
    """Of the rows that weigh anything."""
    assert rows.tonnes is not None
    given = settings.model
    to_tonnes_per_cubic_metre = GRAMS[given.mass_unit] / GRAMS["t"] / METRES[given.length_unit] ** 3
    density = rows.tonnes / rows.volume * to_tonnes_per_cubic_metre
    return density[density > 0]


def _are_unit_cubes(rows: Rows) -> bool:
    return bool(np.ndim(rows.volume) == 0 or np.ptp(rows.volume) == 0) and bool(np.max(rows.volume) == 1)


def _unit_cubes(rows: Rows, settings: Settings) -> Iterator[str]:
    """Walls that follow a precedence file or a fixed pattern need no block size."""
    given = settings.model
    if not _are_unit_cubes(rows) or settings.slopes.precedence or settings.slopes.pattern:
        return
    cube = f"1 {given.length_unit}³"
    by_column = mass.mass_columns(rows.table, given)[0]
    if rows.tonnes is not None and by_column and _specific_gravity(rows, settings).max(initial=0) > _DENSEST:
        sign = f"Blocks weigh up to {rows.tonnes.max():,.6g} {given.mass_unit}, which cannot fit in {cube}"
    elif rows.sized:
        return
    elif rows.cells is None:
        sign = f"Each row is taken for a block of {cube}, and they are merged into larger ones"
    elif rows.tonnes is not None and not by_column:
        sign = f"Each block is taken to hold {cube} of rock"
    else:
        return
    yield (
        f"{sign}. If the file counts blocks and not {names.LENGTHS[given.length_unit]}, give their size with "
        "block_size under [model]. Where the counts are in columns x, y and z, set indices = true as well."
    )


def _odd_density(rows: Rows, settings: Settings) -> Iterator[str]:
    given = settings.model
    by_column = mass.mass_columns(rows.table, given)[0]
    if rows.tonnes is None or (by_column and _are_unit_cubes(rows)):
        return
    density = _specific_gravity(rows, settings)
    if not len(density):
        yield "No block has any mass. Check tonnes and density under [model]."
        return
    usual, most = float(np.median(density[:: len(density) // 50_000 + 1])), float(density.max())
    in_feet = given.length_unit == "ft"
    by_density = not by_column and not given.tonnage_factor
    if by_density and in_feet and _TONNAGE_FACTORS[0] < usual < _TONNAGE_FACTORS[1]:
        yield (
            f"A density of {usual:.3g} is taken for a specific gravity, and no rock is so dense. If it is a tonnage "
            "factor, in cubic feet a ton, give it as tonnage_factor under [model], in place of density."
        )
    elif most > _DENSEST or (usual > _DENSEST_ROCK and not by_column):
        cure = ""
        if by_density and _TONNAGE_FACTORS[0] < usual < _TONNAGE_FACTORS[1]:
            cure = ' Cubic feet a ton are a tonnage_factor, with length_unit = "ft".'
        yield (
            f"Blocks weigh up to {most:,.4g} t/m³. No rock is so dense: check the units of density, tonnes and "
            f"length, and length_unit under [model].{cure}"
        )
    elif most < _LIGHTEST:
        cure = " A volume per tonne is a tonnage_factor." if by_density else ""
        yield (
            f"Blocks weigh {most:.2g} t/m³ at the most. No rock is so light: check the units of density, tonnes and "
            f"length, and length_unit and block_size under [model].{cure}"
        )
