"""What the user has asked to see."""

from dataclasses import dataclass


@dataclass(frozen=True)
class View:
    """The page binds its controls to these fields, so a script and a click change the same object.

    Attributes:
        family: The labelling that the timeline steps through: "model", "pit", "shell", "pushback" or "period".
        step: How many of its labels are mined.
        solid: Show what has been mined, in place of what is left.
        colour: The key of the attribute that colours the blocks.
        section: "east-west", "north-south" or "bench".
        section_at: The row, column or bench that the section runs through, from 0.
        cut: Take away, in 3D, what lies in front of the section.
        picked: The block whose data is shown.
    """

    family: str = "model"
    step: int = 0
    solid: bool = False
    colour: str = "bench"
    section: str = "east-west"
    section_at: int = 0
    cut: bool = False
    terrain: bool = True
    exposed: bool = True
    picked: int | None = None
