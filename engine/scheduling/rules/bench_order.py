"""That each pushback is dug from the top down."""

from dataclasses import dataclass

from engine.scheduling.rules.base import TopDownRule


@dataclass(frozen=True, eq=False)
class BenchOrder(TopDownRule):
    """Within a pushback, no block is mined in an earlier period than any mined block on a higher bench."""

    kind = "bench order"
    warning = "never"
