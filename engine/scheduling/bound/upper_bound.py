"""Bounds a whole problem, or proves it impossible, while solving only on the blocks that can matter."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import NoPlanError
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.bound.relaxation import TOLERANCE, Solution, relax
from engine.scheduling.check import quantity
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.presolve import Presolved, minable, pit_suffices, rows_of

_BROKEN = 1e-6
"""The least excess, in blocks, that counts as breaking a limit."""


@dataclass(frozen=True, eq=False)
class Guide:
    """What the relaxation suggests to a search.

    Attributes:
        blocks: The blocks that it was solved on.
        mined: By `[period, block]`, the share of each that is mined by then.
        prices: By `[period, row]`, the worth of one more unit of each limit, in the problem's own units.
    """

    blocks: Ints
    mined: Floats
    prices: Floats


class UpperBound:
    """`guide` is the latest one, and may be read from another thread while `run` is at work."""

    def __init__(self, incumbent: Incumbent, pit: Mask) -> None:
        self._incumbent, self._problem, self._pit = incumbent, incumbent.problem, pit
        self._solver = self._problem.precedence.solver()
        self.guide: Guide | None = None
        self.fraction = 0.0

    def run(self) -> None:
        """Raises NoPlanError if even fractions of blocks cannot meet the limits."""
        problem, incumbent = self._problem, self._incumbent
        value = problem.values.max(axis=0)
        incumbent.prove(float(problem.discount[0] * value[self._pit].sum()))
        chosen = self._pit
        if not chosen.any():
            if pit_suffices(problem):
                return
            chosen = minable(problem)
        size = max(float(np.abs(value[chosen]).sum()), 1.0)
        for severity in (10.0, 1e3, 1e5):
            chosen, presolved, solution = self._solve(chosen, problem.discount, severity * size)
            if incumbent.stopped or solution.excess.max(initial=0) < _BROKEN:
                return
            chosen, presolved, solution = self._solve(chosen, 0 * problem.discount, 1.0)
            if solution.bound < -1e-7 and not incumbent.stopped:
                raise NoPlanError(_impossible(presolved, solution.excess))

    def _solve(self, chosen: Mask, discount: Floats, severity: float) -> tuple[Mask, Presolved, Solution]:
        """Relax on `chosen`, and widen it until it holds every block that the final prices could favour."""
        incumbent, exact, valued = self._incumbent, pit_suffices(self._problem), bool(discount.any())
        earlier: tuple[Expanded, Solution] | None = None
        while True:
            expanded = Expanded(presolved := Presolved.of(self._problem, chosen))
            reach = np.maximum(np.abs(np.nan_to_num(presolved.cap, posinf=0)), 1)
            prices, start = np.zeros(presolved.cap.shape), None
            if earlier:
                prices = earlier[1].prices / earlier[0].presolved.scale * presolved.scale
                start = _carried(*earlier, expanded)
            for solution in relax(expanded, discount, severity / reach, prices, start):
                worth = solution.prices / presolved.scale
                wider = chosen if exact else chosen | self._favoured(worth, discount)
                if valued:
                    self._report(expanded, solution, valid=wider.sum() == chosen.sum())
                if incumbent.stopped or solution.bound - solution.value <= TOLERANCE * abs(solution.bound):
                    break
            if incumbent.stopped or wider.sum() == chosen.sum():
                return chosen, presolved, solution
            chosen, earlier = wider, (expanded, solution)

    def _report(self, expanded: Expanded, solution: Solution, *, valid: bool) -> None:
        presolved = expanded.presolved
        if valid:
            self._incumbent.prove(solution.bound)
        self.guide = Guide(presolved.blocks, solution.share[:, expanded.mined], solution.prices / presolved.scale)
        gap = max((solution.bound - solution.value) / max(abs(solution.bound), 1e-9), TOLERANCE)
        self.fraction = max(self.fraction, float(np.log(gap) / np.log(TOLERANCE)))

    def _favoured(self, prices: Floats, discount: Floats) -> Mask:
        """The ultimate pit when each block has its best priced value, undiscounted, in any period.

        Under these prices no schedule gains by leaving that pit, so a bound on blocks that hold it is a bound
        on the whole model. This is the usual argument for the ultimate pit, with the prices in the values.
        """
        problem = self._problem
        uses = [*(row.use for row in rows_of(problem)), -problem.exposure.amount]
        best = np.full(problem.values.shape[1], -np.inf)
        allowed = np.where(np.isfinite(problem.values), 0, -np.inf)
        for factor, price in zip(discount, prices, strict=True):
            priced = (problem.values if factor else allowed) - sum(
                p * use for p, use in zip(price, uses, strict=True)
            ) / (factor or 1)
            np.maximum(best, priced.max(axis=0), out=best)
        return self._solver.solve(best)


def _carried(old: Expanded, solution: Solution, new: Expanded) -> Floats:
    """A solution's shares on a wider set of blocks. Each block keeps its run of slots."""
    share = np.zeros((new.presolved.periods, new.slots))
    shift = new.first[np.searchsorted(new.presolved.blocks, old.presolved.blocks)] - old.first
    share[:, np.arange(old.slots) + np.repeat(shift, np.diff(old.first, append=old.slots))] = solution.share
    return share


def _impossible(presolved: Presolved, excess: Floats) -> str:
    misses = []
    for period, place in np.argwhere(excess > _BROKEN):
        row = presolved.rows[place]
        limit, by = row.limit, excess[period, place] * presolved.scale[place]
        when = f"at the end of period {period}" if row is presolved.rows[-1] else f"in period {period + 1}"
        stated = (limit.upper if row.sign > 0 else limit.lower)[period - (row is presolved.rows[-1])]
        side = "over its maximum" if row.sign > 0 else "under its minimum"
        amount = f"about {quantity(float(f'{by:.3g}'), limit.unit)}"
        if limit.per is not None:
            amount = f"about {quantity(float(f'{by / _feed(presolved, limit.per, period):.2g}'), limit.unit)}"
        misses.append(f"{limit.name} {when} is {amount} {side} of {quantity(stated, limit.unit)}")
    more = f"; and {len(misses) - 3} more" if len(misses) > 3 else ""
    return f"Proved impossible: no schedule can meet the limits. At best, {'; '.join(misses[:3])}{more}."


def _feed(presolved: Presolved, per: Floats, period: int) -> float:
    """The tonnes that a grade is averaged over when it cannot be met: the least that the limits force."""
    least = [
        limit.lower[period]
        for limit in presolved.problem.limits
        if limit.per is None and np.array_equal(limit.use, per)
    ]
    return float(max([*least, per[per > 0].mean()]))
