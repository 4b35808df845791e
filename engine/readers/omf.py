"""Reads a block model from an Open Mining Format 1 file.

The file is a 60-byte header, zlib-packed arrays, and a JSON table of objects by id. A volume's cells run along w
fastest, then v, then u. The reference library is no longer kept up, so this is read directly.
"""

import json
import math
import struct
import zipfile
import zlib
from collections.abc import Iterable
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

_LONGEST_LEGEND = 100_000

_Object = dict[str, Any]
"""An entry of the file's JSON. It refers to other entries by their ids."""


def read_volume(path: Path, name: str | None) -> Table:
    """By default, the volume with the most cells."""
    with reading(path, "OMF"):
        return _Archive(path.name, *read_objects(path)).volume(name)


def read_objects(path: Path) -> tuple[bytes, dict[str, _Object]]:
    """The whole file, and its table of objects by id."""
    if zipfile.is_zipfile(path):
        raise InputError(f"{path.name} is OMF version 2, and Highwall reads version 1. Export as OMF 1 or CSV.")
    data = path.read_bytes()
    magic, version, _, json_start = HEADER.unpack_from(data)
    if magic != MAGIC or not version.startswith(b"OMF-v0.9"):
        raise InputError(f"{path.name} is not OMF version 1. Export the model as OMF 1 or CSV.")
    return data, json.loads(data[json_start:])


