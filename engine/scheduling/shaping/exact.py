"""The best bench-by-bench schedule of a few fixed blocks, as one integer program, which also proves it the best."""

import highspy
import numpy as np
from scipy import sparse

from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.linear import differences, is_optimal, maximise, run
from engine.scheduling.presolve import Presolved

_MOST_NODES = 500
_MOST_BRANCHES = 500


def schedule_exactly(method: str, presolved: Presolved, incumbent: Incumbent) -> bool:
    """Returns whether the incumbent now has a schedule that is proved best. A larger problem is left alone."""
    coverage = Coverage.of(presolved.problem, shapes_pushbacks=False)
    if coverage.pushback is None or len(presolved) * presolved.periods > _MOST_NODES:
        return False
    expanded = Expanded(presolved, coverage.waits(presolved))
    if expanded.slots * presolved.periods > _MOST_NODES:
        return False
    solver, scale = _program(expanded, incumbent.remaining)
    solver.cbMipInterrupt += lambda event: event.interrupt() if incumbent.stopped else None
    run(solver)
    if not (found := solver.getSolution()).value_valid:
        return False
    if (solver.getInfo().objective_function_value - 1e-7) * scale > incumbent.npv:  # The plain schedule wins a tie.
        incumbent.offer(presolved.schedule(method, *expanded.decoded(np.array(found.col_value) > 0.5)))
    best = solver.getInfo().mip_dual_bound * scale
    if not is_optimal(solver) or incumbent.npv < best - 1e-5 * scale:
        return False
    # The NPV stands for HiGHS's bound only where the two agree to its tolerance.
    incumbent.tighten(incumbent.npv if incumbent.npv <= best + 1e-5 * scale else best)
    incumbent.settle(whole_blocks=True)
    return True


def _program(expanded: Expanded, seconds: float) -> tuple[highspy.Highs, float]:
    """A variable for each node of the graph; and the money that one unit of its objective stands for."""
    presolved, (pattern, starts, stops, offsets) = expanded.presolved, expanded.graph
    periods, width = presolved.periods, expanded.now.shape[1]
    totals = sparse.csr_array(
        sparse.kron(sparse.eye(periods), expanded.now.T) + sparse.kron(sparse.eye(periods, k=-1), expanded.following.T)
    )
    gain = presolved.problem.discount @ totals[::width]
    period, row = np.nonzero(np.isfinite(presolved.cap))
    heads = [node + offsets[starts[own] : stops[own]] for node, own in enumerate(pattern)]
    tails = np.repeat(np.arange(len(gain)), [len(each) for each in heads])
    upper = np.ones(len(gain))
    upper[expanded.barred] = 0
    scale = float(np.abs(gain).max()) or 1.0
    solver = maximise(
        gain / scale,
        upper,
        sparse.vstack([totals[period * width + 1 + row], differences(tails, np.concatenate(heads), len(gain))]),
        np.concatenate([presolved.cap[period, row], np.zeros(len(tails))]),
        integers=len(gain),
        time_limit=max(seconds / 2, 0.01),
        mip_max_nodes=_MOST_BRANCHES,
        mip_rel_gap=0.0,
        mip_abs_gap=1e-6,
        mip_feasibility_tolerance=1e-9,
    )
    return solver, scale
