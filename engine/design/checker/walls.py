"""Overall angles, from each floor's toe to the top toe of each of its walls."""

from dataclasses import dataclass

import numpy as np
import shapely

from engine.arrays import Floats, Ints, Mask
from engine.design.checker import tolerances
from engine.design.checker.findings import Wall
from engine.design.checker.floors import Floor
from engine.design.checker.pieces import nearest, plan_distances, stations
from engine.design.checker.surface import azimuths, numbered
from engine.design.checker.survey import Survey

_SECTORS = 8
"""Walls are reported for the north, the north-east, and so on."""

_STEP = 0.2
"""In bench heights, between the points at which a line up a wall is looked at."""


@dataclass(frozen=True, eq=False)
class _Lines:
    """Straight lines up the walls, each from a floor's toe to a top toe, which is so many levels above it."""

    foot: Floats
    top: Floats
    levels: Ints

    @property
    def run(self) -> Floats:
        return plan_distances(self.foot, self.top)

    @property
    def azimuth(self) -> Floats:
        return azimuths(self.top - self.foot)


def check_walls(survey: Survey, floors: list[Floor]) -> tuple[Wall, ...]:
    """Returns, for each sector, the line that is steepest for what is allowed there."""
    found = [lines for floor in floors if (lines := _lines_from(survey, floor)) is not None]
    if not found:
        return ()
    lines = _Lines(*(np.concatenate([getattr(each, name) for each in found]) for name in ("foot", "top", "levels")))
    azimuth, angle = lines.azimuth, np.degrees(np.arctan2(lines.levels * survey.height, lines.run))
    allowed = _allowed(survey, lines)
    excess = angle if allowed is None else angle - allowed
    sector = np.rint(azimuth / 360 * _SECTORS).astype(int) % _SECTORS
    walls = []
    for number in np.unique(sector):
        worst = np.argmax(np.where(sector == number, excess, -np.inf))
        wall = Wall(
            azimuth=float(azimuth[worst]),
            benches=int(lines.levels[worst]) + 1,
            angle=float(angle[worst]),
            to_crest=_angle_to_crest(survey, lines.foot[worst], lines.top[worst]),
            allowed=None if allowed is None else float(allowed[worst]),
        )
        if wall.allowed is not None and wall.angle > wall.allowed + tolerances.OVERALL_ANGLE:
            survey.fault(
                lines.top[worst],
                f"the wall of {wall.benches} benches towards azimuth {wall.azimuth:.0f}° stands at {wall.angle:.1f}° "
                f"overall, and [slopes] allows {wall.allowed:.1f}°",
            )
        walls.append(wall)
    return tuple(walls)


def _lines_from(survey: Survey, floor: Floor) -> _Lines | None:
    """The shortest line to the floor's toe, and so the steepest, from points along every toe that tops a wall."""
    toes, step = survey.toes, _STEP * survey.height
    level = survey.level_of(floor.middle[2])
    feet = toes.pieces[toes.level == level]
    shapely.prepare(floor.area)
    feet = feet[shapely.dwithin(floor.area, shapely.points(feet.mean(axis=1)[:, :2]), step)]
    tops = stations(toes.pieces[toes.level - level >= tolerances.WALL_BENCHES - 1], 2 * step).points
    if not len(feet) or not len(tops):
        return None
    foot = nearest(feet, tops, step)
    is_top = _tops_its_wall(survey, foot, tops)
    return _Lines(foot[is_top], tops[is_top], survey.level_of(tops[is_top, 2]) - level) if is_top.any() else None


def _outward(foot: Floats, top: Floats) -> Floats:
    return (top - foot)[..., :2] / np.maximum(plan_distances(foot, top), 1e-9)[..., None]


def _tops_its_wall(survey: Survey, foot: Floats, toe: Floats) -> Mask:
    """Whether the line, carried on past the toe, climbs, and meets the ground or falls before it meets another toe."""
    height, surface, outward = survey.height, survey.surface, _outward(foot, toe)
    is_top = ~(surface.elevations(toe[:, :2] + outward * tolerances.ON_SURFACE * height) <= toe[:, 2])
    going, highest = np.flatnonzero(is_top), toe[:, 2].copy()
    reached, step = np.zeros(len(toe)), np.full(len(toe), _STEP * height)
    while len(going):
        z = surface.elevations(toe[going, :2] + outward[going] * (reached + step)[going, None])
        has_left, has_higher_toe = np.isnan(z), z > toe[going, 2] + height
        is_top[going[has_higher_toe]] = False
        reached[going] += np.where(has_left, 0, step[going])
        step[going[has_left]] /= 4  # The top face may be too low for a whole step to land on it.
        highest[going] = np.fmax(highest[going], z)
        has_fallen = z < highest[going] - height / 2
        going = going[~has_higher_toe & ~has_fallen & (step[going] > tolerances.ON_SURFACE * height / 4)]
    return is_top


def _allowed(survey: Survey, lines: _Lines) -> Floats | None:
    """The angle that each line would have if every bench on it ran out just as far as [slopes] asks there."""
    slopes = survey.criteria.overall_angle
    if slopes is None:
        return None
    line, bench = numbered(lines.levels)
    middles = lines.foot[line] + (lines.top - lines.foot)[line] * ((bench + 0.5) / lines.levels[line])[:, None]
    runs = 1 / np.tan(np.radians(slopes.at(middles, lines.azimuth[line])))
    return np.degrees(np.arctan2(lines.levels, np.bincount(line, runs)))


def _angle_to_crest(survey: Survey, foot: Floats, top: Floats) -> float:
    """The crest is the first place past the top toe where the line stops climbing for good."""
    outward, height = _outward(foot, top), survey.height
    near, far, crest = 0.0, float(np.ptp(survey.surface.points[:, :2], axis=0).sum()), top[2]
    for _ in range(2):
        distances = np.linspace(near, far, 2000)
        z = survey.surface.elevations(top[:2] + outward * distances[:, None])
        z = z[np.logical_and.accumulate(z > np.fmax.accumulate(z) - height / 2)]
        if not len(z):
            break
        crest = min(z.max(), top[2] + height * (1 - 3 * tolerances.LEVEL))
        first = int(np.argmax(z >= crest))
        near, far = distances[max(first - 1, 0)], distances[min(first + 1, len(distances) - 1)]
    return float(np.degrees(np.arctan2(crest - foot[2], plan_distances(foot, top) + (near + far) / 2)))
