"""That the planner's own pushbacks are followed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from engine.model.settings import Settings
from engine.scheduling.rules.base import RuleInputs, TopDownRule


@dataclass(frozen=True, eq=False)
class GivenPushbacks(TopDownRule):
    """Every mined block lies in a given pushback, and each pushback finishes a bench before it begins the next.

    That is, by the end of the period that mines a block, every block of its pushback on a higher bench is mined.
    """

    kind = "given pushbacks"

    @classmethod
    def stated(cls, inputs: RuleInputs) -> Iterator[Self]:
        if keys := giving_keys(inputs.settings):
            yield from (replace(rule, set_by=keys) for rule in super().stated(inputs))


def giving_keys(settings: Settings) -> tuple[str, ...]:
    """The key by which these settings give the pushbacks, if they do."""
    if not settings.pushbacks.are_given:
        return ()
    return ("pushbacks.surfaces" if settings.pushbacks.surfaces else "pushbacks.column",)
