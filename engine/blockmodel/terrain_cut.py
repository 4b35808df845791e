"""Cuts blocks to the terrain, whose `heights` are in benches above the grid's floor, by `[iy, ix, sample]`."""

import math

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel import terrain_checks
from engine.blockmodel.parts import BlockParts
from engine.errors import InputError
from engine.model.remarks import Remark, warnings_among
from engine.model.settings import ModelSettings
from engine.model.terrain import Terrain

_SLIVER = 1e-4
"""A share of a cell that is this close to none, or to all, is taken for that."""


def share_below(heights: Floats, cells: Ints) -> Floats:
    """The share of each cell that lies below the terrain; all of it where there is none."""
    samples = np.nan_to_num(heights.reshape(-1, heights.shape[-1]), nan=np.inf, posinf=np.inf)
    level, column = np.divmod(cells, len(samples))
    share = (samples.min(axis=1)[column] >= level + 1).astype(float)
    crossed = np.flatnonzero((share == 0) & (samples.max(axis=1)[column] > level))
    share[crossed] = np.clip(samples[column[crossed]] - level[crossed, None], 0, 1).mean(axis=1)
    share[share < _SLIVER] = 0
    share[share > 1 - _SLIVER] = 1
    return share


def cut_to_terrain(blocks: BlockParts, heights: Floats) -> BlockParts:
    """A block that its sub-blocks or its fill already keep below the terrain is not cut again."""
    room = share_below(heights, blocks.cells)
    return blocks.scaled(np.minimum(room / np.maximum(blocks.rock, 1e-300), 1))


def under_terrain(
    blocks: BlockParts, terrain: Terrain, given: ModelSettings
) -> tuple[BlockParts, Floats, list[Remark]]:
    """What is left of the blocks, the terrain's heights over them, and what the planner should be told.

    Raises:
        InputError: The terrain leaves no rock.
    """
    grid, heights = blocks.grid, terrain.over(blocks.grid)
    left = cut_to_terrain(blocks, heights)
    if blocks.rock.any() and not left.rock.any():
        advice = terrain_checks.datum_advice(heights, grid, given)
        causes = [f"No rock is left: {terrain.source} lies below the whole model.", *warnings_among(terrain.remarks)]
        raise InputError(" ".join([*causes, advice]))
    removed = 1 - left.tonnes.sum() / blocks.tonnes.sum() if blocks.tonnes.any() else 0.0
    warnings = [
        *terrain_checks.other_crs(terrain.source, terrain.crs, given),
        *terrain_checks.terrain_cover(terrain, heights, grid),
        *terrain_checks.terrain_level(
            terrain.source, heights, grid, removed, is_trimmed=_is_trimmed(blocks), settings=given
        ),
    ]
    if given.absent == "waste" and not given.shape:  # The grid grows up to the terrain.
        highest = np.fmax.reduce(heights, None, initial=grid.shape[2])
        left = left.on_larger_grid((0, 0), math.ceil(highest - 1e-3))
    return left, heights, [*terrain.remarks, *map(Remark, warnings)]


def _is_trimmed(blocks: BlockParts) -> bool:
    """Whether the rock already stops short of its top bench in most columns, as under a ground surface."""
    nx, ny, _ = blocks.grid.shape
    level, column = np.divmod(blocks.cells[blocks.tonnes > 0], nx * ny)
    return bool(2 * np.count_nonzero(level == level.max(initial=0)) < np.count_nonzero(np.bincount(column)))
