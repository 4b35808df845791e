"""Splits each period's cash flow into its revenue and its costs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.model.itemising import Kind, Line
from engine.project import Project
from engine.scheduling.checker import Check
from engine.scheduling.problem import Schedule

_KEYS: dict[Kind, str] = {
    "revenue": "revenue",
    "not payable": "not_payable",
    "selling": "selling_cost",
    "royalty": "royalty",
    "mining": "mining",
    "ore mining": "mining",
    "processing": "processing",
    "rehandling": "rehandling",
    "given": "ready_made",
}
"""The line of the cash-flow table that each part of a block's value goes in."""


class OperatingLines(NamedTuple):
    """Arrays by period: the `lines` under their keys in a `CashFlowRow`, and the `revenues` by product."""

    lines: dict[str, Floats]
    revenues: dict[str, Floats]


def operating_lines(project: Project, schedule: Schedule, checked: Check) -> OperatingLines:
    """The lines add up to the checker's cash flows, although they are worked out from the prices and costs."""
    problem = project.problem
    lines = {key: np.zeros(problem.periods) for key in _KEYS.values()}
    lines["fixed_cost"] = np.where(np.arange(problem.periods) < checked.life, -problem.fixed_costs, 0.0)
    revenues: dict[str, Floats] = {}
    for line, by_period in _earned(project, schedule, checked):
        lines[_KEYS[line.kind]] += by_period
        if line.kind == "revenue" and line.product is not None:
            revenues[line.product] = revenues.get(line.product, 0.0) + by_period
    return OperatingLines(lines, revenues)


def _earned(project: Project, schedule: Schedule, checked: Check) -> Iterator[tuple[Line, Floats]]:
    """Each line of what is mined, and then of what each pile gives back, with its sum in each period."""
    itemiser, mined = project.itemiser, np.flatnonzero(schedule.period)
    for line in itemiser.mined(mined, schedule.destination[mined]):
        yield line, np.bincount(schedule.period[mined] - 1, line.amounts, project.problem.periods).astype(float)
    for mixing in checked.stockpiles:
        name, by_block = mixing.pile.name, np.zeros(len(schedule.period))
        for line, opening in zip(itemiser.reclaimed(name, mixing.blocks), itemiser.opening(name), strict=True):
            by_block[mixing.blocks] = line.amounts
            yield line, mixing.flow(by_block, float(opening.amounts[0])).reclaimed
