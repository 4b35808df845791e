"""How much of each block is rock, where a column says so."""

import re

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.settings import ModelSettings
from engine.model.table import Table

_ROUNDING = 0.005
"""By this share, a full block's figure may miss its volume, as where sizes such as 3.33 are rounded."""


def rock_share(table: Table, settings: ModelSettings, volume: Floats | float) -> Floats | float:
    if not settings.fill:
        return 1.0
    column = table.numbers(settings.fill)
    whole = whole_block(settings.fill, column, volume)
    if whole is None:
        row = np.argmin(column) if column.min() < 0 else np.argmax(column)
        raise InputError(
            f"{table.place(row)}: column {settings.fill!r} holds {column[row]:g}; a fill runs from 0 to 1, from 0 to "
            "100, or from 0 to the block's volume."
        )
    return np.minimum(column / whole, 1)


def whole_block(name: str, column: Floats, volume: Floats | float) -> Floats | float | None:
    """What a column of fills holds for a full block: 1, 100 or its volume. None if it can be none of them.

    The fullest block tells which; or if none is full, the column's name.

    >>> [whole_block("fill", np.array([0.2, full]), 500.0) for full in (0.9, 100, 500, 7)]
    [1.0, 100.0, 500.0, None]
    """
    if not column.min() >= 0:
        return None
    is_named_volume = "vol" in name.lower()
    wholes = [volume, 1.0, 100.0] if is_named_volume else [1.0, 100.0, volume]
    fullest = [float(np.max(column / whole)) for whole in wholes]
    for whole, share in zip(wholes, fullest, strict=True):
        if abs(share - 1) <= _ROUNDING:
            return whole
    if fullest[0] < 1:
        return wholes[0]
    return 100.0 if re.search("%|pct|pc$|percent|porcent", name.lower()) and column.max() < 100 else None
