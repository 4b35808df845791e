"""The best bench-by-bench schedule of a few fixed blocks, as one integer program, which also proves it the best."""

from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.bound.expanded import Expanded
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.presolve import Presolved
from engine.scheduling.whole_program import solve_whole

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
    if (bound := solve_whole(method, expanded, incumbent, _MOST_BRANCHES)) is None:
        return False
    if not presolved.ledger.piles:  # The reclaim of a schedule that was ruled out is not proved the best.
        incumbent.tighten(bound)
        incumbent.settle(whole_blocks=True)
    return True
