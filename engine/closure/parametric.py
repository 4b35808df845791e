"""Nested closures for weights that never fall as a parameter rises.

A *ring* is what one closure adds to a smaller one. Parameters that are known in advance are solved in one *ascent*,
in which each closure goes on from the last. Otherwise a ring is cut again and again: the closure at a parameter lies
between those at any lower and higher one, so each solve takes only the ring between two known closures.
"""

import bisect
import heapq
import math
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.solver import ClosureSolver

Weights = Callable[[float], Floats]
"""The weights of some items as a function of the parameter."""

Family = Callable[[Ints], Weights]
"""Given some items, the function from a parameter to their weights. Their sum must be convex in it."""

_WORTH_TWO_CORES = 50_000
"""A ring of more items than this is cut on two threads."""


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
    if not len(ring.items):
        return []
    if not parameters:
        return [ring]
    weights = family(ring.items)
    middle = _second_ascent_start(ring, weights, parameters)
    if not middle:
        stages = yield from _ascend(solver, family, ring, weights, parameters)
        return _rings_by_stage(ring, stages, parameters)
    with ThreadPoolExecutor(1) as pool:
        second_ascent = _ascend(solver.for_another_thread(), family, ring, weights, parameters[middle:])
        second = pool.submit(_run_to_end, second_ascent)
        lower = yield from _ascend(solver, family, ring, weights, parameters[:middle])
    upper = second.result()
    stages = np.where((lower == 0) & (upper > 0), upper + middle, lower)
    return _rings_by_stage(ring, stages, parameters)


def _second_ascent_start(ring: Ring, weights: Weights, parameters: Sequence[float]) -> int:
    """The place among the parameters from which a second thread takes over; or 0, if one is to take them all."""
    if len(ring.items) <= _WORTH_TWO_CORES or ring.high == math.inf:
        return 0
    nearly_even = ring.low + 0.9 * (break_even(weights, ring) - ring.low)
    place = bisect.bisect(parameters, nearly_even)
    return place if place < len(parameters) else 0


def _ascend(
    solver: ClosureSolver, family: Family, ring: Ring, weights: Weights, parameters: Sequence[float]
) -> Generator[float, None, Ints]:
    """Returns each item's *stage*: the first of the parameters, from 1, whose closure holds it; or 0."""
    lowest, highest = weights(parameters[0]), weights(parameters[-1])
    rising = np.flatnonzero((highest > lowest) | (highest > 0))
    rising_weights = family(ring.items[rising])
    with solver.ascent(lowest, highest, rising, ring.items) as ascent:
        for done, parameter in enumerate(parameters):
            ascent.raise_to(rising_weights(parameter))
            yield done / len(parameters)
    return ascent.stages


def _run_to_end(ascent: Generator[float, None, Ints]) -> Ints:
    """What an ascent returns, for a thread that has no one to report its progress to."""
    while True:
        try:
            next(ascent)
        except StopIteration as end:
            return np.asarray(end.value)


def _rings_by_stage(ring: Ring, stages: Ints, parameters: Sequence[float]) -> list[Ring]:
    """A ring for each stage that took in some items, and a last one for the items that none did."""
    taken = np.flatnonzero(stages)
    in_stage_order = ring.items[taken[np.argsort(stages[taken], kind="stable")]]
    ends = np.cumsum(np.bincount(stages[taken], minlength=len(parameters) + 1))
    groups = [*np.split(in_stage_order, ends[1:-1]), ring.items[stages == 0]]
    bounds = [ring.low, *parameters, ring.high]
    return [Ring(items, bounds[place], bounds[place + 1]) for place, items in enumerate(groups) if len(items)]


class _Waiting(NamedTuple):
    """A ring that may yet be split. These sort largest first, and no two share a `first_item`."""

    minus_size: float
    first_item: int
    ring: Ring


class Refinement:
    """Splits the ring of greatest `size`, again and again.

    Cuts fall on multiples of `step`, near the parameter at which the ring as a whole breaks even. With a step
    of 0 they fall exactly there, and a ring that then stays whole has found its breakpoint: `low == high`.
    `settled` counts the items in rings that cannot be split.
    """

    def __init__(self, solver: ClosureSolver, family: Family, rings: list[Ring], size: Floats, step: float) -> None:
        self._solver = solver
        self._family = family
        self._size = size
        self._step = step
        self._done: list[Ring] = []
        self._waiting: list[_Waiting] = []  # A heap.
        self.settled = 0
        self._queue(rings)

    def __len__(self) -> int:
        return len(self._done) + len(self._waiting)

    def rings(self) -> list[Ring]:
        """Innermost first."""
        rings = self._done + [waiting.ring for waiting in self._waiting]
        return sorted(rings, key=lambda ring: (ring.high, ring.low))

    def split(self, at_least: float = 0) -> bool:
        """Returns False if no ring of this size or more is left to split."""
        if not self._waiting or -self._waiting[0].minus_size < at_least:
            return False
        ring = heapq.heappop(self._waiting).ring
        weights = self._family(ring.items)
        cut = break_even(weights, ring)
        if step := self._step:
            # The first and the last multiple of the step that lie strictly inside the ring.
            first = round(ring.low / step) + 1
            last = math.ceil(ring.high / step - 1e-6) - 1
            if first > last:
                self._settle(ring)
                return True
            nearest = min(max(round(cut / step), first), last)
            cut = round(nearest * step, 12)
        parts = ring.split(self._solver, weights, cut)
        if step or all(len(part.items) for part in parts):
            self._queue(parts)
        else:
            self._settle(Ring(ring.items, cut, cut))
        return True

    def _queue(self, rings: Sequence[Ring]) -> None:
        for ring in rings:
            if len(ring.items):
                size = float(self._size[ring.items].sum())
                heapq.heappush(self._waiting, _Waiting(-size, int(ring.items[0]), ring))

    def _settle(self, ring: Ring) -> None:
        self._done.append(ring)
        self.settled += len(ring.items)


def break_even(weights: Weights, ring: Ring) -> float:
    """The highest parameter at which the ring's total is not above zero, by secants from the upper end."""

    def total(parameter: float) -> float:
        return float(np.sum(weights(parameter)))

    near = ring.high
    far = ring.high + (ring.high - ring.low)
    near_total, far_total = total(near), total(far)
    for _ in range(60):
        if near_total <= 0 or far_total <= near_total:
            break
        guess = max(near - near_total * (far - near) / (far_total - near_total), ring.low)
        if near - guess <= 1e-15 * abs(near):
            break
        far, far_total = near, near_total
        near, near_total = guess, total(guess)
    return near
