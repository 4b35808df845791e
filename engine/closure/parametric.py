"""Nested closures for weights that never fall as a parameter rises.

Known parameters are solved in one ascent. Otherwise a ring is cut again and again: the closure at a parameter lies
between those at any lower and higher one, so each solve takes only the ring between two known shells.
"""

import bisect
import heapq
import math
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.solver import ClosureSolver

Weights = Callable[[float], Floats]
Family = Callable[[Ints], Weights]
"""Given some items, the function from a parameter to their weights. Their sum must be convex in it."""


_WORTH_TWO_CORES = 50_000


@dataclass(frozen=True, eq=False)
class Ring:
    """Items that are outside the closure at `low` and inside it at `high`."""

    items: Ints
    low: float
    high: float

    def split(self, solver: ClosureSolver, weights: Weights, parameter: float) -> tuple["Ring", "Ring"]:
        inside = solver.solve(weights(parameter), self.items)
        return Ring(self.items[inside], self.low, parameter), Ring(self.items[~inside], parameter, self.high)


def rings_at(
    solver: ClosureSolver, family: Family, ring: Ring, parameters: Sequence[float]
) -> Generator[float, None, list[Ring]]:
    """Yields the fraction done, and returns the non-empty rings that the rising `parameters` cut `ring` into.

    A large ring takes two cores: a second ascent starts near where the ring breaks even, with about half of it in.
    """
    if not len(ring.items) or not parameters:
        return [ring] * bool(len(ring.items))
    weights, middle = family(ring.items), 0
    if len(ring.items) > _WORTH_TWO_CORES and ring.high < math.inf:
        middle = bisect.bisect(parameters, ring.low + 0.9 * (break_even(weights, ring) - ring.low)) % len(parameters)
    if middle:
        with ThreadPoolExecutor(1) as pool:
            upper = pool.submit(_drained, _stages(solver.twin(), family, ring, weights, parameters[middle:]))
            stage = yield from _stages(solver, family, ring, weights, parameters[:middle])
        stage = np.where((stage == 0) & (upper.result() > 0), upper.result() + middle, stage)
    else:
        stage = yield from _stages(solver, family, ring, weights, parameters)
    inside, bounds = np.flatnonzero(stage), [ring.low, *parameters, ring.high]
    ends = np.cumsum(np.bincount(stage[inside], minlength=len(parameters) + 1))
    groups = np.split(ring.items[inside[np.argsort(stage[inside], kind="stable")]], ends[1:-1])
    groups.append(ring.items[stage == 0])
    return [Ring(items, bounds[n], bounds[n + 1]) for n, items in enumerate(groups) if len(items)]


def _stages(
    solver: ClosureSolver, family: Family, ring: Ring, weights: Weights, parameters: Sequence[float]
) -> Generator[float, None, Ints]:
    """For each item, the first of the parameters, from 1, whose closure holds it; or 0."""
    lowest, highest = weights(parameters[0]), weights(parameters[-1])
    rising = np.flatnonzero((highest > lowest) | (highest > 0))
    weights = family(ring.items[rising])
    with solver.ascent(lowest, highest, rising, ring.items) as ascent:
        for done, parameter in enumerate(parameters):
            ascent.raise_to(weights(parameter))
            yield done / len(parameters)
    return ascent.stages


def _drained(steps: Generator[float, None, Ints]) -> Ints:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return np.asarray(end.value)


class Refinement:
    """Splits the ring of greatest `size`, again and again.

    Cuts fall on multiples of `step`, near the parameter at which the ring as a whole breaks even. With a step
    of 0 they fall exactly there, and a ring that then stays whole has found its breakpoint: `low == high`.
    `settled` counts the items in rings that cannot be split.
    """

    def __init__(self, solver: ClosureSolver, family: Family, rings: list[Ring], size: Floats, step: float) -> None:
        self._solver, self._family, self._size, self._step = solver, family, size, step
        self._done: list[Ring] = []
        self._waiting: list[tuple[float, int, Ring]] = []
        self.settled = 0
        self._queue(rings)

    def __len__(self) -> int:
        return len(self._done) + len(self._waiting)

    def rings(self) -> list[Ring]:
        """Innermost first."""
        return sorted(self._done + [entry[-1] for entry in self._waiting], key=lambda ring: (ring.high, ring.low))

    def split(self, at_least: float = 0) -> bool:
        """Returns False if no ring of this size or more is left to split."""
        if not self._waiting or -self._waiting[0][0] < at_least:
            return False
        ring, step = heapq.heappop(self._waiting)[-1], self._step
        weights = self._family(ring.items)
        cut = break_even(weights, ring)
        if step:
            first, last = round(ring.low / step) + 1, math.ceil(ring.high / step - 1e-6) - 1
            if first > last:
                self._settle(ring)
                return True
            cut = round(min(max(round(cut / step), first), last) * step, 12)
        parts = ring.split(self._solver, weights, cut)
        if step or all(len(part.items) for part in parts):
            self._queue(parts)
        else:
            self._settle(Ring(ring.items, cut, cut))
        return True

    def _queue(self, rings: Sequence[Ring]) -> None:
        for ring in rings:
            if len(ring.items):
                heapq.heappush(self._waiting, (-float(self._size[ring.items].sum()), int(ring.items[0]), ring))

    def _settle(self, ring: Ring) -> None:
        self._done.append(ring)
        self.settled += len(ring.items)


def break_even(weights: Weights, ring: Ring) -> float:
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
