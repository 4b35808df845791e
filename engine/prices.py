"""The ultimate pit at every price, for a slider to move through."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.parametric import Ring, Weights, rings_at
from engine.project import Project
from engine.results.rows import MaterialRow
from engine.results.tables import material_row

FACTORS = [step / 50 for step in range(1, 101)]
"""On every product's price. Step n is factor `FACTORS[n - 1]`."""

OWN_STEP = FACTORS.index(1) + 1


@dataclass(frozen=True, eq=False)
class PricePits:
    """The pit at step n is the blocks with `0 < label <= n`. Until it is `complete`, that holds only at OWN_STEP."""

    project: Project
    label: Ints
    complete: bool

    def row(self, step: int) -> MaterialRow:
        """The pit's figures at its own prices."""
        inside = (self.label > 0) & (self.label <= step)
        return material_row(self.project.scaled(price=FACTORS[step - 1]), inside)


def price_pits(project: Project) -> Iterator[PricePits | None]:
    """First the pit at the project's own prices, which comes sooner, then all of them. None is a chance to stop."""
    solver, own, doubled = project.precedence.solver(), project.valuation, project.scaled(price=2).valuation
    yield PricePits(project, solver.solve(own.value) * np.int16(OWN_STEP), False)

    def family(blocks: Ints) -> Weights:
        """A destination's value is linear in the price factor."""
        values = own.of(blocks).values
        with np.errstate(invalid="ignore"):
            gross: Floats = np.nan_to_num(doubled.of(blocks).values - values, nan=0)
        return lambda factor: (values + (factor - 1) * gross).max(axis=0)

    ascent = rings_at(solver, family, Ring(np.arange(len(project.model)), 0, np.inf), FACTORS)
    label = np.zeros(len(project.model), np.int16)
    try:
        while True:
            next(ascent)
            yield None
    except StopIteration as end:
        for ring in end.value:
            label[ring.items] = FACTORS.index(ring.high) + 1 if ring.high < np.inf else 0
    yield PricePits(project, label, True)
