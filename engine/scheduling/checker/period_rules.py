"""Checks the rules on each period's totals."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.errors import quantity
from engine.scheduling.checker.findings import Mined, Violation
from engine.scheduling.rules import Capacity, ExposedOre, HeadGrade

_TOLERANCE = 1e-9
"""The relative room left for rounding in a sum."""


def check_capacity(rule: Capacity, mined: Mined) -> Iterator[Violation]:
    return _out_of_bounds(rule.name, rule.unit, mined.load(rule), rule.lower, rule.upper)


def check_head_grade(rule: HeadGrade, mined: Mined) -> Iterator[Violation]:
    feed = mined.totals(rule.per)
    for mixing in mined.stockpiles:
        if mixing.pile.name in rule.piles:
            feed += mixing.tonnes.reclaimed
    grades = mined.load(rule) / np.where(feed == 0, np.nan, feed)
    return _out_of_bounds(rule.name, rule.unit, grades, rule.lower, rule.upper)


def check_exposed_ore(rule: ExposedOre, mined: Mined) -> Iterator[Violation]:
    stands_after = mined.period[mined.is_exposed] - 1
    reserve = np.bincount(stands_after - 1, mined.amounts(rule.amount)[mined.is_exposed], mined.periods)
    return _out_of_bounds(rule.kind, rule.unit, reserve, rule.minimum, np.full(mined.periods, np.inf))


def _out_of_bounds(name: str, unit: str, figures: Floats, lower: Floats, upper: Floats) -> Iterator[Violation]:
    """All three arrays are by period. A figure of NaN is within any bounds."""
    for period, (figure, least, most) in enumerate(zip(figures, lower, upper, strict=True), 1):
        found = f"{name} is {quantity(figure, unit)} in period {period}"
        if figure - most > _TOLERANCE * abs(most):
            excess = f"{quantity(figure - most, unit)} over its maximum of {quantity(most, unit)}"
            yield Violation(name, period, f"{found}, {excess}")
        if least - figure > _TOLERANCE * abs(least):
            shortfall = f"{quantity(least - figure, unit)} under its minimum of {quantity(least, unit)}"
            yield Violation(name, period, f"{found}, {shortfall}")
