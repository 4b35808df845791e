"""Makes a lease of a file's outlines and hatches, and says where the file could have meant another."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from engine.arrays import Floats, Mask
from engine.model.remarks import Remark, counted, listed, place
from engine.readers.geometry import nesting
from engine.readers.outlines import Enclosure

_HAIR = 0.25
"""Two areas are the same if they differ by no strip wider than twice this."""

_CRACK = 0.2
"""In the length unit. A gap in a lease that is no wider is closed."""

_PARCEL_SHARE = 1 / 3
"""A hole that has more than this share of its outline on the lease's edge may be a parcel."""


@dataclass(frozen=True, eq=False)
class Lease:
    """`holes` are the rings that are holes only for lying inside another, and have had no warning."""

    area: shapely.Geometry
    holes: tuple[Floats, ...]
    remarks: tuple[Remark, ...]


def lease(
    source: str, enclosure: Enclosure, fills: Mapping[str, shapely.Geometry], *, layers_are_chosen: bool
) -> Lease:
    """`fills` are the hatches and polygons of each layer."""
    filled = shapely.union_all(list(fills.values()))
    if not enclosure.outlines:
        return Lease(filled, (), tuple(_on_layers(source, filled, enclosure, fills, layers_are_chosen)))
    area = _area(enclosure.rings, filled)
    outer = shapely.union_all([*enclosure.rings, *nesting.shells(filled)])
    islands = shapely.union_all(nesting.shells(filled)).difference(filled)
    holes = nesting.polygons_of(outer.difference(area))
    holes = holes[~shapely.intersects(islands, shapely.point_on_surface(holes))]

    on_layers = list(_on_layers(source, area, enclosure, fills, layers_are_chosen))
    remarks = [*on_layers, *_on_hatches(source, area, filled, enclosure.rings), *_on_holes(source, holes, outer)]
    remarks += on_overlaps(source, enclosure.rings)
    if enclosure.joined:
        remarks.append(
            Remark(
                f"In {source}, open lines join the area around {_middle(enclosure.joined[0])} to the lease's outline, "
                "so it is taken for a parcel of the lease. If it is a hole, draw it as one closed line."
            )
        )
    unremarked = () if on_layers else tuple(map(shapely.get_coordinates, shapely.get_rings(holes)))
    return Lease(area, unremarked, tuple(remarks))


def on_overlaps(source: str, rings: np.ndarray) -> Iterator[Remark]:
    """An outline across two parcels may be a hole in them, or a claim that was staked over them."""
    shares = nesting.shares_of_neighbours(rings)
    for found, fate in [
        (shares < nesting.SMALL_SHARE, "a hole. If it is a claim, delete it, since the others cover it"),
        (shares >= nesting.SMALL_SHARE, "part of the lease. If it is a hole, give it as an exclusion zone"),
    ]:
        if found.any():
            where = _middle(rings[found][0])
            yield Remark(
                f"In {source}, the outline around {where} lies across its neighbours, and is taken for {fate}."
            )


def without_hairlines(area: shapely.Geometry) -> shapely.Geometry:
    """Parcels whose shared side is rounded differently leave a crack, which would bar every column along it."""
    if len(shapely.get_rings(nesting.polygons_of(area))) == 1 and shapely.minimum_clearance(area) > _CRACK:
        return area
    closed = area.buffer(_CRACK / 2, join_style="mitre").buffer(-_CRACK / 2, join_style="mitre")
    return shapely.union(area, closed)


def run_along(lines: np.ndarray, edges: shapely.Geometry) -> Mask:
    """Which of the lines keep close to these edges all the way."""
    strip = shapely.buffer(edges, nesting.SLIVER / 2)
    shapely.prepare(strip)
    return shapely.covers(strip, lines)


