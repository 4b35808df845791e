"""Reads GeoJSON, Esri JSON and shapefiles. Their attributes are not wanted."""

import io
import json
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.arrays import Floats
from engine.model.remarks import Remark, counted, place
from engine.readers.geometry import nesting
from engine.readers.geometry.shapes import Geometry, Layer, Lines, require_on_earth, rows_by_value
from engine.readers.side_files import beside
from engine.readers.text import read_utf8

_NO_SHAPE = Layer(annotations={"empty record": 1})
_POINT_TYPES, _LINE_TYPES, _POLYGON_TYPES = (1, 8, 11, 18, 21, 28), (3, 13, 23), (5, 15, 25)
"""A shapefile's numbers for them: plain, with heights, and with measures."""

_DBF_HEADER = struct.Struct("<4xIHH")
"""The number of records, the length of the header, and that of a record."""


def read_geojson(path: Path) -> Geometry:
    document = json.loads(read_utf8(path))
    remarks: list[Remark] = []
    if _is_esri(document):
        shapes = [_esri_shape(path.name, each, remarks) for each in document.get("features", [document])]
        return Geometry(path.name, (Layer.joined(shapes),), tuple(remarks[:1]), _esri_crs(document))
    try:
        shapes = list(_shapes(document))
    except KeyError as missing:
        raise ValueError(f"an entry has no {missing}. Export the layer as GeoJSON or as a shapefile") from None
    return Geometry(path.name, (Layer.joined(shapes),), crs=_named_crs(document))


def _in_3d(positions: Any) -> Floats:
    return np.array([(*position, 0)[:3] for position in positions], float).reshape(len(positions), 3)


def _shapes(entry: dict[str, Any] | None) -> Iterator[Layer]:
    """Those of a collection, a feature or a bare geometry."""
    if not entry:
        yield _NO_SHAPE
        return
    if not isinstance(entry, dict):
        raise ValueError("it holds a list or a value where a shape belongs. Export the layer as GeoJSON")
    match entry["type"]:
        case "FeatureCollection" | "GeometryCollection":
            for member in entry["features" if entry["type"] == "FeatureCollection" else "geometries"]:
                yield from _shapes(member)
        case "Feature":
            yield from _shapes(entry.get("geometry"))
        case "MultiPoint" | "MultiLineString" | "MultiPolygon":
            for part in entry["coordinates"]:
                yield from _shapes({"type": entry["type"].removeprefix("Multi"), "coordinates": part})
        case "Point":
            yield Layer(points=_in_3d([entry["coordinates"]]))
        case "LineString":
            yield Layer(lines=Lines.of([_in_3d(entry["coordinates"])]))
        case "Polygon":
            yield Layer(areas=(Lines.of(map(_in_3d, entry["coordinates"])),))
        case other:
            raise ValueError(f"it has a shape of the unknown type {other!r}")


def _named_crs(document: dict[str, Any]) -> str | None:
    properties = (document.get("crs") or {}).get("properties", {})
    name = str(properties.get("name", ""))
    if code := re.search(r"EPSG:[\d.]*:?(\d{4,6})$", name):
        return f"EPSG:{code[1]}"
    return name or None


def _is_esri(document: Any) -> bool:
    """ArcGIS writes features with no types."""
    if not isinstance(document, dict) or "type" in document:
        return False
    return any(key in document for key in ("features", "geometry", "rings", "paths"))


def _esri_shape(source: str, feature: dict[str, Any], remarks: list[Remark]) -> Layer:
    shape = feature.get("geometry", feature) or {}
    if shape.get("rings"):
        return _polygons(source, Lines.of(map(_in_3d, shape["rings"])), remarks)
    if shape.get("paths"):
        return Layer(lines=Lines.of(map(_in_3d, shape["paths"])))
    if shape.get("points"):
        return Layer(points=_in_3d(shape["points"]))
    if shape.get("x") is not None:
        return Layer(points=_in_3d([(shape["x"], shape.get("y"), shape.get("z", 0))]))
    if "curveRings" in shape or "curvePaths" in shape:
        return Layer(unread={"shape with true curves": 1})
    if "type" in shape:
        raise ValueError("its features are GeoJSON, but it has no 'type'. Export the layer as GeoJSON again")
    return _NO_SHAPE


