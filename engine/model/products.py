"""The grades of what is sold."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.settings import Settings
from engine.model.units import metal_per_mass, metal_unit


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
        grade = model.table.numbers(product.column, blanks=True)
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
