"""Decides which is the ground, in a file that has both faces and a survey: lines or points with heights.

The faces usually are. But a survey's drawing may also have faces for trees, buildings or a water level.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model.grid import Grid
from engine.model.terrain import Triangles

_PROBES = 200
"""Along each side of the model."""

_FEWEST_POINTS = 9
_MOST_POINTS = 20_000
_LEVEL_WITHIN = 1
"""In the length unit."""


@dataclass(frozen=True)
class Verdict:
    """`doubt` ends a sentence about the faces. It is empty if nothing speaks against them."""

    faces_are_ground: bool = True
    doubt: str = ""


def compare(faces: Triangles, survey: Floats, grid: Grid, *, is_terrain: bool) -> Verdict:
    """A pit's faces may cover little of the model, while a terrain's should cover it all."""
    if len(survey) < 3:
        return Verdict()
    some = survey[np.random.default_rng(0).permutation(len(survey))[:_MOST_POINTS]]
    width, length, _ = grid.extent / _PROBES
    probe = replace(grid, shape=(_PROBES, _PROBES, 1), block_size=(width, length, 1))
    face_heights = faces.sample(probe, 1)
    has_face = np.isfinite(face_heights)
    try:
        is_surveyed = np.isfinite(Triangles.through("", some).sample(probe, 1))
    except InputError:  # The points are in one line.
        is_surveyed = np.zeros_like(has_face)
    is_a_survey = len(survey) >= _FEWEST_POINTS
    both = np.count_nonzero(has_face & is_surveyed)

    covers_less = "cover less ground than its lines and points do"
    if is_terrain and is_a_survey and 4 * has_face.sum() < is_surveyed.sum():
        return Verdict(False, "cover little of the ground that its lines and points do")
    if is_a_survey and 2 * both > has_face.sum():
        low, high = np.nanmin(face_heights), np.nanmax(face_heights)
        is_level = high - low < _LEVEL_WITHIN
        apart = _share_apart(some, face_heights, probe, _LEVEL_WITHIN if is_level else grid.block_size[2] / 2)
        if is_terrain and is_level and apart > 2 / 3 and both > 0.9 * has_face.sum():
            return Verdict(False, f"are level at {high:,.0f}, like water, away from most of its lines and points")
        if apart > 1 / 2 and (is_level or len(survey) > len(faces.corners)):
            return Verdict(doubt="lie above or below most of its lines and points")
    if is_terrain and (is_surveyed & ~has_face).mean() > 0.1:
        return Verdict(doubt=covers_less)
    return Verdict(doubt=covers_less if _area(survey) > 2 * _area(faces.points) else "")


def _area(points: Floats) -> float:
    return float(np.ptp(points[:, :2], axis=0).prod())


def _share_apart(survey: Floats, face_heights: Floats, probe: Grid, tolerance: float) -> float:
    """Of the survey's points over the faces, those that are off the faces near them."""
    from scipy import ndimage

    low = ndimage.minimum_filter(np.nan_to_num(face_heights, nan=np.inf), 3)
    high = ndimage.maximum_filter(np.nan_to_num(face_heights, nan=-np.inf), 3)
    cells = np.floor(probe.to_local(survey)[:, :2] / probe.block_size[:2])
    nearest = np.clip(cells, 0, _PROBES - 1)
    column, row = nearest.astype(int).T
    is_apart = (survey[:, 2] < low[row, column] - tolerance) | (survey[:, 2] > high[row, column] + tolerance)
    is_over = (cells == nearest).all(axis=1) & np.isfinite(face_heights[row, column])
    return float(is_apart[is_over].mean()) if is_over.any() else 0.0
