"""The stockpiles as a timetable sees them, which looks at one period at a time."""

import numpy as np

from engine.arrays import Floats
from engine.scheduling.candidates import Candidate
from engine.scheduling.presolve import Presolved
from engine.scheduling.reclaiming.best import Reclaiming
from engine.scheduling.reclaiming.ledger import FEED, GAIN, Books


def values_with_piles(presolved: Presolved, earlier: Candidate, books: Books, prices: Floats) -> Floats:
    """By `[block, destination]`, with a unit in a pile at its mean worth when the earlier plan piled it."""
    ledger, periods = presolved.ledger, presolved.periods
    worth = books.worth[:-1].copy()
    worth[:, :, FEED] -= prices @ ledger.holds.T
    tonnes = ledger.added(earlier.period, earlier.destination, periods)[:, :, FEED] + 1e-9
    usual = np.einsum("tpk,tp->pk", worth, tonnes) / (presolved.problem.discount @ tonnes)[:, None]
    return presolved.values + np.einsum("bdpk,pk->bd", ledger.content, usual)


def reclaim_credit(presolved: Presolved, earlier: Candidate, books: Books, trials: Floats) -> Floats:
    """By `[period, trial]`, what reclaiming the earlier plan's stock would gain over keeping it, at trial prices."""
    no_limits = np.full(presolved.cap.shape, -np.inf)
    stock = Reclaiming.of(presolved, earlier.period, earlier.destination, no_limits).taking(books.reclaimed).stock
    if_kept = (stock * books.worth[:-1]).sum(axis=2) / presolved.problem.discount[:, None]
    charge = np.einsum("tpk,pkr,nr->tpn", stock, presolved.ledger.loads, trials)
    return np.maximum((stock[:, :, GAIN] - if_kept)[:, :, None] - charge, 0).sum(axis=1)
