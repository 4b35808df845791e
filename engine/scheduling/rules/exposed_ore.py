"""The ore that must stand uncovered at the end of each period, after Saavedra-Rosas et al. (2016)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.scheduling.rules.base import Rule, RuleInputs

_KEY = "schedule.exposed_ore.minimum"


@dataclass(frozen=True, eq=False)
class ExposedOre(Rule):
    """`sum(amount[d, b]) >= minimum[t]`, over the blocks b that are exposed reserve at the end of period t.

    A block is exposed reserve when all that it needs is mined, it is not, and the next period processes it. Its
    `amount` is zero below the cut-off, at a stockpile, and at any destination d where it would not be ore. The last
    period has no minimum.
    """

    kind = "exposed ore"
    unit: str
    amount: Floats
    minimum: Floats

    @property
    def required(self) -> bool:
        return bool((self.minimum[:-1] > 0).any())

    @classmethod
    def stated(cls, inputs: RuleInputs) -> Iterator[Self]:
        """There is always one, even with no minimum, because the tables measure exposed ore by it."""
        settings, products = inputs.settings.schedule.exposed_ore, inputs.products
        if settings.product and settings.product not in products:
            raise InputError("An equivalent grade needs two or more products with prices and recoveries.")
        valuation = inputs.valuation
        amount = valuation.processed
        if valuation.piles:
            amount = amount * (np.arange(len(amount)) < valuation.direct)[:, None]
        unit: str = inputs.settings.model.mass_unit
        if products:
            product = products[settings.product or next(iter(products))]
            amount = amount * (product.grade >= settings.cutoff)
            if settings.product:
                amount = amount * (product.grade * product.metal_factor)
                unit = product.metal_unit
        given = settings.minimum
        if isinstance(given, list) and len(given) == inputs.periods - 1:
            given = [*given, 0.0]
        minimum = inputs.per_period(_KEY, given, 0.0)
        minimum[-1] = 0.0
        yield cls(unit, amount, minimum, set_by=(_KEY,))