def _esri_crs(document: dict[str, Any]) -> str | None:
    """Numbers from 32,768 are Esri's own."""
    reference = document.get("spatialReference") or {}
    if code := reference.get("latestWkid") or reference.get("wkid"):
        return f"{'EPSG' if int(code) < 32_768 else 'ESRI'}:{code}"
    return None


def read_shapefile(path: Path) -> Geometry:
    """The `.shp` alone is enough. An edited one keeps its old shapes, and the `.shx` and `.dbf` tell which."""
    import shapefile

    if index := beside(path, ".shx"):
        reader = shapefile.Reader(shp=_whole(path), shx=_whole(index))
        shapes = [reader.shape(number) for number in range((index.stat().st_size - 100) // 8)]
    else:
        shapes = list(shapefile.Reader(shp=_whole(path)).iterShapes())
    deleted = _deleted(path, len(shapes))
    remarks: list[Remark] = []
    parts = [_shapefile_shape(path.name, each, remarks) for number, each in enumerate(shapes) if number not in deleted]
    del remarks[1:]
    if deleted:
        remarks.append(Remark(f"{path.name} has {counted(len(deleted), 'deleted record')}, left out.", warns=False))
    return Geometry(path.name, (Layer.joined(parts),), tuple(remarks))


def _whole(path: Path) -> io.BytesIO:
    """The library gives only a warning for a file that is cut short, and would lose zones."""
    data = path.read_bytes()
    promised = 2 * int.from_bytes(data[24:28], "big")
    if promised != len(data) or promised < 100:
        raise ValueError(f"{path.name} has {len(data):,} bytes, and its header promises {promised:,}")
    return io.BytesIO(data)


def _deleted(path: Path, shapes: int) -> set[int]:
    """The records that start with an asterisk."""
    table = beside(path, ".dbf")
    if table is None:
        return set()
    data = table.read_bytes()
    count, start, length = _DBF_HEADER.unpack_from(data.ljust(_DBF_HEADER.size))
    if count != shapes or not length or start + count * length > len(data):
        raise ValueError(f"{table.name} does not have a record for each of its {shapes:,} shapes. Export both again")
    return {number for number, mark in enumerate(data[start::length][:count]) if mark == ord("*")}


def _shapefile_shape(source: str, shape: Any, remarks: list[Remark]) -> Layer:
    if not shape.points:
        return _NO_SHAPE
    points = _in_3d(shape.points)
    if len(getattr(shape, "z", ())):
        points[:, 2] = shape.z
    if shape.shapeType in _POINT_TYPES:
        return Layer(points=points)
    parts = Lines.of(np.split(points, list(shape.parts)[1:]))
    if shape.shapeType in _LINE_TYPES:
        return Layer(lines=parts)
    if shape.shapeType in _POLYGON_TYPES:
        return _polygons(source, parts, remarks)
    return Layer(unread={"multipatch shape": 1})


def _polygons(source: str, parts: Lines, remarks: list[Remark]) -> Layer:
    """Each outer ring with its holes, which run the other way round. Outer rings may overlap."""
    if len(parts) < 2:
        return Layer(areas=(parts,))
    require_on_earth(parts.points[:, :2])
    rings = list(parts)
    insides = nesting.insides(rings)
    parents = nesting.parents(insides, share=0.5)
    runs_left = [len(ring) > 2 and shapely.LinearRing(ring[:, :2]).is_ccw for ring in rings]
    owners = np.arange(len(rings))
    for ring in np.argsort(shapely.area(insides), kind="stable")[::-1]:
        parent = parents[ring]
        if parent == nesting.NO_PARENT:
            continue
        outer = owners[parent]
        if runs_left[ring] != runs_left[outer]:
            owners[ring] = outer
        elif outer == parent and insides[parent].contains_properly(insides[ring]):
            text = f"{source} has a ring inside another that runs the same way round, at {place(rings[ring][0])}, so"
            remarks.append(Remark(f"{text} it is no hole. If it should be one, repair the geometry in your GIS."))
    return Layer(areas=tuple(Lines.of(rings[row] for row in rows) for _, rows in rows_by_value(owners)))
