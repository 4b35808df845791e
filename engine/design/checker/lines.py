"""That the toes and crests are those of the surface, and are drawn as a planner would draw them."""

import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.checker import tolerances
from engine.design.checker.pieces import nearest, pieces_of, stations
from engine.design.checker.survey import Contours, Survey

_SHARP = 60
"""The degrees of a turn that makes a corner."""

_BETWEEN_CORNERS = 3
"""In bench heights: a line with more corners than one in this length, away from the roads, is jagged."""


def check_lines(survey: Survey) -> None:
    design = survey.design
    for name, lines, contours in (("toe", design.toes, survey.toes), ("crest", design.crests, survey.crests)):
        if lines:
            _check_levels(survey, name, lines)
            _check_ends(survey, name, lines)
            _check_on_surface(survey, name, lines)
        _check_drawn(survey, name, lines, contours)
    _check_crossings(survey, (*design.toes, *design.crests))
    _check_smooth(survey)


def _check_levels(survey: Survey, name: str, lines: tuple[Floats, ...]) -> None:
    allowed = tolerances.LEVEL * survey.height
    highest = np.array([line[line[:, 2].argmax()] for line in lines])
    rise = np.array([np.ptp(line[:, 2]) for line in lines])
    survey.fault_worst(highest, rise - allowed, lambda i: f"a {name} is {survey.length(rise[i])} out of level")

    above = highest[:, 2] - survey.elevation_of(survey.level_of(highest[:, 2]))
    is_astray = (rise <= allowed) & (np.abs(above) > allowed)
    if name == "crest":  # The top face ends at the ground, wherever that is.
        is_astray &= [
            not astray or not survey.is_at_ground(line).all() for line, astray in zip(lines, is_astray, strict=True)
        ]
    survey.fault_worst(
        highest,
        is_astray * np.abs(above),
        lambda i: (
            f"a {name} lies {survey.length(above[i])} above the bench's level, so a bench is not "
            f"{survey.length(survey.height)} high, or a berm is not level"
        ),
    )


def _check_ends(survey: Survey, name: str, lines: tuple[Floats, ...]) -> None:
    ends = np.array([line[[0, -1]] for line in lines])
    ends = ends[np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) > tolerances.LEVEL * survey.height].reshape(-1, 3)
    gap = np.abs(survey.above_ground(ends))
    survey.fault_worst(
        ends,
        gap - tolerances.AT_GROUND * survey.height,
        lambda i: f"a {name} is not closed, and ends {survey.length(gap[i])} from the ground",
    )


def _check_on_surface(survey: Survey, name: str, lines: tuple[Floats, ...]) -> None:
    points = np.concatenate([*lines, stations(pieces_of(lines), survey.height).points])
    elevations, triangle = survey.surface.locate(points)
    steepest = np.tan(np.radians(survey.criteria.face_angle.most))
    gap = np.abs(points[:, 2] - elevations) / np.hypot(1, np.minimum(survey.surface.gradient[triangle], steepest))
    is_beyond = np.isnan(gap)
    gap[is_beyond] = np.abs(survey.above_ground(points[is_beyond]))
    allowed = np.where(is_beyond, tolerances.AT_GROUND, tolerances.ON_SURFACE) * survey.height
    survey.fault_worst(points, gap - allowed, lambda i: f"a {name} lies {survey.length(gap[i])} off the surface")


def _check_drawn(survey: Survey, name: str, lines: tuple[Floats, ...], contours: Contours) -> None:
    """A face that starts or ends on a bench level, under the ground, has a line there."""
    points, _, length = stations(contours.pieces, survey.height)
    is_missing = np.ones(len(points), bool)
    if lines and len(points):
        apart = np.linalg.norm(points - nearest(pieces_of(lines), points, survey.height / 5), axis=1)
        is_missing = apart > tolerances.SHORT_STRETCH * survey.height
    points, length = points[is_missing], length[is_missing]
    length *= ~survey.is_at_ground(points)
    _, level = np.unique(survey.level_of(points[:, 2]), return_inverse=True)
    missing = np.bincount(level, length)[level]
    survey.fault_worst(
        points,
        (missing > tolerances.SHORT_STRETCH * survey.height) * length,
        lambda i: f"the surface has {survey.length(missing[i])} of {name} that no line shows",
    )


def _check_crossings(survey: Survey, lines: tuple[Floats, ...]) -> None:
    drawn = np.array([shapely.LineString(line[:, :2]) for line in lines], object)
    crossings = []
    for first in np.flatnonzero(~shapely.is_simple(drawn)):
        crossings.append((*_own_crossing(drawn[first]), lines[first][0, 2]))
    for first, second in shapely.STRtree(drawn).query(drawn, "intersects").T:
        if first < second and drawn[first].crosses(drawn[second]):
            x, y = shapely.get_coordinates(drawn[first].intersection(drawn[second]))[0]
            crossings.append((x, y, min(lines[first][0, 2], lines[second][0, 2])))
    survey.fault_worst(
        np.reshape(crossings, (-1, 3)), np.ones(len(crossings)), lambda _: "toes or crests cross in plan"
    )


def _own_crossing(line: shapely.LineString) -> Floats:
    """Cut at its crossings, a line has most ends at one."""
    parts = shapely.get_parts(shapely.union_all([line]))
    ends = shapely.get_coordinates([shapely.get_point(parts, 0), shapely.get_point(parts, -1)])
    places, counts = np.unique(ends, axis=0, return_counts=True)
    return places[counts.argmax()]


def _check_smooth(survey: Survey) -> None:
    """Lines turn sharply to cross a road, and where two bottoms meet. A staircase of blocks does so all along."""
    roads = shapely.MultiLineString([road.centre[:, :2] for road in survey.design.roads])
    shapely.prepare(roads)
    for toe in survey.design.toes:
        line = shapely.simplify(shapely.LineString(toe[:, :2]), tolerances.ON_SURFACE * survey.height)
        points = shapely.get_coordinates(line)
        steps = np.diff(points @ [1, 1j])
        corners = points[1:-1][np.abs(np.angle(steps[1:] * steps[:-1].conj(), deg=True)) > _SHARP]
        corners = corners[~shapely.dwithin(roads, shapely.points(corners), 2 * survey.criteria.ramp_width)]
        if len(corners) > max(8, line.length / (_BETWEEN_CORNERS * survey.height)):
            where = np.append(corners[0], toe[0, 2])
            survey.warn(where, f"a toe is jagged, with {len(corners)} sharp corners in {survey.length(line.length)}")
            return
