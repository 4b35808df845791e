"""How much of each block is rock, where a column says so."""

import re

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.settings import ModelSettings
from engine.model.table import Table

_ROUNDING = 0.005
"""By this share, a full block's figure may miss its volume, as where sizes such as 3.33 are rounded."""

_LEAST_PERCENTAGE = 5
"""A fill whose fullest block is under this is more likely a share that overshoots."""


def rock_share(table: Table, settings: ModelSettings, volume: Floats | float) -> Floats | float:
    if not settings.fill:
        return 1.0
    return np.minimum(table.numbers(settings.fill) / _whole(table, settings.fill, volume), 1)


def fill_note(table: Table, name: str, volume: Floats | float) -> str:
    whole = _whole(table, name, volume)
    scale = "a volume" if whole is volume else "a percentage" if whole == 100 else "a share"
    return f"Column {name} says how much of each block is rock, as {scale}."


def _whole(table: Table, name: str, volume: Floats | float) -> Floats | float:
    """A column that the planner calls a fill, and that nothing else explains, is a percentage."""
    column = table.numbers(name)
    whole = whole_block(name, column, volume)
    if whole is not None:
        return whole
    if column.min() >= 0 and _LEAST_PERCENTAGE < column.max() < 100:
        return 100.0
    row = np.argmin(column) if column.min() < 0 else np.argmax(column)
    raise InputError(
        f"{table.place(row)}: column {name!r} holds {column[row]:g}; a fill runs from 0 to 1, from 0 to 100, or from 0 "
        "to the block's volume. Its fullest block must show which."
    )


def whole_block(name: str, column: Floats, volume: Floats | float) -> Floats | float | None:
    """What a column of fills holds for a full block: 1, 100 or its volume. None if that cannot be told.

    The fullest block tells which; or if none is full, the column's name.

    >>> [whole_block("fill", np.array([0.2, full]), 500.0) for full in (0.9, 100, 500, 7)]
    [1.0, 100.0, 500.0, None]
    """
    if not column.min() >= 0:
        return None
    is_named_percentage = bool(re.search("%|pct|pc$|perc|porc", name.lower()))
    is_named_volume = "vol" in name.lower() and not is_named_percentage
    for whole in [volume, 1.0, 100.0] if is_named_volume else [1.0, 100.0, volume]:
        if abs(np.max(column / whole) - 1) <= _ROUNDING:
            return whole
    if column.max() < 1:
        return 1.0
    if is_named_volume and np.max(column / volume) < 1:
        return volume
    return 100.0 if is_named_percentage and column.max() < 100 else None