class _Archive:
    def __init__(self, source: str, data: bytes, objects: dict[str, _Object]) -> None:
        self._source = source
        self._data = data
        self._objects = objects

    def _of_class(self, name: str) -> list[_Object]:
        return [entry for entry in self._objects.values() if entry.get("__class__") == name]

    def _cell_count(self, element: _Object) -> int:
        geometry = self._objects[element["geometry"]]
        return math.prod(len(geometry[f"tensor_{axis}"]) for axis in "uvw")

    def volume(self, name: str | None) -> Table:
        volumes = {str(element["name"]): element for element in self._of_class("VolumeElement")}
        if not volumes:
            raise InputError(f"{self._source} holds no block model, only points, lines or surfaces.")
        if name is not None and name not in volumes:
            raise InputError(f"{self._source} has no block model {name!r}. {suggest(name, volumes)}")
        if name is None:
            name = max(volumes, key=lambda key: self._cell_count(volumes[key]))
        element = volumes[name]
        count = self._cell_count(element)
        if not 0 < count <= MAX_CELLS:
            raise InputError(f"{self._source} has {count:,} cells, and the limit is {MAX_CELLS:,}.")
        geometry, rotation = self._geometry(self._objects[element["geometry"]])
        notes = [f"The blocks are those of the element {name}."]
        attributes = {}
        for data_id in element.get("data", []):
            entry = self._objects[data_id]
            column = self._column(entry, count)
            if column is None:
                notes.append(f"Its data {entry['name']} is not a number or a name per block, and is left out.")
            elif entry["name"].lower() in geometry:
                attributes[f"{entry['name']}_data"] = column
            else:
                attributes[entry["name"]] = column
            attributes |= self._further_legends(entry, count)
        stated = {"element": name, "rotation": rotation}
        table = Table(self._source, geometry | attributes, range(1, count + 1), "cell", stated, tuple(notes))
        return _without_air(table, attributes.values())

    def _geometry(self, geometry: _Object) -> tuple[dict[str, Column], float]:
        """The columns of centres and sizes, and the grid's rotation."""
        axes = np.array([geometry[f"axis_{axis}"] for axis in "uvw"], float)
        if not np.allclose(np.abs(axes[2]), [0, 0, 1], atol=1e-6):
            tilt = math.degrees(math.acos(min(abs(axes[2, 2]), 1)))
            raise InputError(
                f"The model in {self._source} is tilted by {tilt:.3g}°, so its benches are not level. "
                "Export one that is turned only about the vertical."
            )
        widths = [np.array(geometry[f"tensor_{axis}"], float) for axis in "uvw"]
        offsets = [np.cumsum(width) - width / 2 for width in widths]
        u, v, w = np.meshgrid(*offsets, indexing="ij", sparse=True)
        origin = np.add(geometry["origin"], self._of_class("Project")[0].get("origin", 0))
        columns: dict[str, Column] = {}
        for n, name in enumerate("xyz"):
            columns[name] = (origin[n] + u * axes[0, n] + v * axes[1, n] + w * axes[2, n]).ravel()
        for name, sizes in zip(("dx", "dy", "dz"), np.meshgrid(*widths, indexing="ij"), strict=True):
            columns[name] = sizes.ravel()
        rotation = math.degrees(math.atan2(-axes[0, 1], axes[0, 0]))
        return columns, round(rotation, 6) + 0.0  # Adding zero turns -0.0 into 0.0.

    def _column(self, entry: _Object, count: int) -> Column | None:
        """Mapped data is what its first legend of names says, or else its first of numbers."""
        kind = entry["__class__"]
        if entry.get("location") != "cells" or kind not in ("ScalarData", "MappedData", "StringData"):
            return None
        if kind == "StringData":
            return _category(np.arange(count), self._objects[entry["array"]]["array"])
        values = self._per_cell(entry, count)
        legends = self._legends(entry)
        if legends:
            return self._looked_up(entry, values, legends[0])
        return np.where(values < 0, np.nan, values) if kind == "MappedData" else values.astype(float)

    def _further_legends(self, entry: _Object, count: int) -> dict[str, Column]:
        """Such as the density of each rock type."""
        legends = self._legends(entry)[1:] if entry.get("location") == "cells" else []
        return {
            f"{entry['name']}_{legend.get('name') or number}": self._looked_up(
                entry, self._per_cell(entry, count), legend
            )
            for number, legend in enumerate(legends, 2)
        }

    def _legends(self, entry: _Object) -> list[_Object]:
        """Those of names, and then those of numbers. Colours and dates are no data of a block."""
        legends = [self._objects[legend_id] for legend_id in entry.get("legends", [])]
        return [
            legend
            for kind in ("StringArray", "ScalarArray")
            for legend in legends
            if (values := self._objects[legend["values"]])["__class__"] == kind and values["array"] is not None
        ]

    def _looked_up(self, entry: _Object, indices: np.ndarray, legend: _Object) -> Column:
        values = self._objects[legend["values"]]
        is_text = values["__class__"] == "StringArray"
        meanings = values["array"] if is_text else self._numbers(values, len(indices) + _LONGEST_LEGEND)
        if indices.min() < -1 or indices.max() >= len(meanings):
            raise ValueError(f"its data {entry['name']} points outside its legend")
        return _category(indices, meanings) if is_text else np.append(meanings, np.nan)[indices]

    def _per_cell(self, entry: _Object, count: int) -> Any:
        values = self._numbers(self._objects[entry["array"]], count + 1)
        if len(values) != count:
            raise ValueError(f"its data {entry['name']} does not have one value per cell")
        return values

    def _numbers(self, array: _Object, most: int) -> Any:
        stored = array["array"]
        packed = self._data[stored["start"] : stored["start"] + stored["length"]]
        dtype = {"<f8": np.float64, "<i8": np.int64}[stored["dtype"]]
        return np.frombuffer(zlib.decompressobj().decompress(packed, 8 * most), dtype)


def _without_air(table: Table, attributes: Iterable[Column]) -> Table:
    """A volume is a whole box, so air can only be told by its having no data."""
    has_data = np.zeros(len(table), bool)
    for column in attributes:
        has_data |= column.codes >= 0 if isinstance(column, Category) else ~np.isnan(column)
    if has_data.all() or not has_data.any():
        return table
    return table.take(np.flatnonzero(has_data))


def _category(indices: np.ndarray, names: list[str]) -> Category:
    """Row `i` holds `names[indices[i]]`. An empty name, or the index -1, is a blank."""
    distinct = sorted({str(name) for name in names} - {""})
    code_of = {name: code for code, name in enumerate(distinct)}
    codes = [code_of.get(str(name), -1) for name in names] + [-1]
    return Category(np.array(codes, np.int32)[indices], tuple(distinct))
