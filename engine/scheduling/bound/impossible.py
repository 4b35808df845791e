"""Says why no schedule can meet the limits, and which rule to loosen."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.errors import quantity
from engine.scheduling.bound.coverage import Coverage
from engine.scheduling.inputs import Confinement
from engine.scheduling.presolve import Presolved
from engine.scheduling.rules import Capacity, ExposedOre, HeadGrade

BROKEN = 1e-6
"""The least excess, in blocks, that counts as breaking a limit."""

Prove = Callable[[Coverage], str]
"""Gives the proof that none of these schedules can meet the limits, or nothing if fractions of blocks can."""


def proof(coverage: Coverage, presolved: Presolved, excess: Floats) -> str:
    misses = [
        _miss(presolved, place, period, excess[period, place] * presolved.scale[place])
        for period, place in np.argwhere(excess > BROKEN)
    ]
    more = f"; and {len(misses) - 3} more" if len(misses) > 3 else ""
    return stated(coverage, f"At best, {'; '.join(misses[:3])}{more}.")


def stated(coverage: Coverage, evidence: str) -> str:
    """Every proof is worded here, so that each says which schedules it covers."""
    if coverage.pushback is None and not coverage.within.ground:
        return f"Proved impossible: no {coverage.words} can meet the limits, anywhere in the model. {evidence}"
    within = coverage.within if coverage.pushback is None else Confinement("these pushbacks", coverage.within.keys)
    return (
        f"Proved impossible: no {coverage.words} can meet the limits. {evidence} The proof covers only {within.words}, "
        "and not the whole model."
    )


def with_cause(proved: str, coverage: Coverage, prove: Prove) -> str:
    """The proof, and the rule on pushbacks that it rests on. If it rests on none, the proof without them."""
    if coverage.model is None or (coverage.pushback is None and coverage.max_benches is None):
        return proved
    if regardless := prove(Coverage(within=coverage.within, leaves_out_piles=coverage.leaves_out_piles)):
        return regardless
    benches, rate, lead = coverage.model.grid.shape[2], coverage.max_benches, coverage.lead
    if rate is not None and (coverage.pushback is None or not prove(replace(coverage, max_benches=None))):
        rates = range(rate + 1, max(benches, rate + 1) + 1)
        least = rate + 1 + bisect_left(rates, True, key=lambda each: not prove(replace(coverage, max_benches=each)))
        return f"{proved} The sinking rate is the cause: raise schedule.max_benches from {rate} to {least} or more."
    if lead is not None and not prove(replace(coverage, lead=None)):
        leads = range(min(lead, benches))
        most = bisect_left(leads, True, key=lambda each: bool(prove(replace(coverage, lead=each)))) - 1
        cure = f"lower schedule.bench_lead from {lead} to {most} or less" if most >= 0 else "remove schedule.bench_lead"
        return f"{proved} The bench lead is the cause: {cure}."
    rules = [key for key, value in (("schedule.max_benches", rate), ("schedule.bench_lead", lead)) if value is not None]
    if len(rules) > 1 and not prove(replace(coverage, max_benches=None, lead=None)):
        return f"{proved} The sinking rate and the bench lead are the cause together: loosen {' and '.join(rules)}."
    return f"{proved} These pushbacks are the cause: use more of them or other ones, or method optimise."


def _miss(presolved: Presolved, place: int, period: int, excess: float) -> str:
    """How far the row at this place is broken in a period that counts from 0."""
    row = presolved.rows[place]
    rule = row.rule
    if isinstance(rule, ExposedOre):
        when, stated = f"at the end of period {period}", rule.minimum[period - 1]
    else:
        when, stated = f"in period {period + 1}", (rule.upper if row.sign > 0 else rule.lower)[period]
    if isinstance(rule, HeadGrade):
        rounded = float(f"{excess / _least_feed(presolved, rule, period):.2g}")
    else:
        rounded = float(f"{excess:.3g}")
    side = "over its maximum" if row.sign > 0 else "under its minimum"
    return f"{row.name} {when} is about {quantity(rounded, rule.unit)} {side} of {quantity(stated, rule.unit)}"


def _least_feed(presolved: Presolved, grade: HeadGrade, period: int) -> float:
    """The tonnes that a grade is averaged over when it cannot be met: the least that the limits force."""
    capacities = presolved.problem.rules_of(Capacity)
    minimums = [capacity.lower[period] for capacity in capacities if np.array_equal(capacity.use, grade.per)]
    return float(max([*minimums, grade.per[grade.per > 0].mean()]))
