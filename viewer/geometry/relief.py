"""How the ground is made to look natural: smoothed over the steps of the block tops, and shaded by its slope.

Heights are in benches. The ground itself comes from `engine.model.surfaces`.
"""

import numpy as np
from scipy.ndimage import gaussian_filter

from engine.arrays import Floats, Ints

_CLIFF = 3
"""A step of more benches than this is taken for a real wall, and is not smoothed."""

_BLUR = 1.6
"""The standard deviation of the smoothing, in columns."""


class SmoothGround:
    """A smooth surface through the steps of the block tops, given as a `height` at each corner of the columns.

    Moving every corner on the steps onto it flattens the risers away, and leaves the blocks watertight.
    Where the columns' heights were `surveyed`, it follows those.
    """

    def __init__(self, top: Ints, surveyed: Floats | None = None) -> None:
        padded = np.pad(np.where(top > 0, top, np.nan), 1, constant_values=np.nan)
        tops_around = np.stack([padded[:-1, :-1], padded[:-1, 1:], padded[1:, :-1], padded[1:, 1:]])
        columns_around = np.isfinite(tops_around).sum(axis=0)
        known = columns_around > 0
        self._low = np.fmin.reduce(tops_around)
        self._high = np.fmax.reduce(tops_around)
        self._gentle = self._high - self._low <= _CLIFF

        middle = np.where(known, (self._low + self._high) / 2, 0)
        known_share = gaussian_filter(known.astype(float), _BLUR)
        smooth = gaussian_filter(middle, _BLUR) / np.maximum(known_share, 1e-9)
        slack: Floats | float
        if surveyed is None:
            slack = np.where(columns_around > 1, 0.6, 0.0)  # A block that stands alone keeps its shape.
        else:
            edged = np.pad(surveyed, 1, mode="edge")
            at_corners = (edged[:-1, :-1] + edged[:-1, 1:] + edged[1:, :-1] + edged[1:, 1:]) / 4
            smooth = np.where(np.isnan(at_corners), smooth, at_corners)
            slack = 1.5
        self.height: Floats = np.where(known, np.clip(smooth, self._low - slack, self._high + slack), 0)

    def drape(self, iz: Ints, iy: Ints, ix: Ints) -> Floats:
        """The heights of these corners of cells, with those on the steps moved onto the surface."""
        on_steps = self._gentle[iy, ix] & (iz >= self._low[iy, ix]) & (iz <= self._high[iy, ix])
        return np.where(on_steps, self.height[iy, ix], iz)


def hillshade(height: Floats, block_size: tuple[float, float, float]) -> Floats:
    """Brightness under a sun in the north-west, as on a map: 1 on level ground."""
    dx, dy, dz = block_size
    north = _slope(height * dz, dy, axis=0)
    east = _slope(height * dz, dx, axis=1)
    facing_sun = (1 + 0.95 * east - 0.65 * north) / np.sqrt(1 + east**2 + north**2)
    return np.clip(0.38 + 0.62 * facing_sun, 0.45, 1.2)


def _slope(elevation: Floats, spacing: float, axis: int) -> Floats:
    if elevation.shape[axis] == 1:
        return np.zeros(elevation.shape)
    return np.gradient(elevation, spacing, axis=axis)
