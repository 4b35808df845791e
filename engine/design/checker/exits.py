"""Whether a truck that has reached the ground is out of the pit. An old pit or a sinkhole is ground too."""

import numpy as np
import shapely
from scipy import ndimage

from engine.arrays import Floats, Mask
from engine.design.checker import tolerances
from engine.design.checker.survey import Survey


def is_surrounded(survey: Survey, points: Floats) -> Mask:
    """Whether the pit lies all round each point, so that any ground there is an island."""
    return shapely.contains_xy(survey.within_rim, points[:, 0], points[:, 1])


def warn_of_hollow(survey: Survey, point: Floats, what: str) -> None:
    """The hollow may have a road of its own, which the model's columns are too coarse to show."""
    grid = survey.ground.grid
    depth = max(tolerances.HOLLOW * survey.height, grid.block_size[2])  # The tops of blocks dam a valley by one block.
    columns = grid.centres(np.arange(grid.shape[0] * grid.shape[1]))
    mined = np.fmin(survey.ground.elevations.ravel(), survey.surface.elevations(columns))
    is_low = mined <= point[2] + depth + tolerances.AT_GROUND * survey.height
    is_low[np.linalg.norm(columns[:, :2] - point[:2], axis=1) <= max(grid.block_size[:2])] = True
    # All that lies beyond the model is low, and is the first basin.
    basins, _ = ndimage.label(np.pad(is_low.reshape(grid.array_shape[1:]), 1, constant_values=True), np.ones((3, 3)))
    ix, iy = np.clip(grid.to_local(point)[:2] // grid.block_size[:2] + 1, 0, np.add(grid.shape[:2], 1)).astype(int)
    if basins[iy, ix] != basins[0, 0]:
        survey.warn(
            point,
            f"{what} a closed hollow of the ground, such as an old pit, more than {survey.length(depth)} below its "
            "lip; check that a road leads out of that",
        )
