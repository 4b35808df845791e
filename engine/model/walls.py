"""Gives each block the slope pattern that the project's settings call for."""

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError, suggest
from engine.model.blocks import BlockModel
from engine.model.settings import Angles, SlopeSettings
from engine.model.slopes import SlopePattern, cone_pattern, fixed_pattern
from engine.model.table import Category

DEFAULT_SLOPE = 45.0
EVERYWHERE = "all"
OTHERS = "(all others)"
_MOST_ANGLES = 40
"""A column with more distinct angles than this has them rounded down to whole degrees."""


def wall_patterns(model: BlockModel, slopes: SlopeSettings) -> tuple[dict[str, SlopePattern], Ints | None]:
    """The patterns by zone, and each block's place among them if there are several."""
    if slopes.pattern:
        return {EVERYWHERE: fixed_pattern(model.grid, slopes.pattern)}, None
    angles, zone = wall_angles(model, slopes)
    return {name: cone_pattern(model.grid, angle, slopes.benches) for name, angle in angles.items()}, zone


def wall_angles(model: BlockModel, slopes: SlopeSettings) -> tuple[dict[str, Angles], Ints | None]:
    """The same for the angles that are asked for, where no fixed pattern or precedence file stands in for them."""
    if slopes.column:
        return _from_column(model, slopes.column)
    if slopes.zone:
        return _by_zone(model, slopes, slopes.zone)
    return {EVERYWHERE: slopes.angle or DEFAULT_SLOPE}, None


def zone_places(column: Category, name: str, listed: list[str]) -> Ints:
    """Each block's place among the `listed` zones of the column called `name`; `len(listed)` for any other zone."""
    if unknown := [zone for zone in listed if zone not in column.names]:
        raise InputError(f"Column {name!r} has no zone {unknown[0]!r}. {suggest(unknown[0], column.names)}")
    unlisted = len(listed)
    zone_of_code = [listed.index(each) if each in listed else unlisted for each in column.names]
    return np.array([*zone_of_code, unlisted])[column.codes]  # A blank, whose code is -1, takes the last entry.


def _from_column(model: BlockModel, column: str) -> tuple[dict[str, Angles], Ints]:
    angles = model.table.numbers(column)
    if (bad := (angles < 1) | (angles > 90)).any():
        row = np.argmax(bad)
        raise InputError(
            f"{model.table.place(row)}: column {column!r} gives a slope of {angles[row]:g}°, outside 1 to 90."
        )
    if len(np.unique(angles)) > _MOST_ANGLES:
        angles = np.floor(angles)
    distinct, zone = np.unique(angles, return_inverse=True)
    return {f"{angle:.10g}°": float(angle) for angle in distinct}, zone


def _by_zone(model: BlockModel, slopes: SlopeSettings, name: str) -> tuple[dict[str, Angles], Ints]:
    column = Category.of(model.table.columns[model.table.resolve(name)])
    zone = zone_places(column, name, list(slopes.zones))
    angles = dict(slopes.zones)
    other = zone == len(angles)
    if other.any():
        if slopes.angle is None:
            row = np.argmax(other)
            found = (*column.names, "")[column.codes[row]]
            raise InputError(
                f"{model.table.place(row)}: zone {found!r} has no slope. List it under [slopes.zones], or give an "
                "angle for all other zones."
            )
        angles[OTHERS] = slopes.angle
    return angles, zone
