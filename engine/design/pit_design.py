"""A designed pit. Every point is an easting, a northing and an elevation."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints


def distances_along(line: Floats) -> Floats:
    """How far each point is from the first, along the line."""
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))])


@dataclass(frozen=True, eq=False)
class Road:
    """A haul road's centre line from a floor upward, and its width at each point.

    It ends where it meets the ground, or on the centre line of another road that it joins.
    """

    centre: Floats
    width: Floats

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.centre, axis=0), axis=1).sum())

    def edges(self) -> tuple[Floats, Floats]:
        """Those to the left and to the right of a truck that climbs, level with the centre line.

        >>> left, right = Road(np.array([[0.0, 0, 0], [10, 0, 1]]), np.full(2, 4.0)).edges()
        >>> left.tolist()
        [[0.0, 2.0, 0.0], [10.0, 2.0, 1.0]]
        """
        steps = np.diff(self.centre[:, :2], axis=0)
        steps /= np.linalg.norm(steps, axis=1, keepdims=True)
        heading = np.concatenate([steps[:1], steps[:-1] + steps[1:], steps[-1:]])
        heading /= np.linalg.norm(heading, axis=1, keepdims=True)
        to_left = np.column_stack([-heading[:, 1], heading[:, 0], np.zeros(len(heading))]) * self.width[:, None] / 2
        return self.centre + to_left, self.centre - to_left


@dataclass(frozen=True, eq=False)
class PitDesign:
    """The pit at the end of a pushback, as it would be built.

    Attributes:
        pushback: Its number, from 1.
        points: The corners of the surface, which ends where the pit meets the ground.
        triangles: Three rows of `points` for each, anticlockwise from above. No two lie over one another.
        toes: Level lines at the foot of each face, with the pit on their left. A closed one repeats its first
            point, and any other ends at the ground. They cross a road where it starts to climb a bench.
        crests: The same at the top of each face. They cross a road where it has climbed a bench.
        roads: That from the deepest floor comes first. A floor that lies open to the hillside has none.
        notes: What the designer has to warn of, such as a bottom of the shell that it left.
    """

    pushback: int
    points: Floats
    triangles: Ints
    toes: tuple[Floats, ...]
    crests: tuple[Floats, ...]
    roads: tuple[Road, ...]
    notes: tuple[str, ...] = ()
