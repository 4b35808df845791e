"""Spatially correlated noise, the raw material of the synthetic deposits."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

Field = NDArray[np.float64]


class Site:
    """Cell centres as arrays indexed `[iz, iy, ix]`, in metres from the grid's lowest corner."""

    def __init__(self, shape: tuple[int, int, int], block_size: tuple[float, float, float], seed: int) -> None:
        self._size = np.array(block_size[::-1])
        self._random = np.random.default_rng(seed)
        axes = [(np.arange(count) + 0.5) * size for count, size in zip(shape[::-1], self._size, strict=True)]
        self.z, self.y, self.x = np.meshgrid(*axes, indexing="ij")

    def noise(self, across: float, down: float | None = None) -> Field:
        """A Gaussian field of mean 0 and variance 1, smooth over about these distances.

        With no `down`, it is the same on every bench, as terrain is.
        """
        white = self._random.standard_normal(self.x.shape if down else (1, *self.x.shape[1:]))
        smooth = gaussian_filter(white, np.array([down or 0, across, across]) / self._size, mode="wrap")
        return np.broadcast_to((smooth - smooth.mean()) / smooth.std(), self.x.shape)

    def hill(self, x: float, y: float, radius: float) -> Field:
        return np.exp(-((self.x - x) ** 2 + (self.y - y) ** 2) / radius**2)
