"""The outline of some cells of a level."""

from typing import Any

import numpy as np
import shapely

from engine.arrays import Mask


def cell_outline(cells: Mask) -> Any:
    """A Shapely area around the cells, which are indexed `[iy, ix]`, in units of a cell.

    >>> cell_outline(np.array([[1, 1, 0], [1, 0, 0]], bool)).area
    3.0
    """
    # Each run of cells along a row starts at one change and ends at the next, and becomes one rectangle.
    rows, changes = np.nonzero(np.diff(np.pad(cells, ((0, 0), (1, 1))), axis=1))
    runs = shapely.box(changes[::2], rows[::2], changes[1::2], rows[::2] + 1)
    return shapely.union_all(runs).simplify(0) if len(runs) else shapely.Polygon()
