"""Nested pit shells."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.parametric import Refinement, Ring, break_even, rings_at
from engine.closure.solver import ClosureSolver
from engine.model.settings import ShellSettings
from engine.pits.families import ShellFamily

_LARGE = 60_000
"""In a pit of more blocks, price shells start from one ascent through these factors, which beats halving."""

_HUNDREDTHS = [n / 100 for n in range(1, 100)]


@dataclass(frozen=True, eq=False)
class Shells:
    """Shell `n` is the blocks with `0 < label <= n`, and is the best pit at `parameters[n - 1]`.

    Grade shells have the `cutoff` that they were made for, and the `rivals` that other cut-offs gave.
    """

    method: str
    label: Ints
    parameters: tuple[float, ...]
    cutoff: float | None = None
    rivals: tuple["Shells", ...] = ()

    def __len__(self) -> int:
        return len(self.parameters)

    def levels(self) -> Floats:
        """The parameter of the first shell that holds each block; NaN outside them all."""
        return np.array([np.nan, *self.parameters])[self.label]


def nested(
    solver: ClosureSolver, family: ShellFamily, tonnes: Floats, settings: ShellSettings
) -> Generator[float, None, Shells]:
    """Yields the fraction done, and returns the shells.

    A count gives that many distinct shells if there are so many, as even in tonnage as halving makes them.
    Evenly spaced parameters would leave most shells empty, and one huge.
    """
    if settings.factors:
        factors = sorted(set(settings.factors) - {1.0})
        rings = yield from rings_at(solver, family.weights, family.whole, factors)
    else:
        rings = yield from _rings_by_count(solver, family, tonnes, settings)
    if settings.min_tonnes:
        rings = _merged_to_tonnes(rings, tonnes, settings.min_tonnes)
    label = np.zeros(len(tonnes), np.int32)
    for number, ring in enumerate(rings, 1):
        label[ring.items] = number
    parameters = [ring.high for ring in rings]
    if rings and settings.method == "price" and settings.count != "all":
        parameters[-1] = 1.0
    elif rings and settings.method == "strip-ratio":
        parameters[-1] = break_even(family.weights(rings[-1].items), rings[-1])
    return Shells(settings.method, label, tuple(map(family.stated, parameters)))


def _rings_by_count(
    solver: ClosureSolver, family: ShellFamily, tonnes: Floats, settings: ShellSettings
) -> Generator[float, None, list[Ring]]:
    """Split the heaviest ring until there are as many as were asked for, or none can be split."""
    whole = family.whole
    if settings.count == "all":
        count, step = np.inf, 0.0
    else:
        count, step = settings.count, family.step
    rings = [whole]
    if step and len(whole.items) > _LARGE:
        rings = yield from rings_at(solver, family.weights, whole, _HUNDREDTHS)
        rings = _merged_to_count(rings, tonnes, count)
    refinement = Refinement(solver, family.weights, rings, tonnes, step)
    while len(refinement) < count and refinement.split(at_least=settings.min_tonnes or 0):
        if len(refinement) < 100 or len(refinement) % 100 == 0:
            yield max(len(refinement) / count, refinement.settled / len(whole.items))
    return refinement.rings()


def _merged_to_count(rings: list[Ring], tonnes: Floats, count: float) -> list[Ring]:
    """Merge the lightest pair of neighbours until no more than `count` are left."""
    masses = [float(tonnes[ring.items].sum()) for ring in rings]
    while len(rings) > count:
        lightest = int(np.argmin(np.add(masses[:-1], masses[1:])))
        pair = slice(lightest, lightest + 2)
        masses[pair] = [masses[lightest] + masses[lightest + 1]]
        rings[pair] = [_joined(rings[pair])]
    return rings


def _joined(run: list[Ring]) -> Ring:
    return Ring(np.concatenate([ring.items for ring in run]), run[0].low, run[-1].high)


def _merged_to_tonnes(rings: list[Ring], tonnes: Floats, least: float) -> list[Ring]:
    """Merge rings outward until each adds at least so many tonnes. What is left over joins the last."""
    runs: list[list[Ring]] = []
    added = np.inf
    for ring in rings:
        if added >= least:
            runs.append([])
            added = 0.0
        runs[-1].append(ring)
        added += tonnes[ring.items].sum()
    if added < least and len(runs) > 1:
        runs[-2:] = [runs[-2] + runs[-1]]
    return list(map(_joined, runs))
