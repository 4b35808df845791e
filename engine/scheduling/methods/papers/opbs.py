"""The integer programs OPBS and OPBS-EO. Numbers in brackets are those of the 2017 slides' constraints."""

import numpy as np
import pulp

from engine.arrays import Floats, Ints
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.papers.earliest_starts import Starts, raise_if_stopped
from engine.scheduling.methods.papers.program import Program
from engine.scheduling.presolve import Presolved


class Opbs(Program):
    """Block `i`, destination `d` and period `t` index the variables.

    Attributes:
        x: The block is mined in that period and sent there. The paper's `w` is `x` for the dump.
        y: It is exposed reserve at the period's end, and is sent there in the next.
        z: It is mined by the period's end: the paper's running sum, named so that an arc has few terms.
        open: By period, whether the mine is still open and pays its fixed cost. The papers have no such cost.
    """

    def __init__(self, presolved: Presolved, starts: Starts, incumbent: Incumbent, *, elastic: bool = False) -> None:
        super().__init__("OPBS_EO" if presolved.problem.exposure.required else "OPBS", presolved, elastic=elastic)
        self.x: dict[tuple[int, int, int], int] = {}
        self.y: dict[tuple[int, int, int], int] = {}
        self.z: dict[tuple[int, int], int] = {}
        self.open: list[int] = []
        for t in range(presolved.periods):
            self._add_period(t, starts, incumbent)
        for (i, d, t), exposed in self.y.items():
            raise_if_stopped(incumbent)
            self.lp += self.variables[exposed] <= self.variables[self.x[i, d, t + 1]]  # (5)
        discount = presolved.problem.discount
        earned = [(place, presolved.values[i, d] * discount[t]) for (i, d, t), place in self.x.items()]
        fixed_costs = presolved.problem.fixed_costs * discount
        self.maximise([*earned, *((place, -fixed_costs[t]) for t, place in enumerate(self.open))])

    def _add_period(self, t: int, starts: Starts, incumbent: Incumbent) -> None:
        presolved, z = self.presolved, self.z
        x, y = {}, {}
        can_mine = starts.mined <= t
        can_expose = (starts.mined <= t + 1) & (starts.uncovered <= t)[:, None] & presolved.counts_as_reserve
        can_expose &= presolved.needs_reserve_after(t)

        for i in np.flatnonzero(can_mine.any(axis=1)).tolist():
            raise_if_stopped(incumbent)
            sent = {(i, d): self.binary("x", i, d, t + 1) for d in np.flatnonzero(can_mine[i]).tolist()}
            x.update(sent)
            z[i, t] = self.binary("z", i, t + 1)
            self.lp += self.total([*self._mined_by(i, t - 1), *sent.values()]) == self.variables[z[i, t]]  # (1)

        for i in np.flatnonzero((can_mine | can_expose).any(axis=1)).tolist():
            raise_if_stopped(incumbent)
            exposed = {(i, d): self.binary("y", i, d, t + 1) for d in np.flatnonzero(can_expose[i]).tolist()}
            y.update(exposed)
            uncovered = self.total([*exposed.values(), *self._mined_by(i, t)])
            for j in presolved.arcs.heads[presolved.arcs.starts[i] : presolved.arcs.starts[i + 1]].tolist():
                self.lp += uncovered <= (self.variables[z[j, t]] if (j, t) in z else 0)  # (4)

        use, cap = presolved.use, presolved.cap
        for row in presolved.limit_rows.tolist():
            self.limit(row, t, ((x[i, d], use[i, d, row]) for i, d in x), cap[t, row])  # (2), (3)
        if (reserve := presolved.exposure_row) is not None and presolved.needs_reserve_after(t):
            self.limit(reserve, t, ((y[i, d], use[i, d, reserve]) for i, d in y), cap[t + 1, reserve])  # (6)
        if presolved.problem.fixed_costs.any():
            self._add_fixed_cost(t, x)
        self.x.update({(i, d, t): place for (i, d), place in x.items()})
        self.y.update({(i, d, t): place for (i, d), place in y.items()})

    def _add_fixed_cost(self, t: int, x: dict[tuple[int, int], int]) -> None:
        """The rows on capacities follow from the others, but make the relaxation far tighter."""
        presolved, is_open = self.presolved, self.lp.add_variable(f"open_{t + 1}", 0, 1, pulp.LpInteger)
        if self.open:
            self.lp += is_open <= self.variables[self.open[-1]]
        self.open.append(len(self.variables))
        self.variables.append(is_open)
        self.lp += self.total(x.values()) <= len(presolved) * is_open
        for row in presolved.limit_rows.tolist():
            if x and 0 < (cap := float(presolved.cap[t, row])) < np.inf:
                self.lp += self.weighted((x[i, d], presolved.use[i, d, row]) for i, d in x) <= cap * is_open

    def _mined_by(self, i: int, t: int) -> list[int]:
        return [self.z[i, t]] if (i, t) in self.z else []

    def read(self, values: Floats) -> tuple[Ints, Ints]:
        """Each block's period and destination in a solution."""
        period, destination = (
            np.full(len(self.presolved), self.presolved.periods),
            np.zeros(len(self.presolved), np.int64),
        )
        chosen = (values > 0.5).tolist()
        for (i, d, t), place in self.x.items():
            if chosen[place]:
                period[i], destination[i] = t, d
        return period, destination

    def values_of(self, period: Ints, destination: Ints) -> Floats:
        """The solution that stands for a schedule."""
        arcs, values = self.presolved.arcs, np.zeros(len(self.variables))
        uncovered = np.zeros(len(period), np.int64)
        np.maximum.at(uncovered, arcs.tails(), period[arcs.heads])
        for (i, d, t), place in self.x.items():
            values[place] = period[i] == t and destination[i] == d
        for (i, d, t), place in self.y.items():
            values[place] = period[i] == t + 1 and destination[i] == d and uncovered[i] <= t
        for (i, t), place in self.z.items():
            values[place] = period[i] <= t
        for t, place in enumerate(self.open):
            values[place] = ((period >= t) & (period < self.presolved.periods)).any()
        return values
