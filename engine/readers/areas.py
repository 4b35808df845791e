"""Makes leases and exclusion zones of a file's polygons, hatches, faces and lines that close."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely

from engine.errors import InputError
from engine.model.boundaries import Boundary, Kind
from engine.model.remarks import Remark, counted, listed, place
from engine.model.settings.values import either
from engine.readers import leases, outlines
from engine.readers.corners import read_corners
from engine.readers.gaps import WIDEST_JOINT
from engine.readers.geometry import BOUNDARY_SUFFIXES, POINTS, format_of, nesting, read_geometry, refuse_closed_format
from engine.readers.geometry.layers import chosen
from engine.readers.geometry.shapes import Geometry, Layer
from engine.readers.text import reading

_MOST_TRIANGLES = 100_000


def read_boundaries(paths: Sequence[Path], kind: Kind, layers: Sequence[str]) -> list[Boundary]:
    """`layers` is the setting for this kind. A closed line inside another is a hole in a lease."""
    for path in paths:
        refuse_closed_format(path)
        if path.suffix.lower() not in BOUNDARY_SUFFIXES:
            raise InputError(f"{path.name} cannot be a boundary: give a file ending in {either(BOUNDARY_SUFFIXES)}.")
    files = chosen([_read(path, kind) for path in paths], layers, f"{kind}_layers")
    boundaries = []
    for path, geometry in zip(paths, files, strict=True):
        with reading(path, "a boundary"):
            boundaries.append(_boundary(geometry, kind, layers_are_chosen=bool(layers)))
    return boundaries


def _read(path: Path, kind: Kind) -> Geometry:
    if format_of(path) is not POINTS:
        return read_geometry(path)
    with reading(path, "a boundary"):
        return read_corners(path, kind)


def _boundary(geometry: Geometry, kind: Kind, *, layers_are_chosen: bool) -> Boundary:
    source, whole, key = geometry.source, geometry.whole, f"{kind}_layers"
    fills = {layer.name: _filled(layer) for layer in geometry.layers if layer.areas}
    lines = {layer.name: layer.lines.in_plan() for layer in geometry.layers}
    enclosure = outlines.enclosed(lines, every_face=kind == "exclusion", has_fill=bool(fills))
    remarks = [*geometry.left_out, *_on_crossings(source, whole), *_on_lines(source, enclosure, kind)]
    if kind == "lease":
        lease = leases.lease(source, enclosure, fills, layers_are_chosen=layers_are_chosen)
        area, holes = leases.without_hairlines(lease.area), lease.holes
        remarks += lease.remarks
    else:
        area, holes = _zones(enclosure.rings, shapely.union_all(list(fills.values()))), ()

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

    rings = shapely.get_rings(nesting.polygons_of(area))
    if not len(rings):
        refusal = f"{source} encloses no area. A boundary is a polygon, a hatch, or a line that closes."
        raise InputError(" ".join([refusal, *(remark.text for remark in remarks if remark.warns)]))
    return Boundary(source, kind, tuple(map(shapely.get_coordinates, rings)), geometry.crs, tuple(remarks), holes)


def _filled(layer: Layer) -> shapely.Geometry:
    areas = [nesting.odd_area(nesting.insides(area)) for area in layer.areas]
    return shapely.union_all(nesting.polygons_of(np.array(areas, object)))


def _zones(rings: np.ndarray, filled: shapely.Geometry) -> shapely.Geometry:
    """A hatch is drawn with its outlines, and they must not fill its islands."""
    edges = rings[:0]
    if len(rings) and not filled.is_empty:
        is_edge = leases.run_along(shapely.boundary(rings), filled.boundary)
        islands = shapely.union_all(nesting.shells(filled)).difference(filled)
        edges, rings = shapely.difference(rings[is_edge], islands), rings[~is_edge]
    return shapely.union_all([*nesting.shells(shapely.union_all(rings)), *edges, filled])


def _footprint(source: str, whole: Layer, key: str) -> shapely.Geometry:
    if len(whole.faces.corners) > _MOST_TRIANGLES:
        raise InputError(
            f"{source} has {len(whole.faces.corners):,} triangles, and a boundary may have {_MOST_TRIANGLES:,}. Give "
            f"their outline, or choose other layers with {key}."
        )
    triangles = shapely.polygons(whole.faces.points[whole.faces.corners, :2])
    return shapely.union_all(triangles[shapely.area(triangles) > 1e-9])


def _on_crossings(source: str, whole: Layer) -> Iterator[Remark]:
    lines = whole.lines.in_plan()
    rings = [ring for area in whole.areas for ring in area]
    rings += map(shapely.get_coordinates, lines[shapely.is_closed(lines) & ~shapely.is_simple(lines)])
    if points := [point for ring in rings if (point := nesting.crossing(ring)) is not None]:
        yield Remark(
            f"{source} has an outline that crosses itself, at {place(points[0])}, so its area may not be the one that "
            "was meant. Draw its corners in order."
        )


def _on_lines(source: str, enclosure: outlines.Enclosure, kind: Kind) -> Iterator[Remark]:
    if doubtful := enclosure.doubtful:
        largest = max((outline.area for outline in doubtful), key=shapely.area)
        names = list(dict.fromkeys(name for outline in doubtful for name in outline.layers if name))
        where = f" on {'layers' if len(names) > 1 else 'layer'} {listed(names)}" if names else ""
        yield Remark(
            f"In {source}, open lines{where} enclose an area where they meet other lines, as around "
            f"{place(largest.point_on_surface().coords[0])}, and it is taken for part of the {kind}. If they are a "
            f"grid or roads, leave them out with {kind}_layers, or delete them. If not, draw it as a closed line."
        )
    if len(gaps := enclosure.gaps):
        widest = gaps[np.argmax(shapely.length(gaps))]
        yield Remark(
            f"{source} has {counted(len(gaps), 'gap')} in its outlines, closed with a straight line. The widest is "
            f"{widest.length:.3g}, at {place(widest.coords[0])}.",
            warns=widest.length > WIDEST_JOINT,
        )
    if len(loose := enclosure.loose):
        longest = loose[np.argmax(shapely.length(loose))]
        yield Remark(
            f"{source} has {counted(len(loose), 'open line')}, left out, as from {place(longest.coords[0])} to "
            f"{place(longest.coords[-1])}. A line must close to be a boundary: close it, or draw a zone around it."
        )
