"""Turns each kind of DXF entity into points, lines, areas or faces, in the coordinates of the space that holds it."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf import path as paths
from ezdxf.entities.boundary_paths import EdgePath, SplineEdge
from ezdxf.lldxf import const
from ezdxf.math import BSpline, Vec3

from engine.arrays import Floats
from engine.model.surfaces import grid_quads
from engine.readers.geometry import nesting
from engine.readers.geometry.polygons import polygon_faces
from engine.readers.geometry.shapes import Layer, Lines, require_on_earth

_SAG = 0.05
"""How far the chords that replace a curve may lie from it."""

_SAG_SHARES = (1e-6, 1e-4)
"""The least and the most that this may be of the curve's size. A small curve may be in a block that is scaled up."""

_CHORDS_A_SPAN = 64
"""For a periodic spline, from one knot to the next."""

_ANNOTATIONS = {
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER"),
    *("MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE", "IMAGE", "WIPEOUT", "OLE2FRAME", "VIEWPORT", "LIGHT"),
}


@dataclass
class Sketch:
    """Gathers the entities of one layer."""

    _points: list[Any] = field(default_factory=list)
    _lines: list[Any] = field(default_factory=list)
    _areas: list[Lines] = field(default_factory=list)
    _vertices: list[Any] = field(default_factory=list)
    _faces: list[list[int]] = field(default_factory=list)
    _unread: Counter[str] = field(default_factory=Counter)
    _annotations: Counter[str] = field(default_factory=Counter)

    def layer(self, name: str) -> Layer:
        points = np.array(self._points, float).reshape(-1, 3)
        faces = polygon_faces(self._vertices, self._faces)
        return Layer(name, points, Lines.of(self._lines), tuple(self._areas), faces, self._unread, self._annotations)

    def add(self, entity: Any) -> None:
        kind = entity.dxftype()
        if kind in _ANNOTATIONS:
            self._annotations[f"{kind} entity"] += 1
        elif entity.dxf.is_supported("invisible") and entity.dxf.invisible:
            self._unread["invisible entity"] += 1
        elif not self._add_shape(entity):
            self._unread[f"{kind[:40]} entity"] += 1

    def _add_shape(self, entity: Any) -> bool:
        """Whether it draws anything that is read."""
        match entity.dxftype():
            case "POINT":
                self._points.append(entity.dxf.location.xyz)
            case "LINE":
                self._lines.append([entity.dxf.start.xyz, entity.dxf.end.xyz])
            case "3DFACE":
                corners = list(dict.fromkeys(entity.wcs_vertices()))  # A triangle repeats a corner.
                self._add_faces(corners, [range(len(corners))])
            case "MESH":
                self._add_faces(map(Vec3, entity.vertices), entity.faces)
                return len(entity.faces) > 0
            case "POLYLINE" if entity.is_poly_face_mesh:
                self._add_polyface(entity)
            case "POLYLINE" if entity.is_polygon_mesh:
                self._add_polygon_mesh(entity)
            case "POLYLINE" | "LWPOLYLINE" | "ARC" | "CIRCLE" | "ELLIPSE" | "SPLINE" | "HELIX":
                self._lines.append(line := _line(entity))
                return len(line) > 0
            case "SOLID" | "TRACE":
                self._areas.append(Lines.of([[corner.xyz for corner in entity.wcs_vertices(close=True)]]))
            case "HATCH" | "MPOLYGON":
                self._areas += (areas := _hatched(entity))
                return bool(areas)
            case _:
                return False
        return True

    def _add_faces(self, vertices: Any, faces: Any) -> None:
        first = len(self._vertices)
        self._vertices += [vertex.xyz for vertex in vertices]
        count = len(self._vertices) - first
        for face in faces:
            if not all(0 <= corner < count for corner in face):
                raise ValueError("a face names a vertex that its mesh lacks")
            self._faces.append([first + corner for corner in face])

    def _add_polyface(self, mesh: Any) -> None:
        vertices = [vertex.dxf.location for vertex in mesh.vertices if not vertex.is_face_record]
        records = [vertex.dxf for vertex in mesh.vertices if vertex.is_face_record]
        faces = [[abs(corner) - 1 for name in const.VERTEXNAMES if (corner := each.get(name))] for each in records]
        self._add_faces(vertices, faces)

    def _add_polygon_mesh(self, mesh: Any) -> None:
        vertices, dxf = _shown_vertices(mesh), mesh.dxf
        is_smoothed = len(vertices) < len(mesh.vertices)
        rows, columns = (dxf.m_smooth_density, dxf.n_smooth_density) if is_smoothed else (dxf.m_count, dxf.n_count)
        if rows * columns != len(vertices) or min(rows, columns) < 1:
            raise ValueError(f"a mesh of {rows:,} by {columns:,} has {len(vertices):,} vertices")
        wraps = (0, int(mesh.is_m_closed)), (0, int(mesh.is_n_closed))
        grid = np.pad(np.arange(len(vertices)).reshape(rows, columns), wraps, mode="wrap")
        self._add_faces([vertex.dxf.location for vertex in vertices], grid.ravel()[grid_quads(*grid.shape)].tolist())


