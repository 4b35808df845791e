"""Where the scene is seen from. `assets/web/stage.js` moves the same camera under the mouse."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Mask
from viewer.scene.model_space import ModelSpace

VIEW_ANGLE = 30.0
WIDEST_FIT = 1.45
SOLID_ELEVATION = 6.0
"""A mined solid is widest at the top, so from above only its lid would show."""

PRESETS = {"top": (0.0, 90.0), "north": (0.0, 0.0), "east": (90.0, 0.0)}
"""Azimuth and elevation, by the way that the camera looks."""


@dataclass(frozen=True)
class Camera:
    """It looks at the scene's point x, y, z towards `azimuth`, `elevation` degrees down from level.

    `span` is the height of the picture at that point. A narrow window shows more, so as to keep the width.
    """

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    azimuth: float = 335.0
    elevation: float = 43.0
    span: float = 1.0
    parallel: bool = False

    def project(self, points: Floats, aspect: float) -> tuple[Floats, Floats, float]:
        """Points as seen: across and up, then depth, and the height of a picture of this width to height."""
        azimuth, elevation = np.radians([self.azimuth, self.elevation])
        right = np.array([np.cos(azimuth), -np.sin(azimuth), 0])
        forward = np.array([*(np.cos(elevation) * np.array([np.sin(azimuth), np.cos(azimuth)])), -np.sin(elevation)])
        seen = (points - np.array([self.x, self.y, self.z])) @ np.stack([right, np.cross(right, forward), forward]).T
        height = self.span * max(1, WIDEST_FIT / aspect)
        if self.parallel:
            return seen[:, :2], seen[:, 2], height
        distance = height / 2 / np.tan(np.radians(VIEW_ANGLE / 2))
        seen[:, 2] += distance
        scale = distance / np.where(seen[:, 2] > 0, seen[:, 2], np.nan)
        return seen[:, :2] * scale[:, None], np.linalg.norm(seen, axis=1), height


def framing(space: ModelSpace, focus: Mask | None = None) -> Camera:
    """A camera that takes in the whole model or, if it is much smaller, the blocks in `focus`."""
    grid = space.grid
    width, length, height = grid.extent
    if space.is_section:
        azimuth = grid.rotation + (0 if grid.shape[1] == 1 else 270)
        return Camera(
            azimuth=azimuth, elevation=0, span=1.3 * max(height, max(width, length) / WIDEST_FIT), parallel=True
        )
    centre, size = np.array([0, 0, -0.1 * height]), max(np.hypot(width, length), 1.7 * height)
    if focus is not None and focus.any():
        index = grid.indices(space.model.cells[focus])
        low, high = index.min(axis=0), index.max(axis=0) + 1
        if (near := 1.45 * np.linalg.norm((high - low) * grid.block_size)) < 0.85 * size:
            centre, size = space.to_scene((low + high) / 2).astype(float), max(near, size / 5)
    x, y, z = centre.tolist()
    return Camera(x, y, z, azimuth=(335 + grid.rotation) % 360, span=0.69 * float(size))
