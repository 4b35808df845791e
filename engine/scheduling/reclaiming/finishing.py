"""Completes a schedule of blocks: what it piles, what it reclaims, and the period in which the mine closes."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.solver import ClosureSolver
from engine.scheduling.candidates import Candidate, keeps_limits, npv, reclaiming
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Schedule
from engine.scheduling.reclaiming.ledger import FEED, GAIN, Books

_WASTE = 0
_LEFT_OUT = (0.0, 0.25, 0.5, 0.75)
"""The poorest shares of the paying waste that `with_waste_piled` tries leaving on the dump."""


def with_best_reclaim(presolved: Presolved, candidate: Candidate) -> Candidate:
    if not presolved.ledger.piles:
        return candidate
    books = candidate.books or Books.blank(presolved.ledger, presolved.periods)
    best = reclaiming(presolved, candidate).best(books.reclaimed)
    return replace(candidate, books=books._replace(reclaimed=best.tonnes))


def finished(presolved: Presolved, candidate: Candidate) -> Candidate:
    """With its best reclaim. Blocks that overfill a pile, or come after its last reclaim, go to the dump instead."""
    candidate, ledger = with_best_reclaim(presolved, candidate), presolved.ledger
    if not ledger.piles or candidate.books is None:
        return candidate
    for _ in range(2 * ledger.piles * presolved.periods):
        assert candidate.books is not None
        over = reclaiming(presolved, candidate).taking(candidate.books.reclaimed).over
        is_overfull = (over > 1e-11 * (1 + np.abs(presolved.cap)))[:, None] & (ledger.holds > 0)
        if not is_overfull.any():
            break
        period, pile, row = np.argwhere(is_overfull)[0]
        dumped = _poorest(presolved, candidate, pile, period, over[period, row] / ledger.holds[pile, row])
        if not dumped.any():
            break
        candidate = replace(candidate, destination=np.where(dumped, _WASTE, candidate.destination))
        candidate = with_best_reclaim(presolved, candidate)

    assert candidate.books is not None
    destination = candidate.destination.copy()
    for pile, tonnes in zip(presolved.problem.stockpiles, candidate.books.reclaimed, strict=True):
        is_late = (destination == pile.destination) & (candidate.period >= np.flatnonzero(tonnes).max(initial=0))
        is_no_loss = presolved.values[:, _WASTE] >= presolved.values[:, pile.destination]
        destination[is_late & is_no_loss & _fits_on_dump(presolved, pile.destination)] = _WASTE
    return replace(candidate, destination=destination)


def as_schedule(presolved: Presolved, method: str, candidate: Candidate) -> Schedule:
    schedule = presolved.schedule(method, candidate.period, candidate.destination)
    return replace(schedule, reclaimed=candidate.books.reclaimed) if candidate.books else schedule


def _fits_on_dump(presolved: Presolved, destination: int) -> Mask:
    is_no_heavier = (presolved.use[:, _WASTE] <= presolved.use[:, destination]).all(axis=1)
    return np.asarray(is_no_heavier & np.isfinite(presolved.values[:, _WASTE]))


def _poorest(presolved: Presolved, candidate: Candidate, pile: int, period: int, tonnes: float) -> Mask:
    """So many tonnes of the poorest blocks that a pile has taken by the end of a period."""
    destination = presolved.problem.stockpiles[pile].destination
    is_there = (candidate.destination == destination) & (candidate.period <= period)
    blocks = np.flatnonzero(is_there & np.isfinite(presolved.values[:, _WASTE]))
    content = presolved.ledger.content[blocks, destination, pile]
    order = np.argsort(_per_tonne(content), kind="stable")
    dumped = np.zeros(len(presolved), bool)
    dumped[blocks[order[: np.searchsorted(content[order, FEED].cumsum(), tonnes * (1 - 1e-12)) + 1]]] = True
    return dumped


def _per_tonne(content: Floats) -> Floats:
    return content[..., GAIN] / np.maximum(content[..., FEED], 1e-300)


def best_piles(presolved: Presolved) -> tuple[Ints, Floats]:
    """Each block's stockpile of the highest gain, as a destination; and that gain per tonne, or 0 if none pays."""
    gain = np.where(np.isfinite(presolved.values), _per_tonne(presolved.ledger.content.sum(axis=2)), 0)
    return gain.argmax(axis=1), gain.max(axis=1)


def with_waste_piled(presolved: Presolved, candidate: Candidate) -> Candidate:
    """The same blocks in the same periods, with as much of their paying waste piled and reclaimed as gains most."""
    options = [finished(presolved, candidate)]
    if not presolved.ledger.piles:
        return options[0]
    pile, gain = best_piles(presolved)
    pays = (candidate.destination == _WASTE) & (candidate.period < presolved.periods) & (gain > 0)
    for least in np.unique(np.quantile(gain[pays], _LEFT_OUT)) if pays.any() else ():
        destination = np.where(pays & (gain >= least), pile, candidate.destination)
        options.append(finished(presolved, replace(candidate, destination=destination)))
    return _best_of(presolved, options)


def closed_in_time(presolved: Presolved, candidate: Candidate, shortest_life: int = 0) -> Candidate:
    """Without its last periods, and the stripping done for them, if they do not pay their fixed costs."""
    problem, never = presolved.problem, presolved.periods
    if not problem.fixed_costs.any():
        return candidate
    solver, options = ClosureSolver(presolved.arcs.graph()), [candidate]
    worth = presolved.values[np.arange(len(presolved)), candidate.destination]
    last = int(candidate.period.max(initial=-1, where=candidate.period < never))
    for life in range(last, max(shortest_life, presolved.shortest_life) - 1, -1):
        period = np.where(candidate.period < life, candidate.period, never)
        options.append(finished(presolved, replace(candidate, period=period)))
        if not presolved.ledger.piles and not shortest_life:
            mined, period = np.flatnonzero(period < never), period.copy()
            period[mined[~solver.solve(worth[mined] * problem.discount[period[mined]], mined)]] = never
            options.append(replace(candidate, period=period))
    return _best_of(presolved, options)


def _best_of(presolved: Presolved, options: list[Candidate]) -> Candidate:
    """The first of equals."""
    return max(options, key=lambda each: (keeps_limits(presolved, each), npv(presolved, each)))
