"""What the earlier stages hand to a scheduling method, beside the problem."""

from dataclasses import dataclass, field

from engine.arrays import Floats, Ints, Mask
from engine.model.blocks import BlockModel
from engine.model.settings import PushbackSettings, ScheduleSettings


@dataclass(frozen=True)
class Confinement:
    """The `ground` that no schedule may leave, such as "the final pit", and the `keys` that choose it; or neither."""

    ground: str = ""
    keys: tuple[str, ...] = ()

    @property
    def words(self) -> str:
        return f"{self.ground}, as limited by {' and '.join(self.keys)}" if self.keys else self.ground


@dataclass(frozen=True, eq=False)
class ScheduleInputs:
    """Every array has an entry for each block.

    Attributes:
        pit: The ultimate pit of the problem's values.
        pushback: From 1, with 0 for none.
        destination: The best, limits aside.
        grade: What ranks ore.
        pushbacks_are_given: Whether the planner drew the pushbacks, so that no method may reshape them.
        confinement: What the problem's values are confined to.
        piles_are_left_out: Whether the project has stockpiles, which the problem lacks.
    """

    model: BlockModel
    pit: Mask
    pushback: Ints
    destination: Ints
    grade: Floats
    settings: ScheduleSettings
    pushback_settings: PushbackSettings = field(default_factory=PushbackSettings)
    pushbacks_are_given: bool = False
    confinement: Confinement = field(default_factory=Confinement)
    piles_are_left_out: bool = False
