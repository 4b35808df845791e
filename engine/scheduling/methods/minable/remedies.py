"""When no minable plan is found, finds a looser rule under which there is one."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods.minable.attempt import Terms, attempt
from engine.scheduling.problem import Problem
from engine.scheduling.rules import ColumnDrop, FloorWidth, PeriodWidth, PushbackCount, PushbackWidth, Rule, SinkingRate
from engine.scheduling.shaping.budget import Budget

_KEYS = {
    "min_width": ("mining width", "pushbacks.min_width"),
    "min_bottom": ("floor width", "pushbacks.min_bottom"),
    "max_benches": ("sinking rate", "schedule.max_benches"),
    "count": ("number of pushbacks", "pushbacks.count"),
}
_EFFORT = 0.25


def remedy(
    terms: Terms, inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound, deadline: float
) -> str | None:
    """A message that names a rule and a value for it. A short search has found a checked plan with that value."""

    def has_plan(changes: dict[str, Any]) -> bool:
        loosened = replace(terms, **changes)
        trial = Incumbent(_restated(incumbent.problem, loosened), deadline - time.monotonic(), incumbent.given_up)
        if not trial.stopped:
            budget = Budget(trial, _EFFORT, math.inf, inputs.settings.seed)
            attempt(loosened, inputs, trial, upper_bound, budget, stops_at_first=True)
        return trial.best() is not None

    ladders = {name: values for name, values in _looser_values(terms, inputs) if values}
    for name, values in ladders.items():
        if has_plan({name: values[-1]}):
            fails, does = -1, len(values) - 1
            while (middle := (fails + does) // 2) > fails:
                fails, does = (fails, middle) if has_plan({name: values[middle]}) else (middle, does)
            return _message(terms, {name: values[does]}, incumbent)
    loosest = {name: values[-1] for name, values in ladders.items()}
    return _message(terms, loosest, incumbent) if len(loosest) > 1 and has_plan(loosest) else None


def _looser_values(terms: Terms, inputs: ScheduleInputs) -> Iterator[tuple[str, list]]:
    """For each term, the values to try, from the nearest to the loosest."""
    grid = inputs.model.grid
    side, widest = min(grid.block_size[:2]), min(grid.extent[:2])
    for name in ("min_width", "min_bottom"):
        blocks = min(math.ceil(getattr(terms, name) / side - 1e-9) - 1, int(widest / side + 1e-9))
        yield name, [count * side for count in range(blocks, 0, -1)]
    yield "max_benches", list(range(terms.max_benches + 1, grid.shape[2] + 1))
    yield "count", list(range(terms.count + 1, max(2 * terms.count, 8) + 1))


def _restated(problem: Problem, terms: Terms) -> Problem:
    def restated(rule: Rule) -> Rule:
        if isinstance(rule, PushbackWidth | PeriodWidth):
            return replace(rule, width=terms.min_width)
        if isinstance(rule, FloorWidth):
            return replace(rule, width=terms.min_bottom)
        if isinstance(rule, SinkingRate | ColumnDrop):
            return replace(rule, benches=terms.max_benches)
        return replace(rule, most=terms.count) if isinstance(rule, PushbackCount) else rule

    return replace(problem, rules=tuple(map(restated, problem.rules)))


def _message(terms: Terms, changes: dict[str, float], incumbent: Incumbent) -> str:
    stated = " and ".join(f"the {_KEYS[name][0]} of {getattr(terms, name):g}" for name in changes)
    would_do = " and ".join(f"{_KEYS[name][1]} = {value:g}" for name, value in changes.items())
    if incumbent.near_miss:
        return (
            f"No plan was found that keeps {stated} together with the other rules. "
            f"In the last attempt, {incumbent.near_miss[0].message}. There is one with {would_do}."
        )
    return f"No plan that pays was found with {stated}. There is one with {would_do}."
