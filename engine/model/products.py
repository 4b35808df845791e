"""The grades of what is sold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model import names
from engine.model.blocks import BlockModel
from engine.model.codes import without_codes
from engine.model.grade_ranges import PLAUSIBLE
from engine.model.settings import Settings
from engine.model.table import Table
from engine.model.units import GradeUnit, MassUnit, metal_per_mass, metal_unit


@dataclass(frozen=True, eq=False)
class Product:
    """One product's grade per block. Ore tonnes × grade × `metal_factor` is its metal, in `metal_unit`.

    `unestimated` counts the blocks whose grade was blank or negative, as missing-value codes are. They have a
    grade of zero here.
    """

    name: str
    grade: Floats
    unit: str
    metal_factor: float
    metal_unit: str
    unestimated: int


def read_products(model: BlockModel, settings: Settings) -> dict[str, Product]:
    products = {}
    for name, product in settings.products.items():
        grade = without_codes(model.table.numbers(product.column, blanks=True))
        if product.unit == "%" and (impossible := grade > 100).any():
            row = np.argmax(impossible)
            raise InputError(
                f"{model.table.place(row)}: column {product.column!r} holds {grade[row]:g}, which is over 100%. "
                f"Check products.{name}.unit."
            )
        known = grade >= 0
        metal = metal_unit(product.unit, settings.model.mass_unit)
        factor = metal_per_mass(product.unit, settings.model.mass_unit, metal)
        unknown = len(grade) - int(np.count_nonzero(known))
        products[name] = Product(name, np.where(known, grade, 0.0), product.unit, factor, metal, unknown)
    return products


def grades_of(products: Mapping[str, Product]) -> dict[str, Floats]:
    return {name: product.grade for name, product in products.items()}


def guessed_unit(table: Table, column: str, mass_unit: MassUnit = "t") -> GradeUnit | None:
    """The unit that a column's name suggests, unless its grades are too high for it; None if it is no grade."""
    unit = names.grade_unit(column)
    if unit == "oz/t" and mass_unit == "st":
        return "oz/st"
    if unit == "%":
        grades = without_codes(table.numeric[column], column)
        grades = grades[grades > 0]
        _, richest = PLAUSIBLE.get(names.metal(column) or "", (0, 1))
        is_too_rich = len(grades) and grades.mean() > 100 * richest and not names.stated_grade_unit(column)
        if is_too_rich or (grades > 100).any():
            return "ppm"
    return cast(GradeUnit | None, unit)
