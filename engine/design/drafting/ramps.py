"""The road's climb up one bench, on a shelf cut into the face."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.linalg import solveh_banded

from engine.arrays import Floats
from engine.design.drafting.shapes import Reach, Ring, Shape, enclosed, thinned, to_right, unit
from engine.design.drafting.site import Site
from engine.design.pit_design import distances_along

_STEEPEST_DRIFT = 0.15
"""How fast a shelf may draw away from its toe, to meet the wall of the bench above."""

_VERGE_LENGTH = 1.5
"""In road widths."""

_FAIRING_LENGTH = 0.8
"""In road widths."""

_SPARE_RUN = 1.02
"""The faces beside a shelf are twisted, so their triangles need a little more run than a plain face's."""

_SHARPEST_CORNER = np.cos(np.radians(32))

SHOULDER = 0.005
"""The spare width on each side of the road, as a share of it, which covers the chords of its bends."""


@dataclass(frozen=True, eq=False)
class Start:
    """Where a climb leaves the toe. `turn` is 1 for anticlockwise.

    The `gap` lies between the toe and the road. The `verge`, on its other side, is the end of the berm that arrives
    there. It soon narrows to nothing, which eases the step that the wall above would have.
    """

    ring: Ring
    along: float
    turn: int
    gap: float
    width: float
    verge: float = 0.0
    drift: float = 0.0

    @cached_property
    def toe(self) -> Floats:
        return self.ring.at(np.array([self.along]))[0]

    @cached_property
    def outward(self) -> Floats:
        return self.ring.outward(np.array([self.along]))[0]

    @property
    def heading(self) -> Floats:
        return -self.turn * to_right(self.outward)

    @property
    def course(self) -> Floats:
        """The road's own heading, which draws away from the toe by `drift` in a unit of length."""
        return unit(self.heading + self.drift * self.outward)

    @property
    def centre(self) -> Floats:
        return self.toe + self.outward * (self.gap + half_shelf(self.width))

    @property
    def across(self) -> Floats:
        """The line across the shelf, from a little inside the toe."""
        outer = self.centre + self.outward * (half_shelf(self.width) + self.verge)
        return np.array([self.toe - self.outward * self.width / 20, outer])


@dataclass(frozen=True, eq=False)
class Climb:
    """Level lines across the shelf, from the foot of the bench to its top. Each array has a row for each line.

    Attributes:
        toe: Where the line leaves the toe, in the direction `outward`.
        inner, outer: Its ends, at the top of the face below and at the foot of the face above.
        risen: Its height, as a share of the bench's. The last is under 1 if the road has reached the ground.
    """

    start: Start
    toe: Floats
    outward: Floats
    inner: Floats
    centre: Floats
    outer: Floats
    risen: Floats
    face: Reach

    @property
    def heading(self) -> Floats:
        return unit(self.centre[-1] - self.centre[-2])

    @property
    def road_edge(self) -> Floats:
        """That on the pit's side. Where it has next to no shoulder, it is the edge of the shelf."""
        edge = self.centre - self.outward * half_shelf(self.start.width)
        has_shoulder = np.einsum("ij,ij->i", edge - self.inner, self.outward) > self.start.width / 100
        return np.where(has_shoulder[:, None], edge, self.inner)

    @cached_property
    def crest(self) -> Floats:
        """That of the face above the shelf."""
        facing = self.start.turn * to_right(unit(np.gradient(self.outer, axis=0)))
        runs = _SPARE_RUN * self.face.along(self.outer, facing, closed=False) * (1 - self.risen)
        return self.outer + self.outward * (runs * _aslant(self.outer, self.outward))[:, None]

    @property
    def end_crest(self) -> Floats:
        """The two ends of the crest of the face that closes a shelf which stops part way up."""
        forward = -self.start.turn * to_right(self.outward[-1]) * self.face.most * (1 - self.risen[-1])
        return np.array([self.toe[-1] + self.outward[-1] * self.face.least, self.crest[-1]]) + forward

    @cached_property
    def cut(self) -> Shape:
        """All that the shelf and the faces above it take, seen from above."""
        inside = self.toe - self.outward * self.start.width / 60
        if self.risen[-1] > 1 - 1e-9:
            return shapely.Polygon(np.concatenate([inside, self.crest[::-1]]))
        corner = self.end_crest[1]
        return shapely.Polygon(
            np.concatenate([inside, [inside[-1] + corner - self.crest[-1], corner], self.crest[::-1]])
        )

    def up_to(self, risen: float) -> "Climb":
        """As far as the first line that lies half a road's width beyond this height."""
        along = distances_along(self.centre)
        count = int(np.searchsorted(along, np.interp(risen, self.risen, along) + self.start.width / 2)) + 1
        if count >= len(along) - 2:
            return self
        lines = self.toe, self.outward, self.inner, self.centre, self.outer, self.risen
        toe, outward, inner, centre, outer, heights = (each[: max(count, 3)] for each in lines)
        return Climb(self.start, toe, outward, inner, centre, outer, heights, self.face)


