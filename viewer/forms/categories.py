"""The model's columns as a form offers them: those that hold numbers, and the categories of those that sort blocks."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from engine import Project
from engine.arrays import Floats
from engine.model.blocks import BlockModel
from engine.model.by_block import find_column, merge_spellings
from engine.model.lookup import Lookup
from engine.model.settings.varying import Label, category_key
from engine.model.table import Category, Column

MOST_NAMES = 200
"""A column of text with more names than this labels blocks, and does not sort them."""
MOST_CODES = 40
"""Likewise for a column of whole numbers."""

_COUNTED: WeakKeyDictionary[BlockModel, dict[str, dict[str, int]]] = WeakKeyDictionary()


def number_columns(project: Project) -> list[str]:
    return [name for name, column in project.model.table.columns.items() if not isinstance(column, Category)]


def own_name(project: Project, column: str) -> str:
    """The model's spelling of a column that a setting names. A coordinate stays as it is."""
    return find_column(project.model.table, column) or column


def column_range(project: Project, column: str) -> tuple[float, float] | None:
    """The least and the greatest number in a column, or of a coordinate; None if there is no number."""
    model = project.model
    if (axis := Lookup(model, {}, project.settings).axis_of(column)) is None:
        numbers = model.table.numeric.get(column, np.empty(0))
    else:
        numbers = model.grid.centres(model.cells)[:, axis]
    numbers = numbers[np.isfinite(numbers)]
    return (float(numbers.min()), float(numbers.max())) if len(numbers) else None


def category_columns(project: Project) -> dict[str, dict[str, int]]:
    """For each column of names or of codes, how many blocks each category has."""
    model = project.model
    if model not in _COUNTED:
        columns = model.table.columns
        text_first = sorted(columns, key=lambda name: not isinstance(columns[name], Category))
        _COUNTED[model] = {name: _counts(columns[name]) for name in text_first if _sorts_blocks(columns[name])}
    return _COUNTED[model]


def categories(project: Project, column: str) -> dict[str, int]:
    """The block count of each category, in any column that the settings may name.

    Limits are not checked until there are periods, so one may name a column that the model lacks. That has none.
    """
    columns, name = project.model.table.columns, own_name(project, column)
    if name not in columns:
        return {}
    return category_columns(project).get(name) or _counts(columns[name])


def as_in_model(name: Label, known: Iterable[str]) -> str:
    """The model's own spelling of a category, if it has that one."""
    return next((each for each in known if category_key(each) == category_key(name)), str(name))


def _sorts_blocks(column: Column) -> bool:
    if isinstance(column, Category):
        return len(column.names) <= MOST_NAMES
    # A few blocks rule out a grade, without sorting millions.
    return _code_count(column[:: len(column) // 1000 + 1]) <= MOST_CODES and 1 < _code_count(column) <= MOST_CODES


def _code_count(numbers: Floats) -> float:
    """Infinite unless they are all whole."""
    found = np.unique(numbers[~np.isnan(numbers)])
    return len(found) if (found == found.round()).all() else np.inf


def _counts(column: Column) -> dict[str, int]:
    category = merge_spellings(column)
    blocks = np.bincount(category.codes[category.codes >= 0], minlength=len(category.names))
    return {name: count for name, count in zip(category.names, blocks.tolist(), strict=True) if count}
