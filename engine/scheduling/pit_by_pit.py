"""Quick NPVs of a pit under different orders of mining: the curves of a pit-by-pit graph.

The best case mines shell by shell, the worst mines the whole pit bench by bench, and the specified case mines
pushback by pushback. All take each bench of each phase as one even slice, mined as fast as the tightest capacity
allows. They run for the life of the pit: past the last period, its capacities and the discount rate carry on.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.scheduling.problem import Problem
from engine.scheduling.rules import Capacity

_LONGEST_LIFE = 2000


class PitByPit:
    """`shell` labels the blocks from 1, and `bench` gives their benches."""

    def __init__(self, problem: Problem, destination: Ints, shell: Ints, bench: Ints) -> None:
        blocks = np.flatnonzero(shell)
        shape = int(shell.max(initial=0)) + 1, int(bench.max())
        slices = np.ravel_multi_index((shell[blocks], bench[blocks] - 1), shape)
        limits = [limit for limit in problem.rules_of(Capacity) if np.isfinite(limit.upper).any()]
        sums = [
            np.bincount(slices, amounts[destination[blocks], blocks], shape[0] * shape[1]).reshape(shape)
            for amounts in (problem.values, *(limit.use for limit in limits))
        ]
        self._pits = np.cumsum(sums, axis=1)  # By quantity, shell (0 is no pit) and bench.
        self._upper = np.array([limit.upper for limit in limits]).reshape(len(limits), problem.periods)
        self._problem, self.shells = problem, shape[0] - 1

    def along(self, ends: Sequence[int]) -> Floats:
        """The NPV so far at the end of each phase, when phases end at these shells."""
        return self.through(list(zip([0, *ends], ends, strict=False)))

    def through(self, phases: Sequence[tuple[int, int]]) -> Floats:
        """The same when each phase lies outside the first shell of its pair and inside the second."""
        clock = _Clock(self._upper, self._problem.discount[0], self._problem.discount_rate)
        return np.cumsum([clock.mine(self._pits[:, end] - self._pits[:, start]) for start, end in phases])

    def best(self) -> Floats:
        return self.along(range(1, self.shells + 1))

    def final_npv(self) -> float:
        """That of the best case for the outermost shell, or 0 if there is no shell."""
        return float(self.best()[-1]) if self.shells else 0.0

    def specified(self, boundaries: Sequence[int]) -> list[float]:
        """The NPV of each shell as the final pit, mined in those of these pushbacks that lie inside it.

        With no boundaries, this is the worst case.
        """
        finals = range(1, self.shells + 1)
        return [float(self.along([*(end for end in boundaries if end < final), final])[-1]) for final in finals]

    def tuned(self, boundaries: Sequence[int]) -> list[int]:
        """Move one inner boundary at a time to where it gives the highest NPV, until none moves."""
        ends = list(boundaries)
        moved = True
        while moved:
            moved = False
            for place in range(len(ends) - 1):
                others = ends[:place] + ends[place + 1 :]
                shells = [shell for shell in range(1, ends[-1], ends[-1] // 200 + 1) if shell not in others]
                options = [ends, *(sorted([*others, shell]) for shell in shells)]
                best = max(options, key=lambda each: self.along(each)[-1])
                if best != ends:
                    ends, moved = best, True
        return ends


class _Clock:
    def __init__(self, upper: Floats, first_discount: float, rate: float) -> None:
        self._upper, self._discount, self._rate = upper.T.tolist(), first_discount, rate
        self._period = 0
        self._room = self._upper[0]

    def mine(self, slices: Floats) -> float:
        """The discounted value of slices, given as a column each of value and then resource use."""
        npv = 0.0
        for value, *use in slices[:, slices.any(axis=0)].T.tolist():
            left = 1.0
            while self._period < _LONGEST_LIFE:
                fitting = [room / need for room, need in zip(self._room, use, strict=True) if need > 0]
                part = max(min([left, *fitting]), 0)
                npv += part * value * self._discount
                self._room = [room - part * need for room, need in zip(self._room, use, strict=True)]
                left -= part
                if left < 1e-9:
                    break
                self._period += 1
                self._discount /= 1 + self._rate
                self._room = self._upper[min(self._period, len(self._upper) - 1)]
        return npv
