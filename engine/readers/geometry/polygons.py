"""Splits faces of any number of corners into triangles that cover them and no more."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.terrain import Triangles
from engine.readers.geometry.shapes import faces_on, picked, require_on_earth

_UPRIGHT = 1e-3
"""A face is upright if its area in plan is under this share of its area from the side."""


def polygon_faces(points: Any, faces: Sequence[Sequence[int]]) -> Triangles:
    points = np.array(points, float).reshape(-1, 3)
    corners = np.array([corner for face in faces for corner in face], np.int64)
    return faces_on(points, triangles_of(points, corners, np.array([len(face) for face in faces], np.int64)))


def triangles_of(points: Floats, corners: Ints, sizes: Ints) -> Ints:
    """Given the corners of one face after another. A face is split from its first corner, unless that folds it over.

    >>> dart = np.array([[0, 0, 0], [2, 1, 0], [4, 0, 0], [2, 3, 0]])
    >>> triangles_of(dart, np.arange(4), np.array([4])).tolist()
    [[1, 2, 3], [1, 3, 0]]
    """
    if (sizes == 3).all():
        return corners.reshape(-1, 3)
    starts = np.cumsum(sizes) - sizes
    first = np.repeat(starts, sizes)
    last = np.flatnonzero(np.arange(len(corners)) >= first + 2)
    fans = corners[np.stack([first[last], last - 1, last], axis=1)]
    face = np.repeat(np.arange(len(sizes)), np.maximum(sizes - 2, 0))
    folded, seen_along = _folded(points, fans, face, len(sizes))

    quads = corners[starts[folded[sizes[folded] == 4], None] + np.arange(4)]
    parts = [fans[~np.isin(face, folded)], quads[:, [1, 2, 3]], quads[:, [1, 3, 0]]]
    for each in folded[sizes[folded] > 4]:
        ring = corners[starts[each] : starts[each] + sizes[each]]
        parts.append(ring[_cut_ears(np.delete(points[ring], seen_along[each], axis=1))])
    return np.concatenate(parts)


def _folded(points: Floats, fans: Ints, face: Ints, count: int) -> tuple[Ints, Ints]:
    """The faces with a triangle that turns the other way, and for every face the axis along which that is judged."""
    apex = picked(points, fans[:, 0]).astype(float)
    with np.errstate(all="ignore"):  # A height may be a huge code, or NaN.
        normals = np.cross(picked(points, fans[:, 1]) - apex, picked(points, fans[:, 2]) - apex)
        totals = np.stack([np.bincount(face, normals[:, axis], count) for axis in range(3)], axis=1)
        from_side = np.abs(totals[:, :2])
        seen_along = np.where(np.abs(totals[:, 2]) < _UPRIGHT * from_side.max(axis=1), from_side.argmax(axis=1), 2)
        turns = normals[np.arange(len(face)), seen_along[face]] * totals[face, seen_along[face]]
    return np.unique(face[turns < 0]), seen_along


def _cut_ears(ring: Floats) -> Ints:
    from ezdxf.math.triangulation import mapbox_earcut_2d

    require_on_earth(ring)
    flat = (ring - ring[0]).tolist()
    place = {tuple(point): index for index, point in enumerate(flat)}
    triangles = [[place[corner.x, corner.y] for corner in triangle] for triangle in mapbox_earcut_2d(flat)]
    return np.array(triangles, np.int64).reshape(-1, 3)
