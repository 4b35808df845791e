"""Makes pushbacks wide enough to mine, bench by bench, without breaking the slopes."""

import math

import numpy as np
from scipy import ndimage

from engine.arrays import Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.precedence import Precedence


def widened(model: BlockModel, precedence: Precedence, label: Ints, width: float, bottom: float) -> Ints:
    """New pushback labels, in which a square of side `width` fits wherever a pushback works a bench.

    Floors narrower than `bottom`, or than `width`, are left to a later pushback, or in the ground. Then a sliver
    between two walls joins the earlier pushback, with the cone over it. A pushback may end up empty.
    """
    air = ~model.on_grid(np.ones(len(model), bool))

    def roomy(blocks: Mask, side: float) -> Mask:
        """Those of the blocks that lie in some square of this side which holds only them and air."""
        (nx, ny, _), (dx, dy, _) = model.grid.shape, model.grid.block_size
        square = np.ones((1, *(min(max(math.ceil(side / d - 1e-9), 1), n) for d, n in ((dy, ny), (dx, nx)))), bool)
        opened = ndimage.binary_dilation(ndimage.binary_erosion(model.on_grid(blocks) | air, square), square)
        return np.asarray(opened.ravel()[model.cells] & blocks)

    result, outer = np.zeros_like(label), None
    for number in range(int(label.max(initial=0)), 0, -1):
        pit = precedence.cone(np.flatnonzero(roomy((label > 0) & (label <= number), max(bottom, width))))
        while outer is not None and (slivers := outer & ~pit & ~roomy(outer & ~pit, width)).any():
            pit = precedence.cone(np.flatnonzero(pit | slivers))
        result[pit], outer = number, pit
    return result
