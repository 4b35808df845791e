"""The one scheduling problem that every solver takes, and the schedule that every solver returns."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.precedence import Precedence


@dataclass(frozen=True, eq=False)
class Limit:
    """In each period, the total of `use[destination, block]` lies between `lower` and `upper`.

    With `per`, the total is first divided by the total of `per`, as a head grade is by its tonnes. A period
    in which that is zero has no grade and meets the limit. A bound that does not apply is infinite.
    """

    name: str
    unit: str
    use: Floats
    lower: Floats
    upper: Floats
    per: Floats | None = None


@dataclass(frozen=True, eq=False)
class Exposure:
    """At the end of every period but the last, exposed reserve must total `minimum`.

    A block is exposed reserve when all it needs is mined, it is not, and the next period processes it. It then
    counts `amount[destination, block]`, which is zero below the cut-off and wherever it would not be ore.
    """

    unit: str
    amount: Floats
    minimum: Floats

    @property
    def required(self) -> bool:
        return bool((self.minimum[:-1] > 0).any())


@dataclass(frozen=True, eq=False)
class Problem:
    """Mine whole blocks, each once, for the greatest sum of `values[destination, block] * discount[period]`."""

    precedence: Precedence
    values: Floats
    discount_rate: float
    discount: Floats
    limits: tuple[Limit, ...]
    exposure: Exposure

    @property
    def periods(self) -> int:
        return len(self.discount)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each block's period, from 1 with 0 for never, and its destination's place in the project's list.

    `bound` is a value that no schedule's NPV can exceed. `history` has the seconds, NPV and bound at each
    improvement that led here.
    """

    method: str
    period: Ints
    destination: Ints
    bound: float | None = None
    history: tuple[tuple[float, float, float | None], ...] = ()

    def pick(self, by_destination: Floats) -> Floats:
        """Each block's entry in an array of `[destination, block]`; zero for a block that is never mined."""
        chosen = np.take_along_axis(by_destination, self.destination[None], axis=0)[0]
        return np.where(self.period > 0, chosen, 0.0)
