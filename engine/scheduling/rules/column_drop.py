"""How fast the ground may go down at any one place."""

from dataclasses import dataclass

from engine.scheduling.rules.base import TopDownRule


@dataclass(frozen=True, eq=False)
class ColumnDrop(TopDownRule):
    """In one period, no column of blocks drops by more than `benches` benches, whichever pushbacks they are in.

    The drop runs from the top of the highest block that the period takes to the floor of the lowest, voids included.
    """

    kind = "column drop"
    key = "schedule.max_benches"
    benches: int
