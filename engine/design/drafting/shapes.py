"""Areas and rings in plan."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import contourpy
import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.pit_design import distances_along

Shape: TypeAlias = Any
NOTHING: Shape = shapely.Polygon()
_TAPER = 0.12
"""The most that a varying distance changes, in a unit of length along the wall."""

_PROBES, _WEIGHTS = np.array([-1, -0.5, 0.5, 1]), np.array([-1, -2, 2, 1])


def parts(shape: Shape) -> list[Shape]:
    """Its polygons, without any stray lines or points."""
    if shape.geom_type == "Polygon":
        return [] if shape.is_empty else [shape]
    return [polygon for part in getattr(shape, "geoms", ()) for polygon in parts(part)]


def joined(shapes: Iterable[Shape]) -> Shape:
    whole = NOTHING
    for shape in shapes:
        if not shape.is_empty:
            whole = shape if whole.is_empty else whole.union(shape)
    return whole if whole.geom_type.endswith("Polygon") else shapely.MultiPolygon(parts(whole))


def rings_of(shape: Shape) -> list[Floats]:
    """Closed lines with the area on their left."""
    rings = shapely.get_rings(shapely.orient_polygons(parts(shape)))
    return [shapely.get_coordinates(ring) for ring in rings]


def enclosed(ring: Floats) -> Shape:
    """The area inside a line, even if that crosses itself."""
    return _valid(shapely.Polygon(ring))


def _valid(shape: Shape) -> Shape:
    return shape if shape.is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=False)


def thinned(shape: Shape, tolerance: float) -> Shape:
    """With fewer corners. Its edge moves by at most the tolerance."""
    return _valid(shape.simplify(tolerance, preserve_topology=False))


def without_cracks(shape: Shape, width: float) -> Shape:
    """With no crack, spike or speck narrower than this. Corners stay sharp."""
    for step in (width / 2, -width, width / 2):
        shape = shape.buffer(step, join_style="mitre")
    return _valid(shape)


def without_pinholes(shape: Shape, width: float) -> Shape:
    """With no island of rock that is smaller than a square of this width."""
    polygons = parts(shape)
    if not any(polygon.interiors for polygon in polygons):
        return shape
    return joined(
        shapely.Polygon(each.exterior, [hole for hole in each.interiors if shapely.Polygon(hole).area > width**2])
        for each in polygons
    )


def opened(shape: Shape, width: float) -> Shape:
    """Without the parts that are narrower than this."""
    return shape.buffer(-width / 2, quad_segs=4).buffer(width / 2, quad_segs=8)


def with_hollows_filled(shape: Shape, radius: float) -> Shape:
    """What a circle of this radius cannot reach from outside. It may fall a little short of the shape itself."""
    return shape.buffer(radius, quad_segs=8).buffer(-radius, quad_segs=10)


def where_above(x: Floats, y: Floats, heights: Floats, least: float) -> Shape:
    """The area over which heights on a lattice, by `[iy, ix]`, exceed a value."""
    generator = contourpy.contour_generator(x, y, heights, fill_type="OuterOffset")
    polygons = []
    for points, starts in zip(*generator.filled(least, np.inf), strict=True):
        outer, *holes = np.split(np.asarray(points), np.asarray(starts)[1:-1])
        if len(outer) >= 4:
            polygons.append(shapely.Polygon(outer, [hole for hole in holes if len(hole) >= 4]))
    return _valid(shapely.MultiPolygon(polygons))


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def to_right(headings: Floats) -> Floats:
    return headings[..., ::-1] * [1, -1]


class Ring:
    """An edge of a polygon: the outer one, or an island's. Distances run with the polygon on the left, and may lap.

    >>> ring = Ring(shapely.box(0, 0, 4, 2), 1.0)
    >>> ring.outward(np.array([ring.nearest(np.array([2, -1]))])).round(6).tolist()
    [[0.0, -1.0]]
    """

    def __init__(self, polygon: Shape, step: float, island: int | None = None) -> None:
        line = polygon.exterior if island is None else polygon.interiors[island]
        line = line if line.is_ccw == (island is None) else line.reverse()
        self.line = line
        self.step = step
        self.points = shapely.get_coordinates(line.segmentize(step))
        self.along = distances_along(self.points)
        self.length = float(self.along[-1])

    @classmethod
    def all_of(cls, polygon: Shape, step: float, point: Floats) -> list["Ring"]:
        """Those of a polygon, the nearest to a point first."""
        rings = [cls(polygon, step, island) for island in (None, *range(len(polygon.interiors)))]
        return sorted(rings, key=lambda ring: ring.line.distance(shapely.Point(point))) if polygon.interiors else rings

    def at(self, along: Floats) -> Floats:
        return self._complex_at(along).view(float).reshape(-1, 2)

    def outward(self, along: Floats) -> Floats:
        """Square to the ring's course over a step each way, so that it turns evenly through the corners."""
        course = self._complex_at(along[:, None] + _PROBES * self.step) @ _WEIGHTS
        return (course * -1j / np.abs(course)).view(float).reshape(-1, 2)

    def _complex_at(self, along: Floats) -> np.ndarray:
        """As x + iy, which takes one interpolation for both."""
        return np.interp(along % self.length, self.along, self.points.view(complex)[:, 0])

    def nearest(self, point: Floats) -> float:
        return float(self.line.project(shapely.Point(point)))

    def corners_from(self, start: float, turn: int, most: float) -> Floats:
        """The start, and then the corners that follow within `most` of it; anticlockwise if `turn` is 1."""
        ahead = np.sort((turn * (self.along[:-1] - start)) % self.length)
        ahead = ahead[ahead <= most]
        ahead = ahead[np.diff(ahead, prepend=0) > self.step / 12]
        return start + turn * np.concatenate([[0], ahead])


