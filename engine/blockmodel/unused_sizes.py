"""Names the columns that look like the blocks' sizes or volumes, and that disagree with the grid."""

import re
from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.blockmodel.rows import Rows, unused_columns
from engine.model import names
from engine.model.settings import Settings

_LIKE_SIZE = re.compile(r"size|dim|length|width|height|thick|tamano|tamanho|largo|ancho|alto$|altura|espes")
_LIKE_HEIGHT = re.compile(r"(block|bench|seam)?(height|thick(ness)?|alto|espes(or|sura))")
_COUNT_OR_PLACE = re.compile(r"^[ni]?\?[ni]?$|num|count|index|orig")
"""With ? for the letter of the axis."""

_NAME_THEM = "name the three size columns with sizes under [model]"


def unused_sizes(rows: Rows, settings: Settings) -> Iterator[str]:
    if rows.cells is None:
        return
    unused = unused_columns(rows, settings)
    columns = {name: column for name, column in unused.items() if column.min() > 0}
    for trio in _trios(list(columns)):
        if warning := _of_three(rows, {name: columns[name] for name in trio}):
            yield warning
            return
    for name, column in columns.items():
        if warning := _of_one(rows, settings, name, column):
            yield warning


def _trios(columns: list[str]) -> Iterator[list[str]]:
    """Names that differ only in an x, a y and a z, such as LX, LY and LZ."""
    known = {name.lower(): name for name in columns}
    for name in known:
        for letter in re.finditer("x", name):
            before, after = name[: letter.start()], name[letter.end() :]
            trio = [known[each] for axis in "xyz" if (each := before + axis + after) in known]
            if len(trio) == 3 and not _COUNT_OR_PLACE.search(f"{names.plain(before)}?{names.plain(after)}".strip("_")):
                yield trio


def _of_three(rows: Rows, trio: dict[str, Floats]) -> str | None:
    """They are taken for sizes if two of them meet the grid's own."""
    sizes = list(trio.values())
    steps = rows.grid.block_size
    meet = [np.isclose(column, step, rtol=0.01).any() for column, step in zip(sizes, steps, strict=True)]
    ratio = float(np.mean(np.prod(sizes, axis=0) / rows.volume))
    if sum(meet) < 2 or abs(ratio - 1) < 0.01:
        return None
    listed = ", ".join(f'"{name}"' for name in trio)
    return (
        f"Columns {', '.join(trio)} look like the blocks' sizes, but are not used. They give {ratio:.3g} times the "
        f"volume that is counted. If they are, set sizes = [{listed}] under [model]."
    )


def _of_one(rows: Rows, settings: Settings, name: str, column: Floats) -> str | None:
    plain, least, most = names.plain(name), column.min(), column.max()
    size, varies = rows.grid.block_size, least < 0.99 * most
    if plain in names.VOLUME and most > 1.02 * np.max(rows.volume):
        return (
            f"Column {name!r} gives volumes of up to {most:,.6g}, but a block is taken to hold "
            f"{np.max(rows.volume):,.6g} {settings.model.length_unit}³. Check block_size and length_unit under [model]."
        )
    if _LIKE_SIZE.search(plain) and varies and np.isclose(most, size, rtol=0.01).any():
        return (
            f"Column {name!r} looks like a block's size, and runs from {least:g} to {most:g}. It is not used, so "
            f"every block counts as whole. If it is one, {_NAME_THEM}."
        )
    height_is_assumed = rows.grid.shape[2] == 1 and not settings.model.block_size
    if height_is_assumed and _LIKE_HEIGHT.fullmatch(plain) and not np.allclose(column, size[2], rtol=0.01):
        return (
            f"Column {name!r} looks like the blocks' height, but is not used, and the one bench is taken to be "
            f"{size[2]:g} high. If it is, give block_size, or {_NAME_THEM}."
        )
    return None
