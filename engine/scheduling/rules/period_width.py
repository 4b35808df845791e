"""That a bench which two periods share is cut by a front, and not speckled."""

from dataclasses import dataclass
from typing import ClassVar

from engine.scheduling.rules.base import ShapeRule


@dataclass(frozen=True, eq=False)
class PeriodWidth(ShapeRule):
    """At most the share `allowed` of the mined tonnes is narrow, by the square of `PushbackWidth` on periods."""

    kind = "period width"
    key = "pushbacks.min_width"
    allowed: ClassVar[float] = 0.05
    width: float
