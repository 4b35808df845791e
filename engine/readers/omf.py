"""Reads a block model from an Open Mining Format 1 file.

The file is a 60-byte header, zlib-packed arrays, and a JSON table of objects by id. A volume's cells run along w
fastest, then v, then u. The reference library is no longer kept up, so this is read directly.
"""

import json
import math
import struct
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from engine.errors import InputError, suggest
from engine.model.grid import MAX_CELLS
from engine.model.table import Category, Column, Table
from engine.readers.text import reading

MAGIC = b"\x84\x83\x82\x81"
HEADER = struct.Struct("<4s32s16sQ")
"""The magic number, the version, the project's id, and where the JSON starts."""


def read_volume(path: Path, name: str | None) -> Table:
    """By default, the volume with the most cells."""
    with reading(path, "OMF"):
        if zipfile.is_zipfile(path):
            raise InputError(f"{path.name} is OMF version 2, and Highwall reads version 1. Export as OMF 1 or CSV.")
        data = path.read_bytes()
        magic, version, _, start = HEADER.unpack_from(data)
        if magic != MAGIC or not version.startswith(b"OMF-v0.9"):
            raise InputError(f"{path.name} is not OMF version 1. Export the model as OMF 1 or CSV.")
        return _Archive(path.name, data, json.loads(data[start:])).volume(name)


class _Archive:
    def __init__(self, source: str, data: bytes, objects: dict[str, dict[str, Any]]) -> None:
        self._source, self._data, self._objects = source, data, objects

    def _of_class(self, name: str) -> list[dict[str, Any]]:
        return [entry for entry in self._objects.values() if entry.get("__class__") == name]

    def _cell_count(self, element: dict[str, Any]) -> int:
        return math.prod(len(self._objects[element["geometry"]][f"tensor_{axis}"]) for axis in "uvw")

    def volume(self, name: str | None) -> Table:
        volumes = {str(element["name"]): element for element in self._of_class("VolumeElement")}
        if not volumes:
            raise InputError(f"{self._source} holds no block model, only points, lines or surfaces.")
        if name is not None and name not in volumes:
            raise InputError(f"{self._source} has no block model {name!r}. {suggest(name, volumes)}")
        name = max(volumes, key=lambda key: self._cell_count(volumes[key])) if name is None else name
        if not 0 < (count := self._cell_count(volumes[name])) <= MAX_CELLS:
            raise InputError(f"{self._source} has {count:,} cells, and the limit is {MAX_CELLS:,}.")
        columns, rotation = self._centres(self._objects[volumes[name]["geometry"]])
        notes, attributes = [f"The blocks are those of the element {name}."], {}
        for entry in map(self._objects.__getitem__, volumes[name].get("data", [])):
            if (column := self._column(entry, count)) is None:
                notes.append(f"Its data {entry['name']} is not a number or a name per block, and is left out.")
            else:
                attributes[entry["name"] + "_data" * (entry["name"].lower() in columns)] = column
        stated = {"element": name, "rotation": rotation}
        table = Table(self._source, columns | attributes, range(1, count + 1), "cell", stated, tuple(notes))
        filled = np.zeros(count, bool)
        for column in attributes.values():
            filled |= column.codes >= 0 if isinstance(column, Category) else ~np.isnan(column)
        # A volume is a whole box, so air can only be told by its having no data.
        return table.take(np.flatnonzero(filled)) if filled.any() and not filled.all() else table

    def _centres(self, geometry: dict[str, Any]) -> tuple[dict[str, Column], float]:
        axes = np.array([geometry[f"axis_{axis}"] for axis in "uvw"], float)
        if not np.allclose(np.abs(axes[2]), [0, 0, 1], atol=1e-6):
            tilt = math.degrees(math.acos(min(abs(axes[2, 2]), 1)))
            raise InputError(
                f"The model in {self._source} is tilted by {tilt:.3g}°, so its benches are not level. "
                "Export one that is turned only about the vertical."
            )
        widths = [np.array(geometry[f"tensor_{axis}"], float) for axis in "uvw"]
        along = np.meshgrid(*(np.cumsum(width) - width / 2 for width in widths), indexing="ij", sparse=True)
        origin = np.add(geometry["origin"], self._of_class("Project")[0].get("origin", 0))
        columns: dict[str, Column] = {
            name: (origin[n] + along[0] * axes[0, n] + along[1] * axes[1, n] + along[2] * axes[2, n]).ravel()
            for n, name in enumerate("xyz")
        }
        columns |= {f"d{n}": w.ravel() for n, w in zip("xyz", np.meshgrid(*widths, indexing="ij"), strict=True)}
        return columns, round(math.degrees(math.atan2(-axes[0, 1], axes[0, 0])), 6) + 0.0

    def _column(self, entry: dict[str, Any], count: int) -> Column | None:
        kind = entry["__class__"]
        if entry.get("location") != "cells" or kind not in ("ScalarData", "MappedData", "StringData"):
            return None
        stored = self._objects[entry["array"]]["array"]
        if kind == "StringData":
            return _named(np.arange(count), stored)
        packed = self._data[stored["start"] : stored["start"] + stored["length"]]
        kind_of_number = {"<f8": np.float64, "<i8": np.int64}[stored["dtype"]]
        values = np.frombuffer(zlib.decompressobj().decompress(packed, 8 * count + 8), kind_of_number)
        if len(values) != count:
            raise ValueError(f"its data {entry['name']} does not have one value per cell")
        legends = (self._objects[self._objects[key]["values"]] for key in entry.get("legends", []))
        names = next((legend["array"] for legend in legends if legend["__class__"] == "StringArray"), None)
        return values.astype(float) if names is None else _named(values, names)


def _named(indices: np.ndarray, names: list[str]) -> Category:
    distinct = sorted({str(name) for name in names} - {""})
    place = {name: code for code, name in enumerate(distinct)}
    return Category(np.array([*(place.get(str(name), -1) for name in names), -1], np.int32)[indices], tuple(distinct))
