"""Finds room on the map for each label, so that no two overlap."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from engine.arrays import Floats
from engine.design.pit_design import distances_along
from viewer.figures.design_plan.paper import Box
from viewer.figures.design_plan.pen import Lettering, Pen
from viewer.wording import plain

_PADDING = 0.22
_APART = 0.35


@dataclass(frozen=True, eq=False)
class Spot:
    """A place for a label's centre, and the unit vector that the label would lie along."""

    at: Floats
    along: Floats

    @classmethod
    def level(cls, at: Floats) -> "Spot":
        return cls(at, np.array([1.0, 0.0]))

    @property
    def angle(self) -> float:
        """That at which its text is not upside down."""
        return float((np.degrees(np.arctan2(self.along[1], self.along[0])) + 89) % 180 - 89)

    @property
    def left(self) -> Floats:
        return np.array([-self.along[1], self.along[0]])

    def box(self, length: float, height: float) -> shapely.Polygon:
        corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [length / 2, height / 2]
        return shapely.Polygon(self.at + corners @ np.array([self.along, self.left]))


def spots_along(line: Floats, length: float, step: float = 2.0) -> list[Spot]:
    """Those about every `step` at which the line is nearly straight for a label of this length."""
    distance = distances_along(line)
    middles = np.arange(length / 2, distance[-1] - length / 2, step)
    start, middle, end = (
        np.column_stack([np.interp(middles + shift, distance, values) for values in line.T])
        for shift in (-length / 2, 0, length / 2)
    )
    chord = np.linalg.norm(end - start, axis=1)
    is_straight = chord > 0.985 * length
    along = (end - start)[is_straight] / chord[is_straight, None]
    return [Spot(at, way) for at, way in zip(middle[is_straight], along, strict=True)]


class Labels:
    """Those placed first have the first choice of room."""

    def __init__(self, pen: Pen, window: Box) -> None:
        self._pen = pen
        self._window = shapely.Polygon(window.ring).buffer(-1)
        self._taken: list[shapely.Polygon] = []

    def take(self, box: shapely.Polygon) -> bool:
        """Keep the box for one thing, if it is on the map and is free."""
        if not self._window.contains(box) or shapely.dwithin(box, self._taken, _APART).any():
            return False
        self._taken.append(box)
        return True

    def place(
        self,
        text: str,
        lettering: Lettering,
        spots: Iterable[Spot],
        name: str,
        clear_of: shapely.Geometry | None = None,
    ) -> Spot | None:
        """Write the text, on white, at the first of the spots that has room."""
        length, height = lettering.width_of(text) + 3 * _PADDING, lettering.height + 2 * _PADDING
        for spot in spots:
            box = spot.box(length, height)
            if (clear_of is None or not clear_of.intersects(box)) and self.take(box):
                self._pen.fill([shapely.get_coordinates(box)], "white")
                self._pen.write(text, spot.at, lettering, "center", spot.angle, f"{name}-{len(self._taken)}")
                return spot
        return None


def elevation_text(elevation: float, decimals: int = 2) -> str:
    """With no comma, which on a drawing could pass for a decimal point."""
    return plain(round(float(elevation), decimals)).replace(",", "")
