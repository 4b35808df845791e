"""The conventional schedule: each pushback in turn, from its top bench down."""

import numpy as np

from engine.arrays import Floats, Ints, kernel
from engine.closure.solver import ClosureSolver
from engine.model.blocks import BlockModel
from engine.scheduling.problem import Problem, Schedule


def bench_by_bench(problem: Problem, model: BlockModel, pushback: Ints, destination: Ints) -> Schedule:
    """Mine in sequence, starting a new period whenever the next block would break a capacity."""
    blocks = np.flatnonzero(pushback)
    arcs = problem.precedence.within(blocks)
    cells = model.cells[blocks]
    order = arcs.in_order(np.lexsort((cells, model.grid.benches(cells), pushback[blocks])))
    limits = [limit for limit in problem.limits if limit.per is None]
    use = np.array([limit.use[destination[blocks], blocks] for limit in limits]).reshape(len(limits), len(blocks))
    upper = np.array([limit.upper for limit in limits]).reshape(len(limits), problem.periods)
    when = _fill(order, use, upper)

    # The horizon may end in the middle of stripping: keep only the part of the sequence that pays.
    reached = np.flatnonzero(when)
    worth = problem.values[destination[blocks], blocks][reached] * problem.discount[when[reached] - 1]
    when[reached] *= ClosureSolver(arcs.graph()).solve(worth, reached)
    period = np.zeros(len(model), np.int32)
    period[blocks] = when
    return Schedule("pushbacks", period, np.where(period > 0, destination, 0))


@kernel
def _fill(order: Ints, use: Floats, upper: Floats) -> Ints:
    when = np.zeros(use.shape[1], np.int32)
    placed = 0
    for period in range(upper.shape[1]):
        room = upper[:, period] * (1 + 1e-12)
        while placed < len(order) and (use[:, order[placed]] <= room).all():
            room -= use[:, order[placed]]
            when[order[placed]] = period + 1
            placed += 1
    return when
