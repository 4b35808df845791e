"""Finds the grid that a table's rows lie on."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.arrays import Mask
from engine.blockmodel.axes import sample, tolerated_strays
from engine.blockmodel.centres import Centres, find_centres
from engine.blockmodel.fitting import OffGridError, fit_grid
from engine.blockmodel.placement import Placement, cells_of, make_grid
from engine.errors import InputError
from engine.model import names
from engine.model.grid import turn
from engine.model.settings import ModelSettings
from engine.model.table import Table

_MOST_CELLS_WITH_STRAYS = 20_000_000
"""Stray rows that stretch the grid past this many cells are refused; short of that they get a warning."""


def place_rows(table: Table, settings: ModelSettings) -> Placement:
    """Place rows by their centres, or else by grid indices, or else by their order."""
    indices = [name for axis in "xyz" if (name := table.find(names.INDICES[axis]))]
    centres = find_centres(table, settings)
    if centres and settings.indices:
        placement = _by_indices(table, settings, centres.columns)
        return replace(placement, guesses={**dict(zip("xyz", centres.columns, strict=True)), **placement.guesses})
    if centres:
        placement = _by_centres(table, settings, centres)
        return _unsized(placement) if _look_like_indices(centres, settings) else placement
    if len(indices) == 3:
        return _by_indices(table, settings, indices)
    if settings.shape or table.stated.get("shape"):
        stated = {key: value for key, value in table.stated.items() if key not in settings.model_fields_set}
        return _by_order(table, settings.model_copy(update=stated))
    raise InputError(
        f"{table.source} has no columns for x, y and z; its columns are {', '.join(list(table.columns)[:20])}. "
        f"Name the centres with x, y and z under [model]; or, if its {len(table):,} rows are a bare list of "
        "values, give the grid's shape (--shape NX NY NZ)."
    )


def _look_like_indices(centres: Centres, settings: ModelSettings) -> bool:
    """Whole numbers that run one apart, with nothing to say that the blocks are truly so small."""
    has_sizes = any(sizes is not None for sizes in centres.sizes)
    if has_sizes or "indices" in settings.model_fields_set or settings.block_size == [1, 1, 1]:
        return False
    distinct = [np.unique(values[sample(len(values))]) for values in centres.axes]
    gaps = [np.diff(values).min() for values in distinct if len(values) > 1]
    return bool(gaps) and max(gaps) == 1 and all((values % 1 == 0).all() for values in distinct)


def _unsized(placement: Placement) -> Placement:
    """Unit cubes are not offered as a guess, which would pass them off as the planner's choice."""
    guesses = {key: value for key, value in placement.guesses.items() if key != "block_size"}
    return replace(placement, guesses=guesses, sized=False)


def _by_order(table: Table, settings: ModelSettings) -> Placement:
    grid = make_grid(settings.shape, settings.block_size or [1] * 3, settings.origin or [0] * 3, settings.rotation)
    if grid.cell_count != len(table):
        raise InputError(
            f"{table.source} has {len(table):,} rows, but shape {list(grid.shape)} needs {grid.cell_count:,}."
        )
    cells = np.arange(len(table))
    if settings.z_down:
        cells = cells.reshape(grid.array_shape)[::-1].ravel()
    note = f"Rows run x fastest, then y, then z {'downward' if settings.z_down else 'upward'}."
    placement = Placement(grid, cells, [], (note,), {"shape": list(grid.shape), "block_size": list(grid.block_size)})
    return placement if settings.block_size else _unsized(placement)


def _by_indices(table: Table, settings: ModelSettings, columns: list[str]) -> Placement:
    index = [table.numbers(name) for name in columns]
    for name, values in zip(columns, index, strict=True):
        fractional = values != np.rint(values)
        if fractional.any():
            row = np.argmax(fractional)
            raise InputError(f"{table.place(row)}: the grid index {name!r} is {values[row]}, not a whole number.")
    if settings.z_down:
        index[2] = index[2].max() - index[2]
    size = settings.block_size or [1.0] * 3
    first = [0.0 if settings.shape else values.min() for values in index]
    origin = turn(np.multiply(first, size), settings.rotation) + (settings.origin or 0)
    index = [values - low for values, low in zip(index, first, strict=True)]
    sentences = []
    if "layout" not in table.stated:
        sentences.append(f"Grid indices are in columns {', '.join(columns)}.")
    if not settings.block_size:
        sentences.append("With no block_size, blocks are unit cubes.")
    notes = (" ".join(sentences),) if sentences else ()
    grid = make_grid(settings.shape or [values.max() + 1 for values in index], size, origin, settings.rotation)
    placement = Placement(grid, cells_of(table, grid, index), columns, notes, {"block_size": size})
    return placement if settings.block_size else _unsized(placement)


def _by_centres(table: Table, settings: ModelSettings, centres: Centres) -> Placement:
    """Rows far from the rest are dropped if the settings say so. Otherwise they get a warning, or are refused."""
    far = centres.far_rows()
    if settings.strays == "drop":
        return _without_strays(table, settings, centres, far)
    if not far.any():
        return fit_grid(table, settings, centres, slice(None))
    named = f"{table.places(np.flatnonzero(far))}: far from the rest of the blocks."
    with suppress(InputError):
        placement = fit_grid(table, settings, centres, slice(None))
        if placement.grid.cell_count <= _MOST_CELLS_WITH_STRAYS or settings.shape:
            return _warned(placement, f'{named} To leave them out, set strays = "drop" under [model].')
    raise InputError(
        f'{named} No grid of a usable number of cells holds them. Mend them, or set strays = "drop" under [model].'
    )


def _without_strays(table: Table, settings: ModelSettings, centres: Centres, far: Mask) -> Placement:
    """Leave out the far rows, and then those off the grid that the rest lie on, until a grid fits."""
    stray = far.copy()
    while True:
        kept = np.flatnonzero(~stray)
        try:
            placement = fit_grid(table.take(kept), settings, centres, kept)
            break
        except OffGridError as error:
            stray[kept[error.rows]] = True
            if np.count_nonzero(stray) > 4 * tolerated_strays(len(table)):
                raise
    if not stray.any():
        return placement
    return _warned(replace(placement, kept=kept), f"{table.places(np.flatnonzero(stray))}: left out as stray.")


def _warned(placement: Placement, warning: str) -> Placement:
    return replace(placement, warnings=(*placement.warnings, warning))
