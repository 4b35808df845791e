"""Ferland's greedy: one small integer program for each period in turn, with no thought for the later ones."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.papers.earliest_starts import StoppedError, capacities, earliest_starts, raise_if_stopped
from engine.scheduling.methods.papers.program import Program
from engine.scheduling.methods.papers.solvers import Run
from engine.scheduling.presolve import Presolved

_GAP = 1e-4
"""Closing the last of a period's gap is slow, and says little about the whole schedule."""


def greedy_by_periods(presolved: Presolved, run: Run, progress: float) -> tuple[Ints, Ints]:
    """Each block's period and destination. If it is stopped, the periods not yet reached stay idle.

    `progress` is the fraction of the whole work that this is.
    """
    period, destination = np.full(len(presolved), presolved.periods), np.zeros(len(presolved), np.int64)
    with suppress(StoppedError):
        for t in range(presolved.periods):
            promised = np.flatnonzero(period == t)
            room = presolved.cap[t] - presolved.use[promised, destination[promised]].sum(axis=0)
            for elastic in (False, True):
                program = _OnePeriod(presolved, t, room, period == presolved.periods, run.incumbent, elastic=elastic)
                share = replace(run, deadline=time.monotonic() + run.seconds / (presolved.periods - t), gap=_GAP)
                answer = program.solve(share)
                if not answer.infeasible:
                    break
            run.incumbent.was_hurried |= share.seconds == 0
            if answer.values is not None:
                program.record(answer.values, period, destination)
            run.incumbent.fraction = progress * (t + 1) / presolved.periods
    return period, destination


class _OnePeriod(Program):
    """`x[i, d]` sends a standing block to a destination now; `y[i, d]` exposes it and promises it for next period.

    `room` is what each limit has left after the blocks that the last period promised.
    """

    def __init__(
        self, presolved: Presolved, t: int, room: Floats, standing: Mask, incumbent: Incumbent, *, elastic: bool
    ) -> None:
        super().__init__(f"period_{t + 1}", presolved, elastic=elastic)
        self.t = t
        exposing = presolved.needs_reserve_after(t)
        starts = earliest_starts(presolved, room[None], standing, incumbent)
        can_mine = starts.mined == 0
        can_expose = (starts.uncovered == 0)[:, None] & presolved.counts_as_reserve
        x = self.x = {(i, d): self.binary("x", i, d) for i, d in np.argwhere(can_mine).tolist()}
        y = self.y = {(i, d): self.binary("y", i, d) for i, d in np.argwhere(can_expose & exposing).tolist()}

        destinations = range(presolved.values.shape[1])
        mined = {i: self.total(x[i, d] for d in destinations if (i, d) in x) for i, _ in x}
        for i in sorted({i for i, _ in (*x, *y)}):
            raise_if_stopped(incumbent)
            uncovered = self.total(choice[i, d] for choice in (x, y) for d in destinations if (i, d) in choice)
            self.lp += uncovered <= 1
            needs = presolved.arcs.heads[presolved.arcs.starts[i] : presolved.arcs.starts[i + 1]]
            for j in needs[standing[needs]].tolist():
                self.lp += uncovered <= mined.get(j, 0)

        for row in presolved.limit_rows.tolist():
            self.limit(row, t, ((x[i, d], presolved.use[i, d, row]) for i, d in x), room[row])
        if exposing and presolved.exposure_row is not None:
            for row in [*np.flatnonzero(capacities(presolved)).tolist(), presolved.exposure_row]:
                self.limit(row, t + 1, ((y[i, d], presolved.use[i, d, row]) for i, d in y), presolved.cap[t + 1, row])
        self.maximise((x[i, d], presolved.values[i, d]) for i, d in x)

    def record(self, values: Floats, period: Ints, destination: Ints) -> None:
        """The objective is blind to `y`, so only the richest blocks that make up the reserve are held to it."""
        presolved, t = self.presolved, self.t
        for (i, d), place in self.x.items():
            if values[place] > 0.5:
                period[i], destination[i] = t, d
        if (reserve := presolved.exposure_row) is None:
            return
        exposed = [choice for choice, place in self.y.items() if values[place] > 0.5]
        load = 0.0
        for i, d in sorted(exposed, key=lambda choice: -presolved.values[choice]):
            if load > presolved.cap[t + 1, reserve]:
                period[i], destination[i] = t + 1, d
                load += presolved.use[i, d, reserve]
