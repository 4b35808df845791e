"""Nested pit shells."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.parametric import Ring, refine, rings_at
from engine.closure.solver import ClosureSolver
from engine.model.economics import Valuation
from engine.model.settings import ShellSettings

_FACTOR_STEP = 0.001


@dataclass(frozen=True, eq=False)
class Shells:
    """Shell `n` is the blocks with `0 < label <= n`, and is the best pit at `parameters[n - 1]`."""

    method: str
    label: Ints
    parameters: tuple[float, ...]

    def __len__(self) -> int:
        return len(self.parameters)


def price_shells(
    solver: ClosureSolver, valuation: Valuation, tonnes: Floats, pit: Mask, settings: ShellSettings
) -> Iterator[float | Shells]:
    """The best pits as revenue is scaled by a factor up to 1. Yields the fraction done, then the shells.

    A count gives that many distinct shells if there are so many, as even in tonnage as halving makes them.
    Evenly spaced factors would leave most shells empty, and one huge.
    """
    whole, family = Ring(np.flatnonzero(pit), 0.0, 1.0), valuation.by_price_factor
    rings: list[Ring] = []
    if settings.factors:
        for ring in rings_at(solver, family, whole, sorted(set(settings.factors) - {1.0})):
            rings.append(ring)
            yield ring.high
    elif settings.count == "all":
        for rings in refine(solver, family, whole, tonnes, step=0):
            yield sum(len(ring.items) for ring in rings if ring.low == ring.high) / len(whole.items)
    else:
        rings = [whole] if pit.any() else []
        splits = refine(solver, family, whole, tonnes, _FACTOR_STEP)
        while len(rings) < settings.count and (more := next(splits, None)):
            rings = more
            yield len(rings) / settings.count
    rings.sort(key=lambda ring: (ring.high, ring.low))
    label = np.zeros(len(pit), np.int32)
    for number, ring in enumerate(rings, 1):
        label[ring.items] = number
    parameters = [ring.high for ring in rings]
    if rings and settings.count != "all":
        parameters[-1] = 1.0
    yield Shells(settings.method, label, tuple(parameters))
