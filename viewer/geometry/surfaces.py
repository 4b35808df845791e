"""A surface of triangles, no two of which lie over one another: its profile, and the ground around it."""

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt, map_coordinates

from engine.arrays import Floats, Ints, Mask
from engine.design.pit_design import distances_along
from viewer.geometry.polygons import Polygons

_BLEND = 4.0
"""Over this many columns from a rim, the ground passes from the heights that it was cut against to the smoothed."""


def area_within(rim: Floats) -> shapely.Geometry:
    """In plan. An island that the rim leaves standing is a hole."""
    return shapely.make_valid(shapely.build_area(shapely.union_all(shapely.linestrings(rim[..., :2]))))


def profile(points: Floats, triangles: Ints, start: Floats, end: Floats) -> Floats:
    """Rows of distance from `start` and height, where the upright plane through two points in plan cuts a surface.

    A row of NaN stands for each stretch that has no surface.

    >>> roof = np.array([[0.0, -1, 5], [4, -1, 7], [0, 1, 5]])
    >>> profile(roof, np.array([[0, 1, 2]]), np.array([-1.0, 0]), np.array([9.0, 0])).tolist()
    [[1.0, 5.0], [3.0, 6.0]]
    """
    forward = (end - start) / np.linalg.norm(end - start)
    offsets = points[:, :2] - start
    aside = offsets @ np.array([-forward[1], forward[0]])
    in_plane = np.column_stack([offsets @ forward, points[:, 2]])
    following = np.roll(triangles, -1, axis=1)
    crosses = (aside[triangles] > 0) != (aside[following] > 0)  # None of a triangle's edges does, or two do.
    first, second = triangles[crosses], following[crosses]
    along = aside[first] / (aside[first] - aside[second])
    ends = (in_plane[first] + along[:, None] * (in_plane[second] - in_plane[first])).reshape(-1, 2, 2)
    ends = np.where((ends[:, 0, 0] <= ends[:, 1, 0])[:, None, None], ends, ends[:, ::-1])
    ends = ends[np.argsort(ends[:, :, 0].sum(axis=1))]
    gaps = np.flatnonzero(ends[1:, 0, 0] - ends[:-1, 1, 0] > 1e-4)
    return np.insert(ends.reshape(-1, 2), 2 * gaps + 2, np.nan, axis=0)


def ground_around(rim: Floats, columns: Mask, smooth: Floats, exact: Floats) -> Polygons:
    """The ground over these columns of a unit grid, but for what is within the rim, which it meets edge to edge.

    `smooth` and `exact` are its heights at the columns' corners: as it is best drawn, and as the rim was cut.
    """
    area = area_within(rim)
    shapely.prepare(area)
    iy, ix = np.nonzero(columns)
    left, bottom, right, top = area.bounds
    near = np.flatnonzero((ix + 1 >= left) & (ix <= right) & (iy + 1 >= bottom) & (iy <= top))
    squares = shapely.box(ix[near], iy[near], ix[near] + 1, iy[near] + 1)
    touched = shapely.intersects(area, squares)
    on_rim = touched & ~shapely.contains_properly(area, squares)
    clear = np.ones(len(ix), bool)
    clear[near[touched]] = False

    far_from_rim = np.ones(smooth.shape, bool)
    far_from_rim[iy[near[on_rim]], ix[near[on_rim]]] = False
    smoothness = np.clip((distance_transform_edt(far_from_rim) - 1.5) / _BLEND, 0, 1) if on_rim.any() else 1.0
    height = exact + smoothness * (smooth - exact)

    x, y = ix[clear, None] + [0, 1, 1, 0], iy[clear, None] + [0, 0, 1, 1]
    whole = np.stack([x, y, height[y, x]], axis=-1)
    halves = np.concatenate([whole[:, [0, 1, 2]], whole[:, [0, 2, 3]]])
    return Polygons.of(np.concatenate([halves, _up_to_rim(squares[on_rim], area, rim, height)]))


def _up_to_rim(squares: np.ndarray, area: shapely.Geometry, rim: Floats, height: Floats) -> Floats:
    """The corners of triangles that fill the squares outside the area."""
    pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.difference(squares, area)))
    plan = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3].reshape(-1, 2)
    heights = map_coordinates(height, plan.T[::-1], order=1, mode="nearest")
    edges = shapely.STRtree(shapely.linestrings(rim[..., :2]))
    corner, edge = edges.query_nearest(shapely.points(plan), max_distance=1e-5, all_matches=False)
    start, run = rim[edge, 0], rim[edge, 1] - rim[edge, 0]
    lengths = np.maximum(np.linalg.norm(run[:, :2], axis=1), 1e-12)
    along = np.minimum(np.linalg.norm(plan[corner] - start[:, :2], axis=1) / lengths, 1)
    heights[corner] = start[:, 2] + along * run[:, 2]
    return np.column_stack([plan, heights]).reshape(-1, 3, 3)


def in_short_steps(line: Floats, longest: float) -> tuple[Floats, Floats]:
    """A line with a point added at each multiple of `longest` along it, and how far along each point is."""
    along = distances_along(line[:, :2])
    stations = np.union1d(along, np.arange(0, along[-1], longest))
    return np.column_stack([np.interp(stations, along, values) for values in line.T]), stations
