"""Works out what each stockpile holds and gives back, with its blocks perfectly mixed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import quantity
from engine.scheduling.rules import Limit
from engine.scheduling.stockpile import Stockpile

_TOLERANCE = 1e-9
"""The room left for rounding, as a share of all that a pile ever takes."""


class Flow(NamedTuple):
    """By period: how much of something goes into a pile, comes out of it, and lies there at the end."""

    added: Floats
    reclaimed: Floats
    closing: Floats


@dataclass(frozen=True, eq=False)
class Mixing:
    """One pile under one schedule.

    Attributes:
        blocks: Those that it takes, and `period` has the period of each, from 1.
        asked: By period, the tonnes that the schedule reclaims. No more than the pile holds is given.
    """

    pile: Stockpile
    blocks: Ints
    period: Ints
    asked: Floats

    @cached_property
    def shares(self) -> Floats:
        """By period, the share of the pile that is reclaimed."""
        shares, held = np.zeros(len(self.asked)), self.pile.opening_feed
        for place, added in enumerate(self._added(self.pile.feed)):
            if held > 0 and self.asked[place] > 0:
                shares[place] = min(self.asked[place] / held, 1.0)
            held = held * (1 - shares[place]) + added
        return shares

    def _added(self, by_block: Floats) -> Floats:
        return np.bincount(self.period - 1, by_block[self.blocks], len(self.asked)).astype(float)

    def flow(self, by_block: Floats, opening: float = 0.0) -> Flow:
        """That of anything which each block of the model brings so much of, and the opening stock has so much of."""
        flow, held = Flow(self._added(by_block), *np.zeros((2, len(self.asked)))), opening
        for place, share in enumerate(self.shares):
            flow.reclaimed[place] = share * held
            flow.closing[place] = held = held * (1 - share) + flow.added[place]
        return flow

    @cached_property
    def tonnes(self) -> Flow:
        return self.flow(self.pile.feed, self.pile.opening_feed)

    @cached_property
    def gain(self) -> Flow:
        return self.flow(self.pile.gain, self.pile.opening_gain)

    def load(self, limit: Limit) -> Floats:
        """By period, what the reclaimed feed uses of a limit."""
        if self.pile.name not in limit.piles:
            return np.zeros(len(self.asked))
        return self.flow(limit.use[self.pile.process], limit.piles[self.pile.name]).reclaimed

    def faults(self) -> Iterator[tuple[int, str]]:
        """Each period in which the pile is overdrawn or overfilled, with a message."""
        pile, tonnes = self.pile, self.tonnes
        room = _TOLERANCE * (pile.opening_feed + tonnes.added.sum())
        at_start = np.append(pile.opening_feed, tonnes.closing[:-1])
        for place, asked in enumerate(self.asked):
            period, taken = place + 1, quantity(asked, pile.unit) if np.isfinite(asked) else str(asked)
            if not asked >= 0:
                yield period, f"period {period} reclaims {taken} from stockpile {pile.name}, and it must be 0 or more"
            elif asked > at_start[place] + room:
                held = quantity(at_start[place], pile.unit)
                yield period, f"period {period} reclaims {taken} from stockpile {pile.name}, which holds only {held}"
            if tonnes.closing[place] > pile.capacity[place] + room:
                held, most = (quantity(each[place], pile.unit) for each in (tonnes.closing, pile.capacity))
                yield period, f"stockpile {pile.name} holds {held} after period {period}, over its capacity of {most}"
