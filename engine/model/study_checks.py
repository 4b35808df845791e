"""Holds the classes, categories and stockpiles that the settings name against the whole model."""

from collections.abc import Iterable, Iterator

import numpy as np

from engine.errors import InputError, suggest
from engine.model.blocks import BlockModel
from engine.model.by_block import categories, find_column, names_in_use
from engine.model.economics import Valuation
from engine.model.lookup import Lookup
from engine.model.settings import ByCategory, Settings
from engine.model.settings.economics import MODIFYING_KEYS
from engine.model.settings.fields import Section
from engine.model.settings.varying import Label, category_key
from engine.model.table import Category


def check_names(model: BlockModel, settings: Settings) -> None:
    """Raises an InputError for a column or an ore class that the model does not have."""
    lookup = Lookup(model, {}, settings)
    if column := settings.model.resource_class:
        classes = lookup.category("model.resource_class", column)
        require_categories("economics.ore_classes", settings.economics.ore_classes or (), classes, column)
    for name, pile in settings.stockpiles.items():
        for column in pile.opening.columns:
            if lookup.axis_of(column) is None:
                lookup.resolve(f"stockpiles.{name}.opening.columns", column)


def require_categories(key: str, labels: Iterable[Label], found: Category, column: str) -> None:
    names = names_in_use(found)
    known = set(map(category_key, names))
    for label in labels:
        if category_key(label) not in known:
            raise InputError(
                f"{key} names {label!r}, which no block has in column {column!r}. {suggest(str(label), names)}"
            )


def refuse_factors_for_minelib(settings: Settings) -> None:
    for key in MODIFYING_KEYS:
        if getattr(settings.economics, key):
            raise InputError(
                f"economics.{key} cannot change a MineLib problem's own values. Remove it, or value the blocks with "
                "[products.NAME] and [processes.NAME] tables."
            )


def unused_category_warnings(model: BlockModel, settings: Settings) -> Iterator[str]:
    """A misspelt category is an error elsewhere, unless a default takes its blocks."""
    for key, given in _tables_by_category(settings):
        if given.default is None or find_column(model.table, given.column) is None:
            continue
        names = names_in_use(categories(model.table, given.column))
        listed = set(map(category_key, given.values))
        defaulted = [name for name in names if category_key(name) not in listed]
        unused = listed - set(map(category_key, names))
        for name in given.values:
            if defaulted and category_key(name) in unused:
                yield (
                    f"{key} gives a value for {name!r}, which no block has in column {given.column!r}, while other "
                    f"categories take its default. {suggest(name, defaulted)}"
                )


def _tables_by_category(found: object, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ByCategory]]:
    if isinstance(found, ByCategory):
        yield ".".join(path), found
    elif isinstance(found, Section | dict):
        for name, inner in dict(found).items():
            yield from _tables_by_category(inner, (*path, name))


def empty_pile_warnings(valuation: Valuation) -> Iterator[str]:
    for place, pile in enumerate(valuation.piles, valuation.direct):
        if not pile.opening_feed and not np.isfinite(valuation.values[place]).any():
            yield f"No block may go to stockpile {pile.name}. Check its min_grade and max_grade, and their unit."
