"""Values one schedule, as it stands, under each scenario's prices and grades."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.project import Project
from engine.scheduling.checker.mixing import Mixing
from engine.scheduling.problem import Schedule


@dataclass(frozen=True, eq=False)
class FixedSchedule:
    """Each block keeps its period and destination.

    Attributes:
        shares: For each stockpile, the share of it that each period reclaims. Its tonnes may differ by scenario.
    """

    schedule: Schedule
    shares: dict[str, Floats]

    @classmethod
    def of(cls, project: Project, schedule: Schedule) -> "FixedSchedule":
        if schedule.reclaimed is None:
            return cls(schedule, {})
        shares = {}
        for pile, asked in zip(project.problem.stockpiles, schedule.reclaimed, strict=True):
            blocks = np.flatnonzero((schedule.period > 0) & (schedule.destination == pile.destination))
            shares[pile.name] = Mixing(pile, blocks, schedule.period[blocks], asked).shares
        return cls(schedule, shares)

    def cash_flows(self, project: Project) -> Floats:
        """A block that may not go to its destination, as under ready-made values, goes to its best one."""
        project = _without_grade_ranges(project)
        problem = project.problem
        mined = np.flatnonzero(self.schedule.period)
        place, destination = self.schedule.period[mined] - 1, self.schedule.destination[mined]
        valuation = project.valuation.of(mined)
        as_scheduled = valuation.values[destination, np.arange(len(mined))]
        value = np.where(np.isfinite(as_scheduled), as_scheduled, valuation.value)
        cash_flows = np.bincount(place, value, problem.periods).astype(float)
        reclaiming = [int(each) for shares in self.shares.values() for each in np.flatnonzero(shares)]
        life = max([int(place.max(initial=-1)), *reclaiming]) + 1
        if life > problem.periods or not np.isfinite(cash_flows).all():
            raise InputError("The schedule mines a block or a period that this scenario does not allow.")
        for pile in problem.stockpiles:
            added = np.bincount(place, pile.gain[mined] * (destination == pile.destination), life)
            held = pile.opening_gain
            for period, share in enumerate(self.shares.get(pile.name, np.zeros(0))[:life]):
                cash_flows[period] += share * held
                held = held * (1 - share) + added[period]
        cash_flows[:life] -= problem.fixed_costs[:life]
        return cash_flows


def _without_grade_ranges(project: Project) -> Project:
    """A block stays in its pile, even if it proves richer or poorer than the pile is meant for."""
    ranged = [name for name, pile in project.settings.stockpiles.items() if pile.min_grade or pile.max_grade]
    if not ranged:
        return project
    piles = project.settings.stockpiles
    opened = {name: piles[name].model_copy(update={"min_grade": {}, "max_grade": {}}) for name in ranged}
    return replace(project, settings=project.settings.model_copy(update={"stockpiles": piles | opened}))
