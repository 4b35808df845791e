"""How each column behaves when blocks are cut or merged."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.blockmodel.mass import mass_columns
from engine.model import names
from engine.model.by_block import columns_read, own_names
from engine.model.settings import Settings
from engine.model.table import Table

_MOST_CODES = 60
"""A column of whole numbers with no more distinct ones than this is taken for codes, unless it has another use."""


@dataclass(frozen=True)
class ColumnRoles:
    """The names of the columns with each role. Any other is a mean, weighted by the rock's ore or mass.

    Attributes:
        values: Sums of money. Added waste takes its own value in these.
        sums: Those, and tonnes, ore tonnes and volume.
        codes: The value with the most mass wins, as for text.
        grades: A negative is a missing-value code.
        slopes: Slope zones and angles. Added waste takes those of the nearest block.
        categories: Those of the codes that economics reads, in which letter case does not matter.
        rates: Those that set a cost or a share. A blank takes no part in their mean, and added waste is blank.
        of_all_rock: Those of the rates and codes that waste needs too. They are weighted by mass and not by ore, and
            added waste takes those of the nearest block.
        by_metal: Those of the rates that set what one product earns, with its grade. They are weighted by its metal.
    """

    tonnes: str | None
    density: str | None
    ore: str | None
    values: frozenset[str]
    sums: frozenset[str]
    codes: frozenset[str]
    grades: frozenset[str]
    slopes: frozenset[str]
    categories: frozenset[str]
    rates: frozenset[str]
    of_all_rock: frozenset[str]
    by_metal: Mapping[str, str]

    @classmethod
    def of(cls, table: Table, settings: Settings) -> "ColumnRoles":
        def columns(*given: str | float | None) -> frozenset[str]:
            """The table's own names for these. A setting that is unset, or is a number, names no column."""
            return frozenset(table.resolve(name) for name in given if isinstance(name, str))

        def column(given: str | float | None) -> str | None:
            return table.resolve(given) if isinstance(given, str) else None

        tonnes, density = mass_columns(table, settings.model)
        density = density or table.find(names.DENSITY)
        ore = settings.model.ore_tonnes
        grades = columns(*(product.column for product in settings.products.values()))
        values = columns(*settings.value_columns)
        named_like_sums = columns(*map(table.find, (names.VALUE, names.TONNES, names.ORE_TONNES, names.VOLUME)))
        sums = values | columns(tonnes, ore) | (named_like_sums - grades)
        labels = columns(settings.slopes.zone, settings.design.zone, settings.pushbacks.column)
        read = columns_read(settings)
        has_role = sums | grades | columns(density, settings.slopes.column)
        categories = own_names(table, read.categories) - has_role
        labels |= categories
        rates = own_names(table, read.numbers) - has_role - labels
        measured = sums | grades | columns(density) | rates
        coded = {name for name, numbers in table.numeric.items() if name not in measured and _are_codes(name, numbers)}
        slopes = columns(settings.slopes.zone, settings.slopes.column, settings.design.zone)
        return cls(
            tonnes=column(tonnes),
            density=column(density),
            ore=column(ore),
            values=values,
            sums=sums,
            codes=labels | coded,
            grades=grades,
            slopes=slopes,
            categories=categories,
            rates=rates,
            of_all_rock=own_names(table, read.of_all_rock)
            - has_role
            - own_names(table, [settings.model.resource_class]),
            by_metal={
                name: table.resolve(grade)
                for given, grade in read.by_product.items()
                for name in own_names(table, [given]) & rates
            },
        )


def _are_codes(name: str, column: Floats) -> bool:
    distinct = np.unique(column[:: len(column) // 50_000 + 1])
    if len(distinct) > _MOST_CODES or names.sounds_measured(name):
        return False
    return not (distinct % 1 > 0).any()
