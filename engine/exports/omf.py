"""Blocks and pit surfaces as Open Mining Format 1, which `engine.readers.omf` describes."""

import json
import uuid
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

import numpy as np

from engine.exports.blocks import GEOMETRY, block_table
from engine.exports.pits import Pit
from engine.model.blocks import BlockModel
from engine.model.grid import turn
from engine.model.table import Category, Column, Table
from engine.readers.omf import HEADER, MAGIC
from engine.results.plan import Plan


class _Archive:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._objects = file, {}  # type: ignore[var-annotated]
        self._now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        file.write(bytes(HEADER.size))

    def add(self, kind: str, **fields: Any) -> str:
        key = str(uuid.uuid4())
        self._objects[key] = {"__class__": kind, "date_created": self._now, "date_modified": self._now, **fields}
        return key

    def named(self, kind: str, name: str, **fields: Any) -> str:
        return self.add(kind, name=name, **{"description": "", **fields})

    def array(self, kind: str, values: np.ndarray) -> str:
        dtype, start = "<f8" if values.dtype.kind == "f" else "<i8", self._file.tell()
        length = self._file.write(zlib.compress(values.astype(dtype).tobytes(), 1))
        return self.add(kind, array={"start": start, "dtype": dtype, "length": length})

    def cell_data(self, model: BlockModel, name: str, column: Column) -> str:
        if not isinstance(column, Category):
            values = self.array("ScalarArray", model.on_grid(column, np.nan).T)
            return self.named("ScalarData", name, array=values, location="cells")
        legend = self.named("Legend", name, values=self.add("StringArray", array=list(column.names)))
        codes = self.array("ScalarArray", model.on_grid(column.codes, -1).T)
        return self.named("MappedData", name, array=codes, legends=[legend], location="cells")

    def close(self, project: str) -> None:
        start = self._file.tell()
        self._file.write(json.dumps(self._objects).encode())
        self._file.seek(0)
        self._file.write(HEADER.pack(MAGIC, b"OMF-v0.9.0", uuid.UUID(project).bytes, start))


def write(plan: Plan, pits: list[Pit], path: Path) -> None:
    model, grid, settings = plan.project.model, plan.project.model.grid, plan.project.settings.model
    with path.open("wb") as file:
        archive = _Archive(file)
        shape: dict[str, Any] = {"origin": grid.origin}
        for axis, way, count, size in zip(
            "uvw", turn(np.eye(3), grid.rotation), grid.shape, grid.block_size, strict=True
        ):
            shape |= {f"axis_{axis}": way.tolist(), f"tensor_{axis}": [size] * count}
        columns = Table.from_frame("", block_table(plan).drop(GEOMETRY)).columns
        data = [archive.cell_data(model, name, column) for name, column in columns.items()]
        volume = archive.add("VolumeGridGeometry", **shape)
        look = {"color": [232, 150, 43], "subtype": "volume"}
        elements = [archive.named("VolumeElement", "blocks", geometry=volume, data=data, **look)]
        for pit in pits:
            points, triangles = pit.surface()
            if len(triangles):
                arrays = archive.array("Vector3Array", points), archive.array("Int3Array", triangles)
                surface = archive.add("SurfaceGeometry", origin=[0.0] * 3, vertices=arrays[0], triangles=arrays[1])
                look = {"color": [163, 171, 181], "subtype": "surface", "textures": []}
                elements.append(archive.named("SurfaceElement", pit.name, geometry=surface, data=[], **look))
        about = {"description": settings.crs or "", "units": settings.length_unit, "author": "", "revision": ""}
        archive.close(archive.named("Project", plan.project.name, elements=elements, origin=[0.0] * 3, **about))
