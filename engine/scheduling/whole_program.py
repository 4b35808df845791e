"""The whole problem as one integer program, for a few blocks."""

from collections.abc import Callable

import highspy
import numpy as np
from scipy import sparse

from engine.arrays import Mask
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.candidates import Candidate, keeps_limits, npv
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.linear import differences, is_optimal, maximise, run
from engine.scheduling.problem import Schedule
from engine.scheduling.reclaiming.finishing import as_schedule, finished

Offer = Callable[[Schedule], object]

_NODES_OF_ALL_TRIES = 2000
"""A program of so many nodes is solved once, and a smaller one more often."""


def solve_whole(
    method: str, expanded: Expanded, incumbent: Incumbent, branches: int, offer: Offer | None = None
) -> float | None:
    """Offer its best schedule, to the incumbent by default. If that is proved best, returns the bound that shows it.

    The program lets a stockpile be sorted, so a mixed pile may earn less than it promised. Its answer is then valued
    truly and ruled out, and the next best is asked for, until none is left that could beat the incumbent.
    """
    presolved, nodes = expanded.presolved, expanded.slots * expanded.presolved.periods
    solver, scale = _program(expanded, branches)
    solver.cbMipInterrupt += lambda event: event.interrupt() if incumbent.stopped else None
    paid = float(presolved.problem.fixed_costs @ presolved.problem.discount)
    for _ in range(max(_NODES_OF_ALL_TRIES // nodes, 1) if presolved.ledger.piles else 1):
        solver.setOptionValue("time_limit", max(incumbent.remaining / 2, 0.01))
        run(solver)
        if not (found := solver.getSolution()).value_valid:
            return None
        chosen = np.array(found.col_value)[:nodes] > 0.5
        candidate = finished(presolved, Candidate(*expanded.decoded(chosen)))
        is_better = npv(presolved, candidate) - 1e-7 * scale > incumbent.npv  # The plain schedule wins a tie.
        if is_better and (keeps_limits(presolved, candidate) or not incumbent.best()):
            (offer or incumbent.offer)(as_schedule(presolved, method, candidate))
        best = solver.getInfo().mip_dual_bound * scale - paid
        if not is_optimal(solver):
            return None
        if incumbent.npv >= best - 1e-5 * scale:
            # The NPV stands for HiGHS's bound only where the two agree to its tolerance.
            return incumbent.npv if incumbent.npv <= best + 1e-5 * scale or presolved.ledger.piles else best
        _rule_out(solver, chosen)
    return None


def _rule_out(solver: highspy.Highs, chosen: Mask) -> None:
    columns = np.arange(len(chosen), dtype=np.int32)
    solver.addRow(-np.inf, chosen.sum() - 1, len(chosen), columns, np.where(chosen, 1.0, -1.0))


def _program(expanded: Expanded, branches: int) -> tuple[highspy.Highs, float]:
    """A variable for each node of the graph, then the flows; and the money that a unit of its objective is."""
    presolved, flows, (pattern, starts, stops, offsets) = expanded.presolved, expanded.flows, expanded.graph
    periods, width, discount = presolved.periods, expanded.now.shape[1], presolved.problem.discount
    totals = sparse.csr_array(
        sparse.kron(sparse.eye(periods), expanded.now.T) + sparse.kron(sparse.eye(periods, k=-1), expanded.following.T)
    )
    gain = np.append(discount @ totals[::width], flows.gain @ discount)
    period, row = np.nonzero(np.isfinite(flows.cap))
    loads = sparse.hstack([totals[period * width + 1 + row], flows.loads[period * (width - 1) + row]])
    ties = sparse.hstack([sparse.csr_array((len(flows.tie_cap), len(pattern))), flows.ties])
    heads = [node + offsets[starts[own] : stops[own]] for node, own in enumerate(pattern)]
    tails = np.repeat(np.arange(len(pattern)), [len(each) for each in heads])
    upper = np.append(np.ones(len(pattern)), flows.upper)
    upper[expanded.barred] = 0
    scale = float(np.abs(gain).max()) or 1.0
    solver = maximise(
        gain / scale,
        upper,
        sparse.vstack([loads, ties, differences(tails, np.concatenate(heads), len(gain))]),
        np.concatenate([flows.cap[period, row], flows.tie_cap, np.zeros(len(tails))]),
        integers=len(pattern),
        mip_max_nodes=branches,
        mip_rel_gap=0.0,
        mip_abs_gap=1e-6,
        mip_feasibility_tolerance=1e-9,
    )
    for variable in flows.closed:
        solver.changeColIntegrality(len(pattern) + int(variable), highspy.HighsVarType.kInteger)
    return solver, scale
