"""The room that a shovel and its trucks need in each pushback."""

from dataclasses import dataclass
from typing import ClassVar

from engine.scheduling.rules.base import ShapeRule


@dataclass(frozen=True, eq=False)
class PushbackWidth(ShapeRule):
    """At most the share `allowed` of the mined tonnes is narrow or detached.

    A block is wide if, on its bench, it lies in a square of side `width`, rounded up to whole blocks along each axis,
    that holds only air and mined blocks of its own pushback. Air is a cell with no rock in it or above it, and what
    lies outside the model is not air. A block is attached if it belongs to its pushback's heaviest body, in which
    blocks touch by face, edge or corner.
    """

    kind = "pushback width"
    key = "pushbacks.min_width"
    allowed: ClassVar[float] = 0.01
    width: float