def half_shelf(width: float) -> float:
    return width * (0.5 + SHOULDER)


def climb_from(site: Site, level: int, start: Start, above: Sequence[Shape]) -> Climb | None:
    """It ends beside the toe of the next level, as far as the shapes `above` show that. None if the ring is too tight.

    The gradient is held on the shorter edge of the road, so that no part of it is steeper.
    """
    ring, half = start.ring, half_shelf(start.width)
    length = site.criteria.bench_height / site.criteria.ramp_gradient * 1.002
    along = ring.corners_from(start.along, start.turn, min(3 * length + ring.step, ring.length - start.width))
    toe, outward = ring.at(along), ring.outward(along)
    forward = -start.turn * to_right(outward)
    face = site.face(level).along(toe, outward, closed=False)

    def verges(risen: Floats) -> Floats:
        return (
            start.verge
            * (1 - (risen * max(length / max(_VERGE_LENGTH * start.width, 6 * start.verge), 1)).clip(0, 1)) ** 2
        )

    def rises(gaps: Floats, risen: Floats) -> Floats:
        offsets = gaps, gaps + 2 * half + verges(risen)
        edges = np.diff([toe + outward * each[:, None] for each in offsets], axis=1)
        steps = np.minimum((edges * forward[1:]).sum(axis=2), (edges * forward[:-1]).sum(axis=2)).min(axis=0)
        return np.concatenate([[0], np.cumsum(steps)]) / length

    run = site.run(level).along(toe, outward, closed=False) + site.tolerance
    risen = (np.abs(along - start.along) / length).clip(0, 1)
    risen = rises(start.gap + (run - start.gap) * risen, risen)
    end = int(np.argmax(risen >= 1)) if risen.max() >= 1 else len(risen) - 1
    last_gap = _gap_to(above, toe[end], outward[end], run[end], _STEEPEST_DRIFT * length)
    risen = risen.clip(0, 1)
    for _ in range(2):
        gaps = start.gap + (last_gap - start.gap) * risen
        count = int(np.argmax(risen >= 1)) + 1
        gaps[:count] += _fairing(toe[:count] + outward[:count] * (gaps[:count, None] + half), outward[:count], start)
        gaps = np.maximum(gaps, 1.05 * face * risen)
        exact = rises(gaps, risen)
        risen = exact.clip(0, 1)
    end = int(np.argmax(exact >= 1))
    if end < 2 or (np.diff(exact[: end + 1]) < 0.1 * np.abs(np.diff(along[: end + 1])) / length).any():
        return None

    if np.einsum("ij,ij->i", *_neighbours(unit(np.diff(toe[: end + 1], axis=0)))).min() < _SHARPEST_CORNER:
        return None

    # A climb that would end just past a corner goes on a little, to leave room for triangles between the two.
    share = (1 - exact[end - 1]) / (exact[end] - exact[end - 1])
    share = max(share, min(ring.step / 8 / abs(along[end] - along[end - 1]), 1))

    def to_the_top(values: Floats) -> Floats:
        return np.concatenate([values[:end], [values[end - 1] + share * (values[end] - values[end - 1])]])

    toe, outward, gaps, risen = to_the_top(toe), unit(to_the_top(outward)), to_the_top(gaps), to_the_top(exact)
    risen /= risen[-1]
    inner = toe + outward * (to_the_top(face) * np.minimum(_SPARE_RUN * risen, 1) * _aslant(toe, outward))[:, None]
    halves = half * _aslant(toe + outward * (gaps + half)[:, None], outward)
    halves[0] = half
    centre = toe + outward * (gaps + halves)[:, None]
    outer = centre + outward * (halves + verges(risen))[:, None]
    climb = Climb(start, toe, outward, inner, centre, outer, risen, site.face(level))
    return climb if climb.cut.is_valid else None


