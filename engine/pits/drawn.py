"""Pushbacks as the planner drew them, in a column of the model or as pit surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.blockmodel import terrain_checks
from engine.errors import InputError, quantity
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.remarks import warnings_among
from engine.model.settings import ModelSettings
from engine.model.surfaces import unmined_ground
from engine.model.terrain import Terrain, Triangles

MOST_PUSHBACKS = 200
_ROUNDING = 1e-6
"""In benches. A surface that passes this near a block's centre takes the block."""


@dataclass(frozen=True, eq=False)
class Drawn:
    """`label` numbers each block's pushback from 1 without gaps, or is 0. They need not keep the slopes.

    Attributes:
        key: The key of the project file that gives them.
        numbers: What the planner calls each.
        follows: The blocks that the drawing cannot speak for. Each joins the first pushback that needs it.
        notes: What the planner should be told.
    """

    key: str
    label: Ints
    numbers: tuple[int, ...]
    follows: Mask
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class PitSurface:
    """Its `elevations` at the centre of each column, by `[iy, ix]`; NaN where it does not reach."""

    elevations: Floats
    notes: tuple[str, ...] = ()

    @classmethod
    def over(cls, terrain: Terrain, grid: Grid, settings: ModelSettings) -> "PitSurface":
        """Where faces lie over one another, as on a closed solid, the lowest is the pit.

        Raises:
            InputError: It misses the model.
        """
        surface = terrain.surface
        if isinstance(surface, Triangles):
            elevations = -surface.rescaled(-1, 0).sample(grid, 1)
        else:
            elevations = surface.sample(grid, 1)
        if np.isnan(elevations).all():
            raise InputError(terrain_checks.misses_model(terrain.source, surface.outline, grid, "it is no pushback"))
        remarks = warnings_among(terrain.remarks)
        return cls(elevations, (*remarks, *terrain_checks.other_crs(terrain.source, terrain.crs, settings)))


def from_column(model: BlockModel, column: str) -> Drawn:
    """Added waste and blocks that weigh nothing need no number.

    Raises:
        InputError: The column is missing, or does not hold pushback numbers.
    """
    table = model.table
    try:
        given = np.nan_to_num(table.numbers(column, blanks=True))
    except InputError as error:
        raise InputError(f"pushbacks.column: {error}") from None
    is_numbered = given > 0
    if (is_fraction := is_numbered & (given % 1 > 0)).any():
        row = np.argmax(is_fraction)
        raise InputError(
            f"{table.place(row)}: column {column!r} holds {given[row]:.10g}, and pushbacks.column needs whole "
            "numbers, with 0 or a blank for none."
        )
    numbers = np.unique(given[is_numbered])
    if not len(numbers):
        raise InputError(f"pushbacks.column: column {column!r} holds no number above 0, so it gives no pushback.")
    if len(numbers) > MOST_PUSHBACKS:
        raise InputError(
            f"pushbacks.column: column {column!r} holds {len(numbers):,} different numbers, and the limit is "
            f"{MOST_PUSHBACKS} pushbacks. Is it the right column?"
        )
    notes = []
    if negative := np.count_nonzero(given < 0):
        notes.append(f"Blocks with a negative number in column {column!r} are in no pushback: {negative:,} of them.")
    is_added = np.zeros(len(model), bool)
    if model.rows is not None:
        is_added = np.isnan(table.numbers(column, blanks=True))
        is_added[model.rows.blocks[model.rows.blocks >= 0]] = False
    label = np.searchsorted(numbers, given, side="right").astype(np.int32)
    follows = ~is_numbered & (is_added | (model.tonnes == 0))
    return Drawn("pushbacks.column", label, tuple(map(int, numbers)), follows, tuple(notes))


def from_surfaces(model: BlockModel, surfaces: Sequence[tuple[str, PitSurface]], unit: str) -> Drawn:
    """A block is in the first pushback whose surface lies below its centre, and half a bench below the ground.

    The second test keeps a surface that follows the terrain, beyond its crest, from skimming the whole model.

    Raises:
        InputError: A surface adds no block to those before it.
    """
    grid = model.grid
    height, bottom = grid.block_size[2], grid.origin[2]
    level, column = np.divmod(model.cells, grid.shape[0] * grid.shape[1])
    ground = unmined_ground(model).ravel()[column]
    tops = bottom + (level + 1) * height
    taken_at = np.minimum(tops, ground) - (0.5 - _ROUNDING) * height

    label = np.zeros(len(model), np.int32)
    notes: list[str] = []
    for number, (file, surface) in enumerate(surfaces, 1):
        name, elevation = PurePath(file).name, surface.elevations.ravel()[column]
        inside = elevation <= taken_at
        if not inside.any():
            raise InputError(
                f"{name} lies above the ground, so it is no pushback: it goes down to "
                f"{np.nanmin(surface.elevations):,.10g}, and the ground lies from {ground.min():,.10g} to "
                f"{ground.max():,.10g}. Check its datum and units."
            )
        if label[inside].all():
            raise InputError(
                f"{name} adds no block to the surfaces before it. List pushbacks.surfaces from the first pushback "
                "to the last, each once."
            )
        notes += surface.notes
        if (crossed := (label > 0) & (elevation > taken_at)).any():
            notes.append(
                f"{name} rises above an earlier surface, over {quantity(model.tonnes[crossed].sum(), unit)}, as at "
                f"{model.describe(np.argmax(crossed))}. That rock stays in its earlier pushback."
            )
        if (below := bottom - np.nanmin(surface.elevations)) > height:
            notes.append(f"{name} goes {below:,.0f} below the model's floor, and the rock there is not counted.")
        label[inside & (label == 0)] = number
    follows = (ground < tops - _ROUNDING * height) | (model.tonnes == 0)
    return Drawn("pushbacks.surfaces", label, tuple(range(1, len(surfaces) + 1)), follows, tuple(notes))
