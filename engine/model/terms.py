"""The terms on which each block is mined, processed and sold. Its value and its itemised lines both come from these."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Mask
from engine.errors import InputError
from engine.model.economics import forbid, in_ore_classes, ore_in_blocks
from engine.model.lookup import Lookup, OpeningLookup, Rate
from engine.model.settings import Varying
from engine.model.units import metal_per_mass


class Sale(NamedTuple):
    """How one process sells one product. A tonne of ore holds `grade` × `metal` of it, in the unit sold."""

    product: str
    grade: Floats
    metal: float
    recovery: Rate
    price: float
    selling_cost: Rate
    payable: Rate
    royalty: Rate

    @property
    def share_paid(self) -> Rate:
        return self.payable * (1 - self.royalty)

    @property
    def earns(self) -> Rate:
        """From a tonne of ore at a grade of 1."""
        return self.metal * self.recovery * (self.price - self.selling_cost) * self.share_paid


class Terms:
    """A block with nothing to sell may be blank in a column that prices ore. Its cost is then NaN, and it is waste."""

    def __init__(self, lookup: Lookup) -> None:
        self.lookup = lookup
        self.model = lookup.model
        self.settings = lookup.settings

    @cached_property
    def ore(self) -> Floats:
        """The tonnes that may be processed, as in the ground."""
        return ore_in_blocks(self.model, self.settings)

    @cached_property
    def in_ore_classes(self) -> Mask | None:
        return in_ore_classes(self.model, self.settings)

    @cached_property
    def has_product(self) -> Mask:
        """Whether it has ore with any grade, in a project that has grades."""
        grades = self.lookup.grades.values()
        return (self.ore > 0) & (np.any([grade > 0 for grade in grades], axis=0) if grades else True)

    @cached_property
    def ore_loss(self) -> Rate:
        return self._share("economics.ore_loss", self.settings.economics.ore_loss, self.has_product)

    @cached_property
    def dilution(self) -> Rate:
        return self._share("economics.dilution", self.settings.economics.dilution, self.has_product)

    @cached_property
    def kept(self) -> Rate:
        """The share of its ore, and of its metal, that reaches a process."""
        return 1 - self.ore_loss

    @cached_property
    def feed_per_ore(self) -> Rate:
        return self.kept * (1 + self.dilution)

    @cached_property
    def base_mining_cost(self) -> Rate:
        return self._cost_of_rock("economics.mining_cost", self.settings.economics.mining_cost)

    @cached_property
    def mining_cost(self) -> Rate:
        """That of a tonne of waste, at the block's depth."""
        by_depth = self.settings.economics.mining_cost_per_depth
        if not by_depth:
            return self.base_mining_cost
        grid = self.model.grid
        depth = (grid.benches(self.model.cells) - 0.5) * grid.block_size[2]
        return self.base_mining_cost + self._cost_of_rock("economics.mining_cost_per_depth", by_depth) * depth

    @cached_property
    def ore_premium(self) -> Rate:
        """What a tonne of ore costs more to mine than a tonne of waste."""
        given = self.settings.economics.ore_mining_cost
        if given is None:
            return 0.0
        return self.lookup.rate("economics.ore_mining_cost", given, self.has_product) - self.base_mining_cost

    @cached_property
    def as_waste(self) -> Floats:
        economics = self.settings.economics
        if economics.waste_value:
            if economics.mining_cost is not None or economics.mining_cost_per_depth is not None:
                raise InputError("In [economics], waste_value already holds the cost of mining: drop mining_cost.")
            return forbid(self.model.table.numbers(economics.waste_value))
        if economics.mining_cost is None:
            raise InputError("[economics] needs mining_cost, or a ready-made waste_value column.")
        self._require_tonnes()
        return -self.model.tonnes * self.mining_cost

    def processing_cost(self, process: str) -> Rate:
        """That of a tonne of feed."""
        cost = self.settings.processes[process].cost
        return self.lookup.rate(f"processes.{process}.cost", cost or 0.0, self.has_product)

    def rehandling_cost(self, pile: str, taken: Mask) -> Rate:
        """That of a tonne of feed. Only the blocks that are `taken` need one."""
        cost = self.settings.stockpiles[pile].rehandling_cost
        return self.lookup.rate(f"stockpiles.{pile}.rehandling_cost", cost, self.has_product & taken, among=taken)

    def sales(self, process: str) -> Iterator[Sale]:
        recoveries = self.settings.processes[process].recovery
        if not recoveries:
            raise InputError(f"[processes.{process}] needs a recovery for some product, or a ready-made value column.")
        return (self.sale(process, product) for product in recoveries)

    def sale(self, process: str, name: str) -> Sale:
        product, key = self.settings.products[name], f"products.{name}"
        if product.price is None or product.per is None:
            raise InputError(f"[{key}] needs a price, since process {process!r} recovers it.")
        recovery_key = f"processes.{process}.recovery.{name}"
        grade = self.lookup.grade(recovery_key, name)
        has_metal = (grade > 0) & (self.ore > 0)
        return Sale(
            name,
            grade,
            metal_per_mass(product.unit, self.settings.model.mass_unit, product.per),
            self._share(recovery_key, self.settings.processes[process].recovery[name], has_metal),
            product.price,
            zero_for_nan(self.lookup.rate(f"{key}.selling_cost", product.selling_cost, has_metal)),
            self._share(f"{key}.payable", product.payable, has_metal),
            self._share(f"{key}.royalty", product.royalty, has_metal),
        )

    def revenue(self, process: str) -> Floats:
        """Net of what is not payable, of selling costs and of royalties."""
        self._require_tonnes()
        per_tonne = np.zeros(len(self.ore))
        for sale in self.sales(process):
            per_tonne += sale.grade * sale.earns
        return self.ore * self.kept * per_tonne

    def _share(self, key: str, given: Varying | None, needed: Mask) -> Rate:
        return zero_for_nan(self.lookup.rate(key, given or 0.0, needed, most=1))

    def _cost_of_rock(self, key: str, given: Varying | None) -> Rate:
        return zero_for_nan(self.lookup.rate(key, given or 0.0, self.model.tonnes > 0))

    def _require_tonnes(self) -> None:
        if not self.model.weighed:
            raise InputError("Costs are per tonne, so [model] needs tonnes (a column) or density.")


class OpeningTerms(Terms):
    """A pile's opening stock is feed already: it is not mined, lost or diluted, and it has no class."""

    lookup: OpeningLookup

    def __init__(self, lookup: OpeningLookup) -> None:
        super().__init__(lookup)
        self.ore = self.model.tonnes
        self.has_product = np.ones(1, bool)
        self.ore_loss = self.dilution = 0.0


def zero_for_nan(rate: Rate) -> Rate:
    if isinstance(rate, np.ndarray) and (is_blank := np.isnan(rate)).any():
        return np.where(is_blank, 0.0, rate)
    return rate
