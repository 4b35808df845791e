"""What a design is asked to keep. It is data, which the designer and the checker both read."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.grid import Grid

Turn = Literal["clockwise", "anticlockwise", "best"]


@dataclass(frozen=True, eq=False)
class Zones:
    """The zone of every cell of the grid, by `[iz, iy, ix]`. A cell with no block has that of the nearest block."""

    grid: Grid
    of_cell: Ints

    def at(self, world: Floats) -> Ints:
        """A point outside the grid takes the zone of the nearest cell."""
        index = np.floor(self.grid.to_local(world) / self.grid.block_size).astype(np.int64)
        ix, iy, iz = np.clip(index, 0, np.subtract(self.grid.shape, 1)).T
        return self.of_cell[iz, iy, ix]


@dataclass(frozen=True, eq=False)
class ByWall:
    """An angle or a width that may vary with a wall's azimuth and zone.

    Each of `tables` has rows of azimuth and value to interpolate between, and there is one for each zone. The
    azimuth is the way that one looks at the wall from inside the pit, so 0 is the north wall.

    >>> ByWall((np.array([[0, 60.0], [180, 70.0]]),)).at(np.zeros((2, 3)), np.array([90, 180])).tolist()
    [65.0, 70.0]
    """

    tables: tuple[Floats, ...]
    zones: Zones | None = None

    @classmethod
    def everywhere(cls, value: float) -> "ByWall":
        return cls((np.array([[0.0, value]]),))

    @property
    def least(self) -> float:
        return float(min(table[:, 1].min() for table in self.tables))

    @property
    def most(self) -> float:
        return float(max(table[:, 1].max() for table in self.tables))

    def at(self, world: Floats, azimuths: Floats) -> Floats:
        zone = np.zeros(len(world), int) if self.zones is None else self.zones.at(world)
        values = np.empty(len(world))
        for number in np.unique(zone):
            here, table = zone == number, self.tables[number]
            values[here] = np.interp(azimuths[here], table[:, 0], table[:, 1], period=360)
        return values


@dataclass(frozen=True, eq=False)
class Criteria:
    """Lengths are in the project's unit, which `unit` names, and angles in degrees.

    Attributes:
        overall_angle: What [slopes] allows; None if a precedence file stands in for angles.
        ramp_exit: An azimuth from the middle of the pit, or an easting and a northing.
        ramp_turn: Seen from above, for a truck that climbs.
        switchback_radius: That of the road's centre line.
        single_lane_benches: How many benches above each floor have a road of only `single_lane_width`.
        min_bottom: The least width of a floor; 0 if none is asked for.
        mining_width: The room wanted between one pushback's wall and the next. Less is warned of.
    """

    bench_height: float
    face_angle: ByWall
    berm: ByWall
    overall_angle: ByWall | None
    ramp_width: float
    ramp_gradient: float
    switchback_radius: float
    ramp_exit: float | tuple[float, float] | None = None
    ramp_turn: Turn = "best"
    single_lane_width: float = 0.0
    single_lane_benches: int = 0
    min_bottom: float = 0.0
    mining_width: float = 0.0
    unit: str = "m"
