"""The model's columns as a form offers them: those that hold numbers, and the categories of those that sort blocks."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from engine import Project
from engine.arrays import Floats
from engine.model.blocks import BlockModel
from engine.model.settings.varying import Label, category_key
from engine.model.table import Category, Column

MOST_NAMES = 200
"""A column of text with more names than this labels blocks, and does not sort them."""
MOST_CODES = 40
"""Likewise for a column of whole numbers."""

_COUNTED: WeakKeyDictionary[BlockModel, dict[str, dict[str, int]]] = WeakKeyDictionary()


def number_columns(project: Project) -> list[str]:
    return [name for name, column in project.model.table.columns.items() if not isinstance(column, Category)]


def category_columns(project: Project) -> dict[str, dict[str, int]]:
    """For each column of names or of codes, how many blocks each category has."""
    model = project.model
    if model not in _COUNTED:
        columns = model.table.columns
        _COUNTED[model] = {name: _counts(column) for name, column in columns.items() if _sorts_blocks(column)}
    return _COUNTED[model]


def categories(project: Project, column: str) -> dict[str, int]:
    """The block count of each category, in any column that the settings may name."""
    table = project.model.table
    name = table.resolve(column)
    return category_columns(project).get(name) or _counts(table.columns[name])


def as_in_model(name: Label, known: Iterable[str]) -> str:
    """The model's own spelling of a category, if it has that one."""
    return next((each for each in known if category_key(each) == category_key(name)), str(name))


def _sorts_blocks(column: Column) -> bool:
    if isinstance(column, Category):
        return len(column.names) <= MOST_NAMES
    # A few blocks rule out a grade, without sorting millions.
    return _are_codes(column[:: len(column) // 1000 + 1]) and _are_codes(column)


def _are_codes(numbers: Floats) -> bool:
    found = np.unique(numbers[~np.isnan(numbers)])
    return len(found) <= MOST_CODES and bool((found == found.round()).all())


def _counts(column: Column) -> dict[str, int]:
    """Names that differ only in letter case are one category. Blanks are none."""
    category = Category.of(column if isinstance(column, Category) else column[~np.isnan(column)])
    blocks = np.bincount(category.codes[category.codes >= 0], minlength=len(category.names))
    spellings: dict[str, str] = {}
    counts: dict[str, int] = {}
    for name, count in zip(category.names, blocks.tolist(), strict=True):
        if count and name.strip():
            first = spellings.setdefault(category_key(name), name)
            counts[first] = counts.get(first, 0) + count
    return counts
