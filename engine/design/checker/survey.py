"""A design as the checks see it, and the list of what they find."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from engine.arrays import Floats, Ints, Mask
from engine.design.checker import tolerances
from engine.design.checker.ground import Ground
from engine.design.checker.surface import Surface
from engine.design.criteria import Criteria
from engine.design.pit_design import PitDesign
from engine.errors import quantity

_MOST_BENCHES = 3
"""How many benches are named for one kind of fault."""


class Contours(NamedTuple):
    """Level pieces of the faces, by `[piece, end, axis]`, with the bench level and the face's azimuth of each."""

    pieces: Floats
    level: Ints
    azimuth: Floats


@dataclass(eq=False)
class Survey:
    """Bench levels are counted from that of the lowest toe, which is 0."""

    design: PitDesign
    criteria: Criteria
    surface: Surface
    ground: Ground
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def height(self) -> float:
        return self.criteria.bench_height

    @cached_property
    def datum(self) -> float:
        lowest_toes = (float(np.median(toe[:, 2])) for toe in self.design.toes)
        return min(lowest_toes, default=float(self.surface.points[:, 2].min()))

    def level_of(self, elevations: Floats) -> Ints:
        """That of the bench which each elevation is on, or in the face of."""
        return np.floor((elevations - self.datum) / self.height + 3 * tolerances.LEVEL).astype(np.int64)

    def elevation_of(self, level: Ints) -> Floats:
        return self.datum + level * self.height

    @cached_property
    def face_gradient(self) -> float:
        """What is steeper than this is a face, and not a road."""
        road, face = self.criteria.ramp_gradient, math.tan(math.radians(self.criteria.face_angle.least))
        return min(3 * road, (road + face) / 2)

    @cached_property
    def is_face(self) -> Mask:
        return self.surface.gradient > self.face_gradient

    @cached_property
    def toes(self) -> Contours:
        """Where the surface itself has a face just above a bench level, whatever the design's lines say."""
        return self._contours(2 * tolerances.LEVEL)

    @cached_property
    def crests(self) -> Contours:
        """Where it has one just below."""
        return self._contours(-2 * tolerances.LEVEL)

    def _contours(self, offset: float) -> Contours:
        z = self.surface.points[:, 2]
        lowest, highest = self.level_of(np.array([z.min(), z.max()]))
        elevations = self.elevation_of(np.arange(lowest, highest + 2) + offset)
        pieces, triangle = self.surface.contours(self.is_face, elevations)
        level = np.rint((pieces[:, 0, 2] - self.datum) / self.height).astype(np.int64)
        return Contours(pieces, level, self.surface.azimuth[triangle])

    @cached_property
    def within_rim(self) -> shapely.Geometry:
        """The plan of the pit and of any ground that it surrounds, but for a road's width along its rim."""
        rims = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(self.surface.outline)))
        return shapely.union_all(rims).buffer(-self.criteria.ramp_width)

    def above_ground(self, points: Floats) -> Floats:
        """How far each point is from the ground, at right angles to it. It is negative below."""
        step = tolerances.AT_GROUND * self.height
        here = self.ground.at(points)
        around = [self.ground.at(points[:, :2] + way) for way in step * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])]
        gradient = np.hypot(around[0] - around[1], around[2] - around[3]) / (2 * step)
        return (points[:, 2] - here) / np.hypot(1, gradient)

    def is_at_ground(self, points: Floats) -> Mask:
        return np.abs(self.above_ground(points)) <= tolerances.AT_GROUND * self.height

    def length(self, amount: float) -> str:
        return quantity(round(float(amount), 2), self.criteria.unit)

    def area(self, amount: float) -> str:
        return quantity(round(float(amount), 2), f"{self.criteria.unit}²")

    def place(self, point: Floats) -> str:
        elevation = round(float(self.elevation_of(self.level_of(point[2]))), 2)
        return f"On the {elevation + 0:,.10g} {self.criteria.unit} bench, at ({point[0]:.0f}, {point[1]:.0f})"

    def fault(self, point: Floats, what: str) -> None:
        self.faults.append(f"{self.place(point)}, {what}.")

    def warn(self, point: Floats, what: str) -> None:
        self.warnings.append(f"{self.place(point)}, {what}.")

    def fault_worst(self, points: Floats, excess: Floats, what: Callable[[int], str]) -> None:
        """Of the points whose `excess` is over zero, name the worst on each of the worst few benches."""
        bad = np.flatnonzero(excess > 0)
        bad = bad[np.argsort(-excess[bad], kind="stable")]
        _, first = np.unique(self.level_of(points[bad, 2]), return_index=True)
        for place in bad[np.sort(first)][:_MOST_BENCHES]:
            self.fault(points[place], what(place))
        if (others := len(first) - _MOST_BENCHES) > 0:
            self.faults[-1] += f" The same fault is on {others} more bench{'es' if others > 1 else ''}."
