"""What a planner should be told about a model's columns."""

import re
from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.model import names
from engine.model.codes import far_values, looks_like_a_code, missing_codes, without_codes
from engine.model.grid import Grid
from engine.model.remarks import counted
from engine.model.settings import ModelSettings, Settings
from engine.model.table import Category, Table

_MOST_LISTED = 8
_UNITS = {"ft": "ft", "feet": "ft", "m": "m", "t": "t", "st": "st", "kt": "kt", "mt": "Mt", "kg": "kg", "lb": "lb"}


def missing_values(table: Table, settings: Settings) -> tuple[list[str], list[float]]:
    """A sentence that counts them, if there are any; and the codes that are nowhere a real number.

    In a column of values, and in one named like them, -99 is a loss of 99.
    """
    codes_in: dict[str, list[float]] = {}
    counts = []
    for name, column in table.numeric.items():
        is_value = _holds_values(name, settings)
        codes_in[name] = [] if is_value else missing_codes(column, is_grade=_holds_grades(name, settings))
        if found := _count_missing(column, codes_in[name]):
            counts.append(f"{name} has {found}")

    def is_real_somewhere(code: float) -> bool:
        return any(code not in codes_in[name] and (column == code).any() for name, column in table.numeric.items())

    every_code = sorted({code for codes in codes_in.values() for code in codes})
    safe_codes = [code for code in every_code if not is_real_somewhere(code)]
    if not counts:
        return [], safe_codes
    listed = "; ".join(counts[:_MOST_LISTED])
    if len(counts) > _MOST_LISTED:
        listed += f"; and so on in {len(counts) - _MOST_LISTED} more columns"
    return [f"Missing values, never taken for grades: {listed}."], safe_codes


def _holds_values(name: str, settings: Settings) -> bool:
    return name.lower() in map(str.lower, settings.value_columns) or names.plain(name) in names.VALUE


def _holds_grades(name: str, settings: Settings) -> bool:
    sold = [product.column.lower() for product in settings.products.values()]
    return name.lower() in sold or bool(names.grade_unit(name))


def likely_codes(table: Table, settings: Settings) -> Iterator[str]:
    """Numbers that count as real, though they stand far from all others as a code would."""
    for name, column in table.numeric.items():
        is_value, is_grade = _holds_values(name, settings), _holds_grades(name, settings)
        if not (is_value or is_grade or names.sounds_measured(name)):
            continue
        column = column if is_value else without_codes(column, is_grade=is_grade)
        for value in far_values(column):
            count = np.count_nonzero(column == value)
            is_spike = is_grade and count >= max(5, len(column) / 100) and _has_many_values(column)
            if (looks_like_a_code(value) or is_spike) and not (is_value and value < 0):
                cure = "mend those rows" if is_value else f"add {value:.10g} to missing under [model]"
                yield (
                    f"Column {name!r} holds {value:.10g} in {counted(count, 'row')}, far from all its other values, "
                    f"and that counts as a real number. If it is a code, {cure}."
                )


def _has_many_values(column: Floats) -> bool:
    return len(np.unique(column[:: len(column) // 50_000 + 1])) > 20


def _count_missing(column: Floats, codes: list[float]) -> str:
    """Such as "3 blank and 12 of -99"; empty if nothing is missing."""
    found = [(np.count_nonzero(np.isnan(column)), "blank")]
    found += [(np.count_nonzero(column == code), f"of {code:.7g}") for code in codes]
    return " and ".join(f"{count:,} {kind}" for count, kind in found if count)


def air_as_rock(table: Table, tonnes: Floats, settings: ModelSettings) -> Iterator[str]:
    if settings.air:
        return
    for name, column in table.columns.items():
        if not isinstance(column, Category) or len(column.names) >= 999:
            continue
        for code, text in enumerate(column.names):
            if text.lower() not in names.AIR:
                continue
            if count := np.count_nonzero((column.codes == code) & (tonnes > 0)):
                yield (
                    f"{count:,} rows say {text!r} in column {name}, but count as rock. If they are air, set "
                    f'air = {{ "{name}" = "{text}" }} under [model].'
                )


def text_among_numbers(table: Table) -> Iterator[str]:
    """A stray word, such as "pending", turns a column of grades into text."""
    for name, column in table.columns.items():
        if not isinstance(column, Category) or not column.names:
            continue
        words = column.words().mean()
        is_mostly_numbers = len(column.names) >= 10 and words < 0.3
        is_named_like_a_grade = names.metal(name) and names.grade_unit(name) and words < 1
        if words and (is_mostly_numbers or is_named_like_a_grade):
            row, text = column.first_word()
            yield f"{table.place(row)}: column {name!r} holds {text[:40]!r}, so it counts as text and not as numbers."


def odd_block_size(grid: Grid, settings: ModelSettings, *, has_sizes: bool) -> Iterator[str]:
    sides = [side for side, count in zip(grid.block_size, grid.shape, strict=True) if count > 1]
    if not settings.block_size and sides and (min(sides) < 0.05 or max(sides) > 100 * min(sides)):
        yield (
            f"Blocks of {' × '.join(f'{side:g}' for side in grid.block_size)} {settings.length_unit} are not those of "
            "a mine. Coordinates must all be in one unit of length, and not in degrees or kilometres. If the size is "
            "right, give it as block_size under [model]."
        )
    elif not (settings.block_size or has_sizes) and len(sides) == 3 and sides[:2] == [1, 1] and sides[2] >= 4:
        yield (
            f"Blocks are taken to be 1 × 1 × {sides[2]:g} {settings.length_unit}. If x and y count blocks, multiply "
            "them by the blocks' size in the file. If the size is right, give it as block_size under [model]."
        )


def units_in_names(columns: list[str | None], settings: ModelSettings) -> Iterator[str]:
    """Columns are recognised whatever unit their names give, so one that the settings contradict is pointed out."""
    for name in filter(None, columns):
        bracketed = re.search(r"[(\[](\w+)[)\]]$", name.strip().lower())
        unit = _UNITS.get(bracketed[1]) if bracketed else None
        if unit and unit not in (settings.length_unit, settings.mass_unit):
            yield (
                f"Column {name!r} names a unit, but lengths are read in {settings.length_unit} and masses in "
                f"{settings.mass_unit}. Check length_unit and mass_unit under [model]."
            )
