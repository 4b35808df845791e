"""That pushbacks can be dug one after another."""

from dataclasses import dataclass

from engine.scheduling.rules.base import PushbackRule


@dataclass(frozen=True, eq=False)
class NestedPushbacks(PushbackRule):
    """Every mined block has a pushback, and the mined blocks of pushbacks 1 to n are a pit that keeps the slopes."""

    kind = "nested pushbacks"
    warning = "never"
