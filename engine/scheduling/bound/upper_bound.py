"""Bounds a whole problem, or proves it impossible, while solving only on the blocks that can matter."""

import threading
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import NoPlanError, quantity
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.bound.relaxation import TOLERANCE, Solution, relax
from engine.scheduling.checker import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.presolve import Presolved, pit_suffices, reachable_blocks, rows_of
from engine.scheduling.problem import Schedule
from engine.scheduling.rules import Capacity, ExposedOre, HeadGrade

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
    """`guide` is the latest one, and may be read from another thread while `run` is at work.

    `finished` is set once `run` has ended, however that came about.
    """

    def __init__(self, incumbent: Incumbent, pit: Mask) -> None:
        self._incumbent, self._problem, self._pit = incumbent, incumbent.problem, pit
        self._solver = self._problem.precedence.solver()
        self.guide: Guide | None = None
        self.fraction = 0.0
        self.finished = threading.Event()

    def run(self) -> None:
        """Raises NoPlanError if even fractions of blocks cannot meet the limits."""
        try:
            self._converge()
        finally:
            self.finished.set()

    def _converge(self) -> None:
        problem, incumbent = self._problem, self._incumbent
        value = problem.values.max(axis=0)
        incumbent.tighten(float(problem.discount[0] * value[self._pit].sum()))
        chosen = self._pit
        if not chosen.any():
            if pit_suffices(problem):
                return
            chosen = reachable_blocks(problem)
        if not chosen.any():
            nothing = np.zeros(len(chosen), np.int32)
            if broken := check(problem, Schedule("", nothing, nothing)).violations:
                raise NoPlanError(f"Proved impossible: there is no block that may be mined, so {broken[0].message}.")
            return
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
        incumbent = self._incumbent
        needs_no_widening = pit_suffices(self._problem)
        bounds_npv = bool(discount.any())  # With no discount, it only asks whether the limits can be met.
        earlier: tuple[Expanded, Solution] | None = None
        while True:
            presolved = Presolved.of(self._problem, chosen)
            expanded = Expanded(presolved)
            reach = np.maximum(np.abs(np.nan_to_num(presolved.cap, posinf=0)), 1)
            prices, start = np.zeros(presolved.cap.shape), None
            if earlier:
                narrower, its_solution = earlier
                prices = its_solution.prices / narrower.presolved.scale * presolved.scale
                start = _carried(narrower, its_solution, expanded)
            for solution in relax(expanded, discount, severity / reach, prices, start):
                worth = solution.prices / presolved.scale
                wider = chosen if needs_no_widening else chosen | self._favoured(worth, discount)
                if bounds_npv:
                    self._report(expanded, solution, valid=wider.sum() == chosen.sum())
                if incumbent.stopped or solution.bound - solution.value <= TOLERANCE * abs(solution.bound):
                    break
            if incumbent.stopped or wider.sum() == chosen.sum():
                return chosen, presolved, solution
            chosen, earlier = wider, (expanded, solution)

    def _report(self, expanded: Expanded, solution: Solution, *, valid: bool) -> None:
        presolved = expanded.presolved
        if valid:
            self._incumbent.tighten(solution.bound)
        self.guide = Guide(presolved.blocks, solution.share[:, expanded.mined], solution.prices / presolved.scale)
        gap = max((solution.bound - solution.value) / max(abs(solution.bound), 1e-9), TOLERANCE)
        self.fraction = max(self.fraction, float(np.log(gap) / np.log(TOLERANCE)))

    def _favoured(self, prices: Floats, discount: Floats) -> Mask:
        """The ultimate pit when each block has its best priced value, undiscounted, in any period.

        Under these prices no schedule gains by leaving that pit, so a bound on blocks that hold it is a bound
        on the whole model. This is the usual argument for the ultimate pit, with the prices in the values.
        """
        problem = self._problem
        uses = [row.use for row in rows_of(problem)]
        best = np.full(problem.values.shape[1], -np.inf)
        allowed = np.where(np.isfinite(problem.values), 0, -np.inf)
        for factor, price in zip(discount, prices, strict=True):
            charge = sum(row_price * use for row_price, use in zip(price, uses, strict=True))
            priced = problem.values - charge / factor if factor else allowed - charge
            np.maximum(best, priced.max(axis=0), out=best)
        return self._solver.solve(best)


def _carried(old: Expanded, solution: Solution, new: Expanded) -> Floats:
    """A solution's shares on a wider set of blocks. Each block keeps its run of slots."""
    share = np.zeros((new.presolved.periods, new.slots))
    shift = new.first[np.searchsorted(new.presolved.blocks, old.presolved.blocks)] - old.first
    share[:, np.arange(old.slots) + np.repeat(shift, old.slot_counts)] = solution.share
    return share


def _impossible(presolved: Presolved, excess: Floats) -> str:
    misses = [
        _miss(presolved, place, period, excess[period, place] * presolved.scale[place])
        for period, place in np.argwhere(excess > _BROKEN)
    ]
    more = f"; and {len(misses) - 3} more" if len(misses) > 3 else ""
    return f"Proved impossible: no schedule can meet the limits. At best, {'; '.join(misses[:3])}{more}."


def _miss(presolved: Presolved, place: int, period: int, excess: float) -> str:
    """How far the row at this place is broken in a period that counts from 0."""
    row = presolved.rows[place]
    rule = row.rule
    if isinstance(rule, ExposedOre):
        when, stated = f"at the end of period {period}", rule.minimum[period - 1]
    else:
        when, stated = f"in period {period + 1}", (rule.upper if row.sign > 0 else rule.lower)[period]
    if isinstance(rule, HeadGrade):
        rounded = float(f"{excess / _least_feed(presolved, rule, period):.2g}")
    else:
        rounded = float(f"{excess:.3g}")
    side = "over its maximum" if row.sign > 0 else "under its minimum"
    return f"{row.name} {when} is about {quantity(rounded, rule.unit)} {side} of {quantity(stated, rule.unit)}"


def _least_feed(presolved: Presolved, grade: HeadGrade, period: int) -> float:
    """The tonnes that a grade is averaged over when it cannot be met: the least that the limits force."""
    capacities = presolved.problem.rules_of(Capacity)
    minimums = [capacity.lower[period] for capacity in capacities if np.array_equal(capacity.use, grade.per)]
    return float(max([*minimums, grade.per[grade.per > 0].mean()]))
