"""Ferland's greedy: one small integer program for each period in turn, with no thought for the later ones."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.papers.program import Program
from engine.scheduling.methods.papers.solvers import Run
from engine.scheduling.methods.papers.starts import StoppedError, capacities, carry_on, earliest_starts
from engine.scheduling.presolve import Presolved

_GAP = 1e-4
"""Closing the last of a period's gap is slow, and says little about the whole schedule."""


def greedy_by_periods(mine: Presolved, run: Run, progress: float) -> tuple[Ints, Ints]:
    """Each block's period and destination. If it is stopped, the periods not yet reached stay idle.

    `progress` is the fraction of the whole work that this is.
    """
    period, destination = np.full(len(mine), mine.periods), np.zeros(len(mine), np.int64)
    with suppress(StoppedError):
        for t in range(mine.periods):
            promised = np.flatnonzero(period == t)
            room = mine.cap[t] - mine.use[promised, destination[promised]].sum(axis=0)
            for elastic in (False, True):
                program = _OnePeriod(mine, t, room, period == mine.periods, run.incumbent, elastic=elastic)
                share = replace(run, deadline=time.monotonic() + run.seconds / (mine.periods - t), gap=_GAP)
                answer = program.solve(share)
                if not answer.infeasible:
                    break
            if answer.values is not None:
                program.record(answer.values, period, destination)
            run.incumbent.fraction = progress * (t + 1) / mine.periods
    return period, destination


class _OnePeriod(Program):
    """`x[i, d]` sends a standing block to a destination now; `y[i, d]` exposes it and promises it for next period.

    `room` is what each limit has left after the blocks that the last period promised.
    """

    def __init__(
        self, mine: Presolved, t: int, room: Floats, standing: Mask, incumbent: Incumbent, *, elastic: bool
    ) -> None:
        super().__init__(f"period_{t + 1}", mine, elastic=elastic)
        self.t = t
        *limits, reserve = range(len(mine.rows))
        exposing = t + 1 < mine.periods and bool(np.isfinite(mine.cap[t + 1, reserve]))
        starts = earliest_starts(mine, room[None], standing, incumbent)
        can_mine = starts.mined == 0
        can_expose = (starts.uncovered == 0)[:, None] & np.isfinite(mine.values) & (mine.use[:, :, reserve] < 0)
        x = self.x = {(i, d): self.binary("x", i, d) for i, d in np.argwhere(can_mine).tolist()}
        y = self.y = {(i, d): self.binary("y", i, d) for i, d in np.argwhere(can_expose & exposing).tolist()}

        destinations = range(mine.values.shape[1])
        mined = {i: self.total(x[i, d] for d in destinations if (i, d) in x) for i, _ in x}
        for i in sorted({i for i, _ in (*x, *y)}):
            carry_on(incumbent)
            uncovered = self.total(choice[i, d] for choice in (x, y) for d in destinations if (i, d) in choice)
            self.lp += uncovered <= 1
            needs = mine.arcs.heads[mine.arcs.starts[i] : mine.arcs.starts[i + 1]]
            for j in needs[standing[needs]].tolist():
                self.lp += uncovered <= mined.get(j, 0)

        for row in limits:
            self.limit(row, t, ((x[i, d], mine.use[i, d, row]) for i, d in x), room[row])
        if exposing:
            for row in [*np.flatnonzero(capacities(mine)[:reserve]).tolist(), reserve]:
                self.limit(row, t + 1, ((y[i, d], mine.use[i, d, row]) for i, d in y), mine.cap[t + 1, row])
        self.maximise((x[i, d], mine.values[i, d]) for i, d in x)

    def record(self, values: Floats, period: Ints, destination: Ints) -> None:
        """The objective is blind to `y`, so only the richest blocks that make up the reserve are held to it."""
        mine, t = self.mine, self.t
        for (i, d), place in self.x.items():
            if values[place] > 0.5:
                period[i], destination[i] = t, d
        exposed = [choice for choice, place in self.y.items() if values[place] > 0.5]
        load = 0.0
        for i, d in sorted(exposed, key=lambda choice: -mine.values[choice]):
            if load > mine.cap[t + 1, -1]:
                period[i], destination[i] = t + 1, d
                load += mine.use[i, d, -1]
