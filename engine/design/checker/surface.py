"""A triangulated surface, and what can be read off it: elevations, slopes, contours and outlines."""

from functools import cached_property

import numpy as np
import shapely

from engine.arrays import Floats, Ints, Mask
from engine.kernels import kernel

_ON_EDGE = 1e-5
"""A point this near a triangle, in the project's unit, is on it."""


class Surface:
    """Points in one place are taken for one point. Arrays are by triangle, unless they say otherwise.

    Attributes:
        plan_area: Negative for a triangle that faces down.
        gradient: Rise over run, up its steepest line.
        azimuth: The way that it climbs, which is the way that one looks at it from inside the pit.
    """

    def __init__(self, points: Floats, triangles: Ints) -> None:
        order = np.lexsort(points.T)
        is_new = np.append(True, np.diff(points[order], axis=0).any(axis=1))
        place = np.empty(len(points), np.int64)
        place[order] = np.cumsum(is_new) - 1
        triangles = place[triangles]
        self.points = np.asarray(points[order[is_new]], float)
        self.triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        self.corners = self.points[self.triangles]
        self.centres = self.corners.mean(axis=1)
        normal = np.cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0])
        self.area = np.linalg.norm(normal, axis=1) / 2
        self.plan_area = normal[:, 2] / 2
        self.gradient = np.hypot(normal[:, 0], normal[:, 1]) / np.maximum(np.abs(normal[:, 2]), 1e-12)
        self.azimuth = azimuths(-normal)

    @cached_property
    def edges(self) -> Ints:
        """Three rows of two points for each triangle, with the triangle on the left."""
        return _edges(self.triangles)

    @cached_property
    def open_edges(self) -> Ints:
        """Those that no other triangle shares."""
        return _unshared(self.edges)

    @cached_property
    def outline(self) -> shapely.Geometry:
        """All that it covers in plan, once."""
        parts = _enclosed(self.points, self.open_edges)
        within = shapely.get_coordinates(shapely.point_on_surface(parts))
        return shapely.union_all(parts[self.locate(within)[1] >= 0])

    def area_of(self, chosen: Mask) -> shapely.Geometry:
        """What these triangles cover in plan."""
        parts = _enclosed(self.points, _unshared(_edges(self.triangles[chosen])))
        _, found = self.locate(shapely.get_coordinates(shapely.point_on_surface(parts)))
        return shapely.union_all(parts[(found >= 0) & chosen[found]])

    def elevations(self, places: Floats) -> Floats:
        return self.locate(places)[0]

    def locate(self, places: Floats) -> tuple[Floats, Ints]:
        """The elevation at each easting and northing, and the triangle there; NaN and -1 off the surface."""
        return _locate(self.corners, *self._index, np.ascontiguousarray(places[:, :2], float))

    @cached_property
    def _index(self) -> tuple[Floats, float, int, Ints, Ints]:
        """The corner, the side and the number across of some squares, and the triangles that may reach each."""
        low, high = self.points[:, :2].min(axis=0) - _ON_EDGE, self.points[:, :2].max(axis=0) + _ON_EDGE
        across = int(np.clip(np.sqrt(len(self.triangles)), 8, 200))
        side = float((high - low).max()) / across * (1 + 1e-9)
        first = ((self.corners[..., :2].min(axis=1) - _ON_EDGE - low) / side).astype(np.int64)
        last = ((self.corners[..., :2].max(axis=1) + _ON_EDGE - low) / side).astype(np.int64)
        triangle, number = numbered((last - first + 1).prod(axis=1))
        y, x = np.divmod(number, (last - first + 1)[triangle, 0])
        square = ((first[triangle, 1] + y) * across + first[triangle, 0] + x).astype(np.uint16)
        starts = np.append(0, np.cumsum(np.bincount(square, minlength=across**2)))
        return low, side, across, starts, triangle[np.argsort(square, kind="stable")]

    def contours(self, chosen: Mask, elevations: Floats) -> tuple[Floats, Ints]:
        """The two ends of each piece in which the chosen triangles pass these rising elevations, and its triangle."""
        triangles = np.flatnonzero(chosen)
        corners = self.corners[triangles]
        corners = np.take_along_axis(corners, corners[..., 2].argsort(axis=1)[..., None], axis=1)
        first, stop = (np.searchsorted(elevations, corners[:, end, 2], side="right") for end in (0, 2))
        place, number = numbered(stop - first)
        low, middle, high = corners[place].swapaxes(0, 1)
        z = elevations[first[place] + number, None]

        def along(start: Floats, end: Floats) -> Floats:
            return start + (end - start) * (z - start[:, 2:]) / np.maximum(end[:, 2:] - start[:, 2:], 1e-12)

        other = np.where(z <= middle[:, 2:], along(low, middle), along(middle, high))
        return np.stack([along(low, high), other], axis=1), triangles[place]


