"""The room that a shovel and its trucks need between one pushback's wall and the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from engine.scheduling.rules.base import RuleInputs, TopDownRule


@dataclass(frozen=True, eq=False)
class MiningWidth(TopDownRule):
    """Every mined block lies in a pushback, and each pushback stands back from the one before by `width`.

    That is, on its bench a block lies in a square of this side, rounded up to whole blocks along each axis, that
    holds only air and blocks of its own pushback. The first pushback has no wall before it, and is not measured.

    The room is there only if benches are taken at their full width, so a pushback mines no block in an earlier
    period than one of its own on a higher bench.

    It is what pushbacks that are cut from shells keep of `PushbackWidth` and `PeriodWidth`. Warnings name those.
    """

    kind = "mining width"
    key = "pushbacks.min_width"
    warning = "never"
    width: float

    @classmethod
    def stated(cls, inputs: RuleInputs) -> Iterator[Self]:
        if not inputs.settings.pushbacks.are_given:
            yield from super().stated(inputs)
