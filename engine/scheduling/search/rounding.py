"""Starting schedules for a search."""

import numpy as np

from engine.arrays import Floats
from engine.scheduling.compact import Compact
from engine.scheduling.search.annealing import Draft


def rounded(compact: Compact, mined: Floats, prices: Floats) -> Draft:
    """Mine blocks in order of their expected period, as many in each period as the relaxation does.

    `mined` is the share of each block that is mined by each period. Among equals, the cones over the most
    valuable blocks go first.
    """
    expected = (1 - mined).sum(axis=0).round(6)
    order = compact.arcs.in_order(np.lexsort((-compact.values.max(axis=1), expected)))
    period = np.empty(len(compact), np.int32)
    period[order] = np.searchsorted(np.maximum.accumulate(mined.sum(axis=1)), np.arange(len(compact)) + 0.5)
    when = np.minimum(period, compact.periods - 1)
    cost = np.einsum("bdr,br->bd", compact.use[:, :, :-1], prices[when, :-1])
    return Draft(period, np.argmax(compact.problem.discount[when, None] * compact.values - cost, axis=1))
