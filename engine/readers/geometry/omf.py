"""Reads the surfaces, lines and points of an Open Mining Format 1 file, with a layer for each element."""

import zlib
from pathlib import Path
from typing import Any

import numpy as np

from engine.model.surfaces import grid_quads, split_quads
from engine.model.terrain import Triangles
from engine.readers.geometry.shapes import Geometry, Layer, Lines, by_name, faces_on, picked
from engine.readers.omf import read_objects
from engine.readers.text import unpacked_limit

_Object = dict[str, Any]
_MOST_GRID_POINTS = 20_000_000


def read_omf(path: Path) -> Geometry:
    data, objects = read_objects(path)
    project = next(entry for entry in objects.values() if entry.get("__class__") == "Project")
    elements = _Elements(data, objects, np.array(project.get("origin", (0, 0, 0)), float))
    return Geometry(path.name, by_name(elements.layer(objects[key]) for key in dict.fromkeys(project["elements"])))


class _Elements:
    def __init__(self, data: bytes, objects: dict[str, _Object], origin: np.ndarray) -> None:
        self._data = data
        self._objects = objects
        self._origin = origin
        self._bytes_left = unpacked_limit(len(data))

    def layer(self, element: _Object) -> Layer:
        name, shape = str(element["name"]), self._objects[element["geometry"]]
        origin = self._origin + shape.get("origin", 0)
        kind = shape["__class__"]
        if kind == "VolumeGridGeometry":
            return Layer(name, annotations={"block model": 1})
        if kind == "SurfaceGridGeometry":
            return Layer(name, faces=self._grid(shape, origin))
        if "vertices" not in shape:
            return Layer(name, unread={"element": 1})
        points = origin + self._array(shape["vertices"]).reshape(-1, 3)
        if kind == "SurfaceGeometry":
            return Layer(name, faces=faces_on(points, self._array(shape["triangles"]).reshape(-1, 3)))
        if kind == "LineSetGeometry":
            return Layer(name, lines=_chained(points, self._array(shape["segments"]).reshape(-1, 2)))
        return Layer(name, points=points)

    def _spend(self, size: int) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise ValueError("it unpacks to more than the limit for a file of its size")

    def _array(self, key: str) -> np.ndarray:
        stored = self._objects[key]["array"]
        unpacker = zlib.decompressobj()
        packed = self._data[stored["start"] : stored["start"] + stored["length"]]
        unpacked = unpacker.decompress(packed, self._bytes_left + 1)
        self._spend(len(unpacked))
        if not unpacker.eof:
            raise ValueError("an array is cut short")
        return np.frombuffer(unpacked, {"<f8": np.float64, "<i8": np.int64}[stored["dtype"]])

    def _grid(self, shape: _Object, origin: np.ndarray) -> Triangles:
        """Its nodes run along u fastest."""
        u, v = (np.cumsum([0, *shape[f"tensor_{axis}"]], dtype=float) for axis in "uv")
        if len(u) * len(v) > _MOST_GRID_POINTS:
            raise ValueError(f"a surface has {len(u) * len(v):,} points, and the limit is {_MOST_GRID_POINTS:,}")
        self._spend(24 * len(u) * len(v))
        along_u, along_v = (np.array(shape[f"axis_{axis}"], float) for axis in "uv")
        points = (origin + u[:, None] * along_u + v[:, None, None] * along_v).reshape(-1, 3)
        if shape.get("offset_w"):
            offsets = self._array(shape["offset_w"]).reshape(len(points))
            points[:, :2] += np.nan_to_num(offsets)[:, None] * np.cross(along_u, along_v)[:2]
            points[:, 2] += offsets * np.cross(along_u, along_v)[2]
        return Triangles(points, split_quads(grid_quads(len(v), len(u))))


def _chained(points: np.ndarray, segments: np.ndarray) -> Lines:
    """A segment that starts where the one before it ends is on the same line."""
    starts_line = np.append(True, segments[1:, 0] != segments[:-1, 1])[: len(segments)]
    indices = segments[np.column_stack([starts_line, np.ones(len(segments), bool)])]
    return Lines(picked(points, indices), np.diff(np.flatnonzero(starts_line), append=len(segments)) + 1)
