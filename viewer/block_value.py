"""How one block's value is made up, line by line and in words."""

from dataclasses import dataclass

import numpy as np

from engine import Plan, Project
from engine.model.by_block import categories, is_among, part_to_value
from engine.model.itemising import Line, Term
from engine.scheduling.checker.mixing import Mixing
from viewer.wording import Units, number, percent


@dataclass(frozen=True)
class Part:
    """One part of the account. With `is_sum`, the last of its `facts` is the sum of the others."""

    heading: str
    facts: list[list[str]]
    note: str = ""
    is_sum: bool = False


def account_of(plan: Plan, block: int) -> list[Part]:
    """At the destination that the schedule gives it, or else at its best. Ready-made values have no lines."""
    project, schedule = plan.project, plan.schedule
    if not project.has_values:
        return []
    valuation = project.valuation
    period = int(schedule.period[block]) if schedule else 0
    place = int(schedule.destination[block] if schedule and period else valuation.best[block])
    if not np.isfinite(valuation.values[place, block]):
        return [Part("No value", [], "This block may not be mined.")]
    lines = project.itemiser.mined(np.array([block]), np.array([place]))
    if all(line.kind == "given" for line in lines):
        return [Part("Waste", [], reason)] if (reason := _barred_by_class(project, block)) else []
    piles = plan.checked.stockpiles if plan.checked else ()
    if mixing := next((each for each in piles if each.pile.destination == place), None):
        parts = _stockpiled(project, block, period, lines, mixing)
    else:
        where = f"at {valuation.destinations[place]}" if place else "as waste"
        heading = f"Value {where}, in period {period}" if period else f"Value {where}, if it is mined"
        note = _barred_by_class(project, block) or _elsewhere(project, block, place)
        parts = [_sum(project, heading, lines, note)]
    return [*parts, _worked_out_from(project, block, place)]


def _sum(project: Project, heading: str, lines: list[Line], note: str = "") -> Part:
    money = Units.of(project).money_in_full
    amounts = [(line.title, float(line.amounts[0])) for line in lines if line.amounts[0]]
    amounts.append(("Total", sum(amount for _, amount in amounts)))
    digits = 4 if max(abs(amount) for _, amount in amounts) < 1000 else 1  # Large sums are given in whole units.
    facts = [[title, money(round(amount) if digits == 1 else amount, digits)] for title, amount in amounts]
    return Part(heading, facts, note, is_sum=True)


def _stockpiled(project: Project, block: int, period: int, mining: list[Line], mixing: Mixing) -> list[Part]:
    pile = mixing.pile
    process = project.valuation.destinations[pile.process]
    reclaiming = project.itemiser.reclaimed(pile.name, np.array([block]))
    return [
        _sum(project, f"Paid in period {period}, to put it on stockpile {pile.name}", mining),
        _sum(project, f"Earned when it is reclaimed to {process}", reclaiming, _when_reclaimed(mixing, block)),
    ]


def _when_reclaimed(mixing: Mixing, block: int) -> str:
    only_this_block = np.zeros(len(mixing.pile.feed))
    only_this_block[block] = 1
    shares = mixing.flow(only_this_block)
    periods = np.flatnonzero(shares.reclaimed > 1e-9) + 1
    if not len(periods):
        return "The schedule never reclaims it, so it earns none of this."
    when = f"in period {periods[0]}" if len(periods) == 1 else f"over periods {periods[0]} to {periods[-1]}"
    if shares.closing[-1] < 1e-9:
        return f"The pile is mixed, and all of this block is reclaimed {when}."
    share = percent(shares.reclaimed.sum())
    return f"The pile is mixed, and {share} of this block is reclaimed {when}. The rest earns nothing."


def _barred_by_class(project: Project, block: int) -> str:
    """Nothing if its class may be processed."""
    settings = project.settings
    column, allowed = settings.model.resource_class, settings.economics.ore_classes
    if not column or allowed is None:
        return ""
    its_class = categories(part_to_value(project.model, settings, np.array([block])).table, column)
    if is_among(its_class, allowed)[0]:
        return ""
    code = its_class.codes[0]
    which = f"Its class is {its_class.names[code]}" if code >= 0 else "It has no class"
    return f"{which}, so it may not be processed. The ore classes are {', '.join(map(str, allowed))}."


def _elsewhere(project: Project, block: int, place: int) -> str:
    """Its value at the best process, unless it goes there."""
    valuation = project.valuation
    best = 1 + int(np.argmax(valuation.values[1 : valuation.direct, block]))
    value = valuation.values[best, block]
    if best == place or not np.isfinite(value):
        return ""
    return f"At {valuation.destinations[best]} it would be worth {Units.of(project).money_in_full(value)}."


def _worked_out_from(project: Project, block: int, place: int) -> Part:
    units = Units.of(project)
    tonnes, ore = project.model.tonnes[block], project.valuation.processed[place, block]
    terms = [Term("Mined", tonnes, units.mass_unit)]
    if 0 < ore < tonnes:
        terms.append(Term("Ore", ore, units.mass_unit))
    terms += project.itemiser.terms(block, place)
    return Part("Worked out from", [[term.title, _term_text(term, units)] for term in terms])


def _term_text(term: Term, units: Units) -> str:
    if term.unit == "%":
        return f"{number(term.number)}%"
    if term.unit == f"{units.currency}/{units.mass_unit}":
        return f"{units.currency}{term.number:,.2f}/{units.mass_unit}"
    return f"{number(term.number, 4)} {term.unit}"
