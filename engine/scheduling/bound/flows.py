"""Stockpiles and fixed costs, relaxed into a few continuous variables and rows beside the closure.

A pile is kept as several *bins*, by gain per tonne, that may be reclaimed in any order. A block between two bins is
shared between them so that its tonnes and its gain are both kept. Whatever a mixed pile can do, the bins can do too.

Each period has a variable for "the mine has closed", which saves its fixed cost and takes up all its capacities.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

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
    """Rows are those of the presolved problem, followed by the added ones. Each variable runs from 0 to its `upper`.

    Attributes:
        use: By `[block, destination, added row]`.
        cap: By `[period, row]`, and `scale` is by row.
        gain: By `[variable, period]`, undiscounted.
        loads: By `[period * rows + row, variable]`.
        fixed_costs: By period, paid in full; the variables for closing give them back.
        closed: Each period's variable for closing, if there is a fixed cost.
    """

    use: Floats
    cap: Floats
    scale: Floats
    gain: Floats
    upper: Floats
    loads: sparse.csr_array
    fixed_costs: Floats
    closed: Ints
    bins: tuple[Bins, ...]

    @classmethod
    def of(cls, presolved: Presolved) -> "Flows":
        builder = _Builder(presolved)
        bins = tuple(filter(None, map(builder.add_pile, presolved.problem.stockpiles)))
        return builder.built(builder.add_closing(), bins)

    def best_gain(self, discount: Floats, prices: Floats) -> float:
        """The most that the variables add when the rows are priced, and not enforced."""
        reduced = self.gain @ discount - self.loads.T @ prices.ravel()
        return float(np.maximum(reduced, 0) @ self.upper - self.fixed_costs @ discount)


@dataclass(eq=False)
class _Builder:
    presolved: Presolved
    uses: list[Floats] = field(default_factory=list)
    caps: list[Floats] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    variables: list[tuple[int, float, float]] = field(default_factory=list)
    entries: list[tuple[int, int, int, float]] = field(default_factory=list)

    def _row(self, cap: Floats, scale: float = 1.0) -> int:
        self.uses.append(np.zeros(self.presolved.values.shape))
        self.caps.append(cap)
        self.scales.append(scale)
        return len(self.presolved.rows) + len(self.caps) - 1

    def _variable(self, period: int, gain: float, upper: float) -> int:
        self.variables.append((period, gain, upper))
        return len(self.variables) - 1

    def add_pile(self, pile: Stockpile) -> Bins | None:
        """The bins span every block of the model that the pile takes, so that more blocks may join later."""
        presolved, periods = self.presolved, self.presolved.periods
        counted = [(place, row) for place, row in enumerate(presolved.rows) if pile.name in row.piles]
        if pile.opening_feed > 0:
            unit = pile.opening_feed / 100
            row = self._row(np.where(np.arange(periods) == 0, 100.0, 0.0), unit)
            uses = {place: each.piles[pile.name] / pile.opening_feed for place, each in counted}
            self._add_bin(pile, row, 0, pile.opening_feed, pile.opening_gain / pile.opening_feed, uses)

        taken = np.flatnonzero(np.isfinite(presolved.problem.values[pile.destination]) & (pile.feed > 0))
        if not len(taken):
            return None
        feed = pile.feed[taken]
        bins = Bins(pile, _bin_gains(pile.gain[taken] / feed), len(presolved.rows) + len(self.caps))
        per_tonne = {place: each.use[pile.process, taken] / feed for place, each in counted}
        cap, unit = np.where(np.arange(periods) < periods - 1, 0, np.inf), float(feed.mean())
        for gain, of_all, of_own in zip(bins.gains, bins.shares(taken), bins.shares(presolved.blocks), strict=True):
            row = self._row(cap, unit)
            self.uses[-1][:, pile.destination] = -of_own / unit
            least_uses = {place: use[of_all > 0].min() if of_all.any() else 0.0 for place, use in per_tonne.items()}
            self._add_bin(pile, row, 1, float(of_all.sum()), gain, least_uses)
        return bins

    def _add_bin(self, pile: Stockpile, row: int, lag: int, tonnes: float, gain: float, uses: dict[int, float]) -> None:
        """What a period reclaims and what it keeps are together no more than was kept before, or added `lag` before."""
        presolved, unit = self.presolved, self.scales[-1]
        holding = [place for place, each in enumerate(presolved.rows) if each.holds is pile]
        for period in range(lag, presolved.periods):
            reclaimed, kept = (self._variable(period, each, tonnes / unit) for each in (gain * unit, 0.0))
            self.entries += [(period - lag, row, reclaimed, 1.0), (period - lag, row, kept, 1.0)]
            if period + 1 < presolved.periods:
                self.entries.append((period + 1 - lag, row, kept, -1.0))
            self.entries += [(period, at, reclaimed, use * unit / presolved.scale[at]) for at, use in uses.items()]
            self.entries += [(period, at, kept, unit / presolved.scale[at]) for at in holding]

    def add_closing(self) -> Ints:
        presolved, periods = self.presolved, self.presolved.periods
        if not (fixed_costs := presolved.problem.fixed_costs).any():
            return np.zeros(0, np.int64)
        blocks = len(presolved) if pit_suffices(presolved.problem) else presolved.problem.values.shape[1]
        work = self._row(np.full(periods, float(blocks)))
        self.uses[-1][:] = 1
        stays_closed = self._row(np.where(np.arange(periods) > 0, 0, np.inf))
        closed = [self._variable(t, fixed_costs[t], float(t >= presolved.shortest_life)) for t in range(periods)]
        for period, variable in enumerate(closed):
            self.entries.append((period, work, variable, blocks))
            for place, cap in enumerate(presolved.cap[period]):
                if 0 < cap < np.inf and not presolved.rows[place].holds:
                    self.entries.append((period, place, variable, cap))
            if period:
                self.entries += [(period, stays_closed, closed[period - 1], 1), (period, stays_closed, variable, -1)]
        return np.array(closed)

    def built(self, closed: Ints, bins: tuple[Bins, ...]) -> Flows:
        presolved, count = self.presolved, len(self.variables)
        cap = np.column_stack([presolved.cap, *self.caps])
        when, gains, upper = np.reshape(self.variables, (-1, 3)).T
        gain = np.zeros((count, presolved.periods))
        gain[np.arange(count), when.astype(int)] = gains
        period, row, variable, amount = np.reshape(self.entries, (-1, 4)).T
        places = (period * cap.shape[1] + row).astype(int), variable.astype(int)
        return Flows(
            use=np.stack(self.uses, axis=2) if self.uses else np.zeros((*presolved.values.shape, 0)),
            cap=cap,
            scale=np.append(presolved.scale, self.scales),
            gain=gain,
            upper=upper,
            loads=sparse.csr_array((amount, places), (cap.size, count)),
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
