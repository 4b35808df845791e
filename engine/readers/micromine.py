"""Reads the grid that Micromine describes under the header of a CSV export.

Under the row of field types comes `origin x, size x, origin y, size y, origin z, size z, position`, where the position
is the point of each block that the coordinates give. A rotated model has one more row: its turns about z, x and y,
and then their pivot.
"""

import re
from dataclasses import replace

from engine.errors import InputError
from engine.model import names
from engine.model.table import Table
from engine.readers.stated_grid import StatedGrid

_POSITION = re.compile(
    r"(?P<centre>cent(re|er|roid)).*|(?P<highest>top|upper).*|bottom.*|lower.*|corner", re.IGNORECASE
)


def _numbers(fields: list[str]) -> list[float] | None:
    try:
        return [float(field.replace(",", ".")) for field in fields]
    except ValueError:
        return None


def is_origin_row(row: list[str]) -> bool:
    return len(row) >= 7 and not any(row[7:]) and bool(_numbers(row[:6])) and bool(_POSITION.fullmatch(row[6]))


def is_rotation_row(row: list[str], row_above: list[str], block_row: list[str]) -> bool:
    """A block's row has six numbers for its centre and size, and then its attributes."""
    is_shorter = not any(row[6:]) and any(block_row[6:])
    return is_origin_row(row_above) and len(row) >= 6 and is_shorter and bool(_numbers(row[:6]))


def with_stated_grid(table: Table, rows_under_header: list[list[str]]) -> Table:
    """The table as it is, unless these rows are Micromine's."""
    at = next((index for index, row in enumerate(rows_under_header) if is_origin_row(row)), None)
    if at is None:
        return table
    origin_row, *rest = rows_under_header[at:]
    about_z, about_x, about_y = (rest and _numbers(rest[0][:3])) or [0.0] * 3
    if about_x or about_y:
        raise InputError(f"{table.source} is tilted, so its benches are not level. Export one turned only about Z.")
    position = _POSITION.fullmatch(origin_row[6])
    parent = _numbers(origin_row[1:6:2])
    assert position and parent
    stated = StatedGrid(block_size=parent) if min(parent) > 0 else StatedGrid()
    if position["highest"]:
        if about_z:
            raise InputError(f"{table.source} is turned, and gives its blocks' top corners. Export their centres.")
        table = _from_highest_corners(table, parent)
    elif not position["centre"]:
        stated["corners"] = True
    if about_z:
        note = f"The file says that its grid is turned {abs(about_z):g}°. Its coordinates are taken for the world's."
        table = replace(table, notes=(*table.notes, note))
    return replace(table, stated={**table.stated, **stated})


def _from_highest_corners(table: Table, parent: list[float]) -> Table:
    centres = {}
    for axis, parent_size in zip("xyz", parent, strict=True):
        name, size = table.find(names.CENTRES[axis]), table.find(names.SIZES[axis])
        if name is None:
            raise InputError(f"{table.source} gives top corners, under unusual names. Export their centres.")
        centres[name] = table.numbers(name) - (table.numbers(size) if size else parent_size) / 2
    note = "The file gives each block's highest corner, from which its centre is worked out."
    return replace(table.with_columns(centres), notes=(*table.notes, note))
