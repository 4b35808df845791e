"""Meshes as flat polygons, in the order in which to paint them. That stands in for a depth buffer in print."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, Mask
from viewer.scene.camera import Camera
from viewer.scene.meshes import LINE, QUAD, Mesh, ShownMesh

_EDGE_WIDTH = 0.35
"""Opaque faces get an edge of their own colour, in points, or the paper would show through between them."""

_POINTS_A_PIXEL = 0.75
_PIECES_A_PICTURE = 100
"""Lines are cut into pieces no longer than the picture's height over this, each with a depth of its own."""

_MOST_PIECES = 500
"""Of one segment, however far beyond the picture it runs."""


@dataclass(frozen=True, eq=False)
class Polygons:
    """Each has four `corners`, of which a triangle or a segment repeats its last. Colours are RGBA from 0 to 1."""

    corners: Floats
    depths: Floats
    fills: Floats
    edges: Floats
    edge_widths: Floats

    def __getitem__(self, which: Ints | Mask) -> "Polygons":
        return Polygons(
            self.corners[which], self.depths[which], self.fills[which], self.edges[which], self.edge_widths[which]
        )


def projected(meshes: Iterable[ShownMesh], camera: Camera, exaggeration: float, aspect: float) -> Polygons:
    """The cells that reach into a picture of this width to height, from the farthest to the nearest.

    A cell has one depth, that of its middle. This is right for the faces of one grid, and for other faces of
    about their size. A face much larger than its neighbours can be painted on the wrong side of them.
    """
    height = camera.picture_height(aspect)
    piece_length = height / _PIECES_A_PICTURE
    faces = []
    lines = []
    for shown in meshes:
        mesh = replace(shown.mesh, points=shown.mesh.points * [1, 1, exaggeration])
        if mesh.kind == LINE:
            lines.append(_polygons(_in_pieces(mesh, piece_length), shown.opacity, camera, aspect))
        else:
            faces.append(_polygons(mesh, shown.opacity, camera, aspect))
    if lines:
        # A line that lies on a surface must be painted after the faces that it touches.
        nearer = _usual_size(faces) + piece_length
        lines = [replace(each, depths=each.depths - nearer) for each in lines]
    polygons = _concatenated(faces + lines)
    polygons = polygons[np.argsort(-polygons.depths)]

    reach = np.array([aspect, 1]) * height * 0.55
    lowest = np.fmin.reduce(polygons.corners, axis=1)
    highest = np.fmax.reduce(polygons.corners, axis=1)
    return polygons[((lowest < reach) & (highest > -reach)).all(axis=1)]


def _polygons(mesh: Mesh, opacity: float, camera: Camera, aspect: float) -> Polygons:
    positions, depths = camera.project(mesh.points, aspect)
    four_corners = mesh.cells[:, np.minimum(np.arange(QUAD), mesh.kind - 1)]
    colours = mesh.colours[mesh.cells].mean(axis=1) if mesh.smooth else mesh.colours
    colours = np.column_stack([colours / 255, np.full(len(colours), opacity)])
    clear = np.zeros_like(colours)
    if mesh.kind == LINE:
        fills, edges, width = clear, colours, _POINTS_A_PIXEL * mesh.line_width
    elif opacity == 1:
        fills, edges, width = colours, colours, _EDGE_WIDTH
    else:
        fills, edges, width = colours, clear, _EDGE_WIDTH
    return Polygons(
        positions[four_corners], depths[mesh.cells].mean(axis=1), fills, edges, np.full(len(colours), width)
    )


def _concatenated(parts: list[Polygons]) -> Polygons:
    if not parts:
        return Polygons(np.empty((0, QUAD, 2)), np.empty(0), np.empty((0, 4)), np.empty((0, 4)), np.empty(0))
    return Polygons(
        corners=np.concatenate([part.corners for part in parts]),
        depths=np.concatenate([part.depths for part in parts]),
        fills=np.concatenate([part.fills for part in parts]),
        edges=np.concatenate([part.edges for part in parts]),
        edge_widths=np.concatenate([part.edge_widths for part in parts]),
    )


def _usual_size(faces: list[Polygons]) -> float:
    """The median width of a face in the picture, in the mesh whose faces are largest."""
    medians = [0.0]
    for part in faces:
        sizes = np.ptp(part.corners, axis=1).max(axis=1)
        sizes = sizes[np.isfinite(sizes)]
        if len(sizes):
            medians.append(float(np.median(sizes)))
    return max(medians)


def _in_pieces(lines: Mesh, longest: float) -> Mesh:
    """The same lines in short segments, so that a hill can hide a part of one."""
    starts = lines.points[lines.cells[:, 0]]
    ends = lines.points[lines.cells[:, 1]]
    lengths = np.nan_to_num(np.linalg.norm(ends - starts, axis=1))
    counts = np.clip(np.ceil(lengths / longest), 1, _MOST_PIECES).astype(int)
    segment = np.repeat(np.arange(len(counts)), counts)
    first_piece = np.cumsum(counts) - counts
    place = np.arange(len(segment)) - first_piece[segment]
    fractions = (np.stack([place, place + 1], axis=1) / counts[segment, None])[..., None]

    def along(at_points: Floats) -> Floats:
        """Values at both ends of each piece, from those at the ends of its segment."""
        at_ends = at_points[lines.cells[segment]].astype(float)
        return ((1 - fractions) * at_ends[:, :1] + fractions * at_ends[:, 1:]).reshape(-1, 3)

    colours = along(lines.colours) if lines.smooth else lines.colours[segment]
    cells = np.arange(2 * len(segment)).reshape(-1, 2)
    return replace(lines, points=along(lines.points), cells=cells, colours=colours)
