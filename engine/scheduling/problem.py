"""The one scheduling problem that every method takes, and the schedule that every method returns."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.precedence import Precedence
from engine.scheduling.rules import Capacity, ExposedOre, HeadGrade, Rule
from engine.scheduling.stockpile import Stockpile

_Kind = TypeVar("_Kind", bound=Rule)


@dataclass(frozen=True, eq=False)
class Problem:
    """Mine whole blocks, each once, for the greatest sum of `values[destination, block] * discount[period]`.

    No block is mined before those that it needs by the `precedence`, and all the `rules` are kept. What is
    reclaimed from the `stockpiles` earns its gain then. The `fixed_cost`, one number or one for each period, is paid
    up to the last period that mines or reclaims.
    """

    precedence: Precedence
    values: Floats
    discount_rate: float
    discount: Floats
    rules: tuple[Rule, ...] = ()
    stockpiles: tuple[Stockpile, ...] = ()
    fixed_cost: Floats | float = 0.0

    @property
    def periods(self) -> int:
        return len(self.discount)

    @property
    def fixed_costs(self) -> Floats:
        """By period."""
        return np.zeros(self.periods) + self.fixed_cost

    @property
    def is_blocks_alone(self) -> bool:
        """Whether a schedule is worth just the discounted values of its blocks."""
        return not self.stockpiles and not self.fixed_costs.any()

    @property
    def best_values(self) -> Floats:
        """The most that each block can earn, undiscounted, whether directly or through a stockpile."""
        best = self.values.max(axis=0)
        for pile in self.stockpiles:
            np.maximum(best, self.values[pile.destination] + pile.gain, out=best)
        return best

    def rules_of(self, kind: type[_Kind]) -> list[_Kind]:
        return [rule for rule in self.rules if isinstance(rule, kind)]

    @property
    def limits(self) -> tuple[Capacity | HeadGrade, ...]:
        return tuple(rule for rule in self.rules if isinstance(rule, Capacity | HeadGrade))

    @cached_property
    def exposure(self) -> ExposedOre:
        """Its rule on exposed ore, or else one that counts nothing and asks for nothing."""
        for rule in self.rules_of(ExposedOre):
            return rule
        return ExposedOre("", np.broadcast_to(0.0, self.values.shape), np.zeros(self.periods))

    def keeping(self, kinds: Collection[str]) -> "Problem":
        """The same problem with only these kinds of rule."""
        return replace(self, rules=tuple(rule for rule in self.rules if rule.kind in kinds))

    def without_stockpiles(self) -> "Problem":
        """As it would have been stated with none. Their destinations come last, so the others keep their places."""
        if not self.stockpiles:
            return self
        direct = min(pile.destination for pile in self.stockpiles)
        rules = tuple(_on_first_destinations(rule, direct) for rule in self.rules)
        return replace(self, values=self.values[:direct], rules=rules, stockpiles=())


def _on_first_destinations(rule: Rule, count: int) -> Rule:
    if isinstance(rule, HeadGrade):
        return replace(rule, use=rule.use[:count], per=rule.per[:count], piles={})
    if isinstance(rule, Capacity):
        return replace(rule, use=rule.use[:count], piles={})
    return replace(rule, amount=rule.amount[:count]) if isinstance(rule, ExposedOre) else rule


WHOLE_BLOCKS = "whole blocks"
"""The rule that every schedule keeps and a linear relaxation does not."""


@dataclass(frozen=True)
class BoundTerms:
    """How a bound was reached.

    Attributes:
        converged: Whether more time could not lower it. It holds either way.
        confined_by: The keys of the project file that limit the ground which it covers.
        relaxes: The rules that it leaves out: `WHOLE_BLOCKS`, and others by their kind.
    """

    converged: bool
    confined_by: tuple[str, ...] = ()
    relaxes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each block's period, from 1 with 0 for never, and its destination's place in the project's list.

    Attributes:
        bound: A value that the NPV of no schedule which it covers can exceed.
        history: The seconds, NPV and bound at each improvement that led here.
        keeps: The kinds of rule that it is held to, which are those that its method kept. None stands for all.
        pushback: Each mined block's pushback, if the method shaped its own; 0 for the other blocks.
        bound_covers: What the bound holds for, as the words that complete "No ... can be worth more".
        bound_terms: None with no bound, and in a result that was saved without them.
        notes: Warnings on how its search ended.
        fault: What Highwall found wrong with its own work, if anything. The schedule itself is checked all the same.
        reclaimed: By `[stockpile, period]`, the tonnes that are reclaimed. None is nothing.
    """

    method: str
    period: Ints
    destination: Ints
    bound: float | None = None
    history: tuple[tuple[float, float, float | None], ...] = ()
    keeps: tuple[str, ...] | None = None
    pushback: Ints | None = None
    bound_covers: str | None = None
    bound_terms: BoundTerms | None = None
    notes: tuple[str, ...] = ()
    fault: str = ""
    reclaimed: Floats | None = None

    def differs_from(self, earlier: "Schedule | None") -> bool:
        """In its blocks or its bound, from one that the same search gave earlier. Winning a tie counts."""
        if earlier is None or earlier.period is not self.period or earlier.pushback is not self.pushback:
            return True
        return (earlier.bound, earlier.bound_terms) != (self.bound, self.bound_terms)

    def claims(self, rule: Rule) -> bool:
        return self.keeps is None or rule.kind in self.keeps

    def is_held_to(self, rule: Rule) -> bool:
        return rule.can_be_kept and self.claims(rule)

    def pick(self, by_destination: Floats) -> Floats:
        """Each block's entry in an array of `[destination, block]`; zero for a block that is never mined."""
        chosen = np.take_along_axis(by_destination, self.destination[None], axis=0)[0]
        return np.where(self.period > 0, chosen, 0.0)
