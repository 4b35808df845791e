"""Holds a product's grades against the unit that they are said to be in."""

import re
from collections.abc import Iterator

import numpy as np

from engine.model import names
from engine.model.grade_ranges import PLAUSIBLE
from engine.model.products import Product
from engine.model.settings import Settings
from engine.model.table import Table
from engine.model.units import MASS_FRACTION

_ORE_SHARE = re.compile(r"(ore|mineral|minerio)(pct|pc|perc(ent)?|frac(tion)?|prop(ortion)?|%)|(pct|perc|prop)ore")


def grade_warnings(products: dict[str, Product], table: Table, settings: Settings) -> Iterator[str]:
    for name, product in products.items():
        column = table.resolve(settings.products[name].column)
        cure = f"Check products.{name}.unit."
        stated = names.stated_grade_unit(column)
        if stated in names.UNREAD_UNITS:
            yield (
                f"Column {column!r} is named as if in {stated}, but its grades are read in {product.unit}. "
                f"{names.UNREAD_UNITS[stated]}, under another name. {cure}"
            )
        elif stated and not _are_alike(stated, product.unit):
            yield f"Column {column!r} is named as if in {stated}, but its grades are read in {product.unit}. {cure}"
        elif doubt := _doubt(product, names.metal(column) or names.metal(name), is_stated=bool(stated)):
            yield f"Column {column!r} {doubt}. {cure}"
    if products and not settings.model.ore_tonnes:
        yield from _unused_ore(table, settings)


def _unused_ore(table: Table, settings: Settings) -> Iterator[str]:
    for name, column in table.numeric.items():
        is_named_so = _ORE_SHARE.fullmatch(names.plain(name) + "%" * ("%" in name))
        if is_named_so and name != settings.model.fill and ((column > 0) & (column < np.fmax.reduce(column))).any():
            yield (
                f"Column {name!r} looks like the share of each block that is ore, but is not used, so grades apply to "
                "whole blocks. If they are the ore's, add a column of its tonnes, and name that with ore_tonnes under "
                "[model]."
            )
    if (ore := table.find(names.ORE_TONNES)) in table.numeric:
        yield (
            f"Column {ore!r} looks like the ore in each block, but is not used, so grades apply to whole blocks. "
            f'If they are the ore\'s, set ore_tonnes = "{ore}" under [model].'
        )


def _are_alike(stated: str, unit: str) -> bool:
    """A name such as au_opt does not say which ton is meant."""
    return MASS_FRACTION[stated] == MASS_FRACTION[unit] or (stated.startswith("oz") and unit.startswith("oz"))


def _doubt(product: Product, metal: str | None, *, is_stated: bool) -> str:
    """A name that says ppm may well hold traces. One that says % may hold fractions."""
    grades = product.grade[product.grade > 0]
    if metal not in PLAUSIBLE or not len(grades):
        return ""
    least_best, greatest_mean = np.divide(PLAUSIBLE[metal], MASS_FRACTION[product.unit])
    unit = product.unit if product.unit == "%" else f" {product.unit}"
    if grades.mean() > greatest_mean:
        return f"averages {grades.mean():,.3g}{unit}, which is richer than deposits of {metal.capitalize()} are"
    if grades.max() < least_best and (product.unit == "%" or not is_stated):
        return f"reaches only {grades.max():.3g}{unit}, which is poorer than deposits of {metal.capitalize()} are"
    return ""
