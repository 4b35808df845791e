"""What the whole model and the one-period model share: binaries, limits, and solving without rounding faults."""

import math
import re
from collections.abc import Callable, Iterable

import numpy as np
import pulp

from engine.arrays import Floats
from engine.scheduling.highs_process import Answer
from engine.scheduling.methods.papers.solvers import Run
from engine.scheduling.presolve import Presolved

Terms = Iterable[tuple[int, float]]
"""Pairs of a variable's place in `Program.variables` and its coefficient."""

_MARGINS = (1e-5, 1e-4, 1e-3)
"""How far to pull in a limit that a solver oversteps, in blocks' worth; each is tried in turn."""


class Program:
    """A maximisation over variables between 0 and 1.

    An `elastic` one lets minimums be missed and seeks the least shortfall instead, so it always has a solution.
    """

    def __init__(self, name: str, presolved: Presolved, *, elastic: bool) -> None:
        self.lp = pulp.LpProblem(name, pulp.LpMaximize)
        self.presolved, self.elastic = presolved, elastic
        self.variables: list[pulp.LpVariable] = []
        self._limits: list[tuple[list[tuple[int, float]], float]] = []
        self._shortfalls: list[pulp.LpVariable] = []
        # Solvers differ on sums that have no variable at all, so every limit and the objective hold this one.
        self._zero = self.lp.add_variable("zero", 0, 0)

    def binary(self, letter: str, block: int, *indices: int) -> int:
        """Add a variable, named with its block's number in the model, and return its place."""
        name = "_".join(map(str, (letter, self.presolved.blocks[block], *indices)))
        self.variables.append(self.lp.add_variable(name, 0, 1, pulp.LpInteger))
        return len(self.variables) - 1

    def total(self, places: Iterable[int]) -> pulp.LpAffineExpression:
        return pulp.lpSum(self.variables[place] for place in places)

    def limit(self, row: int, period: int, terms: Terms, cap: float) -> None:
        if math.isinf(cap):
            return
        terms = [term for term in terms if term[1]]
        side = self.presolved.rows[row]
        words = re.sub(r"[^A-Za-z0-9]+", "_", side.name)[:40]
        name = f"{'max' if side.sign > 0 else 'min'}{row}_{words}_{period + 1}"
        load = self.weighted(terms)
        if self.elastic and cap < 0:
            self._shortfalls.append(self.lp.add_variable(f"short_{name}", 0, 1))
            load += float(cap) * self._shortfalls[-1]
        else:
            self._limits.append((terms, float(cap)))
        self.lp += load <= float(cap), name

    def maximise(self, terms: Terms) -> None:
        self.lp += self._zero - pulp.lpSum(self._shortfalls) if self.elastic else self.weighted(terms)

    def solve(
        self, run: Run, start: Floats | None = None, improved: Callable[[Floats], object] | None = None
    ) -> Answer:
        """Solvers allow more slack than the checker does, so a limit that is overstepped is pulled in."""
        answer = run.solve(self.lp, self.variables, start, improved)
        for margin in _MARGINS:
            if answer.values is None or not (broken := self._overstepped(answer.values)):
                break
            for terms, cap in broken:
                self.lp += self.weighted(terms) <= cap - margin
            # With a limit pulled in, finding nothing proves nothing.
            answer = Answer(run.solve(self.lp, self.variables, start, improved).values)
        return answer

    def weighted(self, terms: Terms) -> pulp.LpAffineExpression:
        return pulp.lpSum([self._zero, *(self.variables[place] * float(weight) for place, weight in terms)])

    def _overstepped(self, values: Floats) -> list[tuple[list[tuple[int, float]], float]]:
        chosen, broken = (values > 0.5).tolist(), []
        for terms, cap in self._limits:
            loads = np.array([weight for place, weight in terms if chosen[place]])
            if loads.sum() - cap > 1e-11 * (1 + np.abs(loads).sum()):
                broken.append((terms, cap))
        return broken
