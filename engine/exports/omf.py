"""Blocks and pit surfaces as Open Mining Format 1, which `engine.readers.omf` describes."""

import json
import uuid
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.exports.blocks import block_attributes
from engine.exports.lines import Line, by_kind, words
from engine.exports.request import Request
from engine.model.blocks import BlockModel
from engine.model.grid import turn
from engine.model.table import Category, Column
from engine.readers.omf import HEADER, MAGIC
from engine.results.plan import Plan

_BLOCK_COLOUR = (232, 150, 43)
_SURFACE_COLOUR = (163, 171, 181)
_LINE_COLOUR = (29, 43, 58)
_WORLD_ORIGIN = (0.0, 0.0, 0.0)


class _Archive:
    """An OMF file as it is written. Each `add` returns the id by which other objects refer to the new one."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._objects: dict[str, dict[str, Any]] = {}
        self._now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        file.write(bytes(HEADER.size))

    def add(self, kind: str, **fields: Any) -> str:
        object_id = str(uuid.uuid4())
        self._objects[object_id] = {"__class__": kind, "date_created": self._now, "date_modified": self._now, **fields}
        return object_id

    def add_named(self, kind: str, name: str, description: str = "", **fields: Any) -> str:
        return self.add(kind, name=name, description=description, **fields)

    def add_array(self, kind: str, values: np.ndarray) -> str:
        dtype = "<f8" if values.dtype.kind == "f" else "<i8"
        start = self._file.tell()
        length = self._file.write(zlib.compress(values.astype(dtype).tobytes(), 1))
        return self.add(kind, array={"start": start, "dtype": dtype, "length": length})

    def close(self, project_id: str) -> None:
        json_start = self._file.tell()
        self._file.write(json.dumps(self._objects).encode())
        self._file.seek(0)
        self._file.write(HEADER.pack(MAGIC, b"OMF-v0.9.0", uuid.UUID(project_id).bytes, json_start))


def write_omf(request: Request, path: Path) -> None:
    project = request.plan.project
    with path.open("wb") as file:
        archive = _Archive(file)
        elements = [_add_volume(archive, request.plan)]
        for pit in request.pits_or_designs(required=False):
            points, triangles = pit.surface()
            if len(triangles):
                name = f"{pit.name} UNSOUND" if pit.warning else pit.name
                elements.append(_add_surface(archive, name, pit.warning, points, triangles))
            if request.design:
                for kind, lines in by_kind(pit.lines()).items():
                    elements.append(_add_lines(archive, f"{pit.name} {words(kind)}", pit.warning, lines))
        project_id = archive.add_named(
            "Project",
            project.name,
            description=request.crs or "",
            elements=elements,
            origin=_WORLD_ORIGIN,
            units=project.settings.model.length_unit,
            author="",
            revision="",
        )
        archive.close(project_id)


def _add_volume(archive: _Archive, plan: Plan) -> str:
    model = plan.project.model
    grid = model.grid
    data = [_add_cell_data(archive, model, name, column) for name, column in block_attributes(plan).items()]
    directions = turn(np.eye(3), grid.rotation)
    axes = {}
    for axis, direction, count, size in zip("uvw", directions, grid.shape, grid.block_size, strict=True):
        axes[f"axis_{axis}"] = direction.tolist()
        axes[f"tensor_{axis}"] = [size] * count
    geometry = archive.add("VolumeGridGeometry", origin=grid.origin, **axes)
    return archive.add_named(
        "VolumeElement", "blocks", geometry=geometry, data=data, color=_BLOCK_COLOUR, subtype="volume"
    )


def _add_cell_data(archive: _Archive, model: BlockModel, name: str, column: Column) -> str:
    if isinstance(column, Category):
        names = archive.add("StringArray", array=list(column.names))
        legend = archive.add_named("Legend", name, values=names)
        codes = archive.add_array("ScalarArray", model.on_grid(column.codes, -1).T)
        return archive.add_named("MappedData", name, array=codes, legends=[legend], location="cells")
    values = archive.add_array("ScalarArray", model.on_grid(column, np.nan).T)
    return archive.add_named("ScalarData", name, array=values, location="cells")


def _add_surface(archive: _Archive, name: str, description: str, points: Floats, triangles: Ints) -> str:
    geometry = archive.add(
        "SurfaceGeometry",
        origin=_WORLD_ORIGIN,
        vertices=archive.add_array("Vector3Array", points),
        triangles=archive.add_array("Int3Array", triangles),
    )
    return archive.add_named(
        "SurfaceElement",
        name,
        description,
        geometry=geometry,
        data=[],
        color=_SURFACE_COLOUR,
        subtype="surface",
        textures=[],
    )


def _add_lines(archive: _Archive, name: str, description: str, lines: list[Line]) -> str:
    points = np.concatenate([line.points for line in lines])
    last_points = np.cumsum([len(line.points) for line in lines]) - 1
    starts = np.setdiff1d(np.arange(len(points)), last_points)
    geometry = archive.add(
        "LineSetGeometry",
        origin=_WORLD_ORIGIN,
        vertices=archive.add_array("Vector3Array", points),
        segments=archive.add_array("Int2Array", np.column_stack([starts, starts + 1])),
    )
    return archive.add_named(
        "LineSetElement", name, description, geometry=geometry, data=[], color=_LINE_COLOUR, subtype="line"
    )
