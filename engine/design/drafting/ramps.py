"""The road's climb up one bench, on a shelf cut into the face."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.drafting.shapes import Ring, Shape, enclosed, to_right, unit
from engine.design.drafting.site import Site

_STEEPEST_DRIFT = 0.15
"""How fast a shelf may draw away from its toe, to meet the wall of the bench above."""

_VERGE_LENGTH = 1.5
"""In road widths."""

SHOULDER = 0.012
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
        outer: Its end at the foot of the face above.
        risen: Its height, as a share of the bench's.
        cut: All that the shelf and the face above it take, seen from above.
    """

    start: Start
    toe: Floats
    outward: Floats
    centre: Floats
    outer: Floats
    risen: Floats
    cut: Shape

    @property
    def heading(self) -> Floats:
        return unit(self.centre[-1] - self.centre[-2])


def half_shelf(width: float) -> float:
    return width * (0.5 + SHOULDER)


def climb_from(site: Site, level: int, start: Start, above: Sequence[Shape]) -> Climb | None:
    """It ends beside the toe of the next level, as far as the shapes `above` show that. None if the ring is too tight.

    The gradient is held on the shorter edge of the shelf, so that no part of the road is steeper.
    """
    ring, half = start.ring, half_shelf(start.width)
    length = site.criteria.bench_height / site.criteria.ramp_gradient * 1.002
    along = ring.corners_from(start.along, start.turn, min(3 * length + ring.step, ring.length - start.width))
    toe, outward = ring.at(along), ring.outward(along)
    forward = -start.turn * to_right(outward)
    face = site.face(level).along(toe, outward, closed=False)

    def verges(risen: Floats) -> Floats:
        return start.verge * (1 - (risen * max(length / (_VERGE_LENGTH * start.width), 1)).clip(0, 1)) ** 2

    def rises(gaps: Floats, risen: Floats) -> Floats:
        offsets = face * risen, gaps + 2 * half + verges(risen)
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
        gaps = np.maximum(start.gap + (last_gap - start.gap) * risen, face * risen)
        exact = rises(gaps, risen)
        risen = exact.clip(0, 1)
    end = int(np.argmax(exact >= 1))
    if end < 2 or (np.diff(exact[: end + 1]) < 0.1 * np.abs(np.diff(along[: end + 1])) / length).any():
        return None

    share = (1 - exact[end - 1]) / (exact[end] - exact[end - 1])
    kept = end if share > 0.2 else end - 1

    def to_the_top(values: Floats) -> Floats:
        return np.concatenate([values[:kept], [values[end - 1] + share * (values[end] - values[end - 1])]])

    toe, outward, gaps, risen = to_the_top(toe), unit(to_the_top(outward)), to_the_top(gaps), to_the_top(exact)
    centre = toe + outward * (gaps + half)[:, None]
    outer = centre + outward * (half + verges(risen))[:, None]
    upper_face = 1.01 * site.face(level).along(outer, outward, closed=False) * (1 - risen)
    crest = outer + outward * upper_face[:, None]
    cut = shapely.Polygon(np.concatenate([toe - outward * 3 * site.tolerance, crest[::-1]]))
    return Climb(start, toe, outward, centre, outer, risen, cut) if cut.is_valid else None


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
    back = np.linspace(0, 1, 25)
    along = start.along - start.turn * back * np.clip(free, 1.5 * start.width, 5 * start.width)
    toe, outward = ring.at(along), ring.outward(along)
    fading = ((back - 0.1) / 0.9).clip(0, 1)
    widths = (start.gap + 2 * half_shelf(start.width)) * (1 - fading**2) ** 2 - start.width / 100 * fading
    inner = toe - outward * start.width / 20
    return enclosed(np.concatenate([inner, (toe + outward * widths[:, None])[::-1]]))