def azimuths(steps: Floats) -> Floats:
    return np.degrees(np.arctan2(steps[:, 0], steps[:, 1])) % 360


def numbered(counts: Ints) -> tuple[Ints, Ints]:
    """For each of so many items, the place of its count and its number from 0.

    >>> [each.tolist() for each in numbered(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def linked(pairs: Ints, count: int) -> Ints:
    """A group for each of `count` points, which two share if a chain of `pairs` joins them."""
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(pairs), bool), tuple(pairs.T.astype(np.int32))), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1]


def _edges(triangles: Ints) -> Ints:
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def _unshared(edges: Ints) -> Ints:
    keys = edges.min(axis=1) * (edges.max(initial=0) + 1) + edges.max(axis=1)
    _, first, uses = np.unique(keys, return_index=True, return_counts=True)
    return edges[first[uses == 1]]


def _enclosed(points: Floats, edges: Ints) -> np.ndarray:
    """The polygons into which these edges cut the plan."""
    lines = shapely.linestrings(points[edges][..., :2])
    return shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))


@kernel
def _locate(
    corners: Floats, low: Floats, side: float, across: int, starts: Ints, members: Ints, places: Floats
) -> tuple[Floats, Ints]:
    """Of the triangles that may reach a place's square, that counts which the place lies deepest inside."""
    elevations, found = np.full(len(places), np.nan), np.full(len(places), -1)
    for place in range(len(places)):
        x, y = places[place, 0], places[place, 1]
        column, row = (x - low[0]) / side, (y - low[1]) / side
        if not (0 <= column < across and 0 <= row < across):
            continue
        square, deepest = int(row) * across + int(column), -_ON_EDGE
        for member in range(starts[square], starts[square + 1]):
            t = members[member]
            ax, ay = corners[t, 0, 0] - x, corners[t, 0, 1] - y
            bx, by = corners[t, 1, 0] - x, corners[t, 1, 1] - y
            cx, cy = corners[t, 2, 0] - x, corners[t, 2, 1] - y
            a, b, c = bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx
            if a + b + c < 0:
                a, b, c = -a, -b, -c
            size = abs(bx - ax) + abs(by - ay) + abs(cx - ax) + abs(cy - ay)
            if a + b + c <= _ON_EDGE * size * 1e-3 or min(a, b, c) < -_ON_EDGE * size:
                continue
            if min(ax, bx, cx) > _ON_EDGE or max(ax, bx, cx) < -_ON_EDGE:
                continue
            if min(ay, by, cy) > _ON_EDGE or max(ay, by, cy) < -_ON_EDGE:
                continue
            depth = min(a / np.hypot(cx - bx, cy - by), b / np.hypot(ax - cx, ay - cy), c / np.hypot(bx - ax, by - ay))
            if depth > deepest:
                a, b, c = max(a, 0.0), max(b, 0.0), max(c, 0.0)
                elevations[place] = (a * corners[t, 0, 2] + b * corners[t, 1, 2] + c * corners[t, 2, 2]) / (a + b + c)
                found[place], deepest = t, depth
                if depth > 0:
                    break
    return elevations, found
