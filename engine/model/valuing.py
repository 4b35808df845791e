"""Works out what each block is worth at each destination, from a project's prices and costs."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats, Mask
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.economics import WASTE, PileValues, ReadyMade, Valuation, forbid, has_economics, margin, ore_in_blocks
from engine.model.lookup import Lookup, OpeningLookup
from engine.model.products import Product, grades_of
from engine.model.settings import Settings
from engine.model.terms import OpeningTerms, Terms


def value_blocks(model: BlockModel, products: Mapping[str, Product], settings: Settings) -> Valuation:
    if not has_economics(settings):
        raise InputError(
            "The blocks have no values. Name a column of values (--value, or value under [economics]), or give "
            f"[products.NAME] and [processes.NAME] tables. The columns are: {', '.join(model.table.columns)}."
        )
    if settings.economics.value:
        return _ready_made(model, settings, settings.economics.value)
    terms = Terms(Lookup(model, grades_of(products), settings))
    destinations = (WASTE, *settings.processes, *settings.stockpiles)
    values, revenue, processed = (np.zeros((len(destinations), len(model))) for _ in range(3))
    processed[1:] = terms.ore
    values[0] = terms.as_waste
    for place, name in enumerate(settings.processes, 1):
        values[place], revenue[place] = _at_process(terms, name)
    piles = []
    for name, pile in settings.stockpiles.items():
        process = destinations.index(pile.process)
        values[destinations.index(name)], gain = _at_pile(terms, name, values[process])
        earned = np.where(np.isfinite(values[destinations.index(name)]), revenue[process], 0.0)
        piles.append(PileValues(name, process, gain, earned, *_opening(model, settings, name)))
    return Valuation(destinations, values, revenue, processed, terms.kept, terms.feed_per_ore, tuple(piles))


def _ready_made(model: BlockModel, settings: Settings, column: str) -> Valuation:
    processes = settings.processes.values()
    if len(processes) > 1 or any(process.value or process.cost or process.recovery for process in processes):
        raise InputError(
            "economics.value fixes each block's value, so [processes] can only hold the limits of one process. "
            "Use economics.waste_value with a value column per process to choose between destinations."
        )
    process = next(iter(settings.processes), "ore")
    return ReadyMade(process, forbid(model.table.numbers(column)), ore_in_blocks(model, settings))


def _at_process(terms: Terms, name: str) -> tuple[Floats, Floats]:
    """The values and the revenues."""
    if column := terms.settings.processes[name].value:
        value = _only(terms.in_ore_classes, forbid(terms.model.table.numbers(column)))
        return value, margin(value, terms.as_waste)
    revenue = terms.revenue(name)
    cost_per_ore = terms.processing_cost(name) * terms.feed_per_ore + terms.ore_premium
    value = terms.as_waste + revenue - terms.ore * cost_per_ore
    value[np.isnan(value)] = -np.inf
    return _only(terms.in_ore_classes, value), revenue


def _only(allowed: Mask | None, values: Floats) -> Floats:
    return values if allowed is None else np.where(allowed, values, -np.inf)


def _at_pile(terms: Terms, name: str, at_process: Floats) -> tuple[Floats, Floats]:
    """The value of mining each block for the pile, and its gain on being reclaimed."""
    pile = terms.settings.stockpiles[name]
    feed = terms.ore * terms.feed_per_ore
    mined = terms.as_waste - terms.ore * terms.ore_premium
    taken = np.isfinite(at_process) & np.isfinite(mined) & (feed > 0)
    for product, least in pile.min_grade.items():
        taken &= terms.lookup.grades[product] >= least
    for product, most in pile.max_grade.items():
        taken &= terms.lookup.grades[product] <= most
    rehandling = feed * terms.rehandling_cost(name, taken)
    taken &= np.isfinite(rehandling)
    gain = np.zeros(len(feed))
    gain[taken] = at_process[taken] - mined[taken] - rehandling[taken]
    return _only(taken, mined), gain


def _opening(model: BlockModel, settings: Settings, name: str) -> tuple[float, float, float]:
    """The tonnes of a pile's opening stock, with its gain and its revenue."""
    pile = settings.stockpiles[name]
    tonnes = pile.opening.tonnes
    if not tonnes:
        return 0.0, 0.0, 0.0
    terms = OpeningTerms(OpeningLookup(name, model, settings))
    if column := settings.processes[pile.process].value:
        value = terms.lookup.value(f"processes.{pile.process}.value", column)
        revenue = np.maximum(value, 0)
    else:
        revenue = terms.revenue(pile.process)
        value = revenue - tonnes * terms.processing_cost(pile.process)
    gain = value - tonnes * terms.rehandling_cost(name, terms.has_product)
    return tonnes, float(gain[0]), float(revenue[0])
