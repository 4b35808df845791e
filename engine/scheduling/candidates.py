"""A schedule as the searches hold it, with its loads and its worth."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.scheduling.presolve import Presolved
from engine.scheduling.reclaiming.best import Reclaim, Reclaiming
from engine.scheduling.reclaiming.ledger import Books

_FAR = -1e9
"""How far under its cap a row with no limit is taken to be."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A schedule on a `Presolved`, which keeps the slopes but may break limits. With no `books` it reclaims nothing."""

    period: Ints
    destination: Ints
    books: Books | None = None


def same_period(presolved: Presolved, period: Ints) -> tuple[Ints, Ints]:
    """For each block, how many of its predecessors and of its successors share its period."""
    tails, heads = presolved.arcs.tails(), presolved.arcs.heads
    shared = period[tails] == period[heads]
    above, below = (np.bincount(ends[shared], minlength=len(presolved)).astype(np.int32) for ends in (tails, heads))
    return above, below


def is_uncovered(presolved: Presolved, period: Ints) -> Mask:
    """Whether all that each block needs is gone before its own period begins."""
    return same_period(presolved, period)[0] == 0


def overloads(presolved: Presolved, candidate: Candidate) -> Floats:
    """The load of its blocks less the cap, by `[period, row]`."""
    use = presolved.use[np.arange(len(presolved)), candidate.destination]
    if presolved.exposure_row is not None:
        use[:, presolved.exposure_row] *= is_uncovered(presolved, candidate.period)
    loads = np.empty(presolved.cap.shape)
    for row in range(len(presolved.rows)):
        loads[:, row] = np.bincount(candidate.period, use[:, row], presolved.periods + 1)[:-1]
    return np.maximum(loads - presolved.cap, _FAR)


def reclaiming(presolved: Presolved, candidate: Candidate) -> Reclaiming:
    return Reclaiming.of(presolved, candidate.period, candidate.destination, overloads(presolved, candidate))


def reclaim_of(presolved: Presolved, candidate: Candidate) -> Reclaim:
    books = candidate.books or Books.blank(presolved.ledger, presolved.periods)
    return reclaiming(presolved, candidate).taking(books.reclaimed)


def keeps_limits(presolved: Presolved, candidate: Candidate) -> bool:
    return bool((reclaim_of(presolved, candidate).over <= 1e-9).all())


def npv(presolved: Presolved, candidate: Candidate) -> float:
    discount = np.append(presolved.problem.discount, 0)[candidate.period]
    mined = float((discount * presolved.values[np.arange(len(presolved)), candidate.destination]).sum())
    return mined + beside_mining(presolved, candidate)


def beside_mining(presolved: Presolved, candidate: Candidate) -> float:
    """The present value of its reclaim, less that of its fixed costs."""
    if presolved.problem.is_blocks_alone:
        return 0.0
    reclaim = reclaim_of(presolved, candidate)
    return reclaim.gain - reclaim.fixed_cost
