"""Completes a schedule of blocks: what it piles, what it reclaims, and the period in which the mine closes."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.solver import ClosureSolver
from engine.scheduling.candidates import Candidate, keeps_limits, npv, reclaim_of, reclaiming
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Schedule
from engine.scheduling.reclaiming.ledger import FEED, GAIN, Books

_WASTE = 0
_TRIES_ON_SURPLUS = 4
_LEFT_OUT = (0.0, 0.25, 0.5, 0.75)
"""The poorest shares of the paying waste that `with_waste_piled` tries leaving on the dump."""


def with_best_reclaim(presolved: Presolved, candidate: Candidate) -> Candidate:
    if not presolved.ledger.piles:
        return candidate
    books = candidate.books or Books.blank(presolved.ledger, presolved.periods)
    best = reclaiming(presolved, candidate).best(books.reclaimed)
    return replace(candidate, books=books._replace(reclaimed=best.tonnes))


def finished(presolved: Presolved, candidate: Candidate) -> Candidate:
    """With its best reclaim, and with the blocks that a pile has no room or no use for sent to the dump."""
    if not presolved.ledger.piles:
        return candidate
    candidate = _within_capacities(presolved, with_best_reclaim(presolved, candidate))
    for pile in range(presolved.ledger.piles):
        candidate = _without_late_blocks(presolved, _without_surplus(presolved, candidate, pile), pile)
    return candidate


def _within_capacities(presolved: Presolved, candidate: Candidate) -> Candidate:
    holds = presolved.ledger.holds
    for _ in range(2 * len(holds) * presolved.periods):
        over = reclaim_of(presolved, candidate).over
        if not (is_overfull := presolved.is_breach(over)[:, None] & (holds > 0)).any():
            break
        period, pile, row = np.argwhere(is_overfull)[0]
        if not (dumped := _poorest(presolved, candidate, pile, period, over[period, row] / holds[pile, row])).any():
            break
        candidate = _dumping(presolved, candidate, dumped)
    return candidate


def _without_surplus(presolved: Presolved, candidate: Candidate, pile: int) -> Candidate:
    """Stock that is never reclaimed only dilutes the rest, so its poorest blocks are dumped while that gains."""
    share = 1.0
    for _ in range(_TRIES_ON_SURPLUS):
        reclaim = reclaim_of(presolved, candidate)
        if (surplus := reclaim.stock[-1, pile, FEED] - reclaim.tonnes[pile, -1]) <= 0.01 * reclaim.tonnes[pile].sum():
            break
        if not (dumped := _poorest(presolved, candidate, pile, presolved.periods - 2, share * surplus)).any():
            break
        leaner = _dumping(presolved, candidate, dumped)
        if keeps_limits(presolved, leaner) and npv(presolved, leaner) >= npv(presolved, candidate):
            candidate = leaner
        else:
            share /= 2
    return candidate


def _without_late_blocks(presolved: Presolved, candidate: Candidate, pile: int) -> Candidate:
    """Those that reach the pile after its last reclaim."""
    destination = presolved.problem.stockpiles[pile].destination
    last_reclaim = np.flatnonzero(reclaim_of(presolved, candidate).tonnes[pile]).max(initial=0)
    is_late = (candidate.destination == destination) & (candidate.period >= last_reclaim)
    is_no_loss = presolved.values[:, _WASTE] >= presolved.values[:, destination]
    is_no_heavier = (presolved.use[:, _WASTE] <= presolved.use[:, destination]).all(axis=1)
    return replace(candidate, destination=np.where(is_late & is_no_loss & is_no_heavier, _WASTE, candidate.destination))


def _dumping(presolved: Presolved, candidate: Candidate, blocks: Mask) -> Candidate:
    return with_best_reclaim(presolved, replace(candidate, destination=np.where(blocks, _WASTE, candidate.destination)))


def as_schedule(presolved: Presolved, method: str, candidate: Candidate) -> Schedule:
    schedule = presolved.schedule(method, candidate.period, candidate.destination)
    return replace(schedule, reclaimed=candidate.books.reclaimed) if candidate.books else schedule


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


def closed_in_time(
    presolved: Presolved, candidate: Candidate, *, not_before: int = 0, drops_stripping: bool = False
) -> Candidate:
    """Without its last periods, if they do not pay their fixed costs. It still mines for `not_before` periods.

    With `drops_stripping`, what earlier periods mined only for those goes too, which may break a rule on benches.
    """
    problem, never = presolved.problem, presolved.periods
    if not problem.fixed_costs.any():
        return candidate
    worth, options = presolved.values[np.arange(len(presolved)), candidate.destination], [candidate]
    for life in reversed(range(max(not_before, presolved.shortest_life), presolved.life(candidate.period))):
        period = np.where(candidate.period < life, candidate.period, never)
        options.append(finished(presolved, replace(candidate, period=period)))
        if drops_stripping:
            mined, period = np.flatnonzero(period < never), period.copy()
            pays = ClosureSolver(presolved.arcs.graph()).solve(worth[mined] * problem.discount[period[mined]], mined)
            period[mined[~pays]] = never
            options.append(replace(candidate, period=period))
    return _best_of(presolved, options)


def _best_of(presolved: Presolved, options: list[Candidate]) -> Candidate:
    """The first of equals."""
    return max(options, key=lambda each: (keeps_limits(presolved, each), npv(presolved, each)))
