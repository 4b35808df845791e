"""A surveyed ground surface, and its height over a grid."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.kernels import kernel
from engine.model.grid import Grid
from engine.model.remarks import Remark


def grid_corners(grid: Grid) -> Floats:
    """The easting and northing of each of the four."""
    return grid.to_world(np.array([[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0]]) * grid.extent)[:, :2]


def share_spanned(grid: Grid, points: Floats) -> float:
    """How much of the rectangle around the grid lies, in plan, within that around the points."""
    if not len(points):
        return 0.0
    corners = grid_corners(grid)
    low = np.maximum(corners.min(axis=0), points[:, :2].min(axis=0))
    high = np.minimum(corners.max(axis=0), points[:, :2].max(axis=0))
    return float(np.maximum(high - low, 0).prod() / np.ptp(corners, axis=0).prod())


@dataclass(frozen=True, eq=False)
class Triangles:
    """`corners` has three rows of `points` for each triangle."""

    points: Floats
    corners: Ints

    @classmethod
    def through(cls, source: str, points: Floats) -> "Triangles":
        """Delaunay's triangulation of those points that have a height."""
        from scipy.spatial import Delaunay, QhullError

        points = points[np.isfinite(points).all(axis=1)]
        try:
            return cls(points, Delaunay(points[:, :2] - points[0, :2]).simplices)
        except (QhullError, ValueError, IndexError):
            raise InputError(f"{source} needs at least three points with heights, not all in one line.") from None

    @property
    def outline(self) -> Floats:
        return self.points[:, :2]

    def rescaled(self, factor: float, shift: float) -> "Triangles":
        """With each height multiplied, and then raised."""
        return replace(self, points=self.points * [1, 1, factor] + [0, 0, shift])

    def sample(self, grid: Grid, per_cell: int) -> Floats:
        """Elevations at `per_cell` by `per_cell` points in each column of the grid; NaN outside the triangles."""
        local = grid.to_local(self.points)
        local[:, :2] = local[:, :2] / grid.block_size[:2] * per_cell - 0.5
        heights = np.full((grid.shape[1] * per_cell, grid.shape[0] * per_cell), np.nan)
        _rasterise(np.ascontiguousarray(local), np.ascontiguousarray(self.corners, np.int64), heights)
        return heights + grid.origin[2]


@kernel
def _rasterise(points: Floats, corners: Ints, heights: Floats) -> None:
    """Where triangles lie over one another, as on a closed solid, the highest is the ground."""
    rows, columns = heights.shape
    for first, second, third in corners:
        a, b, c = points[first], points[second], points[third]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
        if not 1e-12 < abs(area) < np.inf:
            continue
        left, right = max(min(a[0], b[0], c[0]) - 1e-6, 0.0), min(max(a[0], b[0], c[0]) + 1e-6, columns - 1.0)
        bottom, top = max(min(a[1], b[1], c[1]) - 1e-6, 0.0), min(max(a[1], b[1], c[1]) + 1e-6, rows - 1.0)
        if left > right or bottom > top:
            continue
        for y in range(int(np.ceil(bottom)), int(top) + 1):
            for x in range(int(np.ceil(left)), int(right) + 1):
                to_b = ((x - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (y - a[1])) / area
                to_c = ((b[0] - a[0]) * (y - a[1]) - (x - a[0]) * (b[1] - a[1])) / area
                if min(to_b, to_c, 1 - to_b - to_c) >= -1e-7:
                    height = a[2] + to_b * (b[2] - a[2]) + to_c * (c[2] - a[2])
                    if not heights[y, x] > height:
                        heights[y, x] = height


@dataclass(frozen=True, eq=False)
class Heights:
    """A raster with NaN in its holes. `transform @ (column, row, 1)` is the position of a pixel's first corner.

    `extent` is two opposite corners of the whole raster, if this is only a part of it.
    """

    values: Floats
    transform: Floats
    extent: Floats | None = None

    @property
    def outline(self) -> Floats:
        rows, columns = self.values.shape
        return np.array([[0, 0, 1], [columns, rows, 1]]) @ self.transform.T if self.extent is None else self.extent

    def centres(self, pixels: Ints) -> Floats:
        """The easting and northing of each pixel, whose row and column are on the last axis."""
        return (pixels[..., ::-1] + 0.5) @ self.transform[:, :2].T + self.transform[:, 2]

    def rescaled(self, factor: float, shift: float) -> "Heights":
        return replace(self, values=self.values * factor + shift)

    def sample(self, grid: Grid, per_cell: int) -> Floats:
        """Bilinear between the pixels' centres. A hole among known heights takes the nearest of them."""
        from scipy import ndimage

        y, x = (np.indices((grid.shape[1] * per_cell, grid.shape[0] * per_cell)) + 0.5) / per_cell
        world = grid.to_world(np.stack([x, y, 0 * x], axis=-1) * grid.block_size)[..., :2]
        column_and_row = (world - self.transform[:, 2]) @ np.linalg.pinv(self.transform[:, :2]).T
        pixel = np.moveaxis(column_and_row, -1, 0)[::-1] - 0.5  # Row and column, from the first pixel's centre.
        values = self.values
        unknown = np.isnan(values)
        surveyed = ~unknown
        if unknown.any() and not unknown.all():
            apart, nearest = ndimage.distance_transform_edt(unknown, return_indices=True)
            values = values[tuple(nearest)]
            surveyed = ndimage.binary_fill_holes(apart < 2)
        covered = ndimage.map_coordinates(surveyed.astype(np.uint8), pixel, order=0, mode="grid-constant")
        return np.where(covered, ndimage.map_coordinates(values, pixel, order=1, mode="nearest"), np.nan)


@dataclass(frozen=True, eq=False)
class Terrain:
    source: str
    surface: Triangles | Heights
    crs: str | None = None
    remarks: tuple[Remark, ...] = ()

    def over(self, grid: Grid) -> Floats:
        """Heights in benches above the grid's floor, by `[iy, ix, sample]`. A column has all its samples or none."""
        nx, ny, _ = grid.shape
        across = 4 if nx * ny <= 1_000_000 else 2
        samples = self.surface.sample(grid, across)
        heights = samples.reshape(ny, across, nx, across).swapaxes(1, 2).reshape(ny, nx, -1)
        known = np.isfinite(heights)
        with np.errstate(invalid="ignore"):
            mean = np.sum(heights, axis=2, where=known, keepdims=True) / known.sum(axis=2, keepdims=True)
        return (np.where(known, heights, mean) - grid.origin[2]) / grid.block_size[2]
