"""Best-case and worst-case NPV of each shell, the two curves of a pit-by-pit graph.

The best case mines shell by shell, and the worst mines the whole pit bench by bench. Both take each bench of
each shell as one even slice, mined as fast as the tightest capacity allows. They run for the life of the
pit: past the last period, its capacities and the discount rate carry on.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.scheduling.problem import Problem

_LONGEST_LIFE = 2000


def case_npvs(problem: Problem, destination: Ints, shell: Ints, bench: Ints) -> tuple[Floats, Floats]:
    blocks = np.flatnonzero(shell)
    shape = int(shell.max(initial=0)), int(bench.max())
    slices = np.ravel_multi_index((shell[blocks] - 1, bench[blocks] - 1), shape)

    def by_slice(amounts: Floats) -> Floats:
        return np.bincount(slices, amounts[destination[blocks], blocks], shape[0] * shape[1]).reshape(shape)

    limits = [limit for limit in problem.limits if limit.per is None and np.isfinite(limit.upper).any()]
    table = np.stack([by_slice(problem.values), *(by_slice(limit.use) for limit in limits)])
    upper = np.array([limit.upper for limit in limits]).reshape(len(limits), problem.periods)
    clock = _Clock(upper, problem.discount[0], problem.discount_rate)
    best = np.cumsum([clock.mine(table[:, n]) for n in range(shape[0])])
    pits = np.cumsum(table, axis=1)
    worst = [_Clock(upper, problem.discount[0], problem.discount_rate).mine(pits[:, n]) for n in range(shape[0])]
    return best, np.array(worst)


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
                part = max(
                    min([left, *(room / need for room, need in zip(self._room, use, strict=True) if need > 0)]),
                    0,
                )
                npv += part * value * self._discount
                self._room = [room - part * need for room, need in zip(self._room, use, strict=True)]
                if (left := left - part) < 1e-9:
                    break
                self._period += 1
                self._discount /= 1 + self._rate
                self._room = self._upper[min(self._period, len(self._upper) - 1)]
        return npv
