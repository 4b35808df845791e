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
    """Each of the first three would explain those after it, so only one of them is said."""
    odd = [*_unit_cubes(rows, settings)] or [*_odd_density(rows, settings)] or [*_other_density(rows, settings)]
    return [*odd, *_weightless_ore(rows, settings)]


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
    # A model one block thick does not show that block's width, so its tonnes imply only a rough density.
    is_rough = by_column and min(rows.grid.shape) == 1 and not given.block_size
    densest = _DENSEST if is_rough else _DENSEST_ROCK
    if by_density and in_feet and _TONNAGE_FACTORS[0] < usual < _TONNAGE_FACTORS[1]:
        yield (
            f"A density of {usual:.3g} is taken for a specific gravity, and no rock is so dense. If it is a tonnage "
            "factor, in cubic feet a ton, give it as tonnage_factor under [model], in place of density."
        )
    elif most > _DENSEST or usual > densest:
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
    elif (count := np.count_nonzero(density > densest)) > 0.01 * len(density):
        yield (
            f"{count:,} blocks weigh over {_DENSEST_ROCK} t/m³, and up to {most:.4g}, which no rock does. If that is a "
            "code, give it as missing under [model], with a waste_density for those blocks."
        )


def _other_density(rows: Rows, settings: Settings) -> Iterator[str]:
    """Tonnes and density together say how large the blocks are. Part blocks weigh less, so the fullest tell."""
    given = settings.model
    tonnes, name = mass.mass_columns(rows.table, given)[0], rows.table.find(names.DENSITY)
    if rows.tonnes is None or not tonnes or name not in rows.table.numeric or _are_unit_cubes(rows):
        return
    density = rows.table.numeric[name]
    known = (density > _LIGHTEST) & (density < _DENSEST_ROCK) & (rows.tonnes > 0)
    if not known.any():
        return
    by_density = density * rows.volume * mass.density_factor(density[known].max(), given)
    ratio = float(np.quantile(rows.tonnes[known] / by_density[known], 0.95))
    if abs(ratio - 1) > 0.2:
        yield (
            f"Column {tonnes!r} gives {ratio:.3g} times the mass that column {name!r} gives a block of this size. "
            f'Check block_size and the units under [model], or set density = "{name}" to use that instead.'
        )


def _weightless_ore(rows: Rows, settings: Settings) -> Iterator[str]:
    """Air may carry a grade, but has no rock above it."""
    given = settings.model
    if rows.tonnes is None or rows.cells is None or given.air or given.fill or rows.tonnes.all():
        return
    sold = {rows.table.find([product.column.lower()]) for product in settings.products.values()}
    grades = [column for name, column in rows.table.numeric.items() if name in sold or names.grade_unit(name)]
    if not grades:
        return
    bench, place = np.divmod(rows.cells, rows.grid.shape[0] * rows.grid.shape[1])
    top = np.full(rows.grid.shape[0] * rows.grid.shape[1], -1)
    np.maximum.at(top, place[rows.tonnes > 0], bench[rows.tonnes > 0])
    has_grade = np.any([column > 0 for column in grades], axis=0)
    if count := np.count_nonzero((rows.tonnes == 0) & has_grade & (bench < top[place])):
        yield (
            f"{count:,} blocks under the ground have a grade but no mass, so they hold no metal. If 0 stands for a "
            "density that was not estimated, replace it with a blank, and give waste_density under [model]."
        )
