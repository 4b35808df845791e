"""Where the scene is seen from. `assets/web/stage.js` moves the same camera under the mouse."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Mask
from engine.design.pit_design import PitDesign
from viewer.scene.model_space import ModelSpace

VIEW_ANGLE = 30.0
WIDEST_FIT = 1.45
"""A picture is never narrower than this many times the camera's `span`."""

SOLID_ELEVATION = 6.0
"""A mined solid is widest at the top, so from above only its lid would show."""

_DESIGN_ELEVATION = 54.0
"""Steeper than most walls, so that the near one hides neither the floor nor its own stretch of road."""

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

    def picture_height(self, aspect: float) -> float:
        """The height that a picture of this width to height takes in, at the point looked at."""
        return self.span * max(1, WIDEST_FIT / aspect)

    def project(self, points: Floats, aspect: float) -> tuple[Floats, Floats]:
        """Where points lie in such a picture, across and up from its centre, and their depths. NaN is out of sight."""
        azimuth, elevation = np.radians([self.azimuth, self.elevation])
        right = np.array([np.cos(azimuth), -np.sin(azimuth), 0])
        level = np.cos(elevation)
        forward = np.array([level * np.sin(azimuth), level * np.cos(azimuth), -np.sin(elevation)])
        up = np.cross(right, forward)
        seen = (points - np.array([self.x, self.y, self.z])) @ np.stack([right, up, forward]).T
        if self.parallel:
            return seen[:, :2], seen[:, 2]
        distance = self.picture_height(aspect) / 2 / np.tan(np.radians(VIEW_ANGLE / 2))
        seen[:, 2] += distance
        scale = distance / np.where(seen[:, 2] > 0, seen[:, 2], np.nan)
        return seen[:, :2] * scale[:, None], np.linalg.norm(seen, axis=1)


def framing(space: ModelSpace, focus: Mask | None = None) -> Camera:
    """A camera that takes in the whole model or, if it is much smaller, the blocks in `focus`."""
    grid = space.grid
    width, length, height = grid.extent
    if space.is_section:
        azimuth = grid.rotation + (0 if grid.shape[1] == 1 else 270)
        span = 1.3 * max(height, max(width, length) / WIDEST_FIT)
        return Camera(azimuth=azimuth, elevation=0, span=span, parallel=True)
    centre = np.array([0, 0, -0.1 * height])
    size = max(np.hypot(width, length), 1.7 * height)
    if focus is not None and focus.any():
        index = grid.indices(space.model.cells[focus])
        low = index.min(axis=0)
        high = index.max(axis=0) + 1
        focus_size = 1.45 * np.linalg.norm((high - low) * grid.block_size)
        if focus_size < 0.85 * size:
            centre = space.to_scene((low + high) / 2).astype(float)
            size = max(focus_size, size / 5)
    x, y, z = centre.tolist()
    return Camera(x, y, z, azimuth=(335 + grid.rotation) % 360, span=0.69 * float(size))


def design_framing(space: ModelSpace, design: PitDesign) -> Camera:
    """A camera that takes in a designed pit and a little of the ground around it."""
    low, high = design.points.min(axis=0), design.points.max(axis=0)
    middle = (low + high) / 2
    x, y, z = (middle - space.centre).tolist()
    radius = float(np.linalg.norm(design.points - middle, axis=1).max())
    return Camera(x, y, z, (335 + space.grid.rotation) % 360, _DESIGN_ELEVATION, span=1.7 * radius)
