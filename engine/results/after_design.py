"""The schedule of the designed pushbacks, checked, and the NPV after design."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np

from engine.arrays import Ints, Mask
from engine.errors import quantity
from engine.project import Project
from engine.results import tables
from engine.results.design_result import DesignResult
from engine.results.designed_ground import DesignedGround, designed_ground
from engine.results.rows import PeriodRow
from engine.scheduling.checker import Check, check
from engine.scheduling.problem import Schedule
from engine.scheduling.rules import GivenPushbacks

_NOTICEABLE = 0.01
"""The share of the design's tonnes that a schedule may leave with no warning."""


class AfterDesignRow(TypedDict):
    """The designed pushbacks, scheduled again by the project's own method and limits.

    Attributes:
        method: That method.
        sound: Whether every design, and this schedule, passed its check.
        npv: The NPV after design: that of the last of the `periods`, less the `waste_charge`.
        npv_before: That of the schedule before design. None if there is none.
        npv_change: `npv` less `npv_before`.
        tonnes: What the schedule mines.
        tonnes_left: The rest of the final design.
        waste_charged: The tonnes of that rest which are the road's and the walls' waste, on benches that it reaches.
        waste_charge: Their discounted cost.
        periods: As for the schedule before design, with part blocks counted by their share.
        warnings: What the planner should know of it.
    """

    method: str
    sound: bool
    npv: float
    npv_before: float | None
    npv_change: float | None
    tonnes: float
    tonnes_left: float
    waste_charged: float
    waste_charge: float
    periods: list[PeriodRow]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class AfterDesign:
    """A `schedule` of the model's blocks, each cut to the share that the last of the `results` mines.

    `shell_pushback` is each block's pushback before design. It is used if only the final pit is designed.
    `mined_before` is what the schedule before design mines.
    """

    project: Project
    results: Sequence[DesignResult]
    schedule: Schedule
    npv_before: float | None = None
    shell_pushback: Ints | None = None
    mined_before: Mask | None = None

    @cached_property
    def _ground(self) -> DesignedGround:
        return designed_ground(self.project, self.results, self.shell_pushback)

    @property
    def pushback(self) -> Ints:
        """Each block's designed pushback; 0 outside the final design."""
        return self._ground.pushback

    @cached_property
    def checked(self) -> Check:
        parts = self._ground.project
        return check(parts.problem_with(self.pushback), self.schedule, parts.model.describe)

    @property
    def npv(self) -> float:
        return self.checked.npv - self._waste_left[1]

    @cached_property
    def period_rows(self) -> list[PeriodRow]:
        return tables.period_rows(self._ground.project, self.schedule, self.checked)

    @cached_property
    def row(self) -> AfterDesignRow:
        return {
            "method": self.schedule.method,
            "sound": not self.checked.violations and all(result.check.is_sound for result in self.results),
            "npv": self.npv,
            "npv_before": self.npv_before,
            "npv_change": None if self.npv_before is None else self.npv - self.npv_before,
            "tonnes": self._tonnes[0],
            "tonnes_left": self._tonnes[1],
            "waste_charged": self._waste_left[0],
            "waste_charge": self._waste_left[1],
            "periods": self.period_rows,
            "warnings": list(self.warnings),
        }

    @cached_property
    def _tonnes(self) -> tuple[float, float]:
        """Those of the design that are mined, and those that are left."""
        tonnes, is_mined = self._ground.project.model.tonnes, self.schedule.period > 0
        return float(tonnes[is_mined].sum()), float(tonnes[(self.pushback > 0) & ~is_mined].sum())

    @cached_property
    def _waste_left(self) -> tuple[float, float]:
        """The tonnes and the discounted cost of the road's and the walls' waste that the schedule passes by.

        A method may leave what does not pay, but no bench can be reached with its road unmined. Such waste is paid
        for when its pushback first goes below it, or on the last bench when that is finished.
        """
        parts, label, period = self._ground.project, self.pushback, self.schedule.period
        level, value = parts.model.grid.levels(parts.model.cells), parts.valuation.value
        is_left = self._ground.is_stripping & (period == 0) & (value < 0)
        tonnes = cost = 0.0
        for number in np.unique(label[is_left]):
            mined = np.flatnonzero((label == number) & (period > 0) & (period <= parts.problem.periods))
            left = np.flatnonzero(is_left & (label == number))
            for height in np.unique(level[left]):
                below, beside = period[mined[level[mined] < height]], period[mined[level[mined] == height]]
                if len(below) or len(beside):
                    due, blocks = below.min() if len(below) else beside.max(), left[level[left] == height]
                    tonnes += parts.model.tonnes[blocks].sum()
                    cost -= value[blocks].sum() * parts.problem.discount[due - 1]
        return float(tonnes), float(cost)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        broken = [f"The schedule is not sound: {each.message}." for each in self.checked.violations]
        fault = [self.schedule.fault] if self.schedule.fault else []
        return (*broken, *fault, *self.schedule.notes, *self._on_the_npv())

    def _on_the_npv(self) -> Iterator[str]:
        settings, keeps = self.project.settings, self.schedule.keeps
        unit, (mined, left), (waste, charge) = settings.model.mass_unit, self._tonnes, self._waste_left
        if keeps is not None and GivenPushbacks.kind not in keeps:
            yield (
                f"Method {self.schedule.method} stays inside the final design, but does not work its pushbacks bench "
                "by bench, so the roads may not reach what it mines. Methods pushbacks and minable do."
            )
        elif len(self.results) == 1 and len(np.unique(self.pushback[self.pushback > 0])) > 1:
            yield (
                "Only the final pit is designed, so the NPV leaves out what the earlier pushbacks' roads bring "
                'forward. To count it, set design.pushbacks = "all", or give `highwall design` the flag --all.'
            )
        if left > _NOTICEABLE * (mined + left):
            yield f"The schedule leaves {quantity(left, unit)} ({left / (mined + left):.1%}) of the design unmined."
        if charge:
            yield (
                f"The schedule passes by {quantity(waste, unit)} of the road's and the walls' waste. Its discounted "
                f"cost, {settings.currency}{charge:,.0f}, is taken from the NPV, but is in no period's figures."
            )
        if self.mined_before is not None:
            before = self.project.model.tonnes * self.mined_before
            if (outside := before[~self.results[-1].shell].sum()) > _NOTICEABLE * before.sum():
                yield (
                    f"The schedule before design mines {quantity(outside, unit)} outside the pushbacks that are "
                    "designed, so the design is not the only cause of the change in NPV."
                )
        if self.npv_before is not None and self.npv > self.npv_before:
            yield (
                "The NPV is higher than before design. Part blocks and the designed walls can allow that, and so can "
                "a search that fell short before design, so do not count it as a gain."
            )
