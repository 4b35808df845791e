"""The stripping module's priority table: which buried ore to uncover first."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.precedence import Precedence


class Priorities(NamedTuple):
    """Buried ore blocks, the most urgent first, with their free sides; and the ore that is uncovered already."""

    blocks: Ints
    free_sides: Ints
    uncovered: Ints


def priorities(
    model: BlockModel, precedence: Precedence, standing: Mask, ore: Mask, grade: Floats, benches: int
) -> Priorities:
    """Rank the buried ore on the top few benches that hold any: by free sides, then by grade."""
    blocks = np.flatnonzero(standing & ore)
    arcs = precedence.predecessors(blocks)
    buried = np.bincount(arcs.tails(), standing[arcs.heads], len(blocks)) > 0
    uncovered, blocks = blocks[~buried], blocks[buried]
    bench = model.grid.benches(model.cells[blocks])
    blocks = blocks[bench < bench.min(initial=model.grid.shape[2]) + benches]
    rock = np.pad(model.on_grid(standing), 1, constant_values=True)
    ix, iy, iz = (model.grid.indices(model.cells[blocks]) + 1).T
    free = np.sum([~rock[iz, iy + dy, ix + dx] for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))], axis=0)
    order = np.lexsort((-grade[blocks], -free))
    return Priorities(blocks[order], free[order], uncovered)
