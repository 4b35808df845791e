"""The room at the bottom of each pit."""

from dataclasses import dataclass

from engine.scheduling.rules.base import ShapeRule


@dataclass(frozen=True, eq=False)
class FloorWidth(ShapeRule):
    """In each pit of the mined blocks of pushbacks 1 to n, every block is wide, or lies in the cone over one that is.

    A block is wide if, on its bench, it lies in a square of side `width` that holds only empty cells and that pit's
    blocks. The square is never larger than the model. Pushbacks are cut from shells with such floors for every
    method, so only a breach is worth a warning.
    """

    kind = "floor width"
    key = "pushbacks.min_bottom"
    warning = "if broken"
    width: float