def _shown_vertices(polyline: Any) -> list[Any]:
    """A smoothed polyline also keeps the frame that its curve was fitted to."""
    return [each for each in polyline.vertices if not each.dxf.flags & const.VTX_SPLINE_FRAME_CONTROL_POINT]


def _line(entity: Any) -> Floats:
    kind = entity.dxftype()
    if kind == "POLYLINE":
        entity.vertices[:] = _shown_vertices(entity)
    if kind == "LWPOLYLINE" and not entity.has_arc:
        points = [point.xyz for point in entity.vertices_in_wcs()]
        return np.array(points + points[:1] * entity.closed)
    if kind == "SPLINE":
        return _spline(entity)
    return _flattened(paths.make_path(entity, segments=16))


def _spline(entity: Any) -> Floats:
    if entity.closed and not entity.control_point_count() and entity.fit_point_count() > 2:
        return _loop_through(np.array(list(entity.fit_points), float))
    curve = entity.construction_tool()
    line = _flattened(paths.make_path(entity)) if curve.is_clamped else _unclamped(curve)
    if entity.closed and len(line) > 2 and np.allclose(line[0], line[-1], rtol=0, atol=1e-6):
        line[-1] = line[0]
    return line


def _loop_through(points: Floats) -> Floats:
    """The smooth closed curve through these. ezdxf would leave it open between the last and the first."""
    from scipy.interpolate import CubicSpline

    require_on_earth(points)
    loop = np.concatenate([points, points[:1]])
    loop = loop[np.append(np.linalg.norm(np.diff(loop, axis=0), axis=1) > 1e-6, True)]
    if len(loop) < 3:
        return points
    loop[-1] = loop[0]
    knots = np.cumsum([0, *np.linalg.norm(np.diff(loop, axis=0), axis=1)])
    line = CubicSpline(knots, loop, bc_type="periodic")(_steps(knots))
    return np.concatenate([line[:-1], line[:1]])


def _steps(knots: Floats) -> Floats:
    spans = len(knots) - 1
    return np.interp(np.linspace(0, spans, _CHORDS_A_SPAN * spans + 1), np.arange(len(knots)), knots)


def _unclamped(curve: BSpline) -> Floats:
    """A periodic spline runs only between its inner knots. ezdxf's paths follow it beyond them, far off its course."""
    require_on_earth([point.xyz for point in curve.control_points])
    knots = np.unique(curve.knots()[curve.degree : curve.count + 1])
    return np.array([point.xyz for point in curve.points(_steps(knots))])


def _without_periodic_edges(boundary: Any) -> Any:
    """A hatch's loop, with chords in place of each periodic spline."""
    if not isinstance(boundary, EdgePath):
        return boundary
    loop = EdgePath()
    for edge in boundary.edges:
        if isinstance(edge, SplineEdge) and len(edge.control_points):
            curve = BSpline(edge.control_points, edge.degree + 1, edge.knot_values or None, edge.weights or None)
            if not curve.is_clamped:
                for start, end in pairwise(_unclamped(curve)[:, :2].tolist()):
                    loop.add_line(start, end)
                continue
        loop.edges.append(edge)
    return loop


def _flattened(path: Any) -> Floats:
    frame = np.array([point.xyz for point in path.control_vertices()]).reshape(-1, 3)
    require_on_earth(frame)
    if not path.has_curves:
        return frame
    size = max(np.ptp(frame, axis=0).max(), 1e-6 * np.abs(frame).max(), 1e-6)
    sag = float(np.clip(_SAG, *np.multiply(size, _SAG_SHARES)))
    return np.array([point.xyz for point in path.flattening(sag)])


def _hatched(hatch: Any) -> list[Lines]:
    """The island that a hatch leaves around a label is no hole."""
    ocs, elevation = hatch.ocs(), hatch.dxf.elevation.z
    offset = hatch.dxf.offset_vector if hatch.dxftype() == "MPOLYGON" else Vec3()
    rings = []
    for boundary in hatch.paths:
        if not boundary.path_type_flags & const.BOUNDARY_PATH_TEXTBOX:
            outline = paths.from_hatch_boundary_path(_without_periodic_edges(boundary), ocs, elevation, offset)
            rings += [ring for part in outline.sub_paths() if len(ring := _flattened(part)) > 2]
    rings = [np.concatenate([ring, ring[:1]]) for ring in rings]
    if hatch.dxftype() == "HATCH" and hatch.dxf.hatch_style == const.HATCH_STYLE_IGNORE:
        return [Lines.of([ring]) for ring in rings]
    if hatch.dxftype() == "HATCH" and hatch.dxf.hatch_style == const.HATCH_STYLE_OUTERMOST and len(rings) > 2:
        depths = nesting.depths(nesting.insides(rings))
        rings = [ring for ring, depth in zip(rings, depths, strict=True) if depth < 2]
    return [Lines.of(rings)] if rings else []
