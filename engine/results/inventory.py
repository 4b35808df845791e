"""Tonnes, grade and metal by resource class, by pushback and by destination."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.by_block import categories
from engine.model.settings.varying import category_key
from engine.project import Project
from engine.results.feed import ratio
from engine.results.study_rows import InventoryRow

NO_CLASS = "(no class)"
NO_PUSHBACK = "(no pushback)"


def inventory_rows(project: Project, blocks: Ints, destination: Ints, pushback: Ints | None) -> list[InventoryRow]:
    """For these `blocks`, given the `destination` and the `pushback` of every block. Each split has the same totals."""
    mined = _Mined(project, blocks, destination[blocks])
    rows: list[InventoryRow] = []
    if column := project.settings.model.resource_class:
        rows += mined.rows("class", *_classes(project, column, blocks))
    if pushback is not None:
        count = int(pushback.max(initial=0))
        places = np.where(pushback[blocks] > 0, pushback[blocks].astype(np.int64) - 1, count)
        rows += mined.rows("pushback", places, [*map(str, range(1, count + 1)), NO_PUSHBACK])
    rows += mined.rows("destination", mined.destination, project.valuation.destinations)
    return rows


def _classes(project: Project, column: str, blocks: Ints) -> tuple[Ints, list[str]]:
    """Each block's place among the classes, and their names. The ore classes come first, as they are listed."""
    category = categories(project.model.table, column)
    names = [*category.names, NO_CLASS]  # A blank has the code -1.
    rank = {category_key(name): place for place, name in enumerate(project.settings.economics.ore_classes or ())}
    order = np.argsort([rank.get(category_key(name), np.inf) for name in names], kind="stable")
    return np.argsort(order)[category.codes[blocks]], [names[code] for code in order]


@dataclass(frozen=True, eq=False)
class _Mined:
    project: Project
    blocks: Ints
    destination: Ints

    def rows(
        self, by: Literal["class", "pushback", "destination"], places: Ints, names: Sequence[str]
    ) -> Iterator[InventoryRow]:
        """A row for each name that has any block."""
        valuation, products = self.project.valuation, self.project.products

        def total(amounts: Floats) -> Floats:
            return np.bincount(places, amounts, len(names)).astype(float)

        rock_by_block = self.project.model.tonnes[self.blocks]
        ore_by_block = valuation.processed[self.destination, self.blocks]
        counts, rock, ore = np.bincount(places, minlength=len(names)), total(rock_by_block), total(ore_by_block)
        feed = total(valuation.feed[self.destination, self.blocks])
        in_ore = {name: total(ore_by_block * product.grade[self.blocks]) for name, product in products.items()}
        in_rock = {name: total(rock_by_block * product.grade[self.blocks]) for name, product in products.items()}
        for place in np.flatnonzero(counts).tolist():
            yield {
                "by": by,
                "name": names[place],
                "blocks": int(counts[place]),
                "tonnes": float(rock[place]),
                "ore_tonnes": float(ore[place]),
                "waste_tonnes": float(rock[place] - ore[place]),
                "feed_tonnes": float(feed[place]),
                "grades": {name: ratio(in_ore[name][place], ore[place]) for name in products},
                "metals": {name: float(in_ore[name][place] * each.metal_factor) for name, each in products.items()},
                "rock_grades": {name: ratio(in_rock[name][place], rock[place]) for name in products},
                "rock_metals": {
                    name: float(in_rock[name][place] * each.metal_factor) for name, each in products.items()
                },
            }
