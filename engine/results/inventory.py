"""Tonnes, grade and metal by resource class, by pushback and by destination."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.settings.varying import category_key
from engine.model.table import Category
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
    """Each block's place among the classes, and their names. Spellings that differ only in case are one class."""
    table = project.model.table
    read = table.columns[table.resolve(column)]
    category = Category.of(read)
    spellings = [NO_CLASS if name == "nan" and read is not category else name.strip() for name in category.names]
    spellings = [name or NO_CLASS for name in (*spellings, "")]  # A blank has the code -1.
    ore_classes = [category_key(name) for name in project.settings.economics.ore_classes or ()]
    names: dict[str, str] = {}
    for name in spellings:
        names.setdefault(category_key(name), name)
    order = list(dict.fromkeys([*(key for key in ore_classes if key in names), *names]))
    places = np.array([order.index(category_key(name)) for name in spellings])
    return places[category.codes[blocks]], [names[key] for key in order]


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
        feed = total(getattr(valuation, "feed", valuation.processed)[self.destination, self.blocks])
        in_ore = {name: total(ore_by_block * product.grade[self.blocks]) for name, product in products.items()}
        in_rock = {name: total(rock_by_block * product.grade[self.blocks]) for name, product in products.items()}
        for place in np.flatnonzero(counts):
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
