"""Lines on a raster, in units of its cells: outlines of masks, and contours. A row of NaN breaks a line."""

import contourpy
import numpy as np

from engine.arrays import Floats, Mask


def outline(inside: Mask, outside: Mask | None = None) -> Floats:
    """The edges between cells of `inside` and of `outside`, which by default is all else and the surround.

    >>> outline(np.array([[1, 1], [0, 0]], bool), np.array([[0, 0], [1, 1]], bool)).tolist()
    [[0.0, 1.0], [2.0, 1.0], [nan, nan]]
    """
    first = np.pad(inside, 1)
    second = ~first if outside is None else np.pad(outside, 1)
    level = _runs(first, second)
    upright = _runs(first.T, second.T)[:, ::-1]
    return np.concatenate([level, upright])


def _runs(first: Mask, second: Mask) -> Floats:
    """The edges between one row and the next, with neighbouring edges joined into one segment."""
    edges = (first[:-1] & second[1:]) | (second[:-1] & first[1:])
    row, column = np.nonzero(np.diff(edges, axis=1))
    ends = np.stack([column, row], axis=1).reshape(-1, 2, 2).astype(float)
    breaks = np.full((len(ends), 1, 2), np.nan)
    return np.concatenate([ends, breaks], axis=1).reshape(-1, 2)


def contours(height: Floats, level: float) -> list[Floats]:
    """The lines at one level, longest first, through heights given at cell centres. NaN is a hole."""
    if min(height.shape) < 2:
        return []
    generator = contourpy.contour_generator(z=np.ma.masked_invalid(height), line_type="Separate")
    return sorted((np.asarray(line) + 0.5 for line in generator.lines(level)), key=len, reverse=True)


def joined(lines: list[Floats]) -> Floats:
    """Several lines as one, with a break after each."""
    with_breaks = [np.vstack([line, [np.nan, np.nan]]) for line in lines]
    return np.concatenate([np.empty((0, 2)), *with_breaks])
