"""Where a section lies, what it cuts away, and which blocks it passes through."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from viewer.geometry.rays import traverse
from viewer.scene.model_space import ModelSpace, Raster
from viewer.scene.view import View
from viewer.wording import plain

DIRECTIONS = {"east-west": "East–west", "north-south": "North–south", "bench": "Bench", "line": "Drawn line"}
_PIXELS_A_BLOCK = 6
_MOST_PIXELS = 1500
"""Along a drawn line, which crosses the blocks at any angle."""


@dataclass(frozen=True, eq=False)
class Section:
    """A bench, or a vertical plane seen with its start on the left. On a rotated grid it follows the grid's axes."""

    space: ModelSpace
    view: View

    @property
    def positions(self) -> range:
        """The values that `section_at` can take."""
        nx, ny, nz = self.space.grid.shape
        if self.view.section != "line":
            return range({"east-west": ny, "north-south": nx, "bench": nz}[self.view.section])
        start, _, left = self._drawn()
        corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * self.space.grid.extent[:2]
        offsets = (corners - start) @ left / self._spacing
        return range(int(np.floor(offsets.min())) + 1, int(np.ceil(offsets.max())))

    @property
    def level(self) -> int:
        """The `iz` of a bench section."""
        return self.space.grid.shape[2] - 1 - self.view.section_at

    @property
    def name(self) -> str:
        grid = self.space.grid
        view = self.view
        if view.section == "bench":
            return f"Bench {view.section_at + 1}, floor at {plain(grid.origin[2] + self.level * grid.block_size[2])}"
        start, end = self.trace()
        if view.section == "line" or grid.rotation:
            azimuth = np.degrees(np.arctan2(*(end - start))) % 360
            return f"From E {start[0]:z,.0f} N {start[1]:z,.0f} towards {azimuth:03.0f}°"
        return f"N {plain(start[1])}" if view.section == "east-west" else f"E {plain(start[0])}"

    def trace(self) -> Floats:
        """The easting and northing of a vertical section's two ends."""
        return self.space.grid.to_world(np.pad(self._ends(), ((0, 0), (0, 1))))[:, :2]

    def uncut(self) -> Mask:
        """The cells on the section and behind it, as an array that broadcasts over the grid."""
        grid = self.space.grid
        side = -1 if self.view.flip else 1
        if self.view.section == "bench":
            levels_below = self.level - np.arange(grid.shape[2])
            return (side * levels_below >= 0)[:, None, None]
        start, end = self._ends()
        left = _left_of(end - start)
        iy, ix = np.ogrid[: grid.shape[1], : grid.shape[0]]
        x = (ix + 0.5) * grid.block_size[0] - start[0]
        y = (iy + 0.5) * grid.block_size[1] - start[1]
        to_the_left = x * left[0] + y * left[1]
        half_a_cell = np.abs(left) @ grid.block_size[:2] / 2
        return (side * to_the_left > -half_a_cell + 1e-9)[None]

    def raster(self) -> tuple[Ints, Raster]:
        """The block in each pixel, or -1, with row 0 at the bottom; and where those pixels lie."""
        space = self.space
        grid = space.grid
        if self.view.section == "bench":
            return space.plan.sample(space.block_at[self.level], -1), space.plan
        start, end = self._ends()
        length = float(np.linalg.norm(end - start))
        axis = 1 if self.view.section == "north-south" else 0
        on_axis = self.view.section != "line"
        count = grid.shape[axis] if on_axis else int(min(length / self._spacing * _PIXELS_A_BLOCK + 1, _MOST_PIXELS))
        along = start + (np.arange(count)[:, None] + 0.5) / count * (end - start)
        ix, iy = np.clip(along // grid.block_size[:2], 0, np.subtract(grid.shape[:2], 1)).astype(int).T
        first = grid.origin[axis] if on_axis and not grid.rotation else 0.0
        raster = Raster((first, grid.origin[2]), (length / count, grid.block_size[2]), iy, ix)
        return space.block_at[:, iy, ix], raster

    @property
    def across_title(self) -> str:
        if self.view.section == "line" or self.space.grid.rotation:
            return "Distance"
        return "Easting" if self.view.section == "east-west" else "Northing"

    @property
    def _spacing(self) -> float:
        return min(self.space.grid.block_size[:2])

    def _drawn(self) -> tuple[Floats, Floats, Floats]:
        """The drawn line's start, direction and left-hand side, along the grid's axes."""
        assert self.view.line is not None
        world = np.pad(np.reshape(self.view.line, (2, 2)), ((0, 0), (0, 1)))
        start, end = self.space.grid.to_local(world)[:, :2]
        return start, (end - start) / np.linalg.norm(end - start), _left_of(end - start)

    def _ends(self) -> Floats:
        """Where the section enters and leaves the grid, along the grid's axes."""
        grid = self.space.grid
        at = self.view.section_at
        width, length, _ = grid.extent
        dx, dy, _ = grid.block_size
        if self.view.section == "east-west":
            return np.array([[0, (at + 0.5) * dy], [width, (at + 0.5) * dy]])
        if self.view.section == "north-south":
            return np.array([[(at + 0.5) * dx, 0], [(at + 0.5) * dx, length]])
        start, direction, left = self._drawn()
        # The line is followed from a point so far back that the whole grid lies ahead of it.
        behind = np.linalg.norm(start) + width + length
        start = start + at * self._spacing * left - behind * direction
        _, bounds = traverse(grid.shape[:2], start / (dx, dy), direction / (dx, dy))
        distances = bounds[[0, -1]] if len(bounds) else behind + np.array([0, dx])
        return start + distances[:, None] * direction


def _left_of(direction: Floats) -> Floats:
    return np.array([-direction[1], direction[0]]) / np.linalg.norm(direction)