@dataclass(frozen=True)
class Reach:
    """How far a wall steps back. `at` gives that for points on it and their outward normals, if it varies."""

    least: float
    most: float
    at: Callable[[Floats, Floats], Floats]
    spacing: float
    """How closely a wall is probed, so that no zone is missed."""

    def plus(self, other: "Reach | float") -> "Reach":
        if isinstance(other, Reach):
            both = lambda *wall: self.at(*wall) + other.at(*wall)  # noqa: E731
            return Reach(self.least + other.least, self.most + other.most, both, self.spacing)
        return Reach(self.least + other, self.most + other, lambda *wall: self.at(*wall) + other, self.spacing)

    def reversed(self) -> "Reach":
        """For growing the rock, in place of the pit."""
        return Reach(self.least, self.most, lambda points, normals: self.at(points, -normals), self.spacing)

    def along(self, points: Floats, normals: Floats, *, closed: bool) -> Floats:
        """The distances along a line. They change gradually, and never fall under what is asked."""
        if self.least == self.most:
            return np.full(len(points), self.most)
        along, asked = distances_along(points), self.at(points, normals)
        laps = np.array([-1, 0, 1] if closed else [0])
        places, values = (along + laps[:, None] * along[-1]).ravel(), np.tile(asked, len(laps))
        fall = _TAPER * places
        behind = np.maximum.accumulate(values + fall) - fall
        ahead = np.maximum.accumulate((values - fall)[::-1])[::-1] + fall
        tapered = np.maximum(behind, ahead)
        return np.asarray(np.max([np.interp(along + step * self.spacing, places, tapered) for step in range(-2, 3)], 0))


def grown(shape: Shape, reach: Reach) -> Shape:
    """Stepped back all round. An island of rock takes the greatest distance on every side."""
    least = _valid(shape.buffer(reach.least, quad_segs=8))
    if reach.least == reach.most:
        return least
    polygons = []
    for polygon in parts(least):
        points = rings_of(shapely.Polygon(polygon.exterior).segmentize(reach.spacing))[0]
        sides = to_right(unit(np.diff(points, axis=0)))
        before, after = np.concatenate([sides[-1:], sides]), np.concatenate([sides, sides[:1]])
        normals = unit(before + after)
        more = (reach.along(points - normals * reach.least, normals, closed=True) - reach.least)[:, None]
        # At a sharp corner the two sides move apart or cross, and the loop that a crossing makes lies inside.
        is_sharp = (before * after).sum(axis=1, keepdims=True) < 0.97
        mitres = normals / (normals * after).sum(axis=1, keepdims=True).clip(0.9)
        moved = [points + more * np.where(is_sharp, side, mitres) for side in (before, after)]
        outer = enclosed(np.stack(moved, axis=1).reshape(-1, 2)[:-2])
        outer = without_cracks(joined(shapely.Polygon(part.exterior) for part in parts(outer)), reach.least / 50)
        islands = [shapely.Polygon(hole).buffer(reach.least - reach.most) for hole in polygon.interiors]
        polygons.append(outer.difference(joined(islands)) if islands else outer)
    return joined(polygons)
