"""How fast a pushback may go down."""

from dataclasses import dataclass

from engine.scheduling.rules.base import TopDownRule


@dataclass(frozen=True, eq=False)
class SinkingRate(TopDownRule):
    """In one period, a pushback works at most `benches` benches.

    Blocks that are mined outside every pushback count as one more.
    """

    kind = "sinking rate"
    key = "schedule.max_benches"
    benches: int
