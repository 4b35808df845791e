"""Reads surfaces and outlines from DXF drawings."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.terrain import Triangles
from engine.readers.text import reading

_SAG = 0.05
"""How far the chords that replace an arc may lie from it."""


def _entities(path: Path) -> Iterator[Any]:
    import ezdxf.filemanagement

    def opened(entities: Iterable[Any], depth: int) -> Iterator[Any]:
        for entity in entities:
            if entity.dxftype() != "INSERT":
                yield entity
            elif depth < 4:
                yield from opened(entity.virtual_entities(), depth + 1)

    return opened(ezdxf.filemanagement.readfile(path).modelspace(), 0)


def _is_mesh(entity: Any) -> bool:
    return entity.dxftype() == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)


def _line(entity: Any) -> Floats | None:
    from ezdxf.path import make_path

    if entity.dxftype() in ("LWPOLYLINE", "POLYLINE", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"):
        return np.array([point.xyz for point in make_path(entity).flattening(_SAG)]).reshape(-1, 3)
    return None


def read_surface(path: Path) -> Triangles:
    """The drawing's faces and meshes; failing those, a surface through its contours and points."""
    from ezdxf.render import MeshBuilder

    corners: list[tuple[float, ...]] = []
    points = [np.empty((0, 3))]
    with reading(path, "DXF"):
        for entity in _entities(path):
            kind, faces = entity.dxftype(), []
            if kind == "3DFACE":
                faces = [entity.wcs_vertices()]
            elif kind == "MESH" or _is_mesh(entity):
                mesh = MeshBuilder.from_mesh(entity) if kind == "MESH" else MeshBuilder.from_polyface(entity)
                faces = list(mesh.faces_as_vertices())
            elif kind == "POINT":
                points.append(np.array([entity.dxf.location.xyz]))
            elif (line := _line(entity)) is not None:
                points.append(line)
            corners += [face[k].xyz for face in faces for n in range(2, len(face)) for k in (0, n - 1, n)]
        if corners:
            return Triangles(np.array(corners), np.arange(len(corners)).reshape(-1, 3))
        if not (scattered := np.concatenate(points))[:, 2].any():
            raise InputError(f"{path.name} holds no faces, and no contours or points with an elevation.")
        return Triangles.through(path.name, scattered)


def read_lines(path: Path) -> list[Floats]:
    with reading(path, "DXF"):
        lines = (_line(entity) for entity in _entities(path) if not _is_mesh(entity))
        return [line[:, :2] for line in lines if line is not None]
