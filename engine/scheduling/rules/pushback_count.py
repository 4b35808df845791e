"""How many pushbacks there may be."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from engine.scheduling.rules.base import PushbackRule, RuleInputs


@dataclass(frozen=True, eq=False)
class PushbackCount(PushbackRule):
    """At most `most` pushbacks are mined."""

    kind = "pushback count"
    key = "pushbacks.count"
    warning = "never"
    most: int

    @classmethod
    def stated(cls, inputs: RuleInputs) -> Iterator[Self]:
        """The default count binds too. No count binds pushbacks that are given."""
        settings = inputs.settings.pushbacks
        if inputs.pushback is not None and not settings.are_given:
            yield cls(inputs.model, inputs.pushback, settings.count, set_by=(cls.key,))
