"""The bottoms of the pit: that each is wide enough, and that a truck can leave it."""

from dataclasses import dataclass

import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.checker import tolerances
from engine.design.checker.exits import is_surrounded, warn_of_hollow
from engine.design.checker.pieces import pieces_of, plan_distances, stations
from engine.design.checker.surface import linked
from engine.design.checker.survey import Survey

_NARROW_SHARE = 0.25
"""The share of a floor that may be narrower than `min_bottom` with no warning. Its corners always are."""


@dataclass(frozen=True, eq=False)
class Floor:
    """A low of the surface, from which every way leads up, or out to the hillside.

    Attributes:
        area: In plan; only a point if it comes to a point or a line.
        middle: That of the widest circle which fits on it, whose diameter is its `width`.
        opening: The length along which it meets the ground outside the pit; None if it is closed.
        meets_island: Whether it meets ground that the pit surrounds, such as the bottom of an old pit.
    """

    area: shapely.Geometry
    middle: Floats
    width: float
    opening: float | None
    meets_island: bool


def find_floors(survey: Survey) -> list[Floor]:
    surface, height = survey.surface, survey.height
    edges = np.concatenate([surface.edges, surface.open_edges[:, ::-1]])
    start, end = edges.T
    rise = surface.points[end, 2] - surface.points[start, 2]
    is_level = np.abs(rise) <= tolerances.LEVEL * height
    group = linked(edges[is_level], len(surface.points))
    least_rise = np.full(group.max() + 1, np.inf)
    np.minimum.at(least_rise, group[start[~is_level]], rise[~is_level])

    floors = []
    corner_groups, open_groups = group[surface.triangles], group[surface.open_edges]
    flat_group = np.where((corner_groups == corner_groups[:, :1]).all(axis=1), corner_groups[:, 0], -1)
    is_inland = is_surrounded(survey, surface.points[surface.open_edges[:, 0]])[:, None]
    for low in np.intersect1d(np.flatnonzero(least_rise > 0), corner_groups):
        point, is_flat, is_open = surface.points[np.argmax(group == low)], flat_group == low, open_groups == low
        area = surface.area_of(is_flat) if is_flat.any() else shapely.Polygon()
        if area.area > tolerances.OVERLAP * height**2:
            radius = shapely.maximum_inscribed_circle(area, tolerances.ON_SURFACE * height / 10)
            middle, width = np.append(radius.coords[0], point[2]), 2 * radius.length
        elif least_rise[low] > tolerances.ON_SURFACE * height and not is_open.any():
            area, middle, width = shapely.Point(point[:2]), point, 0.0
        else:
            continue  # A dimple, or a low place of the rim.
        meets_island, is_open = bool((is_open & is_inland).any()), is_open & ~is_inland
        opening = plan_distances(*surface.points[surface.open_edges[is_open.all(axis=1)].T]).sum()
        floors.append(Floor(area, middle, width, float(opening) if is_open.any() else None, meets_island))
    return floors


def check_floors(survey: Survey, floors: list[Floor], leading_out: tuple[Floats, ...]) -> float | None:
    """Returns the width of the narrowest that is closed."""
    criteria = survey.criteria
    reach = tolerances.JUNCTION * criteria.ramp_width
    driven = np.concatenate([*leading_out, stations(pieces_of(leading_out), reach).points])
    lane = criteria.single_lane_width or criteria.ramp_width
    has_way_out = bool(leading_out) or any(floor.opening is not None for floor in floors)
    for floor in floors:
        on_level = driven[np.abs(driven[:, 2] - floor.middle[2]) <= tolerances.ON_SURFACE * survey.height]
        is_reached = shapely.dwithin(floor.area, shapely.multipoints(on_level[:, :2]), reach)
        if floor.opening is None:
            is_piece_of_berm = floor.meets_island and floor.width < lane and has_way_out
            if not is_reached and not is_piece_of_berm:
                survey.fault(floor.middle, f"a floor of {survey.area(floor.area.area)} has no road to the ground")
            if not floor.meets_island:
                _check_width(survey, floor)
        elif not is_reached:
            if floor.opening < min(lane, floor.width):
                opening = survey.length(floor.opening)
                survey.warn(floor.middle, f"a floor has no road, and is open to the hillside along only {opening}")
            if floor.width >= lane:
                warn_of_hollow(survey, floor.middle, "a floor has no road, and opens into")
    return min((floor.width for floor in floors if floor.opening is None and not floor.meets_island), default=None)


def _check_width(survey: Survey, floor: Floor) -> None:
    asked = survey.criteria.min_bottom
    least = asked * (1 - tolerances.WIDTH)
    if floor.width < least:
        survey.fault(floor.middle, f"a floor is {survey.length(floor.width)} wide, and {survey.length(asked)} is asked")
    elif asked:
        narrow = 1 - floor.area.buffer(-least / 2).buffer(least / 2).area / floor.area.area
        if narrow > _NARROW_SHARE:
            survey.warn(floor.middle, f"{narrow:.0%} of a floor is less than {survey.length(asked)} wide")
