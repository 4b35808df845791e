"""Height fields: the top of the rock, and a smooth terrain made from it. Heights are in benches."""

import numpy as np
from scipy.ndimage import gaussian_filter

from engine.arrays import Floats, Ints, Mask

_CLIFF = 3
"""A step of more benches than this is taken for a real wall, and is not smoothed."""


def top_of(solid: Mask) -> Ints:
    """The height of the highest solid cell's top in each column; 0 where there is none.

    >>> top_of(np.array([[[1, 1, 0]], [[1, 0, 0]]], bool)).tolist()
    [[2, 1, 0]]
    """
    return np.where(solid.any(axis=0), len(solid) - np.argmax(solid[::-1], axis=0), 0)


def pit_floor(mined: Mask, top: Ints) -> Ints:
    """The height of the ground once the `mined` cells are gone."""
    return np.where(mined.any(axis=0), np.argmax(mined, axis=0), top)


class Terrain:
    """A smooth surface through the stairs of the block tops, given at the corners of the columns.

    Moving every corner on the stairs onto it flattens the risers away, and leaves the blocks watertight.
    Where the columns' heights were `surveyed`, it follows those.
    """

    def __init__(self, top: Ints, surveyed: Floats | None = None) -> None:
        padded = np.pad(np.where(top > 0, top, np.nan), 1, constant_values=np.nan)
        around = np.stack([padded[:-1, :-1], padded[:-1, 1:], padded[1:, :-1], padded[1:, 1:]])
        known = np.isfinite(around).any(axis=0)
        self._low, self._high = np.fmin.reduce(around), np.fmax.reduce(around)
        middle = np.where(known, (self._low + self._high) / 2, 0)
        smooth = gaussian_filter(middle, 1.6) / np.maximum(gaussian_filter(known.astype(float), 1.6), 1e-9)
        if surveyed is not None:
            edged = np.pad(surveyed, 1, mode="edge")
            exact = (edged[:-1, :-1] + edged[:-1, 1:] + edged[1:, :-1] + edged[1:, 1:]) / 4
            smooth = np.where(np.isnan(exact), smooth, exact)
        slack = (
            0.6 * (np.isfinite(around).sum(axis=0) > 1) if surveyed is None else 1.5
        )  # A block that stands alone keeps its shape.
        self.height: Floats = np.where(known, np.clip(smooth, self._low - slack, self._high + slack), 0)
        self._gentle = self._high - self._low <= _CLIFF

    def drape(self, iz: Ints, iy: Ints, ix: Ints) -> Floats:
        """The heights of these corners of cells, with those on the stairs moved onto the surface."""
        on_stairs = self._gentle[iy, ix] & (iz >= self._low[iy, ix]) & (iz <= self._high[iy, ix])
        return np.where(on_stairs, self.height[iy, ix], iz)


def hillshade(height: Floats, block_size: tuple[float, float, float]) -> Floats:
    """Brightness under a sun in the north-west, as on a map: 1 on level ground."""
    dx, dy, dz = block_size
    north, east = (
        np.gradient(height * dz, step, axis=axis) if height.shape[axis] > 1 else np.zeros(height.shape)
        for axis, step in enumerate((dy, dx))
    )
    facing = (1 + 0.95 * east - 0.65 * north) / np.sqrt(1 + east**2 + north**2)
    return np.clip(0.38 + 0.62 * facing, 0.45, 1.2)
