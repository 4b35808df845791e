"""Holds a product's grades against the unit that they are said to be in."""

from collections.abc import Iterator

import numpy as np

from engine.model import names
from engine.model.products import Product
from engine.model.settings import Settings
from engine.model.table import Table
from engine.model.units import MASS_FRACTION

_PPM, _PERCENT = 1e-6, 0.01
_PLAUSIBLE = {
    "au": (0.02 * _PPM, 40 * _PPM),
    "pt": (0.01 * _PPM, 40 * _PPM),
    "pd": (0.01 * _PPM, 40 * _PPM),
    "ag": (0.1 * _PPM, 3000 * _PPM),
    "cu": (0.04 * _PERCENT, 20 * _PERCENT),
    "zn": (0.04 * _PERCENT, 50 * _PERCENT),
    "pb": (0.01 * _PERCENT, 50 * _PERCENT),
    "ni": (0.04 * _PERCENT, 12 * _PERCENT),
    "mo": (10 * _PPM, 3 * _PERCENT),
    "co": (10 * _PPM, 5 * _PERCENT),
    "sn": (10 * _PPM, 15 * _PERCENT),
    "fe": (0.75 * _PERCENT, 73 * _PERCENT),
    "mn": (10 * _PPM, 64 * _PERCENT),
    "li2o": (0.04 * _PERCENT, 8 * _PERCENT),
    "u3o8": (10 * _PPM, 30 * _PERCENT),
}
"""As shares of the rock's mass: the least that a deposit's best block holds, and the most that its blocks average.

They are wide on purpose. A wrong unit is out by a factor of 30 to 10,000.
"""


def grade_warnings(products: dict[str, Product], table: Table, settings: Settings) -> Iterator[str]:
    for name, product in products.items():
        column = table.resolve(settings.products[name].column)
        cure = f"Check products.{name}.unit."
        stated = names.stated_grade_unit(column)
        if stated and not _are_alike(stated, product.unit):
            yield f"Column {column!r} is named as if in {stated}, but its grades are read in {product.unit}. {cure}"
        elif not stated and (doubt := _doubt(product, names.metal(column) or names.metal(name))):
            yield f"Column {column!r} {doubt}. {cure}"
    ore = table.find(names.ORE_TONNES)
    if products and ore in table.numeric and not settings.model.ore_tonnes:
        yield (
            f"Column {ore!r} looks like the ore in each block, but is not used, so grades apply to whole blocks. "
            f'If they are the ore\'s, set ore_tonnes = "{ore}" under [model].'
        )


def _are_alike(stated: str, unit: str) -> bool:
    """A name such as au_opt does not say which ton is meant."""
    return MASS_FRACTION[stated] == MASS_FRACTION[unit] or (stated.startswith("oz") and unit.startswith("oz"))


def _doubt(product: Product, metal: str | None) -> str:
    grades = product.grade[product.grade > 0]
    if metal not in _PLAUSIBLE or not len(grades):
        return ""
    least_best, greatest_mean = np.divide(_PLAUSIBLE[metal], MASS_FRACTION[product.unit])
    unit = product.unit if product.unit == "%" else f" {product.unit}"
    if grades.mean() > greatest_mean:
        return f"averages {grades.mean():,.3g}{unit}, which is richer than deposits of {metal.capitalize()} are"
    if grades.max() < least_best:
        return f"reaches only {grades.max():.3g}{unit}, which is poorer than deposits of {metal.capitalize()} are"
    return ""
