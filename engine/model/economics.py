"""What each block is worth at each destination."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.products import Product
from engine.model.settings import Settings
from engine.model.units import metal_per_mass

WASTE = "waste"
FORBIDDEN = -1e18
"""Ready-made values below this mean "not allowed", as MineLib's -5e19 does."""

_ONLY_WHEN_PROCESSED = np.array([[0], [1]])
"""Times an array by block, this gives a row of zeros for waste, and that array for the process."""


class Valuation:
    """Arrays with a row per destination and a column per block.

    Attributes:
        values: Revenue less all costs; minus infinity where the block may not go.
        revenue: The part of the value that a price factor scales.
        processed: The tonnes of the block that count as ore there.
    """

    def __init__(self, destinations: tuple[str, ...], values: Floats, revenue: Floats, processed: Floats) -> None:
        self.destinations = destinations
        self.values = values
        self.revenue = revenue
        self.processed = processed

    def of(self, blocks: Ints) -> "Valuation":
        """The same, for only these blocks."""
        arrays = (array.take(blocks, axis=1) for array in (self.values, self.revenue, self.processed))
        return Valuation(self.destinations, *arrays)

    def scaled(self, revenue: float, costs: float) -> "Valuation":
        """With revenue and costs each multiplied by a factor."""
        allowed = np.isfinite(self.values)
        values = np.where(allowed, revenue * self.revenue, -np.inf)
        values -= costs * np.where(allowed, self.revenue - self.values, 0)
        return Valuation(self.destinations, values, revenue * self.revenue, self.processed)

    def barring(self, blocks: Mask) -> "Valuation":
        """With these blocks allowed at no destination, so that no pit takes them."""
        return Valuation(self.destinations, np.where(blocks, -np.inf, self.values), self.revenue, self.processed)

    @cached_property
    def value(self) -> Floats:
        """Each block's value at its best destination."""
        return self.values.max(axis=0)

    @cached_property
    def best(self) -> Ints:
        """Each block's best destination; the first of equals, so a block that gains nothing is waste."""
        best = np.zeros(len(self.value), np.int16)
        for destination in reversed(range(len(self.destinations))):
            best[self.values[destination] == self.value] = destination
        return best

    @cached_property
    def ore_tonnes(self) -> Floats:
        """Each block's ore tonnes at its best destination."""
        return np.take_along_axis(self.processed, self.best[None], axis=0)[0]

    def by_price_factor(self, blocks: Ints) -> Callable[[float], Floats]:
        """The best values of these blocks as a function of a factor on revenue."""
        values = self.values.take(blocks, axis=1)
        revenue = self.revenue.take(blocks, axis=1)
        return lambda factor: (values + (factor - 1) * revenue).max(axis=0)


class _ReadyMade(Valuation):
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
        return _ReadyMade(self.destinations[1], self.value[blocks], self._ore[blocks])

    def scaled(self, revenue: float, costs: float) -> Valuation:
        on_losses = np.where(np.isfinite(self.value), costs, 1)  # A forbidden block stays so, even with no costs.
        factor = np.where(self.value > 0, revenue, on_losses)
        return _ReadyMade(self.destinations[1], self.value * factor, self._ore)

    def barring(self, blocks: Mask) -> Valuation:
        return _ReadyMade(self.destinations[1], np.where(blocks, -np.inf, self.value), self._ore)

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


def value_blocks(model: BlockModel, products: Mapping[str, Product], settings: Settings) -> Valuation:
    if not has_economics(settings):
        raise InputError(
            "The blocks have no values. Name a column of values (--value, or value under [economics]), or give "
            f"[products.NAME] and [processes.NAME] tables. The columns are: {', '.join(model.table.columns)}."
        )
    if settings.economics.value:
        return _ready_made(model, settings, settings.economics.value)
    ore = ore_in_blocks(model, settings)
    waste = _waste_value(model, settings)
    economics = settings.economics
    ore_premium = 0.0
    if economics.ore_mining_cost is not None:
        ore_premium = economics.ore_mining_cost - (economics.mining_cost or 0.0)
    values = [waste]
    revenues = [np.zeros(len(model))]
    for name, process in settings.processes.items():
        if process.value:
            value = forbid(model.table.numbers(process.value))
            revenue = margin(value, waste)
        else:
            revenue = ore * _revenue_per_tonne(model, products, settings, name)
            value = waste + revenue - ore * ((process.cost or 0.0) + ore_premium)
        values.append(value)
        revenues.append(revenue)
    processed = np.stack([np.zeros(len(model))] + [ore] * len(settings.processes))
    return Valuation((WASTE, *settings.processes), np.stack(values), np.stack(revenues), processed)


def margin(value: Floats, waste: Floats) -> Floats:
    """What stands in for revenue when only net values are known: the gain over dumping the block."""
    return np.maximum(value - np.where(np.isfinite(waste), waste, 0.0), 0.0)


def _ready_made(model: BlockModel, settings: Settings, column: str) -> Valuation:
    processes = settings.processes.values()
    if len(processes) > 1 or any(process.value or process.cost or process.recovery for process in processes):
        raise InputError(
            "economics.value fixes each block's value, so [processes] can only hold the limits of one process. "
            "Use economics.waste_value with a value column per process to choose between destinations."
        )
    process = next(iter(settings.processes), "ore")
    return _ReadyMade(process, forbid(model.table.numbers(column)), ore_in_blocks(model, settings))


def ore_in_blocks(model: BlockModel, settings: Settings) -> Floats:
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


def _waste_value(model: BlockModel, settings: Settings) -> Floats:
    economics = settings.economics
    if economics.waste_value:
        if economics.mining_cost is not None or economics.mining_cost_per_depth is not None:
            raise InputError("In [economics], waste_value already holds the cost of mining: drop mining_cost.")
        return forbid(model.table.numbers(economics.waste_value))
    if economics.mining_cost is None:
        raise InputError("[economics] needs mining_cost, or a ready-made waste_value column.")
    _require_tonnes(model)
    depth = (model.grid.benches(model.cells) - 0.5) * model.grid.block_size[2]
    return -model.tonnes * (economics.mining_cost + (economics.mining_cost_per_depth or 0.0) * depth)


def _revenue_per_tonne(model: BlockModel, products: Mapping[str, Product], settings: Settings, name: str) -> Floats:
    _require_tonnes(model)
    process = settings.processes[name]
    if not process.recovery:
        raise InputError(f"[processes.{name}] needs a recovery for some product, or a ready-made value column.")
    revenue = np.zeros(len(model))
    for key, recovery in process.recovery.items():
        product = settings.products[key]
        if product.price is None or product.per is None:
            raise InputError(f"[products.{key}] needs a price, since process {name!r} recovers it.")
        metal = metal_per_mass(product.unit, settings.model.mass_unit, product.per)
        revenue += products[key].grade * (metal * recovery * (product.price - product.selling_cost))
    return revenue


def _require_tonnes(model: BlockModel) -> None:
    if not model.weighed:
        raise InputError("Costs are per tonne, so [model] needs tonnes (a column) or density.")
