"""The result of the design stage."""

from dataclasses import dataclass

from engine.design.pit_design import PitDesign

UNFINISHED = "The earlier pushbacks are not designed yet."


@dataclass(frozen=True, eq=False)
class Designs:
    """The designed `pits` in order, the final one last. There is at least one.

    A pushback that could not be designed has no pit, and one of the `warnings` says why.
    """

    pits: tuple[PitDesign, ...]
    warnings: tuple[str, ...] = ()

    @property
    def is_whole(self) -> bool:
        """False for the final pit alone, as it is shown while the others are being designed."""
        return UNFINISHED not in self.warnings
