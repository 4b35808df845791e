"""What the earlier stages hand to a scheduling method, beside the problem."""

from dataclasses import dataclass

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.settings import ScheduleSettings


@dataclass(frozen=True, eq=False)
class ScheduleInputs:
    """Every array has an entry for each block.

    Attributes:
        pit: The ultimate pit of the problem's values.
        pushback: From 1, with 0 for none.
        destination: The best, limits aside.
        grade: What ranks ore.
    """

    model: BlockModel
    pit: Mask
    pushback: Ints
    destination: Ints
    grade: Floats
    settings: ScheduleSettings
