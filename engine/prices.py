"""The ultimate pit at every price, for a slider to move through."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.parametric import Family, Ring, Weights, rings_at
from engine.model.by_block import part_to_value
from engine.model.economics import Valuation
from engine.model.valuing import value_blocks
from engine.project import Project
from engine.results.rows import MaterialRow
from engine.results.tables import material_row

FACTORS = [step / 50 for step in range(1, 101)]
"""On every product's price. Step n is factor `FACTORS[n - 1]`."""

OWN_STEP = FACTORS.index(1) + 1
"""The step at which prices are the project's own."""


@dataclass(frozen=True, eq=False)
class PricePits:
    """The pit at step n is the blocks with `0 < label <= n`. Until it is `complete`, that holds only at OWN_STEP."""

    project: Project
    label: Ints
    complete: bool

    def row(self, step: int) -> MaterialRow:
        """The figures of a step's pit, at that step's prices."""
        inside = (self.label > 0) & (self.label <= step)
        valuation = _valuation_at(self.project, np.flatnonzero(inside), FACTORS[step - 1])
        return material_row(self.project, inside, valuation)


def price_pits(project: Project) -> Iterator[PricePits | float]:
    """Yields the pit at the project's own prices, which comes soonest; then the fraction done; then every pit."""
    solver = project.precedence.solver()
    own_pit = solver.solve(project.valuation.value)
    yield PricePits(project, own_pit * np.int16(OWN_STEP), complete=False)

    every_block = Ring(np.arange(len(project.model)), 0, np.inf)
    rings = yield from rings_at(solver, _values_by_factor(project), every_block, FACTORS)
    label = np.zeros(len(project.model), np.int16)
    for ring in rings:
        if ring.high < np.inf:  # The outermost ring is what no price pays for.
            label[ring.items] = FACTORS.index(ring.high) + 1
    yield PricePits(project, label, complete=True)


def _values_by_factor(project: Project) -> Family:
    """A block's value at each destination is linear in the factor, so its values at two factors give all the rest."""
    own = project.valuation
    doubled = project.scaled(price=2).valuation

    def family(blocks: Ints) -> Weights:
        values = own.of(blocks).values[: own.direct]
        with np.errstate(invalid="ignore"):  # Where a block may not go, both values are minus infinity.
            gain: Floats = np.nan_to_num(doubled.of(blocks).values[: own.direct] - values, nan=0)
        return lambda factor: (values + (factor - 1) * gain).max(axis=0)

    return family


def _valuation_at(project: Project, blocks: Ints, factor: float) -> Valuation:
    """`project.scaled(price=factor).valuation.of(blocks)` to the last bit, without valuing any other block.

    The straight line of `_values_by_factor` would not do here. Its rounding differs, so a block that just breaks
    even could count as ore on the slider, and as waste once the price is kept.
    """
    if factor == 1:
        return project.valuation.of(blocks)
    if not project.price_changes(factor):  # The values are ready-made.
        return project.valuation.of(blocks).scaled(revenue=factor, costs=1)
    products = {name: replace(product, grade=product.grade[blocks]) for name, product in project.products.items()}
    part = part_to_value(project.model, project.settings, blocks)
    return value_blocks(part, products, project.scaled(price=factor).settings)
