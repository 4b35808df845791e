"""Which cells a straight line passes through."""

import numpy as np

from engine.arrays import Floats, Ints


def traverse(shape: tuple[int, ...], start: Floats, direction: Floats, length: float = np.inf) -> tuple[Ints, Floats]:
    """The cells of a grid of unit cubes that `start + t * direction` crosses for `0 <= t <= length`, in order.

    Returns a row of indices per cell, and the values of t that bound them: one more than there are cells.

    >>> cells, bounds = traverse((2, 2), np.array([-1.0, 0.25]), np.array([1.0, 0.5]))
    >>> cells.tolist(), bounds.tolist()
    ([[0, 0], [0, 1], [1, 1]], [1.0, 1.5, 2.0, 3.0])
    """
    crossings = [
        (np.arange(count + 1) - origin) / step
        for count, origin, step in zip(shape, start, direction, strict=True)
        if abs(step) > 1e-12
    ]
    bounds = np.unique(np.clip(np.concatenate([[0.0], *crossings]), 0, length).round(9))
    middles = (bounds[:-1] + bounds[1:])[:, None] / 2
    cells = np.floor(start + middles * direction).astype(np.int64)
    inside = np.flatnonzero(((cells >= 0) & (cells < shape)).all(axis=1))
    if not len(inside):
        return cells[:0], bounds[:0]
    return cells[inside], bounds[inside[0] : inside[-1] + 2]


def first_triangle(corners: Floats, start: Floats, direction: Floats) -> tuple[int, float] | None:
    """The nearest triangle that `start + t * direction` meets for `t >= 0`, and that t.

    >>> first_triangle(np.array([[[0.0, 0, 1], [2, 0, 1], [0, 2, 1]]]), np.array([0.5, 0.5, 4]), np.array([0, 0, -1]))
    (0, 3.0)
    """
    first_side, second_side = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    normals = np.cross(first_side, second_side)
    from_corner = start - corners[:, 0]
    aside = np.cross(from_corner, direction)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = -1 / (normals @ direction)
        u = scale * (second_side * aside).sum(axis=1)
        v = -scale * (first_side * aside).sum(axis=1)
        t = scale * (from_corner * normals).sum(axis=1)
        met = np.flatnonzero((u >= -1e-9) & (v >= -1e-9) & (u + v <= 1 + 1e-9) & (t >= 0) & np.isfinite(t))
    if not len(met):
        return None
    nearest = met[np.argmin(t[met])]
    return int(nearest), float(t[nearest])
