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
