"""The offsets that stand for a slope angle, and the angle that they achieve."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.grid import Grid

TOLERANCE = 1.0
"""With no number of benches given, the walls come within this many degrees of the angle asked for."""

_MOST_BENCHES = 40


@dataclass(frozen=True, eq=False)
class SlopePattern:
    """A block needs the blocks at `offsets`: rows of dx, dy, dz, lowest first.

    `flattest` and `steepest` are the overall angles of a high wall, in degrees, over all directions. It is
    nowhere more than `too_steep` degrees steeper than was asked, nor more than `too_flat` flatter.
    """

    offsets: Ints
    benches: int
    flattest: float
    steepest: float
    too_steep: float = 0.0
    too_flat: float = 0.0


def cone_pattern(grid: Grid, angle: float | list[list[float]], benches: int | None = None) -> SlopePattern:
    """The offsets inside the cone, up to `benches` levels, that chains of lower offsets do not already reach.

    `angle` is one, or pairs of azimuth and angle to interpolate between. The azimuth is where the wall lies, seen
    from inside the pit, so 0 is the north wall.

    >>> len(cone_pattern(Grid((50, 50, 20), (1, 1, 1)), 45, benches=8).offsets)
    17
    """
    nx, ny, nz = grid.shape
    dx, dy, dz = grid.block_size
    azimuths, angles = np.array(angle if isinstance(angle, list) else [[0, angle]], float).T

    def asked(east: Floats, north: Floats) -> Floats:
        return np.interp(np.degrees(np.arctan2(east, north)) + grid.rotation, azimuths, angles, period=360)

    def in_cone(x: Ints, y: Ints, levels: int) -> Mask:
        rise = np.hypot(x * dx, y * dy) * np.tan(np.radians(asked(x * dx, y * dy)))
        return np.asarray(rise <= levels * dz * (1 + 1e-9))

    run, shortest_run = (dz / math.tan(math.radians(each)) * (1 + 1e-9) for each in (angles.min(), angles.max()))
    offsets = np.empty((0, 3), np.int64)
    for level in range(1, max(min(benches or _MOST_BENCHES, nz - 1), 1) + 1):
        wide, long = min(int(level * run / dx), nx - 1), min(int(level * run / dy), ny - 1)
        x, y = (axis.ravel() for axis in np.mgrid[-wide : wide + 1, -long : long + 1])
        inside = in_cone(x, y, level)
        x, y = x[inside], y[inside]
        for step_x, step_y, step_z in offsets:
            # Only chains that head straight for the offset count: any other could leave the grid on its way.
            rest_x, rest_y = x - step_x, y - step_y
            heads_there = (rest_x * step_x >= 0) & (rest_y * step_y >= 0)
            reached = heads_there & in_cone(rest_x, rest_y, level - step_z)
            x, y = x[~reached], y[~reached]
        offsets = np.concatenate([offsets, np.stack([x, y, np.full(len(x), level)], axis=1)])
        spans_grid = level * shortest_run >= math.hypot((nx - 1) * dx, (ny - 1) * dy)
        if spans_grid or (benches is None and len(x) and _measured(grid, offsets, level, asked).too_steep <= TOLERANCE):
            break
    return _measured(grid, offsets, level, asked)


def fixed_pattern(grid: Grid, name: str) -> SlopePattern:
    """The classic patterns: the block above with its four ("1:5") or eight ("1:9") neighbours."""
    wide, long = (range(-1, 2) if count > 1 else [0] for count in grid.shape[:2])
    offsets = [(x, y, 1) for x in wide for y in long if name == "1:9" or not (x and y)]
    return _measured(grid, np.array(offsets), 1)


def _measured(
    grid: Grid, offsets: Ints, benches: int, asked: Callable[[Floats, Floats], Floats] | None = None
) -> SlopePattern:
    """Chains of offsets fill the convex hull of their runs per unit of rise, so its radius gives the angle."""
    scaled = offsets * grid.block_size
    hull = _convex_hull(scaled[:, :2] / scaled[:, 2:])
    degrees = [90, 270] if grid.shape[1] == 1 else [0, 180] if grid.shape[0] == 1 else np.arange(0, 360, 0.5)
    ways = np.stack([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))], axis=1)
    if min(grid.shape[:2]) == 1:
        runs = (ways @ hull.T).max(axis=1)
    elif len(hull) < 3:
        runs = np.zeros(len(ways))
    else:
        outward = (np.roll(hull, -1, axis=0) - hull)[:, ::-1] * [1, -1]
        facing = ways @ outward.T
        runs = np.where(facing > 1e-12, (outward * hull).sum(axis=1) / np.maximum(facing, 1e-12), np.inf).min(axis=1)
    achieved = np.degrees(np.arctan2(1, runs)).round(9)
    error = achieved - (asked(*ways.T) if asked else achieved)
    return SlopePattern(offsets, benches, *map(float, (achieved.min(), achieved.max(), error.max(), -error.min())))


def _convex_hull(points: Floats) -> Floats:
    """Andrew's monotone chain. Importing SciPy for this would take longer than solving most pits."""
    ordered = sorted({(x, y) for x, y in points.tolist()})
    hull: list[tuple[float, float]] = []
    for sweep in (ordered, ordered[::-1]):
        chain: list[tuple[float, float]] = []
        for x, y in sweep:
            while len(chain) > 1:
                (ax, ay), (bx, by) = chain[-2:]
                if (bx - ax) * (y - ay) - (by - ay) * (x - ax) > 1e-12:
                    break
                chain.pop()
            chain.append((x, y))
        hull += chain[:-1]
    return np.array(hull or ordered)
