"""Flat convex polygons, and how they are cut along the planes of a grid of unit cubes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask


def _places(counts: Ints) -> Ints:
    """0 up to each count in turn.

    >>> _places(np.array([2, 0, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


@dataclass(frozen=True, eq=False)
class Polygons:
    """`points` holds the corners of one polygon after another, and `sizes` how many each has.

    `source` is the number that a polygon had before any cut, so that its pieces can share what is known of it.
    """

    points: Floats
    sizes: Ints
    source: Ints

    @classmethod
    def of(cls, corners: Floats) -> "Polygons":
        """From an array indexed by polygon, corner and axis. A corner that only rounding keeps off a plane is on it."""
        count, size, _ = corners.shape
        return cls(corners.reshape(-1, 3).astype(float).round(6), np.full(count, size), np.arange(count))

    @classmethod
    def joined(cls, *parts: "Polygons") -> "Polygons":
        return cls(
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.sizes for part in parts]),
            np.concatenate([part.source for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def owners(self) -> Ints:
        """The polygon of each point."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def next_points(self) -> Floats:
        """The other end of the edge that starts at each point."""
        following = np.arange(1, len(self.points) + 1)
        following[self.starts + self.sizes - 1] = self.starts
        return self.points[following]

    @cached_property
    def middles(self) -> Floats:
        return np.add.reduceat(self.points, self.starts) / self.sizes[:, None]

    def taken(self, which: Ints | Mask) -> "Polygons":
        sizes = self.sizes[which]
        return Polygons(self.points[np.repeat(self.starts[which], sizes) + _places(sizes)], sizes, self.source[which])

    def above(self, axis: int, bound: Floats | float) -> "Polygons":
        """What lies at or beyond a bound along an axis. Each polygon may have its own."""
        return self._clipped(axis, bound, 1)

    def below(self, axis: int, bound: Floats | float) -> "Polygons":
        return self._clipped(axis, bound, -1)

    def _clipped(self, axis: int, bound: Floats | float, side: int) -> "Polygons":
        bounds = np.broadcast_to(bound, len(self))[self.owners]
        depth = side * (self.points[:, axis] - bounds)
        next_depth = side * (self.next_points[:, axis] - bounds)
        crosses = depth * next_depth < 0
        along = depth[crosses] / (depth[crosses] - next_depth[crosses])
        crossings = self.points[crosses] + along[:, None] * (self.next_points[crosses] - self.points[crosses])
        crossings[:, axis] = bounds[crosses]

        # Each edge gives its first corner if that stays, and then the point at which it crosses.
        stays = depth >= 0
        counts = stays.astype(int) + crosses
        ends = np.cumsum(counts)
        points = np.empty((counts.sum(), 3))
        points[(ends - counts)[stays]] = self.points[stays]
        points[ends[crosses] - 1] = crossings
        sizes = np.bincount(self.owners, counts, len(self)).astype(int)
        is_whole = sizes >= 3
        return Polygons(points[np.repeat(is_whole, sizes)], sizes[is_whole], self.source[is_whole])

    def diced(self, *axes: int) -> "Polygons":
        """Cut at every whole number along these axes.

        >>> Polygons.of(np.array([[[0, 0, 0], [2, 0, 0], [0, 2, 0]]])).diced(0).sizes.tolist()
        [4, 3]
        """
        pieces = self
        for axis in axes:
            pieces = pieces._diced_along(axis)
        return pieces

    def _diced_along(self, axis: int) -> "Polygons":
        low = np.floor(np.minimum.reduceat(self.points[:, axis], self.starts))
        high = np.ceil(np.maximum.reduceat(self.points[:, axis], self.starts))
        slabs = (high - low).astype(int)
        crossing = np.flatnonzero(slabs > 1)
        originals = np.repeat(crossing, slabs[crossing])
        floors = low[originals] + _places(slabs[crossing])
        copies = self.taken(originals)
        upper = Polygons(copies.points, copies.sizes, np.arange(len(copies))).above(axis, floors)
        cut = upper.below(axis, floors[upper.source] + 1)
        return Polygons.joined(self.taken(slabs <= 1), Polygons(cut.points, cut.sizes, copies.source[cut.source]))

    def at_height(self, height: float) -> "Polygons":
        """Laid flat."""
        points = self.points.copy()
        points[:, 2] = height
        return Polygons(points, self.sizes, self.source)

    def triangles(self) -> tuple[Ints, Ints]:
        """Three rows of `points` for each triangle of a fan over every polygon, and the polygon that it is of."""
        polygon = np.repeat(np.arange(len(self)), self.sizes - 2)
        first = self.starts[polygon]
        second = first + _places(self.sizes - 2) + 1
        return np.stack([first, second, second + 1], axis=1).astype(np.int32), polygon
