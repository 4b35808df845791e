"""Which rings lie inside which, and the area that they make. A ring is given as the polygon that it goes around."""

from collections.abc import Iterable

import numpy as np
import shapely

from engine.arrays import Floats, Ints
from engine.readers.geometry.shapes import rows_by_value

SNAP = 0.001
"""In the length unit. Points that are this close are one."""

SLIVER = 2.0
"""In the length unit. A strip that is no wider comes of drawing one line twice."""

_COPY_WIDTH = 0.05
"""Two loops of one hatch or polygon that keep this close are the same loop."""

SMALL_SHARE = 0.25
"""A ring across its neighbours is a hole if it is under this share of their size, and otherwise a claim like them."""

NO_PARENT = -1
_NEARLY_ALL = 0.99


def polygons_of(shape: shapely.Geometry | np.ndarray) -> np.ndarray:
    parts = shapely.get_parts(shapely.get_parts(shape))  # Twice, for a collection of multi-part shapes.
    return parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]


def shells(shape: shapely.Geometry | np.ndarray) -> np.ndarray:
    """Its polygons, with their holes filled."""
    return shapely.polygons(shapely.get_exterior_ring(polygons_of(shape)))


def insides(rings: Iterable[Floats]) -> np.ndarray:
    """What each ring of points goes around, even if it crosses itself."""
    areas = np.array([shapely.Polygon(ring[:, :2] if len(ring) > 2 else None) for ring in rings], object)
    for number in np.flatnonzero(~shapely.is_valid(areas)):
        areas[number] = shapely.multipolygons(polygons_of(shapely.make_valid(areas[number])))
    return areas


def crossing(ring: Floats) -> Floats | None:
    """Where it crosses itself, if it does so by more than a slip of the pen. To touch itself is not to cross."""
    if len(ring) < 4 or (polygon := shapely.Polygon(ring[:, :2])).is_valid:
        return None
    if abs(polygon.area - shapely.make_valid(polygon).area) <= SLIVER**2:
        return None
    pieces = shapely.get_parts(shapely.union_all(polygon.exterior))
    ends = shapely.get_coordinates([shapely.get_point(pieces, end) for end in (0, -1)])
    nodes, lines_meeting = np.unique(ends, axis=0, return_counts=True)
    return nodes[np.argmax(lines_meeting)]


def odd_area(rings: np.ndarray) -> shapely.Geometry:
    """What lies inside an odd number of rings. A ring that is given twice counts once."""
    if len(rings) > 1:
        parent, areas = parents(rings), shapely.area(rings)
        is_copy = areas[parent] - areas <= np.minimum(_COPY_WIDTH * shapely.length(rings), (1 - _NEARLY_ALL) * areas)
        rings = rings[(parent == NO_PARENT) | ~is_copy]
    while len(rings) > 1:  # In pairs, so that the time grows in step with their number.
        half = len(rings) // 2
        rings = np.append(shapely.symmetric_difference(rings[:half], rings[half : 2 * half]), rings[2 * half :])
    return rings[0] if len(rings) else shapely.Polygon()


def parents(rings: np.ndarray, share: float = _NEARLY_ALL) -> Ints:
    """For each ring, the smallest larger one that holds this share of it. Of two equal ones, the later holds."""
    areas = shapely.area(rings)
    rank = np.argsort(np.argsort(areas, kind="stable"))
    shapely.prepare(rings)
    outer, inner = shapely.STRtree(shapely.point_on_surface(rings)).query(rings, "intersects")
    pairs = np.stack([inner, outer], axis=1)[rank[outer] > rank[inner]]
    found = np.full(len(rings), NO_PARENT)
    for child, holder in pairs[np.argsort(rank[pairs[:, 1]])].tolist():
        if found[child] == NO_PARENT and _holds(rings[holder], rings[child], share):
            found[child] = holder
    return found


def _holds(outer: shapely.Geometry, inner: shapely.Geometry, share: float = _NEARLY_ALL) -> bool:
    return outer.covers(inner) or outer.intersection(inner).area >= share * inner.area


def depths(rings: np.ndarray) -> Ints:
    """How many rings lie around each, so that a hole's depth is odd.

    Rings that fill the one around them are its parcels, or its copy, and have its depth. A small ring that lies
    across its neighbours, and is covered by them together, is inside them.
    """
    parent = parents(rings)
    steps = np.zeros(len(rings), np.int64)
    for holder, children in rows_by_value(parent):
        lies_across = shares_of_neighbours(rings[children]) < SMALL_SHARE
        is_inside = holder != NO_PARENT and not _fill(rings[children[~lies_across]], rings[holder])
        steps[children] = lies_across.astype(int) + is_inside
    for ring in np.argsort(shapely.area(rings), kind="stable")[::-1]:
        if parent[ring] != NO_PARENT:
            steps[ring] += steps[parent[ring]]
    return steps


def shares_of_neighbours(rings: np.ndarray) -> Floats:
    """For a ring that lies across others and is covered by them, its area over their median; for any other, NaN."""
    shares = np.full(len(rings), np.nan)
    own, other = shapely.STRtree(rings).query(rings, "overlaps")
    neighbours = {ring: other[rows] for ring, rows in rows_by_value(own)}
    for ring in sorted(neighbours, key=lambda number: rings[number].area):
        around = rings[neighbours[ring][np.isnan(shares[neighbours[ring]])]]
        if len(around) > 1 and _holds(shapely.union_all(around), rings[ring]):
            shares[ring] = rings[ring].area / np.median(shapely.area(around))
    return shares


def _fill(parts: np.ndarray, whole: shapely.Geometry) -> bool:
    if shapely.area(parts).sum() < 0.8 * whole.area:
        return False
    return whole.difference(shapely.union_all(parts)).buffer(-SLIVER / 2).is_empty


def levels(rings: np.ndarray) -> list[shapely.Geometry]:
    """The area of the outermost rings, that of the rings next inside them, and so on."""
    return [_joined(rings[rows]) for _, rows in rows_by_value(depths(rings))]


def _joined(rings: np.ndarray) -> shapely.Geometry:
    """Without the slivers that are left between parcels, where each draws the side that they share."""
    if len(rings) == 1:
        return rings[0]
    parts = polygons_of(shapely.union_all(rings, grid_size=SNAP))
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(shapely.boundary(parts)))))
    slivers = faces[shapely.is_empty(shapely.buffer(faces, -SLIVER / 2))]
    return shapely.set_precision(shapely.union_all([*parts, *slivers]), 0)


def with_holes(areas: list[shapely.Geometry]) -> shapely.Geometry:
    """Of `levels`, each second one is a hole in the one before."""
    holes = [*areas[1::2], shapely.Polygon()]
    return shapely.union_all([area.difference(hole) for area, hole in zip(areas[::2], holes, strict=False)])
