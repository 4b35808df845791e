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

    def angle_towards(east: Floats, north: Floats) -> Floats:
        return np.interp(np.degrees(np.arctan2(east, north)) + grid.rotation, azimuths, angles, period=360)

    def in_cone(x: Ints, y: Ints, levels: int) -> Mask:
        rise = np.hypot(x * dx, y * dy) * np.tan(np.radians(angle_towards(x * dx, y * dy)))
        return np.asarray(rise <= levels * dz * (1 + 1e-9))

    def run_of_a_bench(degrees: float) -> float:
        return dz / math.tan(math.radians(degrees)) * (1 + 1e-9)

    longest_run = run_of_a_bench(angles.min())
    shortest_run = run_of_a_bench(angles.max())
    top_level = max(min(benches or _MOST_BENCHES, nz - 1), 1)
    offsets = np.empty((0, 3), np.int64)
    for level in range(1, top_level + 1):
        reach_x = min(int(level * longest_run / dx), nx - 1)
        reach_y = min(int(level * longest_run / dy), ny - 1)
        x, y = (axis.ravel() for axis in np.mgrid[-reach_x : reach_x + 1, -reach_y : reach_y + 1])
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
        if spans_grid:
            break
        if benches is None and len(x) and _measured(grid, offsets, level, angle_towards).too_steep <= TOLERANCE:
            break
    return _measured(grid, offsets, level, angle_towards)


def fixed_pattern(grid: Grid, name: str) -> SlopePattern:
    """The classic patterns: the block above with its four ("1:5") or eight ("1:9") neighbours."""
    steps_x, steps_y = (range(-1, 2) if count > 1 else [0] for count in grid.shape[:2])
    offsets = [(x, y, 1) for x in steps_x for y in steps_y if name == "1:9" or x == 0 or y == 0]
    return _measured(grid, np.array(offsets), 1)


def angles_by_azimuth(grid: Grid, offsets: Ints) -> Floats:
    """Rows of azimuth and the overall angle of a high wall that these offsets give there.

    >>> grid = Grid((9, 9, 9), (10, 10, 10))
    >>> angles_by_azimuth(grid, fixed_pattern(grid, "1:5").offsets)[[0, 90]].round(1).tolist()
    [[0.0, 45.0], [45.0, 54.7]]
    """
    directions = _wall_directions(grid)
    azimuths = (np.degrees(np.arctan2(*directions.T)) + grid.rotation) % 360
    return np.column_stack([azimuths, _achieved(grid, offsets, directions)])


def _achieved(grid: Grid, offsets: Ints, directions: Floats) -> Floats:
    """Chains of offsets fill the convex hull of their runs per unit of rise, so its radius gives the angle."""
    scaled = offsets * grid.block_size
    hull = _convex_hull(scaled[:, :2] / scaled[:, 2:])
    is_section = min(grid.shape[:2]) == 1
    runs = (directions @ hull.T).max(axis=1) if is_section else _radii(hull, directions)
    return np.degrees(np.arctan2(1, runs)).round(9)


def _measured(
    grid: Grid, offsets: Ints, benches: int, angle_towards: Callable[[Floats, Floats], Floats] | None = None
) -> SlopePattern:
    directions = _wall_directions(grid)
    achieved = _achieved(grid, offsets, directions)
    wanted = angle_towards(*directions.T) if angle_towards else achieved
    error = achieved - wanted
    return SlopePattern(
        offsets,
        benches,
        flattest=float(achieved.min()),
        steepest=float(achieved.max()),
        too_steep=float(error.max()),
        too_flat=float(-error.min()),
    )


def _wall_directions(grid: Grid) -> Floats:
    """Unit vectors in plan, every half degree; in a section, only the two along it."""
    nx, ny, _ = grid.shape
    if ny == 1:
        azimuths = np.radians([90, 270])
    elif nx == 1:
        azimuths = np.radians([0, 180])
    else:
        azimuths = np.radians(np.arange(0, 360, 0.5))
    return np.stack([np.sin(azimuths), np.cos(azimuths)], axis=1)


def _radii(hull: Floats, directions: Floats) -> Floats:
    """How far it is from the origin to the hull's edge, in each direction."""
    if len(hull) < 3:
        return np.zeros(len(directions))
    edges = np.roll(hull, -1, axis=0) - hull
    outward = edges[:, ::-1] * [1, -1]
    facing = directions @ outward.T
    to_each_edge = (outward * hull).sum(axis=1) / np.maximum(facing, 1e-12)
    return np.where(facing > 1e-12, to_each_edge, np.inf).min(axis=1)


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
