"""Takes values apart, line by line."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.by_block import part_to_value
from engine.model.economics import PileValues, Valuation
from engine.model.lookup import Lookup, OpeningLookup
from engine.model.products import Product
from engine.model.settings import Settings
from engine.model.terms import OpeningTerms, Terms, zero_for_nan

Kind = Literal[
    "revenue", "not payable", "selling", "royalty", "processing", "rehandling", "mining", "ore mining", "given"
]
_Amounts = dict[tuple[Kind, str | None], Floats]

_TITLES: dict[Kind, str] = {
    "revenue": "Revenue",
    "not payable": "Not payable",
    "selling": "Selling cost",
    "royalty": "Royalty",
    "processing": "Processing",
    "rehandling": "Rehandling",
    "mining": "Mining",
    "ore mining": "Extra for mining ore",
    "given": "Ready-made value",
}


class Line(NamedTuple):
    """One part of each chosen block's value. A cost is negative, and revenue is at the full price."""

    kind: Kind
    product: str | None
    title: str
    amounts: Floats


class Term(NamedTuple):
    """A figure that went into one block's value. A share has the unit "%", and is stated as a percentage."""

    title: str
    number: float
    unit: str


@dataclass(frozen=True, eq=False)
class Itemiser:
    """`mined`, `reclaimed` and `opening` give the same lines in the same order: all that the project can have.

    Attributes:
        factors: Those on revenue and on costs that `valuation` has been scaled by.
    """

    model: BlockModel
    products: Mapping[str, Product]
    settings: Settings
    valuation: Valuation
    factors: tuple[float, float] = (1.0, 1.0)

    def mined(self, blocks: Ints, destinations: Ints) -> list[Line]:
        """They sum to each block's value at its destination, which at a stockpile is its mining alone."""
        lines = self._empty(len(blocks))
        for place in np.unique(destinations):
            chosen = destinations == place
            value = self.valuation.values[place, blocks[chosen]]
            process = self._process_at(place)
            if not self._is_priced or (process and self.settings.processes[process].value):
                self._fill(lines, chosen, {}, value)
                continue
            terms = self._terms_of(blocks[chosen])
            amounts = self._mining(terms, as_ore=place > 0) | (self._processing(terms, process) if process else {})
            self._fill(lines, chosen, amounts, value if self.settings.economics.waste_value else None)
        return lines

    def reclaimed(self, pile: str, blocks: Ints) -> list[Line]:
        """They sum to what each block gains when it is reclaimed, and are zero if the pile does not take it."""
        taken = np.isfinite(self.valuation.values[self.valuation.destinations.index(pile), blocks])
        gain = self._pile(pile).gain[blocks[taken]]
        return self._reclaiming(pile, self._terms_of(blocks[taken]), taken, gain)

    def opening(self, pile: str) -> list[Line]:
        """The same for the whole opening stock, as one block."""
        if not self._pile(pile).opening_feed:
            return self._empty(1)
        terms = OpeningTerms(OpeningLookup(pile, self.model, self.settings))
        return self._reclaiming(pile, terms, np.ones(1, bool), np.array([self._pile(pile).opening_gain]))

    def terms(self, block: int, destination: int) -> list[Term]:
        """At a stockpile, they include those on which the block would be reclaimed."""
        if not self._is_priced:
            return []
        found = self._terms(self._terms_of(np.array([block])), block, destination)
        return [Term(title, float(np.ravel(number)[0]), unit) for title, number, unit in found]

    def _terms(self, terms: Terms, block: int, destination: int) -> Iterator[tuple[str, Floats | float, str]]:
        settings, economics = self.settings, self.settings.economics
        mass = settings.model.mass_unit
        per_tonne = f"{settings.currency}/{mass}"
        if not economics.waste_value:
            yield "Mining cost", terms.mining_cost, per_tonne
        if destination == 0 or not np.isfinite(self.valuation.values[destination, block]):
            return
        if economics.ore_mining_cost is not None:
            yield _TITLES["ore mining"], terms.ore_premium, per_tonne
        if economics.ore_loss:
            yield "Ore loss", 100 * terms.ore_loss, "%"
        if economics.dilution:
            yield "Dilution", 100 * terms.dilution, "%"
        yield "Feed", terms.ore * terms.feed_per_ore, mass
        process = self.valuation.destinations[destination]
        if pile := settings.stockpiles.get(process):
            yield "Rehandling cost", terms.rehandling_cost(process, np.ones(1, bool)), per_tonne
            process = pile.process
        if settings.processes[process].value:
            return
        yield "Processing cost", terms.processing_cost(process), per_tonne
        for sale in terms.sales(process):
            yield f"Recovery, {sale.product}", 100 * sale.recovery, "%"
            recovered = terms.ore * terms.kept * sale.grade * sale.metal * sale.recovery
            yield f"Recovered, {sale.product}", recovered, settings.products[sale.product].per or ""

    @property
    def _is_priced(self) -> bool:
        return bool(self.settings.processes) and not self.settings.economics.value

    def _process_at(self, place: int) -> str | None:
        return self.valuation.destinations[place] if 0 < place < self.valuation.direct else None

    def _pile(self, name: str) -> PileValues:
        return next(pile for pile in self.valuation.piles if pile.name == name)

    def _terms_of(self, blocks: Ints) -> Terms:
        grades = {name: self.products[name].grade[blocks] for name in self.settings.products}
        return Terms(Lookup(part_to_value(self.model, self.settings, blocks), grades, self.settings))

    def _kinds(self) -> Iterator[tuple[Kind, str | None]]:
        settings = self.settings
        if not self._is_priced:
            yield "given", None
            return
        priced = [process for process in settings.processes.values() if not process.value]
        for name, product in settings.products.items():
            if any(name in process.recovery for process in priced):
                has: dict[Kind, object] = {
                    "revenue": True,
                    "not payable": product.payable != 1,
                    "selling": product.selling_cost,
                    "royalty": product.royalty,
                }
                yield from ((kind, name) for kind in has if has[kind])
        has = {
            "processing": priced,
            "rehandling": settings.stockpiles,
            "mining": not settings.economics.waste_value,
            "ore mining": settings.economics.ore_mining_cost is not None,
            "given": settings.value_columns,
        }
        yield from ((kind, None) for kind in has if has[kind])

    def _empty(self, count: int) -> list[Line]:
        return [
            Line(kind, product, _TITLES[kind] + (f", {product}" if product else ""), np.zeros(count))
            for kind, product in self._kinds()
        ]

    def _fill(self, lines: list[Line], chosen: Mask, amounts: _Amounts, total: Floats | None) -> None:
        """Given a `total`, what the other lines leave of it is ready-made."""
        on_revenue, on_costs = self.factors
        for line in lines:
            if (amount := amounts.get((line.kind, line.product))) is not None:
                line.amounts[chosen] = zero_for_nan(amount) * (on_revenue if line.product else on_costs) + 0.0
        if total is not None:
            *others, given = lines
            given.amounts[chosen] = total - sum(line.amounts[chosen] for line in others)

    def _mining(self, terms: Terms, *, as_ore: bool) -> _Amounts:
        amounts: _Amounts = {("mining", None): terms.as_waste}
        if as_ore:
            amounts["ore mining", None] = -terms.ore * terms.ore_premium
        return amounts

    def _processing(self, terms: Terms, process: str) -> _Amounts:
        amounts: _Amounts = {("processing", None): -terms.ore * terms.feed_per_ore * terms.processing_cost(process)}
        for sale in terms.sales(process):
            recovered = terms.ore * terms.kept * sale.grade * sale.metal * sale.recovery
            paid_for = recovered * sale.payable
            amounts["revenue", sale.product] = recovered * sale.price
            amounts["not payable", sale.product] = (paid_for - recovered) * sale.price
            amounts["selling", sale.product] = -paid_for * sale.selling_cost
            amounts["royalty", sale.product] = -paid_for * (sale.price - sale.selling_cost) * sale.royalty
        return amounts

    def _reclaiming(self, pile: str, terms: Terms, taken: Mask, gain: Floats) -> list[Line]:
        process = self.settings.stockpiles[pile].process
        is_ready_made = bool(self.settings.processes[process].value)
        amounts = {} if is_ready_made else self._processing(terms, process)
        cost = terms.rehandling_cost(pile, np.ones(len(gain), bool))
        amounts["rehandling", None] = -terms.ore * terms.feed_per_ore * cost
        lines = self._empty(len(taken))
        self._fill(lines, taken, amounts, gain if is_ready_made else None)
        return lines
