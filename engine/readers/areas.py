"""Reads leases and exclusion zones: DXF, GeoJSON, shapefiles and lists of corners."""

import json
import logging
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from engine.errors import InputError
from engine.model.boundaries import Boundary, Kind
from engine.model.names import CENTRES
from engine.readers import dxf
from engine.readers.delimited import read_delimited
from engine.readers.surfaces import crs_beside, refuse_dwg
from engine.readers.text import read_utf8, reading


def read_boundary(path: Path, kind: Kind) -> Boundary:
    """Polygons, and lines that close. In a DXF, a closed line inside another is a hole in a lease."""
    suffix = path.suffix.lower()
    crs = crs_beside(path)
    refuse_dwg(path)
    if suffix not in (".dxf", ".geojson", ".json", ".shp", ".csv"):
        raise InputError(f"{path.name} cannot be a boundary: give a .dxf, a .geojson, a .shp or a .csv of corners.")
    with reading(path, "a boundary"):
        if suffix == ".dxf":
            shapes = [shapely.LineString(line) for line in dxf.read_lines(path) if len(line) > 1]
        elif suffix == ".shp":
            shapes = _shapefile(path)
        elif suffix == ".csv":
            shapes = [_polygon_of_corners(path)]
        else:
            document = json.loads(read_utf8(path))
            shapes = list(_geometries(document))
            crs = _named_crs(document) or crs
        rings = _rings(shapes, kind)
    if not len(rings):
        raise InputError(f"{path.name} encloses no area. A boundary is a polygon, or a line that closes.")
    return Boundary(path.name, kind, tuple(map(shapely.get_coordinates, rings)), crs)


def _rings(shapes: list[shapely.Geometry], kind: Kind) -> np.ndarray:
    """The outer and inner rings of all the area that the shapes cover or enclose."""
    flat = shapely.force_2d(np.array(shapes, object))
    parts = shapely.get_parts(shapely.get_parts(flat))  # Twice, for a collection of multi-part shapes.
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise ValueError("a coordinate is not a number")
    dimension = shapely.get_dimensions(parts)
    enclosed = _enclosed(parts[dimension == 1], holes=kind == "lease")
    polygons = shapely.make_valid(parts[dimension == 2])
    area = shapely.union_all([*polygons, enclosed])
    return shapely.get_rings(shapely.get_parts(area))


def _enclosed(lines: np.ndarray, *, holes: bool) -> shapely.Geometry:
    """Ends that meet to a millimetre are joined."""
    noded = shapely.union_all(lines, grid_size=0.001)
    if holes:
        return shapely.build_area(noded)
    return shapely.union_all(shapely.polygonize(shapely.get_parts(noded)))


def _polygon_of_corners(path: Path) -> shapely.Polygon:
    table = read_delimited(path)
    x = table.numbers(table.find(CENTRES["x"]) or "column_1")
    y = table.numbers(table.find(CENTRES["y"]) or "column_2")
    return shapely.Polygon(np.stack([x, y], axis=1))


def _geometries(entry: dict[str, Any]) -> Iterator[shapely.Geometry]:
    """Those of a GeoJSON collection, feature or bare geometry."""
    if entry["type"] == "FeatureCollection":
        for feature in entry["features"]:
            yield from _geometries(feature)
    elif entry["type"] != "Feature":
        yield shape(entry)
    elif entry.get("geometry"):
        yield shape(entry["geometry"])


def _named_crs(document: dict[str, Any]) -> str | None:
    properties = (document.get("crs") or {}).get("properties", {})
    name = str(properties.get("name", ""))
    if code := re.search(r"EPSG:[\d.]*:?(\d{4,6})$", name):
        return f"EPSG:{code[1]}"
    return name or None


def _shapefile(path: Path) -> list[shapely.Geometry]:
    """The `.shp` alone is enough, since its attributes are not wanted."""
    import shapefile

    logging.getLogger("shapefile").setLevel(logging.ERROR)
    # A damaged file gets only a warning from the library, and would lose zones.
    with warnings.catch_warnings(action="error"), path.open("rb") as file:
        return [shape(each) for each in shapefile.Reader(shp=file).iterShapes() if each and each.points]
