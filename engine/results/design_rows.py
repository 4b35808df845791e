"""The rows of a design's tables. Each is a plain dict, and counts part blocks by their share."""

from typing import TypedDict


class Reconciled(TypedDict):
    """What a design mines, and what its shell does, with each block at its best destination.

    Attributes:
        tonnes: All the rock above the design's surface.
        ore_tonnes: The part that is processed.
        waste_tonnes: The rest.
        metal: The main product that the ore contains, before recovery. None if there is no product.
        value: The undiscounted value.
        shell_tonnes: As `tonnes`, for the shell; and likewise the other four.
        ore_left: The tonnes of the shell's ore that the design leaves behind.
        ore_added: The tonnes of ore that it mines outside the shell.
        waste_left: The tonnes of the shell's waste that it leaves.
        waste_added: The tonnes of waste that it mines outside the shell.
    """

    tonnes: float
    ore_tonnes: float
    waste_tonnes: float
    metal: float | None
    value: float
    shell_tonnes: float
    shell_ore_tonnes: float
    shell_waste_tonnes: float
    shell_metal: float | None
    shell_value: float
    ore_left: float
    ore_added: float
    waste_left: float
    waste_added: float


class WallRow(TypedDict):
    """One wall of five benches or more. Its angles are in degrees.

    Attributes:
        azimuth: The way that one looks at it from inside the pit.
        benches: How many it has.
        angle: From the floor's toe to the top bench's toe, ramps included.
        to_crest: From the floor's toe to the top of the wall.
        allowed: What [slopes] allows; None if it gives no angles.
    """

    azimuth: float
    benches: int
    angle: float
    to_crest: float
    allowed: float | None


class DesignRow(Reconciled):
    """The designed pit at the end of a pushback, with all the pushbacks before it.

    Attributes:
        pushback: Its number, from 1.
        sound: Whether it passed every check.
        ramp_length: That of all its roads' centre lines.
        steepest_gradient: Along them, on the surface.
        overall_angles: The `angle` of each of the `walls`.
        walls: By azimuth from north.
        steepest_face: In degrees. This and the next three are None where there is nothing to measure.
        narrowest_berm: From a crest to the toe above it.
        narrowest_road: The least width of a road.
        narrowest_floor: The least, among the floors, of the widest circle that fits on one.
        faults: Why it is not sound.
        warnings: The faults, and then all else that the planner should know.
    """

    pushback: int
    sound: bool
    ramp_length: float
    steepest_gradient: float
    overall_angles: list[float]
    walls: list[WallRow]
    steepest_face: float | None
    narrowest_berm: float | None
    narrowest_road: float | None
    narrowest_floor: float | None
    faults: list[str]
    warnings: list[str]


class DesignBenchRow(Reconciled):
    """One bench of the block model, in the designed pit at the end of a pushback.

    Attributes:
        pushback: The design's number.
        bench: From 1 at the top of the model.
        elevation: That of the bench's floor.
    """

    pushback: int
    bench: int
    elevation: float
