"""The checker. It recomputes feasibility and NPV from the problem alone, and shares no code with any solver."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.scheduling.problem import Limit, Problem, Schedule

_TOLERANCE = 1e-9
"""The relative room left for rounding in a sum."""


@dataclass(frozen=True)
class Violation:
    """One broken rule. `rule` is "period", "destination", "precedence", "exposed ore" or a limit's name."""

    rule: str
    period: int | None
    message: str


@dataclass(frozen=True, eq=False)
class Check:
    """What the checker found.

    Attributes:
        npv: The discounted value of the schedule.
        violations: The rules that it breaks.
        exposed: Per block, the period at whose end it stands as exposed reserve, or 0.
        uncovered: Per block, the period in which the last block that it needs is mined; 0 if it needs none.
            It is given only for blocks that are mined.
    """

    npv: float
    violations: tuple[Violation, ...]
    exposed: Ints
    uncovered: Ints

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(problem: Problem, schedule: Schedule, describe: Callable[[int], str] = "block {}".format) -> Check:
    violations = []
    period, destination = schedule.period, schedule.destination
    if len(astray := np.flatnonzero((period < 0) | (period > problem.periods))):
        message = f"is mined in period {period[astray[0]]}, but the periods run from 1 to {problem.periods}"
        violations.append(Violation("period", None, _about(astray, describe, message)))
        period = period.copy()
        period[astray] = 0
    mined = np.flatnonzero(period)
    when, where = period[mined], destination[mined]

    values = problem.values[where, mined]
    if len(barred := mined[~np.isfinite(values)]):
        anywhere = np.isfinite(problem.values[:, barred[0]]).any()
        fault = "goes to a destination that it may not go to" if anywhere else "is mined, where no mining is allowed"
        message = _about(barred, describe, fault)
        violations.append(Violation("destination", int(period[barred[0]]), message))
    npv = float(np.sum(values * problem.discount[when - 1], where=np.isfinite(values)))

    arcs = problem.precedence.predecessors(mined)
    never = problem.periods + 1
    needed_when = np.where(period > 0, period, never)[arcs.heads]
    tails = arcs.tails()
    uncovered = np.zeros(len(period), np.int32)
    np.maximum.at(uncovered, mined[tails], needed_when.astype(np.int32))
    if len(early := mined[uncovered[mined] > when]):
        arc = np.argmax(needed_when > when[tails])
        later = "never mined" if needed_when[arc] == never else f"mined in period {needed_when[arc]}"
        message = f"is mined in period {period[early[0]]}, but needs {describe(arcs.heads[arc])}, which is {later}"
        violations.append(Violation("precedence", int(period[early[0]]), _about(early, describe, message)))

    def totals(amounts: Floats) -> Floats:
        return np.bincount(when - 1, amounts[where, mined], problem.periods).astype(float)

    for limit in problem.limits:
        violations += _broken(limit, totals(limit.use), None if limit.per is None else totals(limit.per))

    exposure = problem.exposure
    counts = (uncovered[mined] < when) & (when > 1) & (exposure.amount[where, mined] > 0)
    exposed = np.zeros(len(period), np.int32)
    exposed[mined[counts]] = when[counts] - 1
    standing = np.bincount(when[counts] - 2, exposure.amount[where, mined][counts], problem.periods)
    reserve = Limit("exposed ore", exposure.unit, exposure.amount, exposure.minimum, np.full(problem.periods, np.inf))
    violations += _broken(reserve, standing, None)
    return Check(npv, tuple(violations), exposed, uncovered)


def _about(blocks: Ints, describe: Callable[[int], str], message: str) -> str:
    others = f" ({len(blocks):,} blocks break this rule)" if len(blocks) > 1 else ""
    return f"{describe(int(blocks[0]))} {message}{others}"


def quantity(number: float, unit: str) -> str:
    return f"{number:,.0f} {unit}" if abs(number) >= 1000 else f"{number:.4g} {unit}"


def _broken(limit: Limit, totals: Floats, per: Floats | None) -> Iterator[Violation]:
    def amount(number: float) -> str:
        return quantity(number, limit.unit)

    for index, total in enumerate(totals):
        if per is not None:
            if per[index] == 0:
                continue
            total /= per[index]
        for side, word, bound in (
            (1, "over its maximum", limit.upper[index]),
            (-1, "under its minimum", limit.lower[index]),
        ):
            if (excess := side * (total - bound)) > _TOLERANCE * abs(bound):
                found = f"{limit.name} is {amount(total)} in period {index + 1}"
                yield Violation(limit.name, index + 1, f"{found}, {amount(excess)} {word} of {amount(bound)}")
