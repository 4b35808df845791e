"""How far a pushback stays ahead of the next."""

from dataclasses import dataclass

from engine.scheduling.rules.base import TopDownRule


@dataclass(frozen=True, eq=False)
class BenchLead(TopDownRule):
    """By the end of the period in which a pushback works bench n, the one before has finished bench `n + benches`.

    Benches count from the top, and a bench is finished only with all those above it.
    """

    kind = "bench lead"
    key = "schedule.bench_lead"
    benches: int
