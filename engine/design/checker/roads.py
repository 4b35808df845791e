"""The roads as they lie on the surface: their gradient, their width, and where they lead."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Mask
from engine.design.checker import tolerances
from engine.design.checker.exits import is_surrounded, warn_of_hollow
from engine.design.checker.pieces import nearest, pieces_of, plan_distances
from engine.design.checker.survey import Survey
from engine.design.pit_design import Road

_STATIONS = 10
"""Cross-sections in a length of one road's width."""

_OFFSETS = 50
"""Points of a cross-section, on each side of the centre line."""

_HAIRPIN = math.radians(135)
"""The turn that makes a switchback."""


@dataclass(frozen=True, eq=False)
class Roads:
    """`leading_out` are the centre lines of those by which a truck reaches the ground."""

    steepest: float
    narrowest: float | None
    leading_out: tuple[Floats, ...]


def check_roads(survey: Survey) -> Roads:
    roads = survey.design.roads
    joined = [_roads_joined(survey, road) for road in roads]
    ends = np.reshape([road.centre[-1] for road in roads], (-1, 3))
    is_exit = survey.is_at_ground(ends) & ~is_surrounded(survey, ends)
    for end in ends[is_exit]:
        warn_of_hollow(survey, end, "the road ends in")
    leads_out = is_exit.tolist()
    for _ in roads:
        leads_out = [out or any(leads_out[other] for other in to) for out, to in zip(leads_out, joined, strict=True)]

    gradients, widths = [], []
    for road, is_out, others in zip(roads, leads_out, joined, strict=True):
        if not is_out:
            survey.fault(road.centre[-1], f"a road ends {_dead_end(survey, road)}, and joins none that leads out")
        drive = _Drive(survey, road, _floor_of(survey, road), ends_at_junction=bool(others))
        drive.check_on_surface()
        drive.check_turns()
        gradients.append(drive.check_gradient())
        widths.append(drive.check_width())
    leading_out = tuple(road.centre for road, is_out in zip(roads, leads_out, strict=True) if is_out)
    return Roads(max(gradients, default=0.0), min(widths, default=None), leading_out)


def _dead_end(survey: Survey, road: Road) -> str:
    end = road.centre[-1:]
    if survey.is_at_ground(end)[0]:
        return "on ground that the pit surrounds"
    return f"{survey.length(-survey.above_ground(end)[0])} under the ground"


def _floor_of(survey: Survey, road: Road) -> float:
    """The elevation at which it starts; or if it only carries on from a lower road, that one's floor."""
    start, reach = road.centre[0], tolerances.JUNCTION * survey.criteria.ramp_width
    lower = (
        other
        for other in survey.design.roads
        if other.centre[0, 2] < start[2] and np.linalg.norm(other.centre[-1] - start) <= reach
    )
    return min((_floor_of(survey, other) for other in lower), default=float(start[2]))


def _roads_joined(survey: Survey, road: Road) -> list[int]:
    end, reach = road.centre[-1:], tolerances.JUNCTION * survey.criteria.ramp_width
    return [
        place
        for place, other in enumerate(survey.design.roads)
        if other is not road and np.linalg.norm(nearest(pieces_of((other.centre,)), end, reach) - end) <= reach
    ]


