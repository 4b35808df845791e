"""What the checker finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Wall:
    """One wall of five benches or more, measured along its steepest line.

    Attributes:
        azimuth: The way that one looks at it from inside the pit.
        benches: How many faces it has, the top one included.
        angle: The overall angle, from the floor's toe to the top bench's toe.
        to_crest: The angle from the floor's toe to the top of the wall.
        allowed: The overall angle that [slopes] allows there; None if it gives no angles.
    """

    azimuth: float
    benches: int
    angle: float
    to_crest: float
    allowed: float | None


@dataclass(frozen=True)
class DesignCheck:
    """A design as it was measured. An extreme is None where there is nothing to measure.

    Attributes:
        faults: Why it is not sound. Each names the bench by its elevation, the place and the measure.
        warnings: What the planner should know of a design that may be sound.
        steepest_gradient: That of the surface along the roads' centre lines; 0 with no road.
        walls: By azimuth from north.
    """

    faults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    steepest_gradient: float = 0.0
    walls: tuple[Wall, ...] = ()
    steepest_face: float | None = None
    narrowest_berm: float | None = None
    narrowest_road: float | None = None
    narrowest_floor: float | None = None

    @property
    def is_sound(self) -> bool:
        return not self.faults

    @property
    def overall_angles(self) -> tuple[float, ...]:
        return tuple(wall.angle for wall in self.walls)
