"""Where the scene is seen from. `assets/web/stage.js` moves the same camera under the mouse."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Mask
from viewer.scene.site import Site


@dataclass(frozen=True)
class Camera:
    """It looks at the scene's point x, y, z towards `azimuth`, `elevation` degrees down from level.

    `span` is the height of the picture at that point. A narrow window shows more, so as to keep the width.
    """

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    azimuth: float = 25.0
    elevation: float = 43.0
    span: float = 1.0
    parallel: bool = False


def framing(site: Site, focus: Mask | None = None) -> Camera:
    """A camera that takes in the whole model or, if it is much smaller, the blocks in `focus`."""
    grid = site.grid
    width, length, height = grid.extent
    if site.is_section:
        azimuth = grid.rotation + (0 if grid.shape[1] == 1 else 270)
        return Camera(azimuth=azimuth, elevation=0, span=1.3 * max(height, max(width, length) / 1.45), parallel=True)
    centre, size = np.array([0, 0, -0.1 * height]), max(np.hypot(width, length), 1.7 * height)
    if focus is not None and focus.any():
        index = grid.indices(site.model.cells[focus])
        low, high = index.min(axis=0), index.max(axis=0) + 1
        if (near := 1.45 * np.linalg.norm((high - low) * grid.block_size)) < 0.85 * size:
            centre, size = site.to_scene((low + high) / 2).astype(float), max(near, size / 5)
    x, y, z = centre.tolist()
    return Camera(x, y, z, azimuth=25 + grid.rotation, span=0.69 * float(size))
