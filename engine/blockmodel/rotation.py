"""Finds the angle by which a grid is turned, from its centres alone."""

from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.blockmodel.axes import TOLERANCE, fit_axis, sample, simplest, tolerated_strays
from engine.model.grid import turn


def cell_area(plan: Floats, degrees: float, size: list[float] | None) -> float:
    """The area of the cells that these points are centres of, on a grid turned so; 0 if there is no such grid."""
    steps = []
    for values, step in zip(turn(plan, -degrees).T[:2], size or (None, None), strict=False):
        axis = fit_axis(values, step)
        exact = (values - axis.centre) / (axis.step or np.inf)
        if np.count_nonzero(np.abs(exact - np.rint(exact)) > TOLERANCE) > tolerated_strays(len(values)):
            return 0.0
        steps.append(axis.step)
    return float(np.prod([step or max(steps) for step in steps]))


def find_rotation(x: Floats, y: Floats, size: list[float] | None, stated: float | None) -> float:
    """The angle that the file states if it fits; or else 0, unless another angle gives much larger cells.

    Any slanted line of centres also lies on a finer upright grid, whose cells have at most half the area.
    """
    plan = _plan_points(x, y)
    if stated and cell_area(plan, stated, size):
        return stated
    upright_area = cell_area(plan, 0, size)
    if len(plan) < 3:
        return 0.0
    fills_upright_grid = np.ptp(x) * np.ptp(y) < 1.9 * upright_area * len(plan)
    if upright_area and (size or len(plan) < 8 or fills_upright_grid):
        return 0.0
    angles = _likely_angles(plan)
    if size and size[0] != size[1]:  # An oblong block may lie either way round.
        angles += [angle - 90 * np.sign(angle) for angle in angles]
    areas = [round(cell_area(plan, angle, size), 6) for angle in angles]
    largest = max(areas)
    if not largest and size:  # Sub-blocks of free sizes lie on no grid, but their neighbours are still in line.
        return stated or 0.0
    if largest > 1.5 * upright_area:
        return float(angles[areas.index(largest)]) + 0.0  # Adding 0 turns -0 into 0.
    return 0.0


def _plan_points(x: Floats, y: Floats) -> Floats:
    """Distinct points, as rows of x, y and 0."""
    rows = sample(len(x))
    points = np.sort((x[rows] + 1j * y[rows]).round(6))
    points = points[np.append(True, points[1:] != points[:-1])]
    return np.stack([points.real, points.imag, 0 * points.real], axis=1)


def _likely_angles(plan: Floats) -> list[float]:
    """The commonest directions from a point to its neighbours, from -45 to 45 degrees."""
    from scipy.spatial import KDTree

    distances, neighbours = KDTree(plan).query(plan, min(len(plan), 7))
    steps = (plan[neighbours[:, 1:]] - plan[:, None]).reshape(-1, 3)
    directions = np.degrees(np.arctan2(steps[:, 0], steps[:, 1]))
    spacing = float(np.quantile(distances[:, 1], 0.1))
    angles: list[float] = []
    while len(directions) and len(angles) < 6:
        half_degrees = np.rint(2 * directions).astype(int) % 180
        commonest = np.argmax(np.bincount(half_degrees)) / 2
        apart = _within_45_degrees(directions - commonest)
        near = np.abs(apart) < 0.75
        angles.append(_refined(plan, _within_45_degrees(commonest + apart[near].mean()), spacing))
        directions = directions[~near]
    return angles


def _within_45_degrees(degrees: Any) -> Any:
    """A grid looks the same after a quarter turn."""
    return (degrees + 45) % 90 - 45


def _refined(plan: Floats, degrees: float, spacing: float) -> float:
    """Level the rows and columns of centres by least squares, over their whole length."""
    local = turn(plan, -degrees)
    # For each point, its distance off the middle of its line of centres, and along that line.
    offsets = []
    for axis_across, axis_along, sign in ((0, 1, 1), (1, 0, -1)):
        ordered = local[np.argsort(local[:, axis_across]), :2]
        line = np.append(0, np.cumsum(np.diff(ordered[:, axis_across]) > 0.1 * spacing))
        middles = np.stack([np.bincount(line, values) / np.bincount(line) for values in ordered.T], axis=1)
        offsets.append((ordered - middles[line])[:, [axis_across, axis_along]] * [1, sign])
    off_line, along = np.concatenate(offsets).T
    if not along.any():
        return degrees
    best = degrees + np.degrees(np.arctan(off_line @ along / (along @ along)))
    return simplest(best, lambda angle: np.abs(off_line - along * np.tan(np.radians(angle - degrees))).max())
