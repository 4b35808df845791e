"""The columns by which costs and shares vary from block to block, and their categories."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.settings import ByCategory, Settings, Varying
from engine.model.settings.varying import Label, category_key, column_of
from engine.model.table import Category, Column, Table


def find_column(table: Table, name: str) -> str | None:
    """The table's own name for a column that a setting names."""
    return name if name in table.columns else table.find([name.lower()])


def categories(table: Table, column: str) -> Category:
    """A column as categories. All spellings of one are merged under the first, and a blank has code -1."""
    return merge_spellings(table.columns[table.resolve(column)])


def merge_spellings(column: Floats | Category) -> Category:
    if not isinstance(column, Category):
        distinct = pl.Series(column).drop_nans().unique().sort().to_numpy()
        codes = np.searchsorted(distinct, column)  # A blank sorts last.
        column = Category(np.where(codes < len(distinct), codes, -1), tuple(f"{each:.15g}" for each in distinct))
    keys = [category_key(name) for name in column.names]
    names: dict[str, str] = {}
    for key, name in zip(keys, column.names, strict=True):
        if key:
            names.setdefault(key, name)
    if len(names) == len(keys):
        return column
    place = {key: code for code, key in enumerate(names)}
    recoded = np.array([*(place.get(key, -1) for key in keys), -1], np.int32)
    return Category(recoded[column.codes], tuple(names.values()))


def is_among(column: Category, labels: Iterable[Label]) -> Mask:
    keys = set(map(category_key, labels))
    return np.array([*(category_key(name) in keys for name in column.names), False])[column.codes]


def names_in_use(column: Category) -> list[str]:
    counts = np.bincount(column.codes + 1, minlength=len(column.names) + 1)[1:]
    return [name for name, count in zip(column.names, counts, strict=True) if count]


@dataclass(frozen=True)
class ColumnsRead:
    """The columns that a project's economics and limits name, beside its grades and ready-made values.

    Attributes:
        categories: Those that are read as categories, and `numbers` are the rest.
        of_all_rock: Those that waste needs too, such as a column of mining costs.
        by_product: Of those that set what one product earns, the column of that product's grade.
    """

    categories: frozenset[str]
    numbers: frozenset[str]
    of_all_rock: frozenset[str]
    by_product: Mapping[str, str]

    @property
    def all(self) -> frozenset[str]:
        return self.categories | self.numbers


def columns_read(settings: Settings) -> ColumnsRead:
    economics, limits = settings.economics, settings.schedule.limits.values()
    of_rock = [economics.mining_cost, economics.mining_cost_per_depth]
    of_rock += [limit.use for limit in limits if not limit.counts_feed]
    of_ore = [economics.ore_mining_cost, economics.ore_loss, economics.dilution]
    of_ore += [process.cost for process in settings.processes.values()]
    of_ore += [pile.rehandling_cost for pile in settings.stockpiles.values()]
    of_ore += [limit.use for limit in limits if limit.counts_feed]
    of_metal: list[tuple[Varying, str]] = []
    for name, product in settings.products.items():
        recoveries = [process.recovery[name] for process in settings.processes.values() if name in process.recovery]
        shares = (*recoveries, product.selling_cost, product.payable, product.royalty)
        of_metal += [(given, product.column) for given in shares]

    def named(values: Iterable[Varying | None]) -> frozenset[str]:
        return frozenset(filter(None, map(column_of, values)))

    every = [*of_rock, *of_ore, *(given for given, _ in of_metal)]
    regions = frozenset(column for limit in limits for column in limit.where)
    labels = named([settings.model.resource_class, *(each for each in every if isinstance(each, ByCategory))])
    return ColumnsRead(
        categories=labels | regions,
        numbers=named(each for each in every if not isinstance(each, ByCategory)),
        of_all_rock=named(of_rock) | regions,
        by_product={given: grade for given, grade in of_metal if isinstance(given, str)},
    )


def own_names(table: Table, names: Iterable[str | None]) -> frozenset[str]:
    """The table's own names for those of these columns that it has."""
    return frozenset(filter(None, (find_column(table, name) for name in names if name)))


def part_to_value(model: BlockModel, settings: Settings, blocks: Ints) -> BlockModel:
    """A model of only these blocks, with only the columns that are read to value them."""
    table = model.table
    names = own_names(table, (*settings.value_columns, settings.model.ore_tonnes, *columns_read(settings).all))
    columns: dict[str, Column] = {}
    for name, column in table.columns.items():
        if name in names:
            columns[name] = (
                replace(column, codes=column.codes[blocks]) if isinstance(column, Category) else column[blocks]
            )
    part = Table(table.source, columns, range(len(blocks)))
    return BlockModel(model.grid, model.cells[blocks], model.tonnes[blocks], part, model.weighed, guesses=model.guesses)
