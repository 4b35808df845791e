"""Makes a boundary of a table of corners, which may list one polygon after another."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.model.boundaries import Kind
from engine.model.names import plain
from engine.model.remarks import Remark, place
from engine.model.table import Category, Table
from engine.readers import leases
from engine.readers.geometry import nesting, read_geometry
from engine.readers.geometry.points import PointTable
from engine.readers.geometry.shapes import Geometry, Layer, Lines

_POLYGON_NAMES = {
    name + ending
    for name in ("zone", "polygon", "poly", "ring", "part", "parcel", "lease", "claim", "shape", "string")
    for ending in ("", "id", "no", "name")
} | {"fid"}
_CURE = "If it holds several polygons, name each in a column called zone."


def read_corners(path: Path, kind: Kind) -> Geometry:
    """In a lease, a polygon inside another is a hole.

    Raises:
        InputError: A polygon crosses itself.
    """
    geometry = read_geometry(path)
    assert isinstance(geometry, PointTable)
    geometry = geometry.as_corners()
    corners = geometry.whole.points[:, :2]
    zones, remarks = _zones(geometry.table, corners)
    rings = [_rings(zone) for zone in zones]
    for ring in (ring for zone in rings for ring in zone):
        if (point := nesting.crossing(ring)) is not None:
            raise InputError(
                f"The outline in {path.name} crosses itself, at {place(point)}. List the corners in order around the "
                f"boundary. {_CURE}"
            )
    if kind == "lease":
        rings = [[ring for zone in rings for ring in zone]]
        remarks += leases.on_overlaps(path.name, nesting.insides(rings[0]))
    areas = tuple(map(_area, rings))
    return replace(geometry, layers=(Layer(areas=areas),), left_out=(*geometry.left_out, *remarks))


def _area(rings: list[Floats]) -> Lines:
    area = nesting.with_holes(nesting.levels(nesting.insides(rings)))
    edges = shapely.get_rings(nesting.polygons_of(area))
    return Lines.of(np.pad(shapely.get_coordinates(edge), ((0, 0), (0, 1))) for edge in edges)


def _zones(table: Table, corners: Floats) -> tuple[list[Floats], list[Remark]]:
    """A blank line, or a column of another name, parts the corners only if they make no single polygon."""
    remarks = []
    for mark, starts, is_certain in _divisions(table):
        if not _parts_polygons(starts, len(corners)):
            continue
        zones = np.split(corners, starts)
        if is_certain or not shapely.LinearRing(corners).is_simple:
            return zones, [Remark(f"{table.source} holds {len(zones):,} polygons, told apart by {mark}.", warns=False)]
        remarks.append(Remark(f"{table.source} is read as one polygon, though {mark} would part its corners. {_CURE}"))
    return [corners], remarks[:1]


def _parts_polygons(starts: Ints, rows: int) -> bool:
    return bool(len(starts) and np.diff([0, *starts, rows]).min() >= 3)


def _divisions(table: Table) -> Iterator[tuple[str, Ints, bool]]:
    """What might part the rows, the rows where it starts a new polygon, and whether its name says that it does."""
    changes = {}
    for name, column in table.columns.items():
        codes = column.codes if isinstance(column, Category) else column
        named = np.flatnonzero(codes >= 0 if isinstance(column, Category) else ~np.isnan(codes))
        changes[name] = named[1:][np.diff(codes[named]) != 0]  # A name may be on its polygon's first row alone.
    certain = [name for name in changes if plain(name) in _POLYGON_NAMES and _parts_polygons(changes[name], len(table))]
    if certain:
        yield f"its column {' and '.join(certain)}", np.unique(np.concatenate([changes[n] for n in certain])), True
    yield "its blank lines", np.flatnonzero(np.diff(table.lines) > 1) + 1, False
    for name in changes:
        yield f"its column {name}", changes[name], False


def _rings(corners: Floats) -> list[Floats]:
    """A ring ends where it comes back to its first corner."""
    rings, start = [], 0
    points = corners.tolist()
    for row, point in enumerate(points):
        if row >= start + 3 and point == points[start]:
            rings.append(corners[start : row + 1])
            start = row + 1
    rest = corners[start:]
    if len(rest) > 2:
        return [*rings, rest]
    return rings if set(map(tuple, points[start:])) <= set(map(tuple, points[:start])) else [corners]