class _Drive:
    """Stations at equal steps along a road's centre line.

    Attributes:
        drawn: Each as the line gives it.
        points: Each on the surface, or on the ground where there is no surface.
        heading: As a complex number, with east for its real part.
    """

    def __init__(self, survey: Survey, road: Road, floor: float, *, ends_at_junction: bool) -> None:
        self.survey, self.floor, self.ends_at_junction = survey, floor, ends_at_junction
        chainage = np.append(0, np.cumsum(plan_distances(road.centre[1:], road.centre[:-1])))
        count = max(math.ceil(chainage[-1] / survey.criteria.ramp_width * _STATIONS), 1)
        self.chainage, self.step = np.linspace(0, chainage[-1], count + 1), float(chainage[-1] / count)
        self.drawn = np.column_stack([np.interp(self.chainage, chainage, axis) for axis in road.centre.T])
        self.drawn_width = np.interp(self.chainage, chainage, road.width)
        self.points = np.column_stack([self.drawn[:, :2], self._elevations(self.drawn)[0]])
        self.heading = np.exp(1j * np.angle(np.gradient(self.drawn[:, :2] @ [1, 1j])))

    def _elevations(self, places: Floats) -> tuple[Floats, Mask]:
        """What a wheel stands on at each place, and whether that is the untouched ground."""
        elevations = self.survey.surface.elevations(places)
        is_ground = np.isnan(elevations)
        elevations[is_ground] = self.survey.ground.at(places[is_ground])
        return elevations, is_ground

    def check_on_surface(self) -> None:
        survey = self.survey
        gap, is_ground = np.abs(self.drawn[:, 2] - self.points[:, 2]), self._elevations(self.drawn)[1]
        is_on_ground = is_ground & survey.is_at_ground(self.drawn)
        self.points[is_on_ground], gap[is_on_ground] = self.drawn[is_on_ground], 0
        survey.fault_worst(
            self.drawn,
            gap - tolerances.ON_SURFACE * survey.height,
            lambda i: f"the road's centre line lies {survey.length(gap[i])} off the surface",
        )

    def check_gradient(self) -> float:
        """Returns the steepest. A step too short to show in it breaks the road all the same."""
        survey, z, asked = self.survey, self.points[:, 2], self.survey.criteria.ramp_gradient
        rise = np.abs(np.diff(z))
        survey.fault_worst(
            self.points[:-1],
            rise - survey.face_gradient * self.step,
            lambda i: f"the road is broken by a step of {survey.length(rise[i])} in {survey.length(self.step)}",
        )
        span = min(_STATIONS // 2, len(z) - 1)
        gradient = np.abs(z[span:] - z[:-span]) / (span * self.step)
        survey.fault_worst(
            self.points[span // 2 :],
            gradient - asked * (1 + tolerances.GRADIENT),
            lambda i: f"the road's gradient is {gradient[i]:.3f}, and {asked:.3f} is asked",
        )
        return float(gradient.max())

    def check_width(self) -> float:
        """Returns the least that a truck can use, of the width that is asked for."""
        survey, asked = self.survey, self._asked_width()
        survey.fault_worst(
            self.drawn,
            asked * (1 - tolerances.WIDTH) - self.drawn_width,
            lambda i: (
                f"the road is drawn {survey.length(self.drawn_width[i])} wide, and {survey.length(asked[i])} is asked"
            ),
        )
        (left, left_daylights), (right, right_daylights) = self._side(asked / 2, 1j), self._side(asked / 2, -1j)
        daylights = (left_daylights | right_daylights) & (left + right < asked * (1 - tolerances.WIDTH))
        leaving = self._last_stretch(daylights)
        if (stretch := np.count_nonzero(daylights & leaving) * self.step) > tolerances.OVER_LOWER_GROUND * asked[-1]:
            survey.warn(
                self.points[np.argmax(daylights & leaving)],
                f"an edge of the road needs fill: it lies over lower ground for {survey.length(stretch)} at the exit",
            )
        width = np.where(left_daylights & leaving, asked / 2, left) + np.where(
            right_daylights & leaving, asked / 2, right
        )
        survey.fault_worst(
            self.points,
            asked * (1 - tolerances.WIDTH) - width - 1e-9,
            lambda i: (
                f"the road is {survey.length(width[i])} wide on the surface, and {survey.length(asked[i])} is asked"
                + ("; its edge lies over lower ground" if daylights[i] else "")
            ),
        )
        return float(width.min())

    def _asked_width(self) -> Floats:
        criteria, climbed = self.survey.criteria, (self.drawn[:, 2] - self.floor) / self.survey.height
        if not (criteria.single_lane_width and criteria.single_lane_benches):
            return np.full(len(climbed), float(criteria.ramp_width))
        is_low = np.maximum.accumulate(climbed) <= criteria.single_lane_benches + tolerances.LEVEL
        lane_end = self.chainage[is_low].max(initial=-np.inf)
        is_single = self.chainage <= lane_end + tolerances.TAPER * criteria.ramp_width
        return np.where(is_single, float(criteria.single_lane_width), criteria.ramp_width)

    def _side(self, half: Floats, turn: complex) -> tuple[Floats, Mask]:
        """How much of each half-width is road, and whether what ends it is the pit's edge, with lower ground beyond.

        The road ends at a face, or where it has risen or fallen by more than a crossfall.
        """
        survey = self.survey
        offsets = half[:, None] * np.linspace(0, 1, _OFFSETS + 1)
        places = (self.points[:, :2] @ [1, 1j])[:, None] + (self.heading * turn)[:, None] * offsets
        z, is_ground = (each.reshape(places.shape) for each in self._elevations(places.view(float).reshape(-1, 2)))
        crossfall = np.full((len(half), 1), tolerances.CROSSFALL)
        if self.ends_at_junction:
            crossfall[self.chainage > self.chainage[-1] - 2 * half] += survey.criteria.ramp_gradient
        has_strayed = np.abs(z - self.points[:, 2:]) > crossfall * offsets + tolerances.ON_SURFACE * survey.height
        is_face = np.abs(np.diff(z, axis=1)) > survey.face_gradient * offsets[:, 1:2]
        ends = has_strayed[:, 1:] | is_face
        usable = np.where(ends.any(axis=1), ends.argmax(axis=1), _OFFSETS)
        return half * usable / _OFFSETS, is_ground[np.arange(len(half)), np.minimum(usable + 1, _OFFSETS)]

    def _last_stretch(self, daylights: Mask) -> Mask:
        """The last bench of a road that ends at the ground, and any run along the pit's edge that leads into it."""
        if not self.survey.is_at_ground(self.drawn[-1:])[0]:
            return np.zeros(len(daylights), bool)
        is_last_bench = self.drawn[:, 2] >= self.drawn[-1, 2] - self.survey.height
        return np.logical_and.accumulate((is_last_bench | daylights)[::-1])[::-1]

    def check_turns(self) -> None:
        survey, asked = self.survey, self.survey.criteria.switchback_radius
        span = max(round(_HAIRPIN * asked / self.step), 1)
        bearing = np.unwrap(np.angle(self.heading))
        turn = np.abs(bearing[span:] - bearing[:-span])
        if len(turn) and (radius := span * self.step / max(turn.max(), 1e-9)) < asked * (1 - 5 * tolerances.WIDTH):
            survey.warn(
                self.points[turn.argmax() + span // 2],
                f"the road turns on a radius of {survey.length(radius)}, and {survey.length(asked)} is asked",
            )
