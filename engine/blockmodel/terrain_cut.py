"""Cuts blocks to the terrain, whose `heights` are in benches above the grid's floor, by `[iy, ix, sample]`."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel.parts import BlockParts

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
