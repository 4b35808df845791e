"""Holds a bound against the checked figure that it claims to exceed."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.scheduling.problem import Problem, Schedule

_FAULT = "A fault in Highwall"


def is_rounding(difference: float, summed: Floats) -> bool:
    """Whether two totals may differ by this much through the solvers' tolerances, when one adds up these amounts."""
    return abs(difference) <= 1e-6 * max(float(np.abs(summed).sum()), 1e-3)


def fault_message(finding: str) -> str:
    return f"{_FAULT}: {finding}. Please report it, with the project."


def is_fault(warning: str) -> bool:
    return warning.startswith(_FAULT)


def with_bound_checked(schedule: Schedule, npv: float, problem: Problem) -> Schedule:
    """A bound that rounding has left a hair under the checked NPV is attained. One that lies lower is false."""
    if schedule.bound is None or schedule.bound >= npv:
        return schedule
    if is_rounding(npv - schedule.bound, schedule.pick(problem.values)):
        return replace(schedule, bound=npv)
    return without_bound(schedule, f"the bound of {schedule.bound:,.2f} lies under the checked NPV of {npv:,.2f}")


def without_bound(schedule: Schedule, finding: str) -> Schedule:
    return replace(
        schedule,
        bound=None,
        bound_covers=None,
        bound_terms=None,
        history=tuple((seconds, npv, None) for seconds, npv, _ in schedule.history),
        fault=fault_message(f"{finding}. The schedule passed the checker and is kept, with no bound"),
    )
