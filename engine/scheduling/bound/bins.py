"""Relaxes a stockpile into *bins*, by gain per tonne, that are reclaimed separately.

A block between two bins is shared between them so that its tonnes and its gain are both kept. Whatever a mixed pile
can do, the bins can do too, and they can also give up their richest ore first, or throw stock away.

The sharing also keeps any load that is a straight line in the gain, as a grade often is. Beside that line, a tonne from
a bin loads a limit as little as any block in the bin would. What a block loads beyond that is a *debt*, which the pile
must pay in some period that it chooses, unless it still holds tonnes that could account for it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.scheduling.bound.sheet import Sheet
from engine.scheduling.stockpile import Stockpile

_MOST_BINS, _FEWEST_BINS = 12, 6
"""Several piles share the most between them, since each then spans less, and every bin slows the bound."""

_MOST_DEBTS = 24
"""Each bin owes separately, so that worthless tonnes cannot account for the debt of ore. Past this many, they share."""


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


class _Bin(NamedTuple):
    """All the `tonnes` that it could ever hold; and for one of them, the `gain` and the use of each row by its place.

    `row` is where blocks bring their tonnes. The opening stock is a bin that has none.
    """

    tonnes: float
    gain: float
    uses: dict[int, float]
    row: int | None


def add_pile(sheet: Sheet, pile: Stockpile) -> Bins | None:
    """The bins span every block of the model that the pile takes, so that more blocks may join later."""
    presolved, problem = sheet.presolved, sheet.presolved.problem
    counted = {place: row for place, row in enumerate(presolved.rows) if pile.name in row.piles}
    if (tonnes := pile.opening_feed) > 0:
        uses = {place: row.piles[pile.name] / tonnes for place, row in counted.items()}
        _add_bin(sheet, pile, _Bin(tonnes, pile.opening_gain / tonnes, uses, None), tonnes / 100)
    taken = np.flatnonzero(np.isfinite(problem.values[pile.destination]) & (pile.feed > 0))
    if not len(taken):
        return None

    feed, count = pile.feed[taken], max(_MOST_BINS // len(problem.stockpiles), _FEWEST_BINS)
    bins = Bins(pile, _bin_gains(pile.gain[taken] / feed, count), len(presolved.rows) + len(sheet.caps))
    per_tonne = np.reshape([row.use[pile.process, taken] / feed for row in counted.values()], (-1, len(taken)))
    slopes = _slopes(pile.gain[taken] / feed, per_tonne)
    sizes = np.abs(per_tonne).max(axis=1)
    per_tonne -= np.outer(slopes, pile.gain[taken] / feed)
    unit, least, most, kept = float(feed.mean()), [], [], []
    for gain, of_all, of_own in zip(bins.gains, bins.shares(taken), bins.shares(presolved.blocks), strict=True):
        its_uses = per_tonne[:, of_all > 0] if of_all.any() else per_tonne
        least.append(its_uses.min(axis=1))
        most.append(its_uses.max(axis=1))
        row = sheet.add_row(pile.destination, -of_own, _until_last(presolved.periods), unit)
        own = _Bin(float(of_all.sum()), gain, dict(zip(counted, least[-1] + slopes * gain, strict=True)), row)
        kept.append(_add_bin(sheet, pile, own, unit))

    ranges = zip(counted, per_tonne, np.transpose(least), np.transpose(most), strict=True)
    varying = list(compress(ranges, np.ptp(per_tonne, axis=1) > 1e-9 * sizes))
    groups = max(_MOST_DEBTS // max(len(varying) * len(problem.stockpiles), 1), 1)
    group_of = np.arange(len(kept)) * groups // len(kept)
    for (place, use, low, high), group in product(varying, np.unique(group_of)):
        is_in = 1.0 * (group_of == group)
        if (spread := (high - low) * is_in).max() > 1e-9 * np.abs(use).max():
            debt = np.zeros(len(pile.feed))
            debt[taken] = np.maximum(use * bins.credit(is_in, taken) - bins.credit(low * is_in, taken), 0)
            _add_debt(sheet, pile, place, debt, np.transpose(kept), spread * unit)
    return bins


def _slopes(gains: Floats, uses: Floats) -> Floats:
    """For each row of uses, that of the straight line which fits them best; or 0 if it explains under half."""
    gains, centred = gains - gains.mean(), uses - uses.mean(axis=1, keepdims=True)
    slopes = centred @ gains / (gains @ gains or 1.0)
    is_fit = slopes**2 * (gains @ gains) > 0.5 * (centred**2).sum(axis=1)
    return np.where(is_fit, slopes, 0.0)


def _until_last(periods: int) -> Floats:
    """The cap of a row that follows blocks onto a pile. What the last period adds is never reclaimed."""
    return np.where(np.arange(periods) < periods - 1, 0, np.inf)


def _add_bin(sheet: Sheet, pile: Stockpile, own: _Bin, unit: float) -> list[int]:
    """A period reclaims and keeps no more than the one before kept and added. Returns what each keeps, in `unit`s."""
    presolved, size = sheet.presolved, own.tonnes / unit
    holding = [place for place, row in enumerate(presolved.rows) if row.holds is pile]
    kept: list[int] = []
    at_start: list[int] = []
    for period in range(presolved.periods):
        reclaimed = sheet.add_variable(period, size, own.gain * unit)
        kept.append(sheet.add_variable(period, size))
        sheet.add_tie([reclaimed, kept[-1]], at_start, size if period == 0 and own.row is None else 0.0)
        for place, use in own.uses.items():
            sheet.add_load(reclaimed, place, use * unit / presolved.scale[place])
        for place in holding:
            sheet.add_load(kept[-1], place, unit / presolved.scale[place])
        at_start = [kept[-1]]
        if own.row is not None:
            at_start.append(sheet.add_variable(period, size))
            sheet.add_load(at_start[-1], own.row, 1.0)
    return kept


def _add_debt(sheet: Sheet, pile: Stockpile, place: int, debt: Floats, kept: Ints, spread: Floats) -> None:
    """On the row at this place. `kept` is by `[period, bin]`, and a unit kept can account for its bin's `spread`."""
    presolved, scale = sheet.presolved, sheet.presolved.scale[place]
    row = sheet.add_row(pile.destination, debt[presolved.blocks], _until_last(presolved.periods), scale)
    at_start: list[int] = []
    for period in range(presolved.periods):
        paid, owed, incurred = (sheet.add_variable(period, debt.sum() / scale) for _ in range(3))
        sheet.add_load(paid, place, 1.0)
        sheet.add_load(incurred, row, -1.0)
        sheet.add_tie(at_start, [paid, owed])
        sheet.ties.append(({owed: 1.0} | dict(zip(kept[period].tolist(), -spread / scale, strict=True)), 0.0))
        at_start = [owed, incurred]


def _bin_gains(gains: Floats, count: int) -> Floats:
    """A few distinct gains have a bin each. Otherwise the bins crowd at the poor end, which is what gets piled."""
    distinct, paying = np.unique(gains), gains[gains > 0]
    if len(distinct) <= _MOST_BINS:
        return distinct
    inner = np.quantile(paying, np.linspace(0, 1, count - 1) ** 1.3) if len(paying) else paying
    return np.unique([distinct[0], *inner, distinct[-1]])
