"""States a project and its pushbacks as a scheduling problem."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.model.precedence import Precedence
from engine.model.settings import Settings
from engine.scheduling.problem import Problem
from engine.scheduling.rules import RULES, Limit, PushbackRule, Rule, RuleInputs
from engine.scheduling.rules.base import is_set
from engine.scheduling.rules.given_pushbacks import giving_keys
from engine.scheduling.stockpile import Stockpile


def formulate(inputs: RuleInputs, precedence: Precedence) -> Problem:
    """Rules on pushbacks are left out until `inputs` has the pushbacks.

    Raises:
        InputError: There are no periods, or the settings of a rule contradict each other.
    """
    settings, instance = inputs.settings.schedule, inputs.instance
    if not inputs.periods:
        raise InputError("A schedule needs a number of periods: give --periods, or periods under [schedule].")
    if misfit := inputs.settings.finance.misfit(inputs.periods):
        raise InputError(f"{misfit}.")
    rate = settings.discount_rate
    if rate is None:
        rate = float(instance.discount_rate) if instance else 0.0
    discounting = settings.discounting or ("start" if instance and instance.periods else "end")
    first_power = 1 if discounting == "end" else 0
    discount = (1 + rate) ** -np.arange(first_power, first_power + inputs.periods, dtype=float)
    rules = [rule for kind in RULES for rule in kind.stated(inputs)]
    given = inputs.settings.economics.fixed_cost
    fixed_cost = inputs.per_period("economics.fixed_cost", given, 0.0) if isinstance(given, list) else given or 0.0
    ordered = tuple(sorted(rules, key=_place))
    return Problem(precedence, inputs.valuation.values, rate, discount, ordered, tuple(_stockpiles(inputs)), fixed_cost)


def _stockpiles(inputs: RuleInputs) -> Iterator[Stockpile]:
    valuation, settings = inputs.valuation, inputs.settings
    for place, pile in enumerate(valuation.piles, valuation.direct):
        capacity = settings.stockpiles[pile.name].capacity
        yield Stockpile(
            name=pile.name,
            unit=settings.model.mass_unit,
            destination=place,
            process=pile.process,
            feed=valuation.feed[place],
            gain=pile.gain,
            capacity=inputs.per_period(f"stockpiles.{pile.name}.capacity", capacity, np.inf),
            opening_feed=pile.opening_feed,
            opening_gain=pile.opening_gain,
        )


def with_pushback_rules(problem: Problem, inputs: RuleInputs) -> Problem:
    """Add the rules on pushbacks to a problem that was formulated before they were known."""
    added = [rule for kind in pushback_kinds() for rule in kind.stated(inputs)]
    return replace(problem, rules=(*problem.rules, *added))


def pushback_keys(settings: Settings) -> list[str]:
    """The keys by which these settings set rules on pushbacks, of which a method that keeps none would warn."""
    keys = dict.fromkeys(kind.key for kind in pushback_kinds() if kind.key and kind.warning != "never")
    return [*giving_keys(settings), *(key for key in keys if is_set(settings, key))]


def pushback_kinds() -> list[type[PushbackRule]]:
    return [kind for kind in RULES if issubclass(kind, PushbackRule)]


def _place(rule: Rule) -> float:
    """Limits are listed as in the project file: the mine's, then each process's. The other rules follow."""
    return rule.process if isinstance(rule, Limit) else math.inf
