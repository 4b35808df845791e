"""Stockpiles and fixed costs, relaxed into a few continuous variables and rows beside the closure.

A pile is kept as several *bins*, by gain per tonne, that are reclaimed separately. A block between two bins is shared
between them so that its tonnes and its gain are both kept. Whatever a mixed pile can do, the bins can do too,
and they can also give up their richest ore first.

Each period has a variable for "the mine has closed", which saves its fixed cost and takes up all its capacities.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints
from engine.scheduling.presolve import Presolved, pit_suffices
from engine.scheduling.stockpile import Stockpile

_BINS = 12


@dataclass(frozen=True, eq=False)
class Bins:
    """Those of one pile. `gains` are per tonne and rising, and each bin has a row, from `first_row` on."""

    pile: Stockpile
    gains: Floats
    first_row: int

    def shares(self, blocks: Ints) -> Iterator[Floats]:
        """For each bin, the tonnes that these blocks bring to it."""
        for is_own in np.eye(len(self.gains)):
            yield self.credit(is_own, blocks)

    def credit(self, prices: Floats, blocks: Ints | slice = slice(None)) -> Floats:
        """What each block brings, at a price for a tonne in each bin."""
        feed = self.pile.feed[blocks]
        return feed * np.interp(self.pile.gain[blocks] / np.where(feed > 0, feed, 1), self.gains, prices)


@dataclass(frozen=True, eq=False)
class Flows:
    """Rows are those of the presolved problem, then the added ones. Each variable runs from 0 to its `upper`.

    Attributes:
        use: By `[block, destination, added row]`.
        cap: By `[period, row]`, and `scale` is by row.
        gain: By `[variable, period]`, undiscounted.
        loads: By `[period * rows + row, variable]`.
        ties: More rows, by `[tie, variable]`, in which no block has a part. Each is at most its `tie_cap`.
        fixed_costs: By period, paid in full; the variables for closing give them back.
        closed: Each period's variable for closing, if there is a fixed cost.
    """

    use: Floats
    cap: Floats
    scale: Floats
    gain: Floats
    upper: Floats
    loads: sparse.csr_array
    ties: sparse.csr_array
    tie_cap: Floats
    fixed_costs: Floats
    closed: Ints
    bins: tuple[Bins, ...]

    @classmethod
    def of(cls, presolved: Presolved) -> "Flows":
        builder = _Builder(presolved)
        bins = tuple(filter(None, map(builder.add_pile, presolved.problem.stockpiles)))
        return builder.built(builder.add_closing(), bins)

    def best_gain(self, discount: Floats, prices: Floats, tie_prices: Floats) -> float:
        """The most that the variables add when the rows and the ties are priced, and not enforced."""
        reduced = self.gain @ discount - self.loads.T @ prices.ravel() - self.ties.T @ tie_prices
        return float(np.maximum(reduced, 0) @ self.upper + tie_prices @ self.tie_cap - self.fixed_costs @ discount)


class _Bin(NamedTuple):
    """All the `tonnes` that it could ever hold; and for one of them, the `gain` and the least use of each row.

    `row` is where blocks bring their tonnes. The opening stock is a bin that has none.
    """

    tonnes: float
    gain: float
    uses: dict[int, float]
    row: int | None


@dataclass(eq=False)
class _Builder:
    presolved: Presolved
    uses: list[Floats] = field(default_factory=list)
    caps: list[Floats] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    variables: list[tuple[int, float, float]] = field(default_factory=list)
    entries: list[tuple[int, int, int, float]] = field(default_factory=list)
    ties: list[tuple[list[int], list[int], float]] = field(default_factory=list)

    def _row(self, cap: Floats, scale: float = 1.0) -> int:
        self.uses.append(np.zeros(self.presolved.values.shape))
        self.caps.append(cap)
        self.scales.append(scale)
        return len(self.presolved.rows) + len(self.caps) - 1

    def _variable(self, period: int, gain: float, upper: float) -> int:
        self.variables.append((period, gain, upper))
        return len(self.variables) - 1

    def _tie(self, some: list[int], others: list[int], more: float = 0.0) -> None:
        """The total of some variables is at most that of others, and so much more."""
        self.ties.append((some, others, more))

    def add_pile(self, pile: Stockpile) -> Bins | None:
        """The bins span every block of the model that the pile takes, so that more blocks may join later."""
        presolved, periods = self.presolved, self.presolved.periods
        counted = [(place, row) for place, row in enumerate(presolved.rows) if pile.name in row.piles]
        taken = np.flatnonzero(np.isfinite(presolved.problem.values[pile.destination]) & (pile.feed > 0))
        feed, bins, found = pile.feed[taken], None, []
        unit = float(feed.mean()) if len(taken) else pile.opening_feed
        if pile.opening_feed > 0:
            uses = {place: each.piles[pile.name] / pile.opening_feed for place, each in counted}
            found.append(_Bin(pile.opening_feed, pile.opening_gain / pile.opening_feed, uses, None))
        if len(taken):
            bins = Bins(pile, _bin_gains(pile.gain[taken] / feed), len(presolved.rows) + len(self.caps))
            per_tonne = {place: each.use[pile.process, taken] / feed for place, each in counted}
            for gain, of_all, of_own in zip(bins.gains, bins.shares(taken), bins.shares(presolved.blocks), strict=True):
                row = self._row(np.where(np.arange(periods) < periods - 1, 0, np.inf), unit)
                self.uses[-1][:, pile.destination] = -of_own / unit
                uses = {place: use[of_all > 0].min() if of_all.any() else 0.0 for place, use in per_tonne.items()}
                found.append(_Bin(float(of_all.sum()), gain, uses, row))
        for each in found:
            self._add_bin(pile, each, unit)
        return bins

    def _add_bin(self, pile: Stockpile, own: _Bin, unit: float) -> None:
        """What a period reclaims and keeps is no more than the one before kept and added, in `unit` tonnes."""
        presolved, size = self.presolved, own.tonnes / unit
        holding = [place for place, each in enumerate(presolved.rows) if each.holds is pile]
        at_start: list[int] = []
        for period in range(presolved.periods):
            reclaimed, kept = self._variable(period, own.gain * unit, size), self._variable(period, 0, size)
            self._tie([reclaimed, kept], at_start, size if period == 0 and own.row is None else 0.0)
            self.entries += [(period, at, reclaimed, use * unit / presolved.scale[at]) for at, use in own.uses.items()]
            self.entries += [(period, at, kept, unit / presolved.scale[at]) for at in holding]
            at_start = [kept]
            if own.row is not None and period + 1 < presolved.periods:
                at_start.append(self._variable(period, 0, size))
                self.entries.append((period, own.row, at_start[-1], 1.0))

    def add_closing(self) -> Ints:
        presolved, periods = self.presolved, self.presolved.periods
        if not (fixed_costs := presolved.problem.fixed_costs).any():
            return np.zeros(0, np.int64)
        blocks = len(presolved) if pit_suffices(presolved.problem) else presolved.problem.values.shape[1]
        work = self._row(np.full(periods, float(blocks)))
        self.uses[-1][:] = 1
        closed = [self._variable(t, fixed_costs[t], float(t >= presolved.shortest_life)) for t in range(periods)]
        for period, variable in enumerate(closed):
            self.entries.append((period, work, variable, blocks))
            for place, cap in enumerate(presolved.cap[period]):
                if 0 < cap < np.inf and not presolved.rows[place].holds:
                    self.entries.append((period, place, variable, cap))
            if period:
                self._tie([closed[period - 1]], [variable])
        return np.array(closed)

    def built(self, closed: Ints, bins: tuple[Bins, ...]) -> Flows:
        presolved, count = self.presolved, len(self.variables)
        cap = np.column_stack([presolved.cap, *self.caps])
        when, gains, upper = np.reshape(self.variables, (-1, 3)).T
        gain = np.zeros((count, presolved.periods))
        gain[np.arange(count), when.astype(int)] = gains
        period, row, variable, amount = np.reshape(self.entries, (-1, 4)).T
        places = (period * cap.shape[1] + row).astype(int), variable.astype(int)
        ties = sparse.lil_array((len(self.ties), count))
        for place, (some, others, _) in enumerate(self.ties):
            ties[place, some + others] = [1] * len(some) + [-1] * len(others)
        return Flows(
            use=np.stack(self.uses, axis=2) if self.uses else np.zeros((*presolved.values.shape, 0)),
            cap=cap,
            scale=np.append(presolved.scale, self.scales),
            gain=gain,
            upper=upper,
            loads=sparse.csr_array((amount, places), (cap.size, count)),
            ties=sparse.csr_array(ties),
            tie_cap=np.array([more for _, _, more in self.ties]),
            fixed_costs=presolved.problem.fixed_costs,
            closed=closed,
            bins=bins,
        )


def _bin_gains(gains: Floats) -> Floats:
    """A few distinct gains have a bin each. Otherwise the bins crowd at the poor end, which is what gets piled."""
    distinct, paying = np.unique(gains), gains[gains > 0]
    if len(distinct) <= _BINS:
        return distinct
    inner = np.quantile(paying, np.linspace(0, 1, _BINS - 1) ** 1.3) if len(paying) else paying
    return np.unique([distinct[0], *inner, distinct[-1]])
