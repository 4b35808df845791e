"""Straight pieces of lines: points along them, and the nearest of them to a place."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.design.checker.surface import numbered


class Stations(NamedTuple):
    """Points along pieces, each with its piece and the length in plan that it stands for."""

    points: Floats
    piece: Ints
    length: Floats


def pieces_of(lines: tuple[Floats, ...]) -> Floats:
    """By `[piece, end, axis]`."""
    return np.concatenate([np.empty((0, 2, 3)), *(np.stack([line[:-1], line[1:]], axis=1) for line in lines)])


def stations(pieces: Floats, spacing: float) -> Stations:
    """The middles of the equal parts, no longer than `spacing`, of each piece.

    >>> stations(np.array([[[0.0, 0, 0], [4, 0, 0]]]), 3).points[:, 0].tolist()
    [1.0, 3.0]
    """
    steps = pieces[:, 1] - pieces[:, 0]
    lengths = np.hypot(steps[:, 0], steps[:, 1])
    counts = np.ceil(lengths / spacing).astype(np.int64).clip(1)
    piece, number = numbered(counts)
    along = (number + 0.5) / counts[piece]
    return Stations(pieces[piece, 0] + steps[piece] * along[:, None], piece, (lengths / counts)[piece])


def nearest(pieces: Floats, places: Floats, spacing: float) -> Floats:
    """For each place, the nearest point of the pieces, as far as points `spacing` apart can tell which piece it is on.

    Raises:
        ValueError: There are no pieces.
    """
    from scipy.spatial import KDTree

    along = stations(pieces, spacing)
    tree = KDTree(along.points, balanced_tree=False, compact_nodes=False)
    _, found = tree.query(places, k=[1, 2] if len(along.points) > 1 else [1])
    start, end = np.moveaxis(pieces[along.piece[found]], 2, 0)
    step, offset = end - start, places[:, None] - start
    share = np.clip((offset * step).sum(axis=2) / np.maximum((step * step).sum(axis=2), 1e-18), 0, 1)
    points = start + step * share[..., None]
    return points[np.arange(len(places)), np.linalg.norm(points - places[:, None], axis=2).argmin(axis=1)]


def plan_distances(first: Floats, second: Floats) -> Floats:
    return np.hypot(first[..., 0] - second[..., 0], first[..., 1] - second[..., 1])
