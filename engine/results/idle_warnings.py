"""Why a schedule mines nothing, or cannot mine some of its pit."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Ints, Mask
from engine.errors import quantity
from engine.pits.pushbacks import Pushbacks
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import Capacity


def idle_warnings(
    problem: Problem, schedule: Schedule, pit: Mask, best: Ints, pushbacks: Pushbacks | None
) -> list[str]:
    """`best` is each block's destination, limits aside. An empty pit has a warning of its own."""
    blocks = np.flatnonzero(pit)
    too_small = [text for rule in problem.rules_of(Capacity) for text in _too_small(rule, blocks, best[blocks])]
    reclaims = schedule.reclaimed is not None and schedule.reclaimed.any()
    if schedule.period.any() or reclaims or not len(blocks):
        return too_small
    keys = " and ".join(schedule.bound_terms.confined_by) if schedule.bound_terms else ""
    if pushbacks is not None and (barren := _barren_ground(problem, schedule, pushbacks, keys)):
        return [barren, *too_small]
    if too_small:
        return ["The schedule mines nothing.", *too_small]
    if schedule.bound is not None and schedule.bound <= 0:
        if problem.fixed_costs.any():
            return [
                "The schedule mines nothing, because no ore that it may reach pays for its stripping and the fixed "
                "cost within the periods. Check economics.fixed_cost, or allow more capacity."
            ]
        return [
            "The schedule mines nothing, because no ore that it may reach pays for its stripping within the periods. "
            f"Allow more periods or more capacity, or loosen {keys or 'a rule'}."
        ]
    if schedule.notes:
        return ["The schedule mines nothing, because the search ended before it had found a plan that pays."]
    advice = METHODS[schedule.method].advice if schedule.method in METHODS else "method optimise"
    cure = "check economics.fixed_cost, or allow" if problem.fixed_costs.any() else "allow more periods or"
    return [
        f"The schedule mines nothing: method {schedule.method} found no plan that pays, though one may exist. Try "
        f"{advice}. Failing that, {cure} more capacity{f', or loosen {keys}' if keys else ''}."
    ]


def _barren_ground(problem: Problem, schedule: Schedule, pushbacks: Pushbacks, keys: str) -> str:
    """The warning for a schedule that may not leave pushbacks in which no pit pays, however many periods it has."""
    follows_pushbacks = "pushbacks" in (schedule.bound_covers or "")
    if not (follows_pushbacks or (keys and pushbacks.source == "shells")):
        return ""
    inside = pushbacks.label > 0
    if problem.precedence.solver().solve(np.where(inside, problem.values.max(axis=0), -np.inf)).any():
        return ""
    ground = "the given pushbacks" if pushbacks.source == "given" else "the final pit"
    cause = f"nothing in {ground} pays for its stripping" if inside.any() else f"{ground} is empty"
    return f"The schedule mines nothing, because {cause}. Change {keys or 'shells.method, or use method optimise'}."


def _too_small(rule: Capacity, blocks: Ints, destination: Ints) -> Iterator[str]:
    """Blocks are mined whole. A capacity of zero is taken to be meant."""
    use = rule.use[destination, blocks]
    use = use[use > 0] * (1 - 1e-9)
    if not len(use):
        return
    key, most = rule.set_by[-1] if rule.set_by else rule.name, rule.upper.max()
    cure = "Blocks are mined whole, so check its unit, raise it or use smaller blocks."
    if len(idle := np.flatnonzero((rule.upper > 0) & (rule.upper < use.min()))):
        others = f" and {len(idle) - 1} more" if len(idle) > 1 else ""
        yield (
            f"The capacity of {quantity(rule.upper[idle[0]], rule.unit)} ({key}) is less than one block in period "
            f"{idle[0] + 1}{others}: the lightest in the pit takes {quantity(use.min(), rule.unit)}. {cure}"
        )
    elif most > 0 and (heavy := np.count_nonzero(use > most)):
        yield (
            f"The capacity of {quantity(most, rule.unit)} ({key}) is less than one block for {heavy:,} of the pit's "
            f"blocks, which take up to {quantity(use.max(), rule.unit)}. {cure}"
        )
