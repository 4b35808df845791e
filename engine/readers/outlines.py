"""Finds the outlines among a drawing's lines. Each layer's own come first, so that no other line cuts them up."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import shapely

from engine.arrays import Mask
from engine.readers import gaps
from engine.readers.gaps import NO_SHAPES, WIDEST_JOINT
from engine.readers.geometry import nesting
from engine.readers.geometry.nesting import SNAP

_OVERSHOOT_SHARE = 0.2
"""An open line is no side of an outline if more than this share of it bounds nothing."""

_MOST_CROSSINGS = 4
"""Nor is it if it crosses more open lines than this, as a grid's lines do."""


@dataclass(frozen=True, eq=False)
class Outline:
    """The area inside one ring, and the layers that it is drawn on."""

    area: shapely.Geometry
    layers: tuple[str, ...]


@dataclass(eq=False)
class Enclosure:
    """What a drawing's lines enclose.

    Attributes:
        doubtful: The areas among the outlines that open lines may have enclosed by chance.
        joined: The areas inside a mesh of open lines that might be parcels or holes. They are taken for parcels.
        gaps: The lines that were added to close the outlines.
        loose: The open lines that enclose nothing.
    """

    outlines: list[Outline] = field(default_factory=list)
    doubtful: list[Outline] = field(default_factory=list)
    joined: list[shapely.Geometry] = field(default_factory=list)
    gaps: np.ndarray = field(default_factory=lambda: NO_SHAPES)
    loose: np.ndarray = field(default_factory=lambda: NO_SHAPES)

    @property
    def rings(self) -> np.ndarray:
        return np.array([outline.area for outline in self.outlines], object)


def enclosed(layers: Mapping[str, np.ndarray], *, every_face: bool, has_fill: bool) -> Enclosure:
    """Lines that merely cross enclose an area only with `every_face`, or where there is no outline and no fill."""
    found = Enclosure()
    left = {name: _add_layer(found, name, lines) for name, lines in layers.items() if len(lines)}
    left = {name: lines for name, lines in left.items() if len(lines)}
    loose = np.concatenate([NO_SHAPES, *left.values()])
    if len(left) > 1:
        loose = _add_open_lines(found, loose, left)
    if len(loose) and found.outlines:
        _add_annexes(found, loose[_end_at_corners(loose, found.rings)], found.rings, left)
    if len(loose) and (every_face or not (found.outlines or has_fill)):
        _add_every_face(found, loose, left)

    if len(loose) or len(found.gaps):
        edges = _near(shapely.boundary(found.rings))
        found.loose = _off_the_edges(loose, edges)
        is_used = shapely.covers(edges, found.gaps) & (shapely.length(found.gaps) > SNAP)
        found.gaps = gaps.merged(found.gaps[is_used], noded=True)
    return found


def _add_layer(found: Enclosure, name: str, lines: np.ndarray) -> np.ndarray:
    """Add the outlines that one layer draws alone. Gives its open lines that are no part of them."""
    first, is_closed = len(found.outlines), shapely.is_closed(lines)
    _add(found, _insides(lines[is_closed]), {name: lines})
    loose = _add_open_lines(found, lines[~is_closed], {name: lines})
    if len(loose) and len(found.outlines) > first:
        own = found.rings[first:]
        _add_annexes(found, loose[_end_at_corners(loose, own)], own, {name: lines})
        found.doubtful += _add_annexes(found, loose, found.rings[first:], {name: lines})
        loose = loose[~shapely.covers(_near(shapely.boundary(found.rings[first:])), loose)]
    return loose


def _add(found: Enclosure, areas: np.ndarray, layers: Mapping[str, np.ndarray]) -> list[Outline]:
    areas = areas[shapely.area(areas) > 0]
    names = tuple(layers)
    if len(names) > 1 and len(areas):
        edges = _near(shapely.boundary(areas))
        names = tuple(name for name in names if _length_in(edges, layers[name]).sum() > WIDEST_JOINT / 2)
    added = [Outline(area, names) for area in areas]
    found.outlines += added
    return added


def _insides(closed_lines: np.ndarray) -> np.ndarray:
    return nesting.insides(map(shapely.get_coordinates, closed_lines))


