"""What the planner is told of the rules and keys that a schedule's method does not keep."""

from collections.abc import Iterator
from dataclasses import replace

from engine.model.settings import Settings
from engine.model.settings.values import either
from engine.scheduling.checker import Check
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules.base import is_set


def with_warnings(checked: Check, problem: Problem, schedule: Schedule, settings: Settings) -> Check:
    """What the checker found, with a warning for all that the schedule's method ignores of these settings."""
    warnings = [*_rule_warnings(problem, schedule, checked), *_option_warnings(settings, schedule.method)]
    return replace(checked, warnings=tuple(warnings))


def _rule_warnings(problem: Problem, schedule: Schedule, checked: Check) -> Iterator[str]:
    """One for each rule that is set, but that the schedule is not held to."""
    for rule in problem.rules:
        breach = checked.tolerated.get(rule)
        if not rule.required or (schedule.claims(rule) and not breach):
            continue
        keys = " and ".join(rule.set_by) or "A rule"
        verb = "are" if len(rule.set_by) > 1 else "is"
        sentences = [f"{keys} {verb} set, but method {schedule.method} does not keep the {rule.kind}."]
        if breach:
            sentences.append(f"In this schedule, {breach.message}.")
        keepers = [name for name, method in METHODS.items() if rule.kind in method.keeps]
        if not rule.can_be_kept:
            sentences.append("No method is sure to, because the precedence file makes some blocks wait for lower ones.")
        elif len(keepers) == 1:
            sentences.append(f'To keep it, use method {keepers[0]} ("{METHODS[keepers[0]].title}").')
        elif keepers:
            sentences.append(f"To keep it, use method {either(keepers)}.")
        else:
            sentences.append("No method keeps it.")
        yield " ".join(sentences)


def _option_warnings(settings: Settings, method: str) -> Iterator[str]:
    """One for each key that is set, but that is only for other methods."""
    for key in dict.fromkeys(key for each in METHODS.values() for key in each.options):
        users = [name for name, each in METHODS.items() if key in each.options]
        if method not in users and is_set(settings, key):
            yield f"{key} is set, but method {method} ignores it. It is for method {either(users)}."
