"""Collects the outcomes of a sweep's scenarios, in whatever order they end."""

from typing import cast

import numpy as np

from engine.arrays import Floats
from engine.results.rows import ScenarioRow
from engine.sweeps.inputs import Finished, Outcome
from engine.sweeps.scenarios import Scenario


class Tally:
    """It keeps each scenario's row, but of their pits only how many hold each block."""

    def __init__(self, scenarios: list[Scenario], blocks: int) -> None:
        self._scenarios = scenarios
        self._rows: dict[int, ScenarioRow] = {}
        self._pits = 0
        self._times_mined = np.zeros(blocks, np.int32)

    def add(self, number: int, outcome: Outcome) -> None:
        """`number` is the scenario's place in the list, from 0."""
        row: dict[str, object] = {"scenario": number + 1, **self._scenarios[number]}
        if isinstance(outcome, Finished):
            row.update(outcome.figures)
            self._pits += 1
            self._times_mined += np.unpackbits(outcome.packed_pit, count=len(self._times_mined))
        else:
            row["error"] = outcome.reason
        self._rows[number] = cast(ScenarioRow, row)  # Its type cannot name the axes.

    @property
    def done(self) -> int:
        return len(self._rows)

    def rows(self) -> list[ScenarioRow]:
        return [self._rows[number] for number in sorted(self._rows)]

    def probability(self) -> Floats:
        """For each block, the share of the finished scenarios whose pit holds it."""
        return self._times_mined / self._pits
