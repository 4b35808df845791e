"""Starting schedules for a search."""

import numpy as np

from engine.arrays import Floats
from engine.scheduling.candidates import Candidate
from engine.scheduling.presolve import Presolved


def rounded(presolved: Presolved, mined: Floats, prices: Floats) -> Candidate:
    """Mine blocks in order of their expected period, as many in each period as the relaxation does.

    `mined` is the share of each block that is mined by each period. Among equals, the cones over the most
    valuable blocks go first.
    """
    expected = (1 - mined).sum(axis=0).round(6)
    order = presolved.arcs.in_order(np.lexsort((-presolved.values.max(axis=1), expected)))
    period = np.empty(len(presolved), np.int32)
    period[order] = np.searchsorted(np.maximum.accumulate(mined.sum(axis=1)), np.arange(len(presolved)) + 0.5)
    when = np.minimum(period, presolved.periods - 1)
    rows = presolved.limit_rows
    cost = np.einsum("bdr,br->bd", presolved.use.take(rows, axis=2), prices.take(rows, axis=1)[when])
    return Candidate(period, np.argmax(presolved.problem.discount[when, None] * presolved.values - cost, axis=1))
