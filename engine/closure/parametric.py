"""Nested closures for weights that never fall as a parameter rises.

The closure at a parameter lies between those at any lower and higher one, so each solve takes only the ring
of blocks between two known shells.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.solver import ClosureSolver

Weights = Callable[[float], Floats]
Family = Callable[[Ints], Weights]
"""Given some items, the function from a parameter to their weights. Their sum must be convex in it."""


@dataclass(frozen=True, eq=False)
class Ring:
    """Items that are outside the closure at `low` and inside it at `high`."""

    items: Ints
    low: float
    high: float

    def split(self, solver: ClosureSolver, weights: Weights, parameter: float) -> tuple["Ring", "Ring"]:
        inside = solver.solve(weights(parameter), self.items)
        return Ring(self.items[inside], self.low, parameter), Ring(self.items[~inside], parameter, self.high)


def rings_at(solver: ClosureSolver, family: Family, ring: Ring, parameters: Sequence[float]) -> Iterator[Ring]:
    """The non-empty rings that the rising `parameters` cut `ring` into, innermost first."""
    if not len(ring.items):
        return
    if not parameters:
        yield ring
        return
    middle = len(parameters) // 2
    inner, outer = ring.split(solver, family(ring.items), parameters[middle])
    yield from rings_at(solver, family, inner, parameters[:middle])
    yield from rings_at(solver, family, outer, parameters[middle + 1 :])


def refine(solver: ClosureSolver, family: Family, whole: Ring, size: Floats, step: float) -> Iterator[list[Ring]]:
    """Split the ring of greatest `size` again and again, yielding all the rings so far, in no order.

    Cuts fall on multiples of `step`, near the parameter at which the ring as a whole breaks even. With a step
    of 0 they fall exactly there, and a ring that then stays whole has found its breakpoint: `low == high`.
    """
    done: list[Ring] = []
    waiting = [(0.0, whole.low, whole)] if len(whole.items) else []
    while waiting:
        ring = heapq.heappop(waiting)[-1]
        weights = family(ring.items)
        cut = _break_even(weights, ring)
        if step:
            first, last = round(ring.low / step) + 1, math.ceil(ring.high / step - 1e-6) - 1
            cut = round(min(max(round(cut / step), first), last) * step, 12)
        if step and first > last:
            done.append(ring)
        else:
            parts = [part for part in ring.split(solver, weights, cut) if len(part.items)]
            if len(parts) == 1 and not step:
                done.append(Ring(ring.items, cut, cut))
            else:
                for part in parts:
                    heapq.heappush(waiting, (-float(size[part.items].sum()), int(part.items[0]), part))
        yield done + [entry[-1] for entry in waiting]


def _break_even(weights: Weights, ring: Ring) -> float:
    """The highest parameter at which the ring's total is not above zero, by secants from the upper end."""
    far, near = ring.high + (ring.high - ring.low), ring.high
    far_total, near_total = float(np.sum(weights(far))), float(np.sum(weights(near)))
    for _ in range(60):
        if near_total <= 0 or far_total <= near_total:
            break
        guess = max(near - near_total * (far - near) / (far_total - near_total), ring.low)
        if near - guess <= 1e-15 * abs(near):
            break
        far, far_total, near, near_total = near, near_total, guess, float(np.sum(weights(guess)))
    return near
