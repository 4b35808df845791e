"""Cuts blocks to the terrain, whose `heights` are in benches above the grid's floor, by `[iy, ix, sample]`."""

import math

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel import terrain_checks
from engine.blockmodel.parts import BlockParts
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


def under_terrain(blocks: BlockParts, terrain: Terrain, given: ModelSettings) -> tuple[BlockParts, Floats, list[str]]:
    """What is left of the blocks, the terrain's heights over them, and warnings."""
    heights = terrain.over(blocks.grid)
    if given.absent == "waste" and not given.shape:  # The grid grows up to the terrain.
        highest = np.fmax.reduce(heights, None, initial=blocks.grid.shape[2])
        blocks = blocks.on_larger_grid((0, 0), math.ceil(highest - 1e-3))
    warnings = [
        *terrain_checks.other_crs(terrain.source, terrain.crs, given),
        *terrain_checks.terrain_cover(terrain, heights, blocks.grid, given.length_unit),
    ]
    return cut_to_terrain(blocks, heights), heights, warnings
