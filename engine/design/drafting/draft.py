"""The choices that a search varies, and the pit that they give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.design.drafting.landings import Arrival
from engine.design.drafting.ramps import Climb
from engine.design.drafting.shapes import Shape

Skew = tuple[complex, ...]
"""A Fourier series in a wall's direction, from the first harmonic: how much further out the wall stands that way."""


@dataclass(frozen=True)
class FloorChoice:
    """How one bottom of the shell is entered.

    Attributes:
        level: That of its floor. With none, it is the first on which the shell's outline has room for a ramp.
        entry: Where its ramp starts, as a share of the way round the floor.
        turn: 1 if the ramp climbs anticlockwise, and -1 if clockwise.
        leg: The benches between switchbacks; 0 for a spiral.
    """

    level: int | None = None
    entry: float = 0.0
    turn: int = 1
    leg: int = 0


@dataclass(frozen=True)
class Choices:
    """The insets and the skew are in road widths.

    Attributes:
        low_inset, high_inset: How far inside the shell the wall starts, at the bottom and at the top of the pit.
        margin: The room left along a limit, in shelves with a bench above each.
        turns_early: Whether a road that nears a limit turns back while it still has the room.
        floors: By the number of the bottom. One that is not listed takes `usual`.
    """

    low_inset: float = 0.55
    high_inset: float = 1.3
    skew: Skew = (0j, 0j, 0j)
    margin: float = 0.0
    turns_early: bool = False
    usual: FloorChoice = FloorChoice()
    floors: tuple[tuple[int, FloorChoice], ...] = ()

    def floor(self, bottom: int) -> FloorChoice:
        return dict(self.floors).get(bottom, self.usual)

    def with_floor(self, bottom: int, **changes: Any) -> "Choices":
        floor = replace(self.floor(bottom), **changes)
        floors = {**dict(self.floors), bottom: replace(floor, entry=round(floor.entry % 1, 6))}
        return replace(self, floors=tuple(sorted(floors.items())))

    def moved_in(self, low: float, high: float) -> "Choices | None":
        """None if that puts the walls so far out that they no longer stand for the shell."""
        low, high = round(self.low_inset + low, 6), round(self.high_inset + high, 6)
        return replace(self, low_inset=low, high_inset=high) if min(low, high) >= -1.5 else None


@dataclass(eq=False)
class Route:
    """A road as it is laid, from the floor over one `bottom`. It has an `arrival` until it ends.

    `pieces` have rows of x, y, height and width.
    """

    bottom: int
    first_level: int
    pieces: list[Floats] = field(default_factory=list)
    arrival: Arrival | None = None
    switchbacks: int = 0
    last_turn_level: int = 0
    reaches_ground: bool = False
    joins_head_on: bool = False

    @property
    def line(self) -> Floats:
        return np.concatenate(self.pieces)

    def add(self, points: Floats, heights: Floats | float, widths: Floats | float) -> None:
        """The first of the points is the last of those before, if there are any."""
        piece = np.column_stack([points, *(np.broadcast_to(each, len(points)) for each in (heights, widths))])
        self.pieces.append(piece[1:] if self.pieces else piece)


@dataclass(frozen=True, eq=False)
class Bench:
    """`wall` is the crest as it would be with no shelf cut into it."""

    level: int
    toe: Shape
    wall: Shape
    crest: Shape
    climbs: tuple[Climb, ...]


@dataclass(frozen=True, eq=False)
class Draft:
    """A pit in plan, not yet cut against the ground. `floors` has each bottom's level, or -1 if it was left."""

    choices: Choices
    benches: tuple[Bench, ...]
    routes: tuple[Route, ...]
    floors: Mapping[int, int]

    @property
    def deepest(self) -> int:
        """The bottom with the lowest floor."""
        return min((level, bottom) for bottom, level in self.floors.items() if level >= 0)[1]
