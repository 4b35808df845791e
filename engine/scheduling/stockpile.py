"""A stockpile, as a scheduling problem states it."""

from dataclasses import dataclass

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class Stockpile:
    """A perfectly mixed pile. Period t may reclaim any part of what lay there at the end of period t - 1.

    The problem's `values[destination]` hold only the mining of a block that is sent here, and are minus infinity for
    one that the pile does not take.

    Attributes:
        unit: That of its tonnes.
        destination: Its place among the destinations, and `process` is that of the process which it feeds.
        feed: By block, the tonnes that it adds to the pile.
        gain: By block, what all that feed earns when it is reclaimed: its revenue, less processing and rehandling.
            It is finite for every block.
        capacity: By period, the most that it holds at the period's end; infinite where there is no limit.
        opening_feed: The tonnes that it starts with, and `opening_gain` is what they earn.
    """

    name: str
    unit: str
    destination: int
    process: int
    feed: Floats
    gain: Floats
    capacity: Floats
    opening_feed: float = 0.0
    opening_gain: float = 0.0
