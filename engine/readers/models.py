"""Reads a block model in any format as a table."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.model import names
from engine.model.settings import ModelSettings
from engine.model.table import Table
from engine.readers import frames, gslib, leapfrog, omf, workbooks
from engine.readers.delimited import comments, parse_delimited
from engine.readers.marked_numbers import with_marked_numbers
from engine.readers.text import read_utf8, reading

_VENDORS = {".dm": "Datamine", ".dmx": "Datamine", ".bmf": "Vulcan", ".mdl": "Surpac"}
_MOST_BENCHES = 300
_FEWEST_SECTION_COLUMNS = 5
_MOST_REALISATIONS = 10_000


def read_model(path: Path, settings: ModelSettings) -> Table:
    return _with_realisations_side_by_side(with_marked_numbers(_read_table(path, settings)), settings)


def _read_table(path: Path, settings: ModelSettings) -> Table:
    suffix = path.suffix.lower()
    if suffix in _VENDORS:
        raise InputError(
            f"{path.name} is in {_VENDORS[suffix]}'s own binary format. Export the model from {_VENDORS[suffix]} as "
            "CSV, with the block centres and sizes."
        )
    if suffix in (".dwg", ".dxf"):
        raise InputError(f"{path.name} is a drawing. Export the model as CSV; a DXF can be its topography or lease.")
    with reading(path), path.open("rb") as file:
        magic = file.read(4)
    if magic == omf.MAGIC or suffix == ".omf":
        return omf.read_volume(path, settings.element)
    if magic == b"PAR1" or suffix == ".parquet":
        return frames.read_parquet(path, settings.columns)
    if suffix in workbooks.SUFFIXES:
        table = workbooks.read_sheet(path, settings.sheet, settings.columns)
    else:
        data = read_utf8(path)
        table = gslib.parse(path.name, data, settings) or parse_delimited(path.name, data, settings.columns)
        table = replace(table, stated={**table.stated, **leapfrog.stated_grid(path.name, comments(data))})
    if suffix == ".blocks" and "column_4" in table.columns:
        titles = ["id", "ix", "iy", "iz"]
        titles += [f"attribute_{number}" for number in range(1, len(table.columns) - len(titles) + 1)]
        return replace(table, columns=dict(zip(titles, table.columns.values(), strict=True)))
    return _section(table) if _is_section(table, settings) else table


def _with_realisations_side_by_side(table: Table, settings: ModelSettings) -> Table:
    """Rows that have no coordinates, and fill the grid several times over, are realisations that follow one another."""
    cells = math.prod(settings.shape or table.stated.get("shape", [len(table)]))
    has_places = settings.x or table.find([*names.CENTRES["x"], *names.CORNERS["x"], *names.INDICES["x"]])
    if has_places or len(table) <= cells or len(table) % cells:
        return table
    count = len(table) // cells
    if count > _MOST_REALISATIONS:
        raise InputError(f"{table.source} has {len(table):,} rows, {count:,} times the grid's cells. Check its shape.")
    columns = {}
    for name in table.columns:
        stem = "value" if list(table.columns) == ["column_1"] else name
        for number, column in enumerate(table.numbers(name, blanks=True).reshape(count, cells), 1):
            columns[f"{stem}_{number}"] = column
    note = (
        f"The rows fill the grid {count} times, so they are taken for {count} realisations, "
        f"in columns {stem}_1 to {stem}_{count}."
    )
    return replace(table, columns=columns, lines=table.lines[:cells], notes=(*table.notes, note))


def _is_section(table: Table, settings: ModelSettings) -> bool:
    """Whether a table with no header is a picture of a section, and not a list of blocks that starts with centres."""
    if settings.layout or settings.x or settings.shape:
        return settings.layout == "section"
    numeric = list(table.numeric.values())
    unnamed = all(name.startswith("column_") for name in table.columns)
    all_numeric = len(numeric) == len(table.columns)
    if not unnamed or not all_numeric or len(numeric) < _FEWEST_SECTION_COLUMNS or len(table) > _MOST_BENCHES:
        return False
    # Centres are the first three columns, or the three after an id.
    return not (table.could_be_centres(numeric[:3]) or table.could_be_centres(numeric[1:4]))


def _section(table: Table) -> Table:
    values = np.stack([table.numbers(name, blanks=True) for name in table.columns], axis=1)
    down, across = np.nonzero(~np.isnan(values))
    columns = {
        "ix": across.astype(float),
        "iy": np.zeros(len(across)),
        "iz": len(values) - 1.0 - down,
        "value": values[down, across],
    }
    note = "The table is a section with its top row first, and its numbers are the column value. Blanks are air."
    lines = np.asarray(table.lines)[down]
    return replace(table, columns=columns, lines=lines, stated={"layout": "section"}, notes=(*table.notes, note))
