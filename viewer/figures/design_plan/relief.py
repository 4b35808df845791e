"""The faces, level areas and floors of a design, as its triangles give them, on paper."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from engine.arrays import Floats, Ints, Mask
from engine.design.pit_design import PitDesign
from engine.exports.designs import area_covered
from viewer.figures.design_plan.paper import Layout

_LEVEL = 0.005
"""Heights that differ by less than this, in the project's unit, are the same."""

_SMALLEST_AREA = 4.0


@dataclass(frozen=True, eq=False)
class LevelArea:
    """`middle` and `radius` are those of the largest circle on it. Nothing goes down from a floor."""

    elevation: float
    shape: shapely.Geometry
    middle: Floats
    radius: float
    is_floor: bool


class Relief:
    """A face is all that is steeper than `flattest_face`, in degrees."""

    def __init__(self, design: PitDesign, layout: Layout, flattest_face: float) -> None:
        self._design = design
        self._on_paper = layout.on_paper(design.points)
        self._heights = design.points[design.triangles, 2]
        self._is_level = np.ptp(self._heights, axis=1) < _LEVEL
        self._level_tree = shapely.STRtree(shapely.polygons(self._on_paper[design.triangles[self._is_level]]))
        a, b, c = design.points[design.triangles].swapaxes(0, 1)
        self._normals = np.cross(b - a, c - a)
        east, north, up = self._normals.T
        self._is_face = np.hypot(east, north) > math.tan(math.radians(flattest_face)) * up

    def faces(self) -> list[Floats]:
        """The rings round them."""
        return [self._on_paper[ring] for ring in _rings_round(self._design.triangles[self._is_face])]

    def sloping_crests(self) -> Floats:
        """The tops of the faces under a road, as segments. A design's own crests are only the level ones."""
        points, faces = self._design.points, self._design.triangles[self._is_face]
        sides, others = (_sides(each) for each in (faces, self._design.triangles[~self._is_face]))
        meets_no_face = np.isin(sides @ [len(points), 1], others @ [1, len(points)])
        along = points[sides[:, 1]] - points[sides[:, 0]]
        downhill = self._normals[self._is_face].repeat(3, axis=0)
        falls_to_left = along[:, 0] * downhill[:, 1] - along[:, 1] * downhill[:, 0] > 0
        return self._on_paper[sides[meets_no_face & falls_to_left & (np.abs(along[:, 2]) > _LEVEL)]]

    def are_level_at(self, points: Floats, elevation: float) -> Mask:
        point, triangle = self._level_tree.query(shapely.points(points), "intersects")
        is_there = np.zeros(len(points), bool)
        is_there[point[np.abs(self._heights[self._is_level, 0][triangle] - elevation) < _LEVEL]] = True
        return is_there

    def level_areas(self) -> list[LevelArea]:
        """The deepest comes first."""
        points, triangles = self._design.points, self._design.triangles
        level = triangles[self._is_level]
        links = (np.ones(2 * len(level)), (level[:, :2].ravel(), level[:, 1:].ravel()))
        _, area_of = connected_components(coo_array(links, shape=(len(points),) * 2), directed=False)
        above_others = triangles[self._heights > self._heights.min(axis=1, keepdims=True) + _LEVEL]
        found = []
        for area in np.unique(area_of[level]):
            own = level[area_of[level[:, 0]] == area]
            shape = area_covered(self._on_paper, own)
            if shape.area > _SMALLEST_AREA:
                middle, edge = shapely.get_coordinates(shapely.maximum_inscribed_circle(shape, 0.3))
                is_floor = area not in area_of[above_others]
                found.append(LevelArea(float(points[own[0, 0], 2]), shape, middle, math.dist(middle, edge), is_floor))
        return sorted(found, key=lambda each: each.elevation)


def _sides(triangles: Ints) -> Ints:
    """Each has its triangle on its left."""
    return triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2).astype(np.int64)


def _rings_round(triangles: Ints) -> list[list[int]]:
    """The sides that no two of the triangles share, joined end to end. Each ring ends on its first point.

    >>> _rings_round(np.array([[0, 1, 2], [0, 2, 3]]))
    [[0, 1, 2, 3, 0]]
    """
    sides = {(start, end) for start, end in _sides(triangles).tolist()}
    onward: dict[int, list[int]] = {}
    for start, end in sorted(sides):
        if (end, start) not in sides:
            onward.setdefault(start, []).append(end)
    rings = []
    for first, ends in onward.items():
        while ends:
            ring = [first, ends.pop()]
            while ring[-1] != first and onward.get(ring[-1]):
                ring.append(onward[ring[-1]].pop())
            rings.append(ring)
    return rings
