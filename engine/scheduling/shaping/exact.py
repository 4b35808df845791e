"""The best bench-by-bench schedule of a few blocks, as one integer program."""

from dataclasses import replace

import numpy as np

from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Schedule
from engine.scheduling.whole_program import solve_whole

_MOST_NODES = 500
_MOST_BRANCHES = 500


def schedule_exactly(method: str, presolved: Presolved, incumbent: Incumbent) -> bool:
    """For fixed pushbacks. Returns whether the incumbent now has a schedule that is proved best."""
    coverage = Coverage.of(presolved.problem, shapes_pushbacks=False)
    if coverage.pushback is None or len(presolved) * presolved.periods > _MOST_NODES:
        return False
    expanded = Expanded(presolved, coverage.waits(presolved))
    if expanded.slots * presolved.periods > _MOST_NODES:
        return False
    if (bound := solve_whole(method, expanded, incumbent, _MOST_BRANCHES)) is None:
        return False
    if not presolved.ledger.piles:  # The reclaim of a schedule that was ruled out is not proved the best.
        incumbent.tighten(bound)
        incumbent.settle(whole_blocks=True)
    return True


def offer_free_optimum(method: str, presolved: Presolved, incumbent: Incumbent, coverage: Coverage) -> None:
    """On a few blocks, annealing is a poor judge of a pile or of the mine's life.

    The best schedule with no pushbacks is often minable. It is tried as one pushback, as one for each period, and in
    those of the best plan so far.
    """
    if len(presolved) * presolved.periods > _MOST_NODES:
        return
    expanded = Expanded(presolved, coverage.waits(presolved))

    def offer(schedule: Schedule) -> None:
        is_mined, best = schedule.period > 0, incumbent.best()
        labels = [is_mined, schedule.period]
        if best is not None and best.pushback is not None:
            labels.append(np.where(best.pushback > 0, best.pushback, best.pushback.max()))
        for label in labels:
            pushback = np.zeros_like(schedule.period)
            pushback[is_mined] = np.unique(label[is_mined], return_inverse=True)[1] + 1
            if is_mined.any() and incumbent.offer(replace(schedule, pushback=pushback)):
                return

    if expanded.slots * presolved.periods <= _MOST_NODES:
        solve_whole(method, expanded, incumbent, _MOST_BRANCHES, offer)
