"""Warns of a pit that reaches the side of its model."""

import numpy as np

from engine.arrays import Mask
from engine.model.blocks import BlockModel


def pit_warnings(model: BlockModel, pit: Mask) -> list[str]:
    """For slopes that come from the grid: a wall that ends at its side is cut short."""
    mined = model.on_grid(pit)
    sides = [np.take(mined, [0, -1], axis=axis) for axis in (1, 2) if mined.shape[axis] > 1]
    two_benches_deep = any((side[:-1] & side[1:]).any() for side in sides)
    if two_benches_deep:
        return [
            "The pit reaches the side of the model, so waste that lies beyond it is not counted. To surround the "
            "model with waste, set padding under [model] to a number of cells."
        ]
    return []
