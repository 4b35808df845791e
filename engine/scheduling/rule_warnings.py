"""Which rules a method's schedule is held to, and what the planner is told of the others."""

from collections.abc import Iterator
from dataclasses import replace

from engine.closure.graph import Arcs
from engine.model.blocks import BlockModel
from engine.model.settings import Settings
from engine.scheduling.checker import Check
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import RULES, PushbackRule
from engine.scheduling.rules.base import is_set


def rules_kept(method: str, model: BlockModel, arcs: Arcs | None) -> tuple[str, ...]:
    """Those that the method declares.

    Pushbacks are worked from the top down, so no rule on them can be kept under a precedence file in which a block
    needs a lower one.
    """
    keeps = METHODS[method].keeps
    on_pushbacks = {rule.kind for rule in RULES if issubclass(rule, PushbackRule)}
    if arcs is not None and on_pushbacks.intersection(keeps):
        level = model.grid.levels(model.cells)
        if (level[arcs.heads] < level[arcs.tails()]).any():
            return tuple(kind for kind in keeps if kind not in on_pushbacks)
    return keeps


def with_warnings(checked: Check, problem: Problem, schedule: Schedule, settings: Settings) -> Check:
    """What the checker found, with a warning for all that the schedule's method ignores of these settings."""
    warnings = [*_rule_warnings(problem, schedule, checked), *_option_warnings(settings, schedule.method)]
    return replace(checked, warnings=tuple(warnings))


def _rule_warnings(problem: Problem, schedule: Schedule, checked: Check) -> Iterator[str]:
    """One for each rule that is set, but that the schedule is not held to."""
    for rule in problem.rules:
        if not rule.set_by or schedule.is_held_to(rule):
            continue
        keys = f"{' and '.join(rule.set_by)} {'is' if len(rule.set_by) == 1 else 'are'} set"
        sentences = [f"{keys}, but method {schedule.method} does not keep the {rule.kind}."]
        if breach := checked.tolerated.get(rule):
            sentences.append(f"In this schedule, {breach.message}.")
        keepers = [name for name, method in METHODS.items() if rule.kind in method.keeps]
        if schedule.method in keepers:
            sentences.append("It cannot, because the precedence file makes some blocks wait for lower ones.")
        elif len(keepers) == 1:
            sentences.append(f'To keep it, use method {keepers[0]} ("{METHODS[keepers[0]].title}").')
        elif keepers:
            sentences.append(f"To keep it, use method {_either(keepers)}.")
        else:
            sentences.append("No method keeps it.")
        yield " ".join(sentences)


def _option_warnings(settings: Settings, method: str) -> Iterator[str]:
    """One for each key that is set, but that is only for other methods."""
    for key in dict.fromkeys(key for each in METHODS.values() for key in each.options):
        users = [name for name, each in METHODS.items() if key in each.options]
        if method not in users and is_set(settings, key):
            yield f"{key} is set, but method {method} ignores it. It is for method {_either(users)}."


def _either(names: list[str]) -> str:
    """
    >>> _either(["mip", "two-stage", "greedy"]), _either(["rolling"])
    ('mip, two-stage or greedy', 'rolling')
    """
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last
