"""The continuous variables and the rows that stand beside the closure, for stockpiles and fixed costs."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints
from engine.scheduling.bound.bins import Bins, add_pile
from engine.scheduling.bound.sheet import Sheet
from engine.scheduling.presolve import Presolved, pit_suffices


@dataclass(frozen=True, eq=False)
class Flows:
    """Rows are those of the presolved problem, then the added ones. Each variable runs from 0 to its `upper`.

    Attributes:
        use: By `[block, destination, added row]`.
        cap: By `[period, row]`, and `scale` is by row.
        gain: By `[variable, period]`, undiscounted.
        loads: By `[period * rows + row, variable]`.
        ties: More rows, by `[tie, variable]`, in which no block has a part. Each is at most its `tie_cap`.
        fixed_costs: By period, paid in full; the variables for closing give them back.
        closed: Each period's variable for closing, if there is a fixed cost.
    """

    use: Floats
    cap: Floats
    scale: Floats
    gain: Floats
    upper: Floats
    loads: sparse.csr_array
    ties: sparse.csr_array
    tie_cap: Floats
    fixed_costs: Floats
    closed: Ints
    bins: tuple[Bins, ...]

    @classmethod
    def of(cls, presolved: Presolved) -> "Flows":
        sheet = Sheet(presolved)
        bins = tuple(filter(None, (add_pile(sheet, pile) for pile in presolved.problem.stockpiles)))
        closed, count = _add_closing(sheet), len(sheet.variables)
        cap = np.column_stack([presolved.cap, *sheet.caps])
        when, gains, upper = np.reshape(sheet.variables, (-1, 3)).T
        gain = np.zeros((count, presolved.periods))
        gain[np.arange(count), when.astype(int)] = gains
        period, row, variable, amount = np.reshape(sheet.loads, (-1, 4)).T
        loads = amount, ((period * cap.shape[1] + row).astype(int), variable.astype(int))
        ties = sparse.lil_array((len(sheet.ties), count))
        for place, (terms, _) in enumerate(sheet.ties):
            ties[place, list(terms)] = list(terms.values())
        return cls(
            use=np.stack(sheet.uses, axis=2) if sheet.uses else np.zeros((*presolved.values.shape, 0)),
            cap=cap,
            scale=np.append(presolved.scale, sheet.scales),
            gain=gain,
            upper=upper,
            loads=sparse.csr_array(loads, (cap.size, count)),
            ties=sparse.csr_array(ties),
            tie_cap=np.array([most for _, most in sheet.ties]),
            fixed_costs=presolved.problem.fixed_costs,
            closed=closed,
            bins=bins,
        )

    def best_gain(self, discount: Floats, prices: Floats, tie_prices: Floats) -> float:
        """The most that the variables add when the rows and the ties are priced, and not enforced."""
        reduced = self.gain @ discount - self.loads.T @ prices.ravel() - self.ties.T @ tie_prices
        return float(np.maximum(reduced, 0) @ self.upper + tie_prices @ self.tie_cap - self.fixed_costs @ discount)


def _add_closing(sheet: Sheet) -> Ints:
    """Each period has a variable for "the mine has closed", which saves its fixed cost and fills its capacities."""
    presolved, periods = sheet.presolved, sheet.presolved.periods
    if not (fixed_costs := presolved.problem.fixed_costs).any():
        return np.zeros(0, np.int64)
    blocks = len(presolved) if pit_suffices(presolved.problem) else presolved.problem.values.shape[1]
    work = sheet.add_row(slice(None), 1.0, np.full(periods, float(blocks)))
    closed = [sheet.add_variable(t, float(t >= presolved.shortest_life), fixed_costs[t]) for t in range(periods)]
    for period, variable in enumerate(closed):
        sheet.add_load(variable, work, blocks)
        for place, cap in enumerate(presolved.cap[period]):
            if 0 < cap < np.inf and not presolved.rows[place].holds:
                sheet.add_load(variable, place, cap)
        if period:
            sheet.add_tie([closed[period - 1]], [variable])
    return np.array(closed)