def _fairing(centre: Floats, outward: Floats, start: Start) -> Floats:
    """Steps outward that take the wobbles of the toe out of a road, and leave its ends and its first course alone.

    By least squares, they even out the change of curvature over about a road's width.
    """
    if len(centre) < 6:
        return np.zeros(len(centre))
    line = np.concatenate([[centre[0] - start.course * start.width / 3], centre]) / start.width
    normals = np.concatenate([outward[:1], outward])
    along = distances_along(line)
    # Each row has four points in a run, and the weights that give the line's third derivative there.
    runs = np.arange(len(line) - 3)[:, None] + np.arange(4)
    apart = along[runs][:, :, None] - along[runs][:, None, :] + np.eye(4)
    weights = 6 / apart.prod(axis=2) * np.sqrt(apart[:, 3:, 0] / 3)
    across = unit(normals[1:-2] + normals[2:-1])
    wobble = np.einsum("rp,rpx,rx->r", weights, line[runs], across)
    effect = weights * np.einsum("rpx,rx->rp", normals[runs], across)
    bands, pull = np.zeros((4, len(line))), np.zeros(len(line))
    bands[0] = np.gradient(along) / _FAIRING_LENGTH**6
    for first in range(4):
        pull[runs[:, first]] -= effect[:, first] * wobble
        for second in range(first, 4):
            bands[second - first, runs[:, first]] += effect[:, first] * effect[:, second]
    return np.pad(solveh_banded(bands[:, 2:-1], pull[2:-1], lower=True), 1) * start.width


def _neighbours(rows: Floats) -> tuple[Floats, Floats]:
    return rows[:-1], rows[1:]


def _aslant(line: Floats, outward: Floats) -> Floats:
    """By how much a step in these directions must be longer, to get as far from the line as one square to it."""
    sides = to_right(unit(np.diff(line, axis=0)))
    before, after = (np.abs(np.einsum("ij,ij->i", sides, ends)) for ends in _neighbours(outward))
    return np.asarray(1 / np.minimum(np.append(before, 1), np.insert(after, 0, 1)).clip(0.7))


def _gap_to(shapes: Sequence[Shape], toe: Floats, outward: Floats, least: float, spare: float) -> float:
    """How far these shapes reach behind the toe. If that is too far for a shelf to follow, the road will cross flat."""
    gaps = least + np.linspace(0, spare, 33)
    x, y = (toe + outward * gaps[:, None]).T
    is_open = np.any([shapely.contains_xy(shape, x, y) for shape in shapes], axis=0)
    return float(gaps[np.argmin(is_open)])


def floor_pad(start: Start, climb: Climb) -> Shape:
    """The floor widens gradually towards the foot of its ramp, so that the walls above have no step in them."""
    ring = start.ring
    free = ring.length - np.linalg.norm(np.diff(climb.toe, axis=0), axis=1).sum() - start.width
    back = np.linspace(0, 1, 60) ** 1.5
    along = start.along - start.turn * back * np.clip(free, 1.5 * start.width, 5 * start.width)
    toe, outward = ring.at(along), ring.outward(along)
    fading = ((back - 0.1) / 0.9).clip(0, 1)
    widths = (start.gap + 2 * half_shelf(start.width)) * (1 - fading**2) ** 2 - start.width / 100 * fading
    inner = toe - outward * start.width / 20
    return thinned(enclosed(np.concatenate([inner, (toe + outward * widths[:, None])[::-1]])), start.width / 500)
