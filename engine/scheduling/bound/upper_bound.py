"""Bounds a whole problem, or proves it impossible, while solving only on the blocks that can matter."""

import threading
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import NoPlanError
from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.bound.flows import Flows
from engine.scheduling.bound.impossible import BROKEN, proof, stated, with_cause
from engine.scheduling.bound.relaxation import TOLERANCE, Solution, relax
from engine.scheduling.checker import check
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.presolve import Presolved, pit_suffices, reachable_blocks
from engine.scheduling.problem import Schedule
from engine.scheduling.rows import rows_of


@dataclass(frozen=True, eq=False)
class Guide:
    """What the relaxation suggests to a search.

    Attributes:
        blocks: The blocks that it was solved on.
        mined: By `[period, block]`, the share of each that is mined by then.
        prices: By `[period, row]`, the worth of one more unit of each limit, in the problem's own units.
        life: For how many periods the mine stays open.
    """

    blocks: Ints
    mined: Floats
    prices: Floats
    life: float


class UpperBound:
    """`guide` is the latest one, and may be read from another thread while `run` is at work.

    `finished` is set once `run` has ended, however that came about. `proved` is set as soon as the limits are
    proved impossible, which is before the cause has been looked for.
    """

    def __init__(self, incumbent: Incumbent, pit: Mask, coverage: Coverage | None = None) -> None:
        """By default, it covers every schedule that keeps the slopes and the limits."""
        self.coverage = coverage or Coverage()
        self._incumbent, self._problem, self._pit = incumbent, incumbent.problem, pit
        self._solver = self._problem.precedence.solver()
        self.guide: Guide | None = None
        self.proved = ""
        self.fraction = 0.0
        self.finished = threading.Event()

    def run(self) -> None:
        """Raises NoPlanError if even fractions of blocks cannot meet the limits."""
        try:
            self._converge()
        finally:
            self.finished.set()

    def _converge(self) -> None:
        problem, incumbent, coverage = self._problem, self._incumbent, self.coverage
        value = problem.best_values
        in_stock = sum(max(pile.opening_gain, 0) for pile in problem.stockpiles)
        incumbent.tighten(float(problem.discount[0] * (value[self._pit].sum() + in_stock)))
        chosen = self._pit if coverage.pushback is None else coverage.pushback > 0
        has_stock = any(pile.opening_feed > 0 for pile in problem.stockpiles)
        if not chosen.any() and has_stock:
            # The relaxation needs some block to work on, though only the opening stock may pay.
            chosen = problem.precedence.cone(np.flatnonzero(reachable_blocks(problem))[-1:])
            if not chosen.any() or coverage.pushback is not None:
                return
        if not chosen.any() and pit_suffices(problem):
            incumbent.tighten(0.0)
            incumbent.settle()
            return
        if not chosen.any() and coverage.pushback is None:
            chosen = reachable_blocks(problem)
        if not chosen.any():
            nothing = np.zeros(len(chosen), np.int32)
            if broken := check(problem, Schedule("", nothing, nothing)).violations:
                self.proved = stated(coverage, f"There is no block that may be mined, so {broken[0].message}.")
                raise NoPlanError(self.proved)
            incumbent.tighten(0.0)
            incumbent.settle()
            return
        size = max(float(np.abs(value[chosen]).sum() + in_stock + problem.fixed_costs.sum()), 1.0)
        for severity in (10.0, 1e3, 1e5):
            chosen, _, solution = self._solve(coverage, chosen, problem.discount, severity * size)
            if incumbent.stopped or not solution.converged:
                return
            if solution.excess.max(initial=0) < BROKEN:
                incumbent.settle()
                return
            chosen, self.proved = self._prove_impossible(coverage, chosen)
            if self.proved:
                break
        if self.proved:
            explained = with_cause(self.proved, coverage, lambda looser: self._prove_impossible(looser, chosen)[1])
            raise NoPlanError(self.proved if incumbent.stopped else explained)

    def _prove_impossible(self, coverage: Coverage, chosen: Mask) -> tuple[Mask, str]:
        """The blocks that it was solved on; and the proof, unless fractions of them can meet the limits."""
        chosen, presolved, solution = self._solve(coverage, chosen, 0 * self._problem.discount, 1.0)
        is_proved = solution.converged and solution.bound < -1e-7 and not self._incumbent.stopped
        return chosen, proof(coverage, presolved, solution.excess) if is_proved else ""

    def _solve(
        self, coverage: Coverage, chosen: Mask, discount: Floats, severity: float
    ) -> tuple[Mask, Presolved, Solution]:
        """Relax on `chosen`, and widen it until it holds every block that the final prices could favour."""
        incumbent = self._incumbent
        needs_no_widening = coverage.pushback is not None or pit_suffices(self._problem)
        bounds_npv = bool(discount.any())  # With no discount, it only asks whether the limits can be met.
        earlier: tuple[Expanded, Solution] | None = None
        while True:
            presolved = Presolved.of(self._problem, chosen)
            expanded = Expanded(presolved, coverage.waits(presolved))
            flows = expanded.flows
            reach = np.maximum(np.abs(np.nan_to_num(flows.cap, posinf=0)), 1)
            prices, start = np.zeros(flows.cap.shape), None
            if earlier:
                narrower, its_solution = earlier
                prices = its_solution.prices / narrower.flows.scale * flows.scale
                start = _carried(narrower, its_solution, expanded)
            for solution in relax(expanded, discount, severity / reach, prices, start):
                worth = solution.prices / flows.scale
                wider = chosen if needs_no_widening else chosen | self._favoured(flows, worth, discount)
                if bounds_npv:
                    self._report(expanded, solution, valid=wider.sum() == chosen.sum())
                if incumbent.stopped or solution.converged:
                    break
            if incumbent.stopped or wider.sum() == chosen.sum():
                return chosen, presolved, solution
            chosen, earlier = wider, (expanded, solution)

    def _report(self, expanded: Expanded, solution: Solution, *, valid: bool) -> None:
        presolved = expanded.presolved
        if valid:
            self._incumbent.tighten(solution.bound)
        prices = solution.prices[:, : len(presolved.rows)] / presolved.scale
        self.guide = Guide(presolved.blocks, solution.share[:, expanded.mined], prices, solution.life)
        gap = max((solution.bound - solution.value) / max(abs(solution.bound), 1e-9), TOLERANCE)
        self.fraction = max(self.fraction, float(np.log(gap) / np.log(TOLERANCE)))

    def _favoured(self, flows: Flows, prices: Floats, discount: Floats) -> Mask:
        """The ultimate pit when each block has its best priced value, undiscounted, in any period.

        Under these prices no schedule gains by leaving that pit, so a bound on blocks that hold it is a bound
        on the whole model. This is the usual argument for the ultimate pit, with the prices in the values.
        It holds under a sinking rate too, because a block waits only for blocks of its own cone. Of the added
        rows, only the bins' are priced: the others could only charge a block, so leaving them out is safe.
        """
        problem = self._problem
        uses = [row.use for row in rows_of(problem)]
        best = np.full(problem.values.shape[1], -np.inf)
        allowed = np.where(np.isfinite(problem.values), 0, -np.inf)
        for factor, price in zip(discount, prices, strict=True):
            charge = sum(row_price * use for row_price, use in zip(price[: len(uses)], uses, strict=True))
            for bins in flows.bins:
                charge = charge + np.zeros(problem.values.shape)
                charge[bins.pile.destination] -= bins.credit(price[bins.first_row :][: len(bins.gains)])
            priced = problem.values - charge / factor if factor else allowed - charge
            np.maximum(best, priced.max(axis=0), out=best)
        return self._solver.solve(best)


def _carried(old: Expanded, solution: Solution, new: Expanded) -> Floats:
    """A solution's shares on a wider set of blocks. Each block keeps its run of slots."""
    share = np.zeros((new.presolved.periods, new.slots))
    shift = new.first[np.searchsorted(new.presolved.blocks, old.presolved.blocks)] - old.first
    share[:, np.arange(old.slots) + np.repeat(shift, old.slot_counts)] = solution.share
    return share
