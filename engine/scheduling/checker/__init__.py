"""The checker. It recomputes feasibility and NPV from the problem alone, and shares no code with any solver."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.closure.graph import Arcs
from engine.scheduling import rules
from engine.scheduling.checker import period_rules, pushback_rules, shape_rules
from engine.scheduling.checker.findings import Check, Mined, Violation, about
from engine.scheduling.checker.mixing import Mixing
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import PushbackRule, Rule

__all__ = ["CHECKS", "Check", "Violation", "check"]

Describe = Callable[[int], str]
RuleCheck = Callable[[Any, Mined], Iterator[Violation]]

CHECKS: dict[type[Rule], RuleCheck] = {
    rules.Capacity: period_rules.check_capacity,
    rules.HeadGrade: period_rules.check_head_grade,
    rules.ExposedOre: period_rules.check_exposed_ore,
    rules.NestedPushbacks: shape_rules.check_nested_pushbacks,
    rules.PushbackCount: shape_rules.check_pushback_count,
    rules.PushbackWidth: shape_rules.check_pushback_width,
    rules.PeriodWidth: shape_rules.check_period_width,
    rules.FloorWidth: shape_rules.check_floor_width,
    rules.GivenPushbacks: pushback_rules.check_given_pushbacks,
    rules.BenchOrder: pushback_rules.check_bench_order,
    rules.SinkingRate: pushback_rules.check_sinking_rate,
    rules.ColumnDrop: pushback_rules.check_column_drop,
    rules.BenchLead: pushback_rules.check_bench_lead,
    rules.MiningWidth: pushback_rules.check_mining_width,
}
"""A subclass has the check of its base. A rule that has none cannot pass: checking it raises."""


def check(problem: Problem, schedule: Schedule, describe: Describe = "block {}".format) -> Check:
    """Hold a schedule to the periods, destinations and precedence, and to those rules that it keeps.

    If it has pushbacks of its own, they take the place of those that the rules were stated with.
    """
    violations = []
    period = schedule.period
    if len(astray := np.flatnonzero((period < 0) | (period > problem.periods))):
        fault = f"is mined in period {period[astray[0]]}, but the periods run from 1 to {problem.periods}"
        violations.append(Violation("period", None, about(astray, describe, fault)))
        period = period.copy()
        period[astray] = 0
    blocks = np.flatnonzero(period)
    when, where = period[blocks], schedule.destination[blocks]

    values = problem.values[where, blocks]
    if len(barred := blocks[~np.isfinite(values)]):
        can_be_mined = np.isfinite(problem.values[:, barred[0]]).any()
        fault = (
            "goes to a destination that it may not go to" if can_be_mined else "is mined, where no mining is allowed"
        )
        violations.append(Violation("destination", int(period[barred[0]]), about(barred, describe, fault)))
    npv = float(np.sum(values * problem.discount[when - 1], where=np.isfinite(values)))

    piles = _mixings(problem, schedule, blocks, when, where)
    violations += [Violation("stockpile", *fault) for mixing in piles for fault in mixing.faults()]
    reclaiming = [int(place) + 1 for mixing in piles for place in np.flatnonzero(mixing.tonnes.reclaimed)]
    life = max([int(when.max(initial=0)), *reclaiming])
    beside_mining = np.where(np.arange(problem.periods) < life, -problem.fixed_costs, 0.0)
    for mixing in piles:
        beside_mining += mixing.gain.reclaimed
    npv += float(beside_mining @ problem.discount)
    cash_flows = np.bincount(when - 1, np.where(np.isfinite(values), values, 0), problem.periods) + beside_mining

    needs = problem.precedence.predecessors(blocks)
    uncovered, undercut = _check_precedence(problem, period, needs, describe)
    violations += undercut

    is_exposed = (uncovered[blocks] < when) & (when > 1) & (problem.exposure.amount[where, blocks] > 0)
    exposed = np.zeros(len(period), np.int32)
    exposed[blocks[is_exposed]] = when[is_exposed] - 1

    mined = Mined(blocks, when, where, is_exposed, problem.periods, describe, problem.precedence, needs, piles)
    tolerated = {}
    for rule in problem.rules:
        if rule.warning == "never" and not schedule.claims(rule):
            continue
        breaches = list(_check_of(rule)(_on_pushbacks_of(schedule, rule), mined))
        if schedule.is_held_to(rule):
            violations += breaches
        elif breaches:
            tolerated[rule] = breaches[0]
    return Check(
        npv, tuple(violations), exposed, uncovered, tolerated, life=life, cash_flows=cash_flows, stockpiles=piles
    )


def _mixings(problem: Problem, schedule: Schedule, blocks: Ints, when: Ints, where: Ints) -> tuple[Mixing, ...]:
    reclaimed = schedule.reclaimed
    if reclaimed is None:
        reclaimed = np.zeros((len(problem.stockpiles), problem.periods))
    return tuple(
        Mixing(pile, blocks[where == pile.destination], when[where == pile.destination], asked)
        for pile, asked in zip(problem.stockpiles, reclaimed, strict=True)
    )


def _on_pushbacks_of(schedule: Schedule, rule: Rule) -> Rule:
    if isinstance(rule, PushbackRule) and schedule.pushback is not None:
        return replace(rule, pushback=schedule.pushback)
    return rule


def _check_of(rule: Rule) -> RuleCheck:
    for kind in type(rule).__mro__:
        if kind in CHECKS:
            return CHECKS[kind]
    raise NotImplementedError(f"The checker has no entry in CHECKS for {type(rule).__name__}.")


def _check_precedence(problem: Problem, period: Ints, arcs: Arcs, describe: Describe) -> tuple[Ints, list[Violation]]:
    """For each mined block, the period that mines the last block that it needs; and the breach, if there is one."""
    blocks, never = np.flatnonzero(period), problem.periods + 1
    needing = blocks[arcs.tails()]
    needed_when = np.where(period > 0, period, never)[arcs.heads]
    uncovered = np.zeros(len(period), np.int32)
    np.maximum.at(uncovered, needing, needed_when.astype(np.int32))
    early = blocks[uncovered[blocks] > period[blocks]]
    if not len(early):
        return uncovered, []
    arc = np.argmax(needed_when > period[needing])
    later = "never mined" if needed_when[arc] == never else f"mined in period {needed_when[arc]}"
    fault = f"is mined in period {period[early[0]]}, but needs {describe(arcs.heads[arc])}, which is {later}"
    return uncovered, [Violation("precedence", int(period[early[0]]), about(early, describe, fault))]
