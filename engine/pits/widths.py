"""Makes pushbacks wide enough to mine, bench by bench, without breaking the slopes."""

import math

import numpy as np
from scipy import ndimage

from engine.arrays import Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.precedence import Precedence


def widened(model: BlockModel, precedence: Precedence, label: Ints, width: float, bottom: float) -> Ints:
    """New pushback labels, in which a square of side `width` fits wherever a pushback works a bench.

    Floors narrower than `bottom`, or than `width`, are left to a later pushback, or in the ground. Then a sliver
    between two walls joins the earlier pushback, with the cone over it. A pushback may end up empty.
    """
    air = ~model.on_grid(np.ones(len(model), bool))

    def wide_enough(blocks: Mask, side: float) -> Mask:
        """Those of the blocks that lie in some square of this side which holds only them and air."""
        square = _square(model.grid, side)
        room = model.on_grid(blocks) | air
        covered = ndimage.binary_dilation(ndimage.binary_erosion(room, square), square)
        return np.asarray(covered.ravel()[model.cells] & blocks)

    result = np.zeros_like(label)
    next_pit = None
    for number in range(int(label.max(initial=0)), 0, -1):  # From the final pit inward.
        as_chosen = (label > 0) & (label <= number)
        pit = precedence.cone(np.flatnonzero(wide_enough(as_chosen, max(bottom, width))))
        while next_pit is not None:
            between_walls = next_pit & ~pit
            slivers = between_walls & ~wide_enough(between_walls, width)
            if not slivers.any():
                break
            pit = precedence.cone(np.flatnonzero(pit | slivers))
        result[pit] = number
        next_pit = pit
    return result


def _square(grid: Grid, side: float) -> Mask:
    """The cells of one bench that span at least `side` each way, but no more than the grid; by `[iz, iy, ix]`."""

    def cells_along(axis: int) -> int:
        cells = math.ceil(side / grid.block_size[axis] - 1e-9)
        return min(max(cells, 1), grid.shape[axis])

    return np.ones((1, cells_along(1), cells_along(0)), bool)
