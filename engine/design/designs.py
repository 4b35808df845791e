"""The result of the design stage."""

from dataclasses import dataclass

from engine.design.pit_design import PitDesign


@dataclass(frozen=True, eq=False)
class Designs:
    """The designed `pits` in order, the final one last. There is at least one.

    A pushback that could not be designed has no pit, and one of the `warnings` says why.
    """

    pits: tuple[PitDesign, ...]
    warnings: tuple[str, ...] = ()
