"""All that a search must know of the stockpiles, as a few items that add up and that mix in proportion."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.scheduling.problem import Problem
from engine.scheduling.rows import Row

FEED, GAIN = 0, 1
"""The first two items, in tonnes and in money. The others are loads on rows that do not go by the tonne."""


class Ledger(NamedTuple):
    """With no stockpile, its arrays are empty.

    Attributes:
        content: By `[block, destination, pile, item]`, what a block brings.
        opening: By `[pile, item]`, and `typical` is the same for a tonne of the blocks that the pile takes.
        loads: By `[pile, item, row]`, the load of reclaiming one unit, in the row's own scale.
        holds: By `[pile, row]`, the load of keeping a tonne for another period.
        only_stores: Whether reclaim is the only reason to pile a block. A dear or limited dump is another.
    """

    content: Floats
    opening: Floats
    typical: Floats
    loads: Floats
    holds: Floats
    only_stores: bool

    @property
    def piles(self) -> int:
        return len(self.opening)

    def added(self, period: Ints, destination: Ints, periods: int) -> Floats:
        """By `[period, pile, item]`, what these blocks bring. A period of `periods` is never."""
        added = np.zeros((periods + 1, *self.opening.shape))
        brought = self.content[np.arange(len(period)), destination]
        for pile, item in np.ndindex(self.opening.shape):
            added[:, pile, item] = np.bincount(period, brought[:, pile, item], periods + 1)
        return added[:-1]


class Books(NamedTuple):
    """One schedule's use of the stockpiles.

    Attributes:
        reclaimed: By `[pile, period]`, in tonnes.
        worth: By `[period, pile, item]`, the present value of one more unit in the pile at the period's end. A last
            period stands for never.
    """

    reclaimed: Floats
    worth: Floats

    @classmethod
    def blank(cls, ledger: Ledger, periods: int) -> "Books":
        return cls(np.zeros((ledger.piles, periods)), np.zeros((periods + 1, *ledger.opening.shape)))

    def copy(self) -> "Books":
        return Books(self.reclaimed.copy(), self.worth.copy())


def ledger_of(problem: Problem, blocks: Ints, rows: tuple[Row, ...], scale: Floats) -> Ledger:
    piles, most_items = problem.stockpiles, 2 + len(rows)
    brought = np.zeros((len(blocks), len(piles), most_items))
    opening, loads = np.zeros((len(piles), most_items)), np.zeros((len(piles), most_items, len(rows)))
    holds, items, only_stores = np.zeros((len(piles), len(rows))), 0, True
    for place, pile in enumerate(piles):
        is_taken = np.isfinite(problem.values[pile.destination, blocks])
        taken = blocks[is_taken]
        only_stores &= (problem.values[0, taken] >= problem.values[pile.destination, taken]).all()
        only_stores &= all((row.use[0, taken] <= row.use[pile.destination, taken]).all() for row in rows)
        brought[:, place, FEED], brought[:, place, GAIN] = pile.feed[blocks] * is_taken, pile.gain[blocks] * is_taken
        opening[place, FEED], opening[place, GAIN] = pile.opening_feed, pile.opening_gain
        feed, item = np.append(brought[:, place, FEED], pile.opening_feed), 2
        for column, row in enumerate(rows):
            holds[place, column] = (row.holds is pile) / scale[column]
            if pile.name not in row.piles:
                continue
            use = np.append(row.use[pile.process, blocks] * is_taken, row.piles[pile.name])
            per_tonne = use.sum() / (feed.sum() or 1.0)
            if np.allclose(use, per_tonne * feed, rtol=1e-13, atol=0):
                loads[place, FEED, column] = per_tonne / scale[column]
            else:
                brought[:, place, item], opening[place, item] = use[:-1], use[-1]
                loads[place, item, column] = 1 / scale[column]
                item += 1
        items = max(items, item)

    content = np.zeros((len(blocks), len(problem.values), len(piles), items))
    typical = np.zeros((len(piles), items))
    for place, pile in enumerate(piles):
        content[:, pile.destination, place] = brought[:, place, :items]
        paying = brought[brought[:, place, GAIN] > 0, place, :items].sum(axis=0)
        typical[place] = paying / (paying[FEED] or 1.0)
    return Ledger(content, opening[:, :items].copy(), typical, loads[:, :items].copy(), holds, bool(only_stores))
