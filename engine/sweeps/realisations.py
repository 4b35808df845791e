"""Finds a sweep's realisations: simulated grades or values, in columns of the model or in files beside it."""

import glob
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.loading import load
from engine.model.names import in_natural_order
from engine.project import Project

Realisations = dict[str, dict[str, Floats]]
"""By the name of each realisation, the data that replaces some of the model's columns."""


def read_realisations(project: Project) -> Realisations:
    """`sweep.realisations` is a pattern of columns for each product; or else one pattern, of columns or of files."""
    settings = project.settings
    given = settings.sweep.realisations
    if given is None:
        return {}
    if not settings.economics.value and not any(process.recovery for process in settings.processes.values()):
        raise InputError("Realisations replace a grade or economics.value, and this project's values use neither.")
    if isinstance(given, dict):
        if unknown := given.keys() - settings.products.keys():
            raise InputError(f"sweep.realisations names an unknown product, {unknown.pop()!r}.")
        return _from_product_columns(project, given)
    if not _matching_columns(project, given):
        return _from_files(project, given)
    if settings.economics.value:
        return _from_value_columns(project, settings.economics.value, given)
    main_product = next(iter(settings.products))
    return _from_product_columns(project, {main_product: given})


def _matching_columns(project: Project, pattern: str) -> list[str]:
    return in_natural_order(
        [name for name in project.model.table.columns if fnmatchcase(name.lower(), pattern.lower())]
    )


def _column_used_as(project: Project, column: str, **changes: object) -> Floats:
    """The column under settings that make use of it, since a reblocked model merges a column according to its use."""
    return project.with_settings(**changes).model.table.numbers(column, blanks=True)


def _from_value_columns(project: Project, value_column: str, pattern: str) -> Realisations:
    replaced = project.model.table.resolve(value_column)
    return {
        column: {replaced: _column_used_as(project, column, economics={"value": column})}
        for column in _matching_columns(project, pattern)
    }


def _from_product_columns(project: Project, patterns: dict[str, str]) -> Realisations:
    """The products' columns are paired in order, and each realisation takes its name from the first product's."""
    found: Realisations = {}
    for product, pattern in patterns.items():
        columns = _matching_columns(project, pattern)
        if not found:
            found = {column: {} for column in columns}
        if not columns or len(columns) != len(found):
            raise InputError(f"{pattern!r} matches {len(columns)} columns, and each product needs the same number.")
        replaced = project.model.table.resolve(project.settings.products[product].column)
        for column, realisation in zip(columns, found.values(), strict=True):
            realisation[replaced] = _column_used_as(project, column, products={product: {"column": column}})
    return found


def _from_files(project: Project, pattern: str) -> Realisations:
    """Each is a model like the project's own, read under the same settings."""
    settings, own = project.settings, project.model
    folder = project.path.parent if project.path else Path()
    files = in_natural_order(glob.glob(pattern, root_dir=folder))  # noqa: PTH207
    if not files or project.path is None:
        raise InputError(f"The realisations {pattern!r} match no column of the model, and no file beside the project.")
    columns = [product.column for product in settings.products.values()]
    if settings.economics.value:
        columns.insert(0, settings.economics.value)
    document = settings.model_dump(exclude_unset=True)
    document["pushbacks"] = None  # Only the grades are wanted.
    found: Realisations = {}
    for file in files:
        document["model"] = {**document["model"], "file": file}
        model = load(project.path, **document).model
        block_in_cell = model.on_grid(np.arange(len(model)), -1).ravel()
        if model.grid != own.grid or (block_in_cell[own.cells] < 0).any():
            raise InputError(f"The realisation {file} does not have the same blocks as the project's model.")
        blocks = block_in_cell[own.cells]
        found[file] = {own.table.resolve(name): model.table.numbers(name, blanks=True)[blocks] for name in columns}
    return found
