"""Between an annealer's sweeps: sets each period's reclaim, and what a unit in each pile is worth.

The reclaim answers to the same prices and springs as the blocks do, so pile and pit compete for a process. If the share
of a pile that each period reclaims is held fixed, all is linear in the blocks, even with true mixing. A unit's worth is
then what it earns in the periods that reclaim it, less the price of the room that it takes there. The annealers credit
a block that they send to a pile with that worth.
"""

import functools
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels import inlined, kernel
from engine.scheduling.presolve import Presolved
from engine.scheduling.reclaiming.ledger import FEED, GAIN, Books, Ledger

_FIRST_RATE, _LAST_RATE = 0.1, 0.01
"""How far the worth moves toward each new estimate. Many blocks answer a small change at once, so it moves slowly."""


class Limits(NamedTuple):
    """An annealer's own arrays by `[period, row]`, with its spring by period and its hardness."""

    over: Floats
    price: Floats
    penalty: Floats
    spring: Floats
    hardness: float


class _Terms(NamedTuple):
    """Those of the presolved problem. The fixed costs are discounted."""

    values: Floats
    cap: Floats
    discount: Floats
    fixed_costs: Floats


class Steering:
    """For one state of an annealer. It changes `books` in place, and keeps the reclaim's load in the state's `over`."""

    def __init__(self, presolved: Presolved, books: Books | None) -> None:
        problem, self._ledger = presolved.problem, presolved.ledger
        self._terms = _Terms(presolved.values, presolved.cap, problem.discount, problem.fixed_costs * problem.discount)
        self._load, self._is_new = np.zeros(presolved.cap.shape), books is None
        self.books = books.copy() if books else Books.blank(presolved.ledger, presolved.periods)

    @property
    def books_if_any(self) -> Books | None:
        """As a candidate holds them: None in a problem with no stockpile."""
        return self.books if self._ledger.piles else None

    def update(self, period: Ints, destination: Ints, limits: Limits, progress: float) -> float:
        """Returns the state's NPV. Once the limits harden, the worth is left as it is."""
        rate = 0.0 if limits.hardness else _FIRST_RATE * (_LAST_RATE / _FIRST_RATE) ** min(progress, 1)
        rate, self._is_new = 1.0 if self._is_new else rate, False
        return _update(self._ledger, self._terms, self.books, self._load, period, destination, limits, rate)


@functools.cache
def compile_kernel() -> None:
    """So that no run spends its time limit compiling."""
    by_row, by_period, blocks = np.zeros((1, 1)), np.zeros(1), np.zeros(1, np.int32)
    ledger = Ledger(np.zeros((1, 1, 1, 2)), np.zeros((1, 2)), np.zeros((1, 2)), np.zeros((1, 2, 1)), by_row, True)
    terms, limits = _Terms(by_row, by_row, by_period, by_period), Limits(by_row, by_row, by_row, by_period, 0.0)
    _update(ledger, terms, Books.blank(ledger, 1), by_row, blocks, blocks, limits, 1.0)


@inlined
def _marginal(limits: Limits, period: int, row: int, added: float) -> float:
    """The slope of the annealers' cost on a row."""
    over = limits.over[period, row] + added
    pull = max(limits.price[period, row] + limits.spring[period] * over, 0.0)
    return (1 - limits.hardness) * pull + limits.hardness * limits.penalty[period, row] * (over > 0)


@inlined
def _pays(limits: Limits, period: int, gain: float, use: Floats, tonnes: float) -> bool:
    """Whether one more tonne pays, after so many."""
    for row in range(len(use)):
        if use[row]:
            gain -= use[row] * _marginal(limits, period, row, use[row] * tonnes)
    return gain > 0


@inlined
def _best_tonnes(limits: Limits, period: int, gain: float, use: Floats, held: float) -> float:
    low, high = 0.0, held
    if _pays(limits, period, gain, use, held):
        low = held
    elif _pays(limits, period, gain, use, 0.0):
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if _pays(limits, period, gain, use, middle) else (low, middle)
    return low


