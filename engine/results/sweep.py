"""What a sweep found."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.results.tables import Row

REALISATION = "realisation"
CONTOURS = 10
"""The pits that hold the blocks mined in at least 100%, 90%, ... 10% of the scenarios."""


def _percentiles(values: list[Any]) -> dict[str, Any]:
    """P10 is the figure that a tenth of the scenarios fall below."""
    return {f"p{percent}": np.percentile(values, percent, axis=0).tolist() for percent in (10, 50, 90)}


@dataclass(frozen=True, eq=False)
class Sweep:
    """Scenarios, all taken as equally likely.

    Attributes:
        base: For each setting that was varied, the level nearest the project's own.
        rows: For each scenario, its levels and its pit's figures; or its `error`.
        probability: For each block, the share of the finished scenarios whose pit holds it.
    """

    base: dict[str, Any]
    rows: list[Row]
    probability: Floats

    @property
    def finished(self) -> list[Row]:
        return [row for row in self.rows if "error" not in row]

    @property
    def axes(self) -> list[str]:
        return [*self.base, *[REALISATION] * (REALISATION in self.rows[0])]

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

    def _values(self, free: str | None) -> dict[Any, float]:
        """By level of one axis, with the others at their base. Realisations have no base, so they are averaged."""
        found: dict[Any, list[float]] = {}
        for row in self.finished:
            if all(row[axis] == level for axis, level in self.base.items() if axis != free):
                found.setdefault(row[free] if free else None, []).append(row["value"])
        return {level: float(np.mean(values)) for level, values in found.items()}

    def tornado(self) -> list[Row]:
        """The least and greatest value that each axis gives on its own, widest first."""
        bars = []
        for axis in self.axes:
            if len(values := self._values(axis)) > 1:
                low, high = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
                bars.append({"axis": axis, "low": values[low], "low_at": low, "high": values[high], "high_at": high})
        return sorted(bars, key=lambda bar: bar["low"] - bar["high"])

    def summary(self) -> dict[str, Any]:
        rows = self.finished
        summary = {
            "scenarios": self.rows,
            "failed": len(self.rows) - len(rows),
            "base": self.base,
            "base_value": self._values(None).get(None),
            "value": _percentiles([row["value"] for row in rows]),
            "tornado": self.tornado(),
        }
        if "npv" in rows[0]:
            summary["schedule"] = {key: _percentiles([row[key] for row in rows]) for key in ("npv", "cash_flows")}
        return summary