def _area(rings: np.ndarray, filled: shapely.Geometry) -> shapely.Geometry:
    """A hatch that is drawn with any of its outlines counts as those outlines, so its islands stay holes."""
    hatches = nesting.polygons_of(filled)
    if len(hatches) and len(rings):
        edges, owners = shapely.get_rings(hatches, return_index=True)
        outlined = owners[run_along(edges, shapely.geometrycollections(shapely.boundary(rings)))]
        rings = np.append(rings, shapely.polygons(edges[np.isin(owners, outlined)]))
        hatches = np.delete(hatches, outlined)
    return shapely.union_all([nesting.with_holes(nesting.levels(rings)), *hatches])


def _is_nothing(area: shapely.Geometry) -> bool:
    return area.buffer(-_HAIR).is_empty


def _middle(area: shapely.Geometry) -> str:
    return place(area.point_on_surface().coords[0])


def _on_layers(
    source: str, area: shapely.Geometry, enclosure: Enclosure, fills: Mapping[str, shapely.Geometry], are_chosen: bool
) -> Iterator[Remark]:
    """Unless one layer gives the same lease alone, a frame, a pit or a neighbour may have shaped it."""
    own_rings: dict[str, list[shapely.Geometry]] = {name: [] for name in fills}
    for outline in enclosure.outlines:
        for name in outline.layers:
            own_rings.setdefault(name, []).extend([outline.area] if len(outline.layers) == 1 else [])
    if len(own_rings) < 2:
        return
    for name, rings in own_rings.items():
        alone = _area(np.array(rings, object), fills.get(name, shapely.Polygon()))
        is_as_large = np.isclose(alone.area, area.area, rtol=0, atol=2 * _HAIR * area.length)
        if is_as_large and _is_nothing(alone.symmetric_difference(area)):
            return
    cure = "" if are_chosen else " Choose the layers that are the lease with lease_layers."
    yield Remark(
        f"The lease in {source} is made of outlines on layers {listed(name or '(unnamed)' for name in own_rings)}. "
        f"Those side by side are joined, and one inside another is a hole.{cure}",
        warns=not are_chosen,
    )


def _on_hatches(source: str, area: shapely.Geometry, filled: shapely.Geometry, rings: np.ndarray) -> Iterator[Remark]:
    """A sheet's frame swallows a hatched lease, or makes a hole of one that is also outlined."""
    if filled.is_empty:
        return
    if not _is_nothing(lost := filled.difference(area)):
        yield Remark(
            f"{source} has a hatch or a polygon over an outline that lies inside another, around {_middle(lost)}, and "
            "that is taken for a hole in the lease. If it is none, leave out the frame or the inner outline with "
            "lease_layers, or delete it."
        )
    elif _is_framed(filled, rings) and area.area > 1.01 * filled.area:
        yield Remark(
            f"{source} has a hatch or a polygon inside a larger outline, and all of that outline is taken for the "
            "lease. If it is a frame, leave it out with lease_layers, or delete it."
        )


def _is_framed(filled: shapely.Geometry, rings: np.ndarray) -> bool:
    hatches = nesting.shells(filled)
    ring, _ = shapely.STRtree(hatches).query(rings, "covers")
    unhatched = shapely.difference(rings[np.unique(ring)], shapely.union_all(hatches))
    return not all(map(_is_nothing, unhatched))


def _on_holes(source: str, holes: np.ndarray, outer: shapely.Geometry) -> Iterator[Remark]:
    holes = holes[~shapely.is_empty(shapely.buffer(holes, -_HAIR / 10))]
    if not len(holes):
        return
    largest = holes[np.argmax(shapely.area(holes))]
    text = f"The lease in {source} has {counted(len(holes), 'hole')} where an outline lies inside another"
    yield Remark(f"{text}, as around {_middle(largest)}.", warns=False)
    edge = outer.boundary.buffer(_HAIR)
    shapely.prepare(edge)
    for hole in holes[shapely.intersects(edge, holes)]:
        if hole.boundary.intersection(edge).length > _PARCEL_SHARE * hole.length:
            yield Remark(
                f"In {source}, the outline around {_middle(hole)} lies along the inside of the lease's edge, and is "
                "taken for a hole. If it is a parcel of the lease, delete it or leave it out with lease_layers."
            )
            return
