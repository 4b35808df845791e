"""What each block is worth at each destination."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.by_block import is_among
from engine.model.lookup import Lookup, Rate
from engine.model.settings import Settings

WASTE = "waste"
FORBIDDEN = -1e18
"""Ready-made values below this mean "not allowed", as MineLib's -5e19 does."""

_ONLY_WHEN_PROCESSED = np.array([[0], [1]])
"""Times an array by block, this gives a row of zeros for waste, and that array for the process."""


@dataclass(frozen=True, eq=False)
class PileValues:
    """What a stockpile's feed earns when it is reclaimed.

    Attributes:
        process: The place among the destinations of the process that it feeds.
        gain: By block, its revenue less processing and rehandling; zero for a block that the pile does not take.
        revenue: The part of the gain that a price factor scales. The opening stock has a gain and a revenue too.
    """

    name: str
    process: int
    gain: Floats
    revenue: Floats
    opening_feed: float
    opening_gain: float
    opening_revenue: float

    def of(self, blocks: Ints) -> "PileValues":
        return replace(self, gain=self.gain[blocks], revenue=self.revenue[blocks])

    def scaled(self, revenue: float, costs: float) -> "PileValues":
        return replace(
            self,
            gain=revenue * self.revenue - costs * (self.revenue - self.gain),
            revenue=revenue * self.revenue,
            opening_gain=revenue * self.opening_revenue - costs * (self.opening_revenue - self.opening_gain),
            opening_revenue=revenue * self.opening_revenue,
        )


class Valuation:
    """Arrays with a row per destination and a column per block. Stockpiles come last, and play no part in a pit.

    Attributes:
        values: Revenue less all costs, or at a stockpile the mining alone; minus infinity where the block may not go.
        revenue: The part of the value that a price factor scales.
        processed: The tonnes of the block that count as ore there, as in the ground.
    """

    piles: tuple[PileValues, ...] = ()
    _kept: Rate = 1.0
    _feed_per_ore: Rate = 1.0

    def __init__(
        self,
        destinations: tuple[str, ...],
        values: Floats,
        revenue: Floats,
        processed: Floats,
        kept: Rate = 1.0,
        feed_per_ore: Rate = 1.0,
        piles: tuple[PileValues, ...] = (),
    ) -> None:
        self.destinations = destinations
        self.values = values
        self.revenue = revenue
        self.processed = processed
        self.piles = piles
        self._kept = kept
        self._feed_per_ore = feed_per_ore

    @property
    def direct(self) -> int:
        """How many destinations are not stockpiles."""
        return len(self.destinations) - len(self.piles)

    @cached_property
    def feed(self) -> Floats:
        """The tonnes that arrive there, after ore loss and dilution."""
        return self._processed_times(self._feed_per_ore)

    @cached_property
    def ore_fed(self) -> Floats:
        """The tonnes of ore in that feed, to which the block's grades apply."""
        return self._processed_times(self._kept)

    def _processed_times(self, factor: Rate) -> Floats:
        return self.processed * factor if isinstance(factor, np.ndarray) or factor != 1 else self.processed

    def of(self, blocks: Ints) -> "Valuation":
        """The same, for only these blocks."""
        values, revenue, processed = (each.take(blocks, axis=1) for each in (self.values, self.revenue, self.processed))
        kept, feed = (
            each[blocks] if isinstance(each, np.ndarray) else each for each in (self._kept, self._feed_per_ore)
        )
        piles = tuple(pile.of(blocks) for pile in self.piles)
        return Valuation(self.destinations, values, revenue, processed, kept, feed, piles)

    def scaled(self, revenue: float, costs: float) -> "Valuation":
        """With revenue and costs each multiplied by a factor."""
        allowed = np.isfinite(self.values)
        values = np.where(allowed, revenue * self.revenue, -np.inf)
        values -= costs * np.where(allowed, self.revenue - self.values, 0)
        return self._with(values, revenue * self.revenue, tuple(pile.scaled(revenue, costs) for pile in self.piles))

    def barring(self, blocks: Mask) -> "Valuation":
        """With these blocks allowed at no destination, so that no pit takes them."""
        return self._with(np.where(blocks, -np.inf, self.values), self.revenue, self.piles)

    def of_parts(self, share: Floats) -> "Valuation":
        """For so much of each block, which must be more than none."""
        piles = tuple(replace(pile, gain=pile.gain * share, revenue=pile.revenue * share) for pile in self.piles)
        values, revenue, processed = (each * share for each in (self.values, self.revenue, self.processed))
        return Valuation(self.destinations, values, revenue, processed, self._kept, self._feed_per_ore, piles)

    def _with(self, values: Floats, revenue: Floats, piles: tuple[PileValues, ...]) -> "Valuation":
        return Valuation(self.destinations, values, revenue, self.processed, self._kept, self._feed_per_ore, piles)

    @cached_property
    def value(self) -> Floats:
        """Each block's value at its best destination."""
        return self.values[: self.direct].max(axis=0)

    @cached_property
    def best(self) -> Ints:
        """Each block's best destination; the first of equals, so a block that gains nothing is waste."""
        best = np.zeros(len(self.value), np.int16)
        for destination in reversed(range(self.direct)):
            best[self.values[destination] == self.value] = destination
        return best

    @cached_property
    def ore_tonnes(self) -> Floats:
        """Each block's ore tonnes at its best destination."""
        return np.take_along_axis(self.processed, self.best[None], axis=0)[0]

    def by_price_factor(self, blocks: Ints) -> Callable[[float], Floats]:
        """The best values of these blocks as a function of a factor on revenue."""
        values = self.values[: self.direct].take(blocks, axis=1)
        revenue = self.revenue[: self.direct].take(blocks, axis=1)
        return lambda factor: (values + (factor - 1) * revenue).max(axis=0)


