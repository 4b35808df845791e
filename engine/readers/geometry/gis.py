"""Reads GeoJSON and shapefiles. Their attributes are not wanted."""

import io
import json
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.model.remarks import Remark, counted
from engine.readers.geometry.shapes import Geometry, Layer, Lines
from engine.readers.side_files import beside
from engine.readers.text import read_utf8

_NO_SHAPE = Layer(annotations={"empty record": 1})
_POINT_TYPES, _LINE_TYPES, _POLYGON_TYPES = (1, 8, 11, 18, 21, 28), (3, 13, 23), (5, 15, 25)
"""A shapefile's numbers for them: plain, with heights, and with measures."""

_DBF_HEADER = struct.Struct("<4xIHH")
"""The number of records, the length of the header, and that of a record."""


def read_geojson(path: Path) -> Geometry:
    document = json.loads(read_utf8(path))
    return Geometry(path.name, (Layer.joined(list(_shapes(document))),), crs=_named_crs(document))


def _in_3d(positions: Any) -> Floats:
    return np.array([(*position, 0)[:3] for position in positions], float).reshape(len(positions), 3)


def _shapes(entry: dict[str, Any] | None) -> Iterator[Layer]:
    """Those of a collection, a feature or a bare geometry."""
    if not entry:
        yield _NO_SHAPE
        return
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


def read_shapefile(path: Path) -> Geometry:
    """The `.shp` alone is enough. An edited one keeps its old shapes, and the `.shx` and `.dbf` tell which."""
    import shapefile

    if index := beside(path, ".shx"):
        reader = shapefile.Reader(shp=_whole(path), shx=_whole(index))
        shapes = [reader.shape(number) for number in range((index.stat().st_size - 100) // 8)]
    else:
        shapes = list(shapefile.Reader(shp=_whole(path)).iterShapes())
    deleted = _deleted(path, len(shapes))
    parts = [_shapefile_shape(shape) for number, shape in enumerate(shapes) if number not in deleted]
    remark = Remark(f"{path.name} has {counted(len(deleted), 'deleted record')}, left out.", warns=False)
    return Geometry(path.name, (Layer.joined(parts),), (remark,) if deleted else ())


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


def _shapefile_shape(shape: Any) -> Layer:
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
    return Layer(areas=(parts,)) if shape.shapeType in _POLYGON_TYPES else Layer(unread={"multipatch shape": 1})
