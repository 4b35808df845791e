"""What a planner should be told about a model and the files that go with it."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl

from engine.arrays import Floats
from engine.model import names
from engine.model.codes import missing_codes
from engine.model.crs import same_crs
from engine.model.grid import Grid
from engine.model.settings import ModelSettings
from engine.model.table import Category, Table


def missing_values(table: Table, valued: list[str]) -> tuple[list[str], list[float]]:
    """A sentence that counts them, if there are any; and the codes that are nowhere a real number.

    In the `valued` columns, and in one named like them, -99 is a loss of 99.
    """
    skipped = {name.lower() for name in valued}
    counts, coded = [], {}
    for name, column in table.numeric.items():
        coded[name] = [] if name.lower() in skipped or names.plain(name) in names.VALUE else missing_codes(column)
        found = [(np.count_nonzero(np.isnan(column)), "blank")]
        found += [(np.count_nonzero(column == code), f"of {code:g}") for code in coded[name]]
        if parts := [f"{count:,} {kind}" for count, kind in found if count]:
            counts.append(f"{name} has {' and '.join(parts)}")
    more = f"; and so on in {len(counts) - 8} more columns" * (len(counts) > 8)
    codes = [
        code
        for code in sorted({code for each in coded.values() for code in each})
        if not any(code not in coded[name] and (column == code).any() for name, column in table.numeric.items())
    ]
    return [f"Missing values, never taken for grades: {'; '.join(counts[:8])}{more}."] * bool(counts), codes


def air_as_rock(table: Table, tonnes: Floats, settings: ModelSettings) -> Iterator[str]:
    for name, column in table.columns.items() if not settings.air else ():
        for code, text in enumerate(column.names) if isinstance(column, Category) and len(column.names) < 999 else ():
            if text.lower() in names.AIR and (count := np.count_nonzero((column.codes == code) & (tonnes > 0))):  # type: ignore[union-attr]
                yield (
                    f"{count:,} rows say {text!r} in column {name}, but count as rock. If they are air, set "
                    f'air = {{ "{name}" = "{text}" }} under [model].'
                )


def nearly_numbers(table: Table) -> Iterator[str]:
    """A stray word, such as <0.01 for a detection limit, turns a column of grades into text."""
    for name, column in table.columns.items():
        if isinstance(column, Category) and len(column.names) >= 10:
            words = pl.Series(column.names).cast(pl.Float64, strict=False).is_null().to_numpy()
            if 0 < words.mean() < 0.3:
                row = np.argmax(words[column.codes] & (column.codes >= 0))
                text = column.names[column.codes[row]][:40]
                yield f"{table.place(row)}: column {name!r} holds {text!r}, so it counts as text and not as numbers."


def units_in_names(columns: list[str | None], settings: ModelSettings) -> Iterator[str]:
    """Columns are recognised whatever unit their names give, so one that the settings contradict is pointed out."""
    known = {"ft": "ft", "feet": "ft", "m": "m", "t": "t", "st": "st", "kt": "kt", "mt": "Mt", "kg": "kg", "lb": "lb"}
    for name in filter(None, columns):
        stated = re.search(r"[(\[](\w+)[)\]]$", name.strip().lower())
        if stated and known.get(stated[1], settings.length_unit) not in (settings.length_unit, settings.mass_unit):
            yield (
                f"Column {name!r} names a unit, but lengths are read in {settings.length_unit} and masses in "
                f"{settings.mass_unit}. Check length_unit and mass_unit under [model]."
            )


def other_crs(source: str, crs: str | None, settings: ModelSettings) -> Iterator[str]:
    if crs and settings.crs and not same_crs(crs, settings.crs):
        title = re.search(r'"([^"]+)"', crs)
        yield (
            f"{source} is in another coordinate system, {title[1] if title else crs[:60]}, than the model's "
            f"{settings.crs[:60]}. It is used as it is, so reproject it first."
        )


def misses(source: str, points: Floats, grid: Grid, result: str) -> str:
    (x, y), (east, north, _) = (points.min(axis=0) + points.max(axis=0)) / 2, grid.to_world(grid.extent / 2)
    degrees = " Its coordinates look like degrees, so reproject it." * bool(
        (np.abs(points) <= 180).all() and abs(north) > 999
    )
    return (
        f"{source} misses the model, so {result}: it lies around E {x:,.0f} N {y:,.0f}, and the model around "
        f"E {east:,.0f} N {north:,.0f}.{degrees}"
    )


def terrain_cover(source: str, outline: Floats, heights: Floats, grid: Grid, unit: str) -> Iterator[str]:
    known = np.isfinite(heights[..., 0])
    if not known.any():
        yield misses(source, outline, grid, "it cuts nothing")
    elif not known.all():
        yield f"{source} misses {np.count_nonzero(~known):,} of the model's {known.size:,} columns, which stay uncut."
    if known.any() and (excess := np.nanmax(heights) - grid.shape[2]) > 1:
        yield (
            f"{source} rises up to {excess * grid.block_size[2]:,.0f} {unit} above the model's top, and the rock "
            'between is not counted. Set absent = "waste" under [model] to add it.'
        )
