"""What the checker is shown, and what it finds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.graph import Arcs
from engine.model.precedence import Precedence
from engine.scheduling.checker.minability import Minability
from engine.scheduling.checker.mixing import Mixing
from engine.scheduling.rules import Limit, Rule


@dataclass(frozen=True)
class Violation:
    """One broken rule. `rule` is "period", "destination", "precedence", "stockpile", a limit's name, or a kind."""

    rule: str
    period: int | None
    message: str


@dataclass(frozen=True, eq=False)
class Check:
    """What the checker found.

    Attributes:
        npv: The discounted value of the schedule.
        violations: How it breaks the rules that it is held to.
        exposed: Per block, the period at whose end it stands as exposed reserve, or 0.
        uncovered: Per block, the period in which the last block that it needs is mined; 0 if it needs none.
            It is given only for blocks that are mined.
        tolerated: For each rule that it breaks but is not held to, the first breach.
        warnings: A sentence or two on each rule that is set, but that the schedule's method does not keep.
        minability: How near it comes to a plan that can be mined. Only `verify` measures it.
        assumptions: What `verify` took on trust, or did not hold the schedule to.
        life: The last period that mines or reclaims, or 0.
        cash_flows: By period, the value of what is mined and reclaimed, less the fixed cost.
        stockpiles: What goes through each of the problem's stockpiles.
    """

    npv: float
    violations: tuple[Violation, ...]
    exposed: Ints
    uncovered: Ints
    tolerated: Mapping[Rule, Violation] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    minability: Minability | None = None
    assumptions: tuple[str, ...] = ()
    life: int = 0
    cash_flows: Floats = field(default_factory=lambda: np.zeros(0))
    stockpiles: tuple[Mixing, ...] = ()

    @property
    def feasible(self) -> bool:
        return not self.violations


@dataclass(frozen=True, eq=False)
class Mined:
    """The blocks that a schedule mines. Every array has an entry for each of them.

    Attributes:
        period: From 1 to `periods`.
        is_exposed: Whether it stands as exposed reserve at the end of the period before its own.
        describe: Names a block of the model, for a message.
        needs: From each of them, to the blocks of the model that it needs by the `precedence`.
        stockpiles: What goes through each stockpile.
    """

    blocks: Ints
    period: Ints
    destination: Ints
    is_exposed: Mask
    periods: int
    describe: Callable[[int], str]
    precedence: Precedence
    needs: Arcs
    stockpiles: tuple[Mixing, ...] = ()

    def violation(self, rule: str, is_faulty: Mask, fault: str) -> Violation:
        """A breach by some of them. The `fault` is said of the first."""
        return Violation(rule, int(self.period[is_faulty][0]), about(self.blocks[is_faulty], self.describe, fault))

    def amounts(self, by_destination: Floats) -> Floats:
        """Each one's entry in an array of `[destination, block]`."""
        return by_destination[self.destination, self.blocks]

    def totals(self, by_destination: Floats) -> Floats:
        """The sum of those entries in each period."""
        return np.bincount(self.period - 1, self.amounts(by_destination), self.periods).astype(float)

    def load(self, limit: Limit) -> Floats:
        """By period, the use of what is mined and of what is reclaimed."""
        return sum((mixing.load(limit) for mixing in self.stockpiles), self.totals(limit.use))


def about(blocks: Ints, describe: Callable[[int], str], fault: str) -> str:
    """A message on the first of the blocks that break a rule."""
    others = f" ({len(blocks):,} blocks break this rule)" if len(blocks) > 1 else ""
    return f"{describe(int(blocks[0]))} {fault}{others}"
