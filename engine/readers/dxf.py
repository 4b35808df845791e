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

_DEEPEST_NESTING = 4


def _entities(path: Path) -> Iterator[Any]:
    import ezdxf.filemanagement

    return _exploded(ezdxf.filemanagement.readfile(path).modelspace(), depth=0)


def _exploded(entities: Iterable[Any], depth: int) -> Iterator[Any]:
    """The entities, with each block reference replaced by what it draws."""
    for entity in entities:
        if entity.dxftype() != "INSERT":
            yield entity
        elif depth < _DEEPEST_NESTING:
            yield from _exploded(entity.virtual_entities(), depth + 1)


def _is_mesh(entity: Any) -> bool:
    return entity.dxftype() == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)


def _line(entity: Any) -> Floats | None:
    from ezdxf.path import make_path

    if entity.dxftype() in ("LWPOLYLINE", "POLYLINE", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"):
        return np.array([point.xyz for point in make_path(entity).flattening(_SAG)]).reshape(-1, 3)
    return None


def _faces(entity: Any) -> list[Any]:
    """Each face of a 3D face or a mesh, as its vertices."""
    from ezdxf.render import MeshBuilder

    if entity.dxftype() == "3DFACE":
        return [entity.wcs_vertices()]
    mesh = MeshBuilder.from_mesh(entity) if entity.dxftype() == "MESH" else MeshBuilder.from_polyface(entity)
    return list(mesh.faces_as_vertices())


def read_surface(path: Path) -> Triangles:
    """The drawing's faces and meshes; failing those, a surface through its contours and points."""
    corners: list[tuple[float, ...]] = []
    points = [np.empty((0, 3))]
    with reading(path, "DXF"):
        for entity in _entities(path):
            kind = entity.dxftype()
            if kind in ("3DFACE", "MESH") or _is_mesh(entity):
                for face in _faces(entity):
                    for last in range(2, len(face)):  # A fan of triangles from the first vertex.
                        corners += [face[0].xyz, face[last - 1].xyz, face[last].xyz]
            elif kind == "POINT":
                points.append(np.array([entity.dxf.location.xyz]))
            elif (line := _line(entity)) is not None:
                points.append(line)
        if corners:
            return Triangles(np.array(corners), np.arange(len(corners)).reshape(-1, 3))
        scattered = np.concatenate(points)
        if not scattered[:, 2].any():
            raise InputError(f"{path.name} holds no faces, and no contours or points with an elevation.")
        return Triangles.through(path.name, scattered)


def read_lines(path: Path) -> list[Floats]:
    with reading(path, "DXF"):
        lines = (_line(entity) for entity in _entities(path) if not _is_mesh(entity))
        return [line[:, :2] for line in lines if line is not None]
