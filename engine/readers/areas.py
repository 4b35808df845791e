"""Makes leases and exclusion zones of a file's polygons, hatches, faces and lines that close."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from engine.errors import InputError
from engine.model.boundaries import Boundary, Kind
from engine.model.remarks import Remark, counted, place
from engine.model.settings.values import either
from engine.readers import outlines
from engine.readers.geometry import BOUNDARY_SUFFIXES, POINTS, format_of, read_geometry, refuse_closed_format
from engine.readers.geometry.layers import chosen, layers_named
from engine.readers.geometry.shapes import Geometry, Layer, Lines
from engine.readers.text import reading

_MOST_TRIANGLES = 100_000
_HATCH_EDGE = 0.1
"""A line that keeps this close to the edge of a hatch is that edge."""


def read_boundaries(paths: Sequence[Path], kind: Kind, layers: Sequence[str]) -> list[Boundary]:
    """`layers` is the setting for this kind. A closed line inside another is a hole in a lease."""
    for path in paths:
        refuse_closed_format(path)
        if path.suffix.lower() not in BOUNDARY_SUFFIXES:
            raise InputError(f"{path.name} cannot be a boundary: give a file ending in {either(BOUNDARY_SUFFIXES)}.")
    files = chosen([_read(path) for path in paths], layers, f"{kind}_layers")
    boundaries = []
    for path, geometry in zip(paths, files, strict=True):
        with reading(path, "a boundary"):
            boundaries.append(_boundary(geometry, kind))
    return boundaries


def _read(path: Path) -> Geometry:
    """A table holds the corners of one polygon."""
    geometry = read_geometry(path)
    if format_of(path) is not POINTS:
        return geometry
    return replace(geometry, layers=(Layer(areas=(Lines.of([geometry.whole.points]),)),))


def _boundary(geometry: Geometry, kind: Kind) -> Boundary:
    source, whole, key = geometry.source, geometry.whole, f"{kind}_layers"
    filled = shapely.union_all([_filled(area) for area in whole.areas])
    enclosure = outlines.enclosed(_without_edges_of(filled, whole.lines.in_plan()), holes=kind == "lease")
    area = shapely.union(filled, enclosure.area)
    remarks = [*geometry.left_out, *_on_lines(source, enclosure)]
    if kind == "lease":
        remarks += _on_frames(geometry, enclosure.area, filled, key)

    if triangles := len(whole.faces.corners):
        faces = counted(triangles, "triangle")
        if kind == "lease" and not area.is_empty:
            remarks.append(Remark(f"The lease is the outlines of {source}, so its {faces} are left out.", warns=False))
        else:
            text = f"The ground under the {faces} of {source} is part of the {kind}."
            remarks.append(Remark(text + f" If not, set {key}." * (not area.is_empty), warns=not area.is_empty))
            area = shapely.union(area, _footprint(source, whole, key))
    if len(whole.points):
        remarks.append(Remark(f"{source} has {counted(len(whole.points), 'point')}, left out: a point is no area."))

    rings = shapely.get_rings(_polygons(area))
    if not len(rings):
        refusal = f"{source} encloses no area. A boundary is a polygon, a hatch, or a line that closes."
        raise InputError(" ".join([refusal, *(remark.text for remark in remarks if remark.warns)]))
    return Boundary(source, kind, tuple(map(shapely.get_coordinates, rings)), geometry.crs, tuple(remarks))


def _polygons(shape: shapely.Geometry) -> np.ndarray:
    parts = shapely.get_parts(shapely.get_parts(shape))  # Twice, for a collection of multi-part shapes.
    return parts[shapely.get_dimensions(parts) == 2]


def _filled(area: Lines) -> shapely.Geometry:
    """What lies inside an odd number of its rings."""
    insides = [shapely.make_valid(shapely.Polygon(ring[:, :2])) for ring in area if len(ring) > 2]
    polygons = [shapely.multipolygons(_polygons(inside)) for inside in insides]
    return functools.reduce(shapely.symmetric_difference, polygons, shapely.Polygon())


def _without_edges_of(filled: shapely.Geometry, lines: np.ndarray) -> np.ndarray:
    """A hatch is drawn with its outlines, and the one around an island must not fill it."""
    if filled.is_empty or not len(lines):
        return lines
    edge = filled.boundary.buffer(_HATCH_EDGE)
    shapely.prepare(edge)
    return lines[~(shapely.is_closed(lines) & shapely.covers(edge, lines))]


def _footprint(source: str, whole: Layer, key: str) -> shapely.Geometry:
    if len(whole.faces.corners) > _MOST_TRIANGLES:
        raise InputError(
            f"{source} has {len(whole.faces.corners):,} triangles, and a boundary may have {_MOST_TRIANGLES:,}. Give "
            f"their outline, or choose other layers with {key}."
        )
    triangles = shapely.polygons(whole.faces.points[whole.faces.corners, :2])
    return shapely.union_all(triangles[shapely.area(triangles) > 1e-9])


def _on_lines(source: str, enclosure: outlines.Enclosure) -> Iterator[Remark]:
    if len(gaps := enclosure.gaps):
        widest = gaps[np.argmax(shapely.length(gaps))]
        yield Remark(
            f"{source} has {counted(len(gaps), 'gap')} in its outlines, closed with a straight line. The widest is "
            f"{widest.length:.3g}, at {place(widest.coords[0])}.",
            warns=widest.length > outlines.WIDEST_JOINT,
        )
    if len(loose := enclosure.loose):
        longest = loose[np.argmax(shapely.length(loose))]
        yield Remark(
            f"{source} has {counted(len(loose), 'open line')}, left out, as from {place(longest.coords[0])} to "
            f"{place(longest.coords[-1])}. A line must close to be a boundary: close it, or draw a zone around it."
        )


def _on_frames(geometry: Geometry, lease: shapely.Geometry, filled: shapely.Geometry, key: str) -> Iterator[Remark]:
    """A sheet's frame swallows a hatched lease and makes a hole of an outlined one. A building makes a hole in it."""
    if not filled.is_empty and lease.covers(filled) and lease.area > 1.01 * filled.area:
        yield Remark(
            f"{geometry.source} has a hatch or a polygon inside a larger outline, and all of that outline is taken for "
            f"the lease. If it is a frame, leave it out with {key}, or delete it."
        )
    if not shapely.get_num_interior_rings(_polygons(lease)).any():
        return
    edge = lease.boundary.buffer(_HATCH_EDGE)
    shapely.prepare(edge)
    layers = [layer for layer in geometry.layers if shapely.intersects(edge, layer.lines.in_plan()).any()]
    if len(layers) > 1:
        yield Remark(
            f"{geometry.source} has outlines inside one another, on {layers_named(layers)}, and an inner one is taken "
            f"for a hole in the lease. If only some are the lease, choose them with {key}."
        )