def _add_open_lines(found: Enclosure, lines: np.ndarray, layers: Mapping[str, np.ndarray]) -> np.ndarray:
    """Add the outlines that open lines make with one another. Gives those that are left over."""
    if not len(lines):
        return lines
    lines = gaps.merged(lines)
    short_gaps = gaps.own_gaps(lines, WIDEST_JOINT)
    lines = gaps.merged(np.append(lines, short_gaps))
    is_ring = shapely.is_closed(lines) & shapely.is_simple(lines)
    _add(found, _insides(lines[is_ring]), layers)
    found.gaps = np.append(found.gaps, short_gaps)
    lines = lines[~is_ring]
    if not len(lines):
        return lines

    joints = gaps.closing(lines)
    faces, rest = gaps.faces_and_rest(np.append(lines, joints))
    if not len(faces):
        return lines
    is_side = ~_run_on(lines, rest)
    if not is_side.all():
        faces, _ = gaps.faces_and_rest(np.append(lines[is_side], joints))
    rings = nesting.shells(np.array(nesting.levels(nesting.shells(faces)), object))
    _add(found, rings, layers)
    found.gaps = np.append(found.gaps, joints)
    edges = _near(shapely.boundary(rings))
    found.joined += list(faces[~shapely.intersects(edges, faces)])
    return np.append(lines[~is_side], _off_the_edges(lines[is_side], _near(shapely.boundary(faces))))


def _run_on(lines: np.ndarray, unbounding: np.ndarray) -> Mask:
    """Which lines run far past the faces that they bound, or across many others."""
    overshoot = _length_in(_near(unbounding), lines)
    crossings = np.bincount(shapely.STRtree(lines).query(lines, "crosses")[0], minlength=len(lines))
    allowed = np.maximum(2 * WIDEST_JOINT, _OVERSHOOT_SHARE * shapely.length(lines))
    return (overshoot > allowed) | (crossings > _MOST_CROSSINGS)


def _end_at_corners(lines: np.ndarray, rings: np.ndarray) -> Mask:
    corners = shapely.STRtree(shapely.points(shapely.get_coordinates(rings)))
    starts, ends = (
        corners.query(shapely.buffer(shapely.get_point(lines, end), WIDEST_JOINT), "intersects")[0] for end in (0, -1)
    )
    return np.isin(np.arange(len(lines)), np.intersect1d(starts, ends))


def _add_annexes(
    found: Enclosure, lines: np.ndarray, rings: np.ndarray, layers: Mapping[str, np.ndarray]
) -> list[Outline]:
    """Add the areas that open lines enclose against the outside of these rings, as a parcel with a shared side."""
    if not len(lines):
        return []
    inside = shapely.union_all(rings)
    core = inside.buffer(-WIDEST_JOINT)
    shapely.prepare(core)
    lines = lines[~shapely.intersects(core, lines)]
    lines = lines[~_run_on(lines, _faces_beside(lines, inside)[2])]
    faces, joints, _ = _faces_beside(lines, inside)
    found.gaps = np.append(found.gaps, joints)
    return _add(found, faces, layers)


def _add_every_face(found: Enclosure, lines: np.ndarray, layers: Mapping[str, np.ndarray]) -> None:
    faces, joints, _ = _faces_beside(lines, shapely.union_all(found.rings))
    found.gaps = np.append(found.gaps, joints)
    found.doubtful += _add(found, nesting.polygons_of(shapely.union_all(faces)), layers)


def _faces_beside(lines: np.ndarray, area: shapely.Geometry) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The faces outside an area that lines enclose with its edge, the gaps closed for it, and what bounds none."""
    if not len(lines):
        return NO_SHAPES, NO_SHAPES, NO_SHAPES
    together = np.append(lines, shapely.get_rings(nesting.polygons_of(area)))
    joints = gaps.closing(together)
    faces, rest = gaps.faces_and_rest(np.append(together, joints))
    shapely.prepare(area)
    faces = faces[~shapely.intersects(area, shapely.point_on_surface(faces))]
    faces = faces[~shapely.is_empty(shapely.buffer(faces, -2 * SNAP))]
    return faces[_length_in(_near(lines), shapely.boundary(faces)) > WIDEST_JOINT / 2], joints, rest


def _near(lines: np.ndarray) -> shapely.Geometry:
    strip = shapely.union_all(shapely.buffer(lines, 4 * SNAP, quad_segs=1))
    shapely.prepare(strip)
    return strip


def _length_in(strip: shapely.Geometry, lines: np.ndarray) -> np.ndarray:
    lengths = np.where(shapely.covers(strip, lines), shapely.length(lines), 0)
    partly = (lengths == 0) & shapely.intersects(strip, lines)
    lengths[partly] = shapely.length(shapely.intersection(lines[partly], strip))
    return lengths


def _off_the_edges(lines: np.ndarray, edges: shapely.Geometry) -> np.ndarray:
    """The lines that are no sides of an outline, whole, and the parts of its sides that run well past it."""
    lines = lines[~shapely.covers(edges, lines)]
    is_side = _length_in(edges, lines) > np.minimum(WIDEST_JOINT, shapely.length(lines)) / 2
    tails = shapely.get_parts(shapely.difference(lines[is_side], edges))
    return np.append(lines[~is_side], tails[shapely.length(tails) > WIDEST_JOINT])
