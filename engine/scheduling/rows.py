"""Each rule on a period's totals, and each stockpile's capacity, as rows of `load <= cap`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats
from engine.scheduling.problem import Problem
from engine.scheduling.rules import Capacity, ExposedOre, HeadGrade
from engine.scheduling.stockpile import Stockpile


@dataclass(frozen=True, eq=False)
class Row:
    """One side of a rule: the `use[destination, block]` of a period's blocks totals at most `cap[period]`.

    `sign` is -1 for a minimum, whose use and cap are negated. A row for exposed ore counts only the blocks that
    stood exposed when their period began.

    Attributes:
        piles: As `Limit.piles`: the stockpiles whose reclaimed feed counts too, with the use of their opening stock.
        holds: The stockpile whose capacity it is, if any. What stays there from earlier periods then counts too.
    """

    rule: Capacity | HeadGrade | ExposedOre
    sign: int
    use: Floats
    cap: Floats
    piles: Mapping[str, float] = field(default_factory=dict)
    holds: Stockpile | None = None

    @property
    def name(self) -> str:
        return self.rule.kind if isinstance(self.rule, ExposedOre) else self.rule.name


def rows_of(problem: Problem) -> Iterator[Row]:
    for rule in problem.rules:
        if isinstance(rule, Capacity):
            yield from _capacity_rows(rule)
        elif isinstance(rule, HeadGrade):
            yield from _head_grade_rows(rule, problem.stockpiles)
        elif isinstance(rule, ExposedOre) and rule.required:
            # The reserve at the end of one period is processed in the next, and is counted there.
            needed = np.where(rule.minimum > 0, -rule.minimum, np.inf)
            yield Row(rule, -1, -rule.amount, np.append(np.inf, needed[:-1]))
    for pile in problem.stockpiles:
        if np.isfinite(pile.capacity).any():
            use = np.zeros(problem.values.shape)
            use[pile.destination] = pile.feed
            rule = Capacity(f"stockpile {pile.name}", pile.unit, use, np.full(problem.periods, -np.inf), pile.capacity)
            yield Row(rule, 1, use, pile.capacity, holds=pile)


def _capacity_rows(rule: Capacity) -> Iterator[Row]:
    for sign, bounds in ((1, rule.upper), (-1, rule.lower)):
        if np.isfinite(bounds).any():
            piles = {name: sign * opening for name, opening in rule.piles.items()}
            yield Row(rule, sign, sign * rule.use, sign * bounds, piles)


def _head_grade_rows(rule: HeadGrade, stockpiles: tuple[Stockpile, ...]) -> Iterator[Row]:
    """A grade limit is linear once multiplied by the tonnes; each distinct grade makes a row of its own."""
    counted = [pile for pile in stockpiles if pile.name in rule.piles]
    for sign, bounds in ((1, rule.upper), (-1, rule.lower)):
        for grade in np.unique(bounds[np.isfinite(bounds)]):
            piles = {pile.name: sign * (rule.piles[pile.name] - grade * pile.opening_feed) for pile in counted}
            yield Row(rule, sign, sign * (rule.use - grade * rule.per), np.where(bounds == grade, 0, np.inf), piles)