class ReadyMade(Valuation):
    """One value per block: a block that pays is ore, and any other is waste. A pit needs nothing more, so the
    arrays by destination, six times the size, are made only if they are asked for.
    """

    def __init__(self, process: str, value: Floats, ore: Floats) -> None:
        self.destinations = (WASTE, process)
        self.value = value
        self._ore = ore

    @cached_property
    def values(self) -> Floats:  # type: ignore[override]
        return np.where([self.value <= 0, self.value > 0], self.value, -np.inf)

    @cached_property
    def revenue(self) -> Floats:  # type: ignore[override]
        return np.maximum(self.value, 0) * _ONLY_WHEN_PROCESSED

    @cached_property
    def processed(self) -> Floats:  # type: ignore[override]
        return self._ore * (self.value > 0) * _ONLY_WHEN_PROCESSED

    @cached_property
    def best(self) -> Ints:
        return (self.value > 0).astype(np.int16)

    def of(self, blocks: Ints) -> Valuation:
        return ReadyMade(self.destinations[1], self.value[blocks], self._ore[blocks])

    def scaled(self, revenue: float, costs: float) -> Valuation:
        on_losses = np.where(np.isfinite(self.value), costs, 1)  # A forbidden block stays so, even with no costs.
        factor = np.where(self.value > 0, revenue, on_losses)
        return ReadyMade(self.destinations[1], self.value * factor, self._ore)

    def barring(self, blocks: Mask) -> Valuation:
        return ReadyMade(self.destinations[1], np.where(blocks, -np.inf, self.value), self._ore)

    def by_price_factor(self, blocks: Ints) -> Callable[[float], Floats]:
        value = self.value[blocks]
        revenue = np.maximum(value, 0)
        return lambda factor: value + (factor - 1) * revenue


def has_economics(settings: Settings) -> bool:
    return bool(settings.economics.value or settings.processes)


def forbid(values: Floats) -> Floats:
    """With minus infinity for each value that means "not allowed"."""
    if values.min(initial=0) < FORBIDDEN:
        return np.where(values < FORBIDDEN, -np.inf, values)
    return values


def margin(value: Floats, waste: Floats) -> Floats:
    """What stands in for revenue when only net values are known: the gain over dumping the block."""
    return np.maximum(value - np.where(np.isfinite(waste), waste, 0.0), 0.0)


def in_ore_classes(model: BlockModel, settings: Settings) -> Mask | None:
    """Whether each block's resource class may be processed; None if every one may."""
    column, classes = settings.model.resource_class, settings.economics.ore_classes
    if not column or not classes:
        return None
    return is_among(Lookup(model, {}, settings).category("model.resource_class", column), classes)


def ore_in_blocks(model: BlockModel, settings: Settings) -> Floats:
    """The tonnes of each block that may be processed, as in the ground."""
    ore, allowed = _ore_of_any_class(model, settings), in_ore_classes(model, settings)
    return ore if allowed is None else ore * allowed


def _ore_of_any_class(model: BlockModel, settings: Settings) -> Floats:
    if not (column := settings.model.ore_tonnes):
        return model.tonnes
    ore = np.fmax(model.table.numbers(column, blanks=True), 0.0)
    if (excess := ore > model.tonnes * 1.001).any():
        row = np.argmax(excess)
        raise InputError(
            f"{model.table.place(row)}: column {column!r} gives {ore[row]:g} of ore in a block that weighs "
            f"{model.tonnes[row]:g}."
        )
    return np.minimum(ore, model.tonnes)
