"""What a sweep found."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.arrays import Floats, Ints
from engine.results.rows import FinishedScenario, Level, ScenarioRow, TornadoBar, level_of
from engine.results.summary import Percentiles, SweepSummary

REALISATION = "realisation"
CONTOURS = 10
"""The pits that hold the blocks mined in at least 100%, 90%, ... 10% of the scenarios."""

_Figure = TypeVar("_Figure", float, list[float])


def _percentiles(figures: list[_Figure]) -> Percentiles[_Figure]:
    """Of one figure for each scenario; or, period by period, of one list for each."""
    p10, p50, p90 = (np.percentile(figures, percent, axis=0).tolist() for percent in (10, 50, 90))
    return {"p10": p10, "p50": p50, "p90": p90}


@dataclass(frozen=True, eq=False)
class Sweep:
    """Scenarios, all taken as equally likely.

    Attributes:
        base: For each setting that was varied, the level nearest the project's own.
        rows: For each scenario, its levels and its pit's figures; or its `error`.
        probability: For each block, the share of the finished scenarios whose pit holds it.
    """

    base: dict[str, Level]
    rows: list[ScenarioRow]
    probability: Floats

    @property
    def finished(self) -> list[FinishedScenario]:
        return [row for row in self.rows if "error" not in row]

    @property
    def axes(self) -> list[str]:
        """Everything that was varied."""
        if REALISATION in self.rows[0]:
            return [*self.base, REALISATION]
        return list(self.base)

    @property
    def label(self) -> Ints:
        """The first of the contours that holds each block, or 0."""
        tenths = np.floor(self.probability * CONTOURS + 1e-9).astype(np.int32)
        return np.where(tenths > 0, CONTOURS + 1 - tenths, 0).astype(np.int32)

    @staticmethod
    def percent_at(step: int) -> int:
        """The blocks of the contours from 1 to `step` are mined in at least this share of the scenarios.

        >>> Sweep.percent_at(1), Sweep.percent_at(10)
        (100, 10)
        """
        return 100 - (step - 1) * 100 // CONTOURS

    def _at_base(self, varied: str | None = None) -> list[FinishedScenario]:
        """The scenarios in which every setting but one is at its base level. Realisations have no base."""
        held = {axis: level for axis, level in self.base.items() if axis != varied}
        return [row for row in self.finished if all(level_of(row, axis) == level for axis, level in held.items())]

    def _values_along(self, axis: str) -> dict[Level, float]:
        """The pit's value at each level of one axis, with the others at their base and realisations averaged."""
        values: dict[Level, list[float]] = {}
        for row in self._at_base(varied=axis):
            values.setdefault(level_of(row, axis), []).append(row["value"])
        return {level: float(np.mean(at_level)) for level, at_level in values.items()}

    def tornado(self) -> list[TornadoBar]:
        """The least and greatest value that each axis gives on its own, widest first."""
        bars: list[TornadoBar] = []
        for axis in self.axes:
            values = self._values_along(axis)
            if len(values) > 1:
                low_at = min(values, key=lambda level: values[level])
                high_at = max(values, key=lambda level: values[level])
                low, high = values[low_at], values[high_at]
                bars.append({"axis": axis, "low": low, "low_at": low_at, "high": high, "high_at": high_at})
        return sorted(bars, key=lambda bar: bar["high"] - bar["low"], reverse=True)

    def summary(self) -> SweepSummary:
        finished = self.finished
        base_values = [row["value"] for row in self._at_base()]
        summary: SweepSummary = {
            "scenarios": self.rows,
            "failed": len(self.rows) - len(finished),
            "base": self.base,
            "base_value": float(np.mean(base_values)) if base_values else None,
            "value": _percentiles([row["value"] for row in finished]),
            "tornado": self.tornado(),
        }
        if "npv" in finished[0]:
            summary["schedule"] = {
                "npv": _percentiles([row["npv"] for row in finished]),
                "cash_flows": _percentiles([row["cash_flows"] for row in finished]),
            }
        return summary
