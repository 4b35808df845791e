"""Bienstock and Zuckerberg's algorithm (2010) on one set of blocks.

It alternates a closure, with the limits priced into the weights, and a small linear program in which nodes that no
closure has told apart move as one. Every closure gives a valid bound, so it may be stopped at any time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints
from engine.closure.solver import ClosureSolver
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.linear import differences, is_optimal, maximise, run

TOLERANCE = 1e-6
_MOST_GROUPS = 350
"""Past this many, groups of equal value are merged. Fewer would need more closures, and more a slower program."""


@dataclass(frozen=True, eq=False)
class Solution:
    """One round's result.

    Attributes:
        bound: The lowest bound so far on these blocks, and `prices`, by `[period, row]`, are those that gave it.
        value: The small program's objective, which rises to meet the bound.
        share: The value of each node, by `[period, slot]`.
        excess: By `[period, row]`, how far the small program had to break each limit.
        life: For how many periods the small program keeps the mine open.
        converged: Whether no further round could lower the bound.
    """

    bound: float
    prices: Floats
    value: float
    share: Floats
    excess: Floats
    life: float
    converged: bool = False


class _Master(NamedTuple):
    """The best value with each group moving as one; each group's share; each row's excess and price; and so on."""

    value: float
    shares: Floats
    excess: Floats
    prices: Floats
    tie_prices: Floats
    life: float


def relax(
    expanded: Expanded, discount: Floats, penalty: Floats, prices: Floats, start: Floats | None = None
) -> Iterator[Solution]:
    """Yield after each round, until converged. A limit may be broken at a cost of `penalty[period, row]` a unit.

    `start` is the `share` of an earlier solution, from which the first groups are taken. If HiGHS fails on a small
    program, the last solution is one that has not converged.
    """
    cap, solver = expanded.flows.cap, ClosureSolver(expanded.graph)
    limited = np.isfinite(cap)
    period_of = np.repeat(np.arange(len(cap)), expanded.slots)
    group = period_of if start is None else _by_value(start.ravel())
    best, best_prices = np.inf, prices
    solution, merged_at, tie_prices = None, -np.inf, np.zeros(len(expanded.flows.tie_cap))
    while True:
        weights = expanded.weights(np.column_stack([discount, -prices]))
        closure = solver.solve(weights)
        bound = float(weights[closure].sum() + prices[limited] @ cap[limited])
        if (bound := bound + expanded.flows.best_gain(discount, prices, tie_prices)) < best:
            best, best_prices = bound, prices
        before = int(group.max()) + 1
        group = _renumbered(2 * group + closure)
        if solution and (best - solution.value <= TOLERANCE * abs(best) or group.max() + 1 == before):
            yield replace(solution, bound=best, prices=best_prices, converged=True)
            return
        if (master := _master(expanded, group, discount, penalty)) is None:
            no_share = np.zeros((len(cap), expanded.slots))
            nothing = Solution(best, best_prices, -np.inf, no_share, np.zeros(cap.shape), len(cap))
            yield replace(solution or nothing, bound=best, prices=best_prices)
            return
        value, shares, excess, prices, tie_prices, life = master
        has_met = best - value <= TOLERANCE * abs(best)
        solution = Solution(best, best_prices, value, shares[group].reshape(len(cap), -1), excess, life, has_met)
        yield solution
        # Merging only after a real gain keeps the algorithm from cycling.
        if len(shares) > _MOST_GROUPS and (
            value > merged_at + TOLERANCE * abs(value) or len(shares) > 8 * _MOST_GROUPS
        ):
            group, merged_at = _renumbered(2 * _by_value(shares)[group] + closure), value


def _renumbered(group: Ints) -> Ints:
    return (np.cumsum(np.bincount(group) > 0) - 1).astype(np.int32)[group]


def _by_value(shares: Floats) -> Ints:
    return np.unique(shares.round(9), return_inverse=True)[1]


def _master(expanded: Expanded, group: Ints, discount: Floats, penalty: Floats) -> _Master | None:
    """The program always has an optimum, so None means that HiGHS failed, by the simplex and by the barrier."""
    flows, count = expanded.flows, int(group.max()) + 1
    cap, limited = flows.cap, np.isfinite(flows.cap)
    rows = int(limited.sum())
    totals, tails, heads = expanded.contract(group, count)
    gain = totals[:, :, 0] @ discount
    unit = 1e-4 * (np.abs(gain).max() or penalty.max(initial=0) or 1.0)
    of_groups = sparse.csr_array(totals[:, :, 1:][:, limited].T)
    loads = sparse.hstack([of_groups, -sparse.eye_array(rows), flows.loads[np.flatnonzero(limited)]])
    ties = sparse.hstack([sparse.csr_array((len(flows.tie_cap), count + rows)), flows.ties])
    most_excess = np.where(np.nonzero(limited)[1] < len(expanded.presolved.rows), np.inf, 0)
    most = np.ones(count)
    most[group[expanded.barred]] = 0
    solver = maximise(
        np.concatenate([gain, -penalty[limited], flows.gain @ discount]) / unit,
        np.concatenate([most, most_excess, flows.upper]),
        sparse.vstack([loads, ties, differences(tails, heads, loads.shape[1])]),
        np.concatenate([cap[limited], flows.tie_cap, np.zeros(len(tails))]),
    )
    run(solver)
    if not is_optimal(solver):
        solver.clearSolver()
        solver.setOptionValue("solver", "ipm")
        run(solver)
    if not is_optimal(solver):
        return None
    found = solver.getSolution()
    columns = np.array(found.col_value)
    excess, prices = np.zeros((2, *cap.shape))
    excess[limited] = columns[count : count + rows]
    duals = np.maximum(np.array(found.row_dual), 0) * unit
    prices[limited], tie_prices = duals[:rows], duals[rows : rows + len(flows.tie_cap)]
    value = solver.getObjectiveValue() * unit - flows.fixed_costs @ discount
    life = len(cap) - columns[count + rows + flows.closed].sum()
    return _Master(float(value), columns[:count], excess, prices, tie_prices, float(life))