@kernel
def _update(
    ledger: Ledger,
    terms: _Terms,
    books: Books,
    load: Floats,
    period: Ints,
    destination: Ints,
    limits: Limits,
    rate: float,
) -> float:
    (periods, rows), (piles, items), over = terms.cap.shape, ledger.opening.shape, limits.over
    added, npv, mine_life = np.zeros((periods, piles, items)), 0.0, 0
    for block in range(len(period)):
        now, where = period[block], destination[block]
        if now < periods:
            npv += terms.discount[now] * terms.values[block, where]
            mine_life = max(mine_life, now + 1)
            for pile in range(piles):
                for item in range(items):
                    added[now, pile, item] += ledger.content[block, where, pile, item]

    stock, mix, use = ledger.opening.copy(), ledger.typical.copy(), np.zeros((piles, rows))
    share, overhead, gain = np.zeros((periods, piles)), np.zeros((periods, piles)), np.zeros(piles)
    for now in range(periods):
        npv -= terms.fixed_costs[now] * (now < mine_life)
        for row in range(rows):
            over[now, row] -= load[now, row]
            load[now, row] = -over[now, row]
        for pile in range(piles):
            held = stock[pile, FEED]
            gain[pile] = 0.0
            for item in range(items):
                if held > 0:
                    mix[pile, item] = stock[pile, item] / held
                gain[pile] += mix[pile, item] * (terms.discount[now] * (item == GAIN) - books.worth[now, pile, item])
            books.reclaimed[pile, now] = min(books.reclaimed[pile, now], held)
            for row in range(rows):
                use[pile, row] = -ledger.holds[pile, row]
                for item in range(items):
                    use[pile, row] += mix[pile, item] * ledger.loads[pile, item, row]
                over[now, row] += held * ledger.holds[pile, row] + books.reclaimed[pile, now] * use[pile, row]
                # Once the pit has closed, each tonne bears the fixed cost of the time that it takes.
                if now >= mine_life and terms.cap[now, row] > 0:
                    time_cost = terms.fixed_costs[now] * use[pile, row] / terms.cap[now, row]
                    overhead[now, pile] = max(overhead[now, pile], time_cost)

        for turn in range(2 * piles - 1):
            pile = turn % piles
            held, net = stock[pile, FEED], gain[pile] - overhead[now, pile]
            for row in range(rows):
                over[now, row] -= books.reclaimed[pile, now] * use[pile, row]
            tonnes = books.reclaimed[pile, now] = _best_tonnes(limits, now, net, use[pile], held)
            share[now, pile] = tonnes / held if held > 0 else 1.0 * _pays(limits, now, net, use[pile], 0.0)
            for row in range(rows):
                over[now, row] += tonnes * use[pile, row]

        for row in range(rows):
            load[now, row] += over[now, row]
        for pile in range(piles):
            npv += books.reclaimed[pile, now] * (terms.discount[now] * mix[pile, GAIN] - overhead[now, pile])
            for item in range(items):
                stock[pile, item] = stock[pile, item] * (1 - share[now, pile]) + added[now, pile, item]

    for pile in range(piles if rate else 0):
        for item in range(items):
            worth = 0.0
            for now in range(periods - 1, 0, -1):
                if_reclaimed = terms.discount[now] * (item == GAIN) - overhead[now, pile] * (item == FEED)
                for row in range(rows):
                    price = _marginal(limits, now, row, 0.0)
                    if_reclaimed -= price * ledger.loads[pile, item, row]
                    worth -= price * ledger.holds[pile, row] * (item == FEED)
                worth += share[now, pile] * (if_reclaimed - worth)
                books.worth[now - 1, pile, item] += rate * (worth - books.worth[now - 1, pile, item])
    return npv
