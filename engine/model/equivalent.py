"""The grade of the first product that would earn what all the products do."""

from dataclasses import replace

import numpy as np

from engine.model.blocks import BlockModel
from engine.model.lookup import Lookup
from engine.model.products import Product, grades_of
from engine.model.settings import EQUIVALENT, Settings
from engine.model.terms import Terms


def equivalent_grade(model: BlockModel, products: dict[str, Product], settings: Settings) -> Product | None:
    """In the first product's unit, at each block's net prices and its recoveries at the first process."""
    process = next((name for name, each in settings.processes.items() if each.recovery), None)
    if process is None:
        return None
    recovered = settings.processes[process].recovery
    sold = [name for name, each in settings.products.items() if name in recovered and each.price is not None]
    main = next(iter(products.values()))
    if len(sold) < 2 or main.name not in sold:
        return None
    terms = Terms(Lookup(model, grades_of(products), settings))
    earns = {}  # From a tonne of ore at a grade of 1.
    for name in sold:
        sale = terms.sale(process, name)
        earns[name] = sale.recovery * (sale.price - sale.selling_cost) * sale.metal * sale.share_paid
    unit = np.atleast_1d(earns[main.name])
    if not (unit > 0).any():
        return None
    unit = np.where(unit > 0, unit, unit[unit > 0].mean())  # Where the first product earns nothing, its mean stands in.
    grade = np.sum([products[name].grade * (earned / unit) for name, earned in earns.items()], axis=0)
    return replace(main, name=EQUIVALENT, grade=grade, unestimated=0)
