"""What is wrong or doubtful in a design's criteria, with its cure, found before any time is spent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.design.criteria import Criteria
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.settings import DesignSettings
from engine.model.settings.design import STEEPEST_FACE
from engine.model.slopes import TOLERANCE

_GRADIENTS = (0.01, 0.3)
_USUAL_GRADIENTS = (0.05, 0.15)
_MOST_BENCHES = 400


@dataclass(frozen=True, eq=False)
class WallRule:
    """A face angle, a berm and an overall slope that hold in the same blocks, each as rows of azimuth and figure."""

    face_key: str
    berm_key: str
    slope_zone: str | None
    face: Floats
    berm: Floats
    slope: Floats

    @cached_property
    def azimuths(self) -> Floats:
        """Between these, all three change evenly."""
        return np.unique(np.concatenate([self.face[:, 0], self.berm[:, 0], self.slope[:, 0]]) % 360)

    def figures(self) -> list[Floats]:
        """The face angle, the berm and the slope at the `azimuths`."""
        tables = self.face, self.berm, self.slope
        return [np.interp(self.azimuths, table[:, 0], table[:, 1], period=360) for table in tables]

    def where(self, place: int) -> str:
        zone = "" if self.slope_zone is None else f" in zone {self.slope_zone}"
        return zone if len(self.azimuths) == 1 else f"{zone} at azimuth {self.azimuths[place]:.4g}"


def require_depth_and_breadth(model: BlockModel) -> None:
    if min(model.grid.shape[:2]) == 1:
        raise InputError(
            "This model is a section, one block thick, so no road can wind round its pit. A design needs a model in "
            "three dimensions."
        )


def require_whole_single_lane(design: DesignSettings) -> None:
    if design.single_lane_width and not design.single_lane_benches:
        raise InputError(
            "design.single_lane_width is set, but not how many benches above the floor have the single lane. Add, "
            "for example: single_lane_benches = 2"
        )
    if design.single_lane_benches and not design.single_lane_width:
        raise InputError(
            "design.single_lane_benches is set, but not how wide the single lane is. Add single_lane_width, narrower "
            "than ramp_width."
        )


def require_fit(criteria: Criteria, model: BlockModel, rules: list[WallRule]) -> None:
    """Raise an InputError for the first of the criteria that cannot be kept."""
    for finder in (_sizes(criteria, model), _road(criteria), _far_exit(criteria, model.grid), _flat_faces(rules)):
        for misfit in finder:
            raise InputError(misfit)


def _sizes(criteria: Criteria, model: BlockModel) -> Iterator[str]:
    unit, height, across = criteria.unit, model.grid.extent[2], model.grid.extent[:2].min()
    unsized = " If the blocks are larger than 1 × 1 × 1, give model.block_size." * (model.grid.block_size == (1, 1, 1))
    widths = {
        "ramp_width": criteria.ramp_width,
        "berm": criteria.berm.most,
        "switchback_radius": criteria.switchback_radius,
    }
    for key, width in widths.items():
        if width >= across:
            yield (
                f"design.{key} is {width:g} {unit}, which is wider than any pit in this model: the model is only "
                f"{across:g} {unit} across. Set a smaller {key}, in {unit}.{unsized}"
            )
    bench = f"design.bench_height is {criteria.bench_height:g} {unit}"
    as_blocks = f"or leave it out for the blocks' height of {model.grid.block_size[2]:g} {unit}"
    if criteria.bench_height > height:
        yield f"{bench}, but the whole model is only {height:g} {unit} high. Set a lower bench, {as_blocks}.{unsized}"
    if height / criteria.bench_height > max(_MOST_BENCHES, model.grid.shape[2]) + 1e-6:
        yield (
            f"{bench}, which cuts the model into more than {_MOST_BENCHES} benches. Set a higher bench, {as_blocks}."
        )


def _road(criteria: Criteria) -> Iterator[str]:
    unit, width, gradient = criteria.unit, criteria.ramp_width, criteria.ramp_gradient
    least, most = _GRADIENTS
    if not least <= gradient <= most:
        cause = "which no haul truck can climb" if gradient > most else "too flat for a road to leave the pit"
        yield (
            f"design.ramp_gradient is {gradient:g}, a rise of {100 * gradient:g}%, {cause}. Give a fraction from "
            f"{least:g} to {most:g}. For 10%, or 1 in 10, write: ramp_gradient = 0.1"
        )
    if criteria.single_lane_width > width:
        yield (
            f"design.single_lane_width is {criteria.single_lane_width:g} {unit}, which is wider than the road of "
            f"{width:g} {unit}. Set it below ramp_width, or raise that."
        )
    if criteria.switchback_radius < width / 2:
        yield (
            f"design.switchback_radius is {criteria.switchback_radius:g} {unit}, so the two legs of a road "
            f"{width:g} {unit} wide would overlap. It is the radius of the centre line: set {width / 2:g} or more."
        )


def _far_exit(criteria: Criteria, grid: Grid) -> Iterator[str]:
    """A point may lie off the model, as a crusher does, but not so far that it must be in other coordinates."""
    if not isinstance(criteria.ramp_exit, tuple):
        return
    east, north = criteria.ramp_exit
    middle = grid.to_world(grid.extent[None] / 2)[0, :2]
    reach = 2 * math.hypot(*grid.extent[:2])
    distance = math.dist((east, north), middle)
    if distance <= reach:
        return
    if math.dist((north, east), middle) <= reach:
        cure = f"The easting comes first: ramp_exit = [{north:.10g}, {east:.10g}]"
    else:
        azimuth = round(math.degrees(math.atan2(east - middle[0], north - middle[1]))) % 360
        cure = (
            f"Give a point near the pit in the model's coordinates, or to head that way, write: ramp_exit = {azimuth}"
        )
    yield (
        f"design.ramp_exit is [{east:.10g}, {north:.10g}], which lies {distance:,.0f} {criteria.unit} from the "
        f"model's middle at [{middle[0]:.0f}, {middle[1]:.0f}]. {cure}"
    )


def _flat_faces(rules: list[WallRule]) -> Iterator[str]:
    for rule in rules:
        face, _, slope = rule.figures()
        worst = int(np.argmax(slope - face))
        if face[worst] < slope[worst] - 1e-6:
            cure = f"Raise the face angle above {slope[worst]:.4g}°, or flatten [slopes]."
            if slope[worst] >= STEEPEST_FACE:
                cure = "Flatten [slopes]."
            yield (
                f"{rule.face_key} is {face[worst]:.4g}°, which is flatter than the overall slope of "
                f"{slope[worst]:.4g}°{rule.where(worst)}. Berms and the road flatten a wall, so each face must be "
                f"steeper than the whole. {cure}"
            )


def doubts(criteria: Criteria, rules: list[WallRule]) -> Iterator[str]:
    """Warnings on criteria that can be kept."""
    if criteria.overall_angle is None:
        yield (
            "A precedence file stands in for slope angles, so the design's overall angles are measured but held to no "
            "limit. Give slopes.angle in its place to have them checked."
        )
    least, most = _USUAL_GRADIENTS
    if not least <= criteria.ramp_gradient <= most:
        yield (
            f"design.ramp_gradient is {100 * criteria.ramp_gradient:g}%, and haul roads usually climb at 8% to 12%. "
            "Check that it is meant."
        )
    if flat := [found for rule in rules if (found := _flat_benches(criteria, rule))]:
        yield max(flat)[1]


def _flat_benches(criteria: Criteria, rule: WallRule) -> tuple[float, str] | None:
    """By how many degrees batter and berm alone fall short of the slope, and the warning, if that is of note."""
    face, berm, slope = rule.figures()
    height, unit = criteria.bench_height, criteria.unit
    face_run = height / np.tan(np.radians(face))
    between_ramps = np.degrees(np.arctan2(height, face_run + berm))
    worst = int(np.argmax(slope - between_ramps))
    shortfall = float(slope[worst] - between_ramps[worst])
    if shortfall <= TOLERANCE:
        return None
    room = math.floor(10 * (height / math.tan(math.radians(slope[worst])) - face_run[worst])) / 10
    narrower = f"narrow {rule.berm_key} to {room:g} {unit}, " if room > 0 else ""
    return shortfall, (
        f"Benches of {height:g} {unit} with {face[worst]:.4g}° faces and {berm[worst]:.4g} {unit} berms stand at "
        f"{between_ramps[worst]:.1f}° before any road, and the shell at {slope[worst]:.4g}°{rule.where(worst)}. So the "
        f"design must add waste or leave ore. To keep closer to the shell, {narrower}raise {rule.face_key} or "
        "design.bench_height, or flatten [slopes]."
    )
