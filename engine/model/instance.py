"""A problem given as bare numbers, as MineLib's are, and what those numbers mean for a mine."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.model.economics import Valuation, margin
from engine.model.table import Category, Table


class Instance(NamedTuple):
    """`values[destination, block]`, `use[resource, destination, block]`, and limits by `[resource, period]`."""

    values: Floats
    use: Floats
    lower: Floats
    upper: Floats
    discount_rate: Floats

    @property
    def periods(self) -> int:
        return self.upper.shape[1]

    def resource_names(self) -> list[str]:
        """A resource that every block uses wherever it goes is mining; any other is taken for processing."""
        kinds = ["mining" if use.all() else "processing" for use in self.use]
        return [f"{kind} (resource {number})" for number, kind in enumerate(kinds)]

    def tonnes_column(self, table: Table) -> str | None:
        """The unnamed attribute that equals the amounts of a resource, wherever those are not zero."""
        for amounts in self.use.max(axis=1, initial=0):
            used = amounts > 0
            for name, column in table.columns.items():
                if isinstance(column, Category) or not (column >= 0).all():
                    continue
                if used.any() and np.allclose(column[used], amounts[used], rtol=1e-4):
                    return name
        return None

    def valuation(self, tonnes: Floats) -> Valuation:
        """Ore is what uses a processing resource or, where there is none, what pays."""
        processing = [use > 0 for use in self.use if not use.all()]
        is_ore = np.any(processing, axis=0) if processing else self.values > 0
        as_waste = np.where(is_ore, -np.inf, self.values).max(axis=0)
        names = tuple(map(str, range(len(self.values))))
        return Valuation(names, self.values, margin(self.values, as_waste), is_ore * tonnes)
