"""What the planner is told of the rules and keys that a schedule's method does not keep."""

from collections.abc import Iterator
from dataclasses import replace

from engine.model.settings import Settings
from engine.model.settings.values import either
from engine.scheduling.checker import Check
from engine.scheduling.methods import METHODS
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import Rule
from engine.scheduling.rules.base import ShapeRule, is_set


def with_warnings(checked: Check, problem: Problem, schedule: Schedule, settings: Settings) -> Check:
    """What the checker found, with a warning for all that the schedule's method ignores of these settings."""
    warnings = [*_rule_warnings(problem, schedule, checked), *_option_warnings(settings, schedule.method)]
    warnings += _stockpile_warnings(problem, schedule.method)
    return replace(checked, warnings=tuple(warnings))


def _rule_warnings(problem: Problem, schedule: Schedule, checked: Check) -> Iterator[str]:
    """One for each key that sets rules which the schedule is not held to.

    A method that keeps some of a key's rules has not ignored the key, so then only a breach is told.
    """
    by_keys: dict[object, list[Rule]] = {}
    for rule in problem.rules:
        if rule.required:
            by_keys.setdefault(rule.set_by or rule, []).append(rule)
    for rules in by_keys.values():
        unkept = [rule for rule in rules if rule in checked.tolerated]
        if not unkept and not any(map(schedule.claims, rules)):
            unkept = [rule for rule in rules if _is_ignored(rule)][:1]
        if unkept:
            yield " ".join(_sentences(unkept, rules, schedule, checked))


def _is_ignored(rule: Rule) -> bool:
    """Of a rule that is neither kept nor broken. The shapes of given pushbacks are only there to be measured."""
    return rule.warning == "if set" and (rule.can_be_kept or not isinstance(rule, ShapeRule))


def _sentences(unkept: list[Rule], rules: list[Rule], schedule: Schedule, checked: Check) -> Iterator[str]:
    """What is not kept, how it is broken and what to do. The `rules` are all that the same keys set."""
    keys, kinds = unkept[0].set_by, " or the ".join(rule.kind for rule in unkept)
    are_drawn = all(isinstance(rule, ShapeRule) and rule.obstacle for rule in unkept)
    if are_drawn:
        yield f"{' and '.join(keys)} is set, but given pushbacks are never reshaped to keep the {kinds}."
    elif keys:
        verb = "are" if len(keys) > 1 else "is"
        yield f"{' and '.join(keys)} {verb} set, but method {schedule.method} does not keep the {kinds}."
    else:
        yield f"Method {schedule.method} does not keep the {kinds}."
    breaches = [checked.tolerated[rule] for rule in unkept if rule in checked.tolerated]
    for place, breach in enumerate(breaches):
        yield f"{'Also' if place else 'In this schedule'}, {breach.message}."

    if are_drawn:
        return
    keepers = [name for name, method in METHODS.items() if all(rule.kind in method.keeps for rule in unkept)]
    if obstacles := [rule.obstacle for rule in unkept if rule.obstacle]:
        yield obstacles[0]
    elif schedule.method in keepers:
        yield f"Method {schedule.method} has been made to keep more since this result was saved, so schedule it again."
    elif keepers:
        yield f"To keep {'them' if len(unkept) > 1 else 'it'}, use method {_named(keepers)}."
        in_part = [name for name, method in METHODS.items() if any(rule.kind in method.keeps for rule in rules)]
        if others := [name for name in in_part if name not in (*keepers, schedule.method)]:
            yield f"A weaker rule is kept by method {either(others)}."
    else:
        yield "No method keeps it."


def _named(methods: list[str]) -> str:
    """A single method is given its title in the page too."""
    return f'{methods[0]} ("{METHODS[methods[0]].title}")' if len(methods) == 1 else either(methods)


def _stockpile_warnings(problem: Problem, method: str) -> Iterator[str]:
    if problem.stockpiles and method in METHODS and not METHODS[method].uses_stockpiles:
        keys = " and ".join(f"stockpiles.{pile.name}" for pile in problem.stockpiles)
        users = [name for name, each in METHODS.items() if each.uses_stockpiles]
        yield (
            f"{keys} {'are' if len(problem.stockpiles) > 1 else 'is'} set, but method {method} cannot use stockpiles, "
            f"so it piles and reclaims nothing. Use method {either(users)}."
        )


def _option_warnings(settings: Settings, method: str) -> Iterator[str]:
    """One for each key that is set, but that is only for other methods."""
    for key in dict.fromkeys(key for each in METHODS.values() for key in each.options):
        users = [name for name, each in METHODS.items() if key in each.options]
        if method not in users and is_set(settings, key):
            yield f"{key} is set, but method {method} ignores it. It is for method {either(users)}."
    shapes_its_own = method in METHODS and METHODS[method].shapes_pushbacks and not settings.pushbacks.are_given
    if shapes_its_own and settings.pushbacks.boundaries is not None:
        yield (
            f"pushbacks.boundaries is set, but method {method} shapes its own pushbacks. To follow the boundaries, "
            f"use method {_named(['pushbacks'])}."
        )
