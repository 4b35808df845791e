"""The three-period program, on the blocks of a few open benches."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np

from engine.arrays import Ints, Mask
from engine.closure.graph import Arcs
from engine.errors import NoPlanError
from engine.model.precedence import Precedence
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.optimise.optimise import optimise
from engine.scheduling.presolve import Row, rows_of
from engine.scheduling.problem import Exposure, Limit, Problem, Schedule

LOOK_AHEAD = 3
_EFFORT = 0.04


def open_blocks(problem: Problem, standing: Mask, within_reach: Mask, bench: Ints, benches: int) -> Ints:
    """The blocks that can be mined by working only the most valuable run of so many benches."""
    solver, value = problem.precedence.solver(), problem.values.max(axis=0)
    left = np.flatnonzero(standing)
    best, chosen = -1.0, left[:0]
    for top in np.unique(bench[within_reach]):
        near = left[bench[left] < top + benches]
        allowed = within_reach[near] & (bench[near] >= top) & np.isfinite(value[near])
        blocks = near[solver.solve(np.where(allowed, 1.0, -np.inf), near)]
        if len(blocks) and (worth := float(value[blocks][solver.solve(value[blocks], blocks)].sum())) > best:
            best, chosen = worth, blocks
    return chosen


def solve_window(incumbent: Incumbent, blocks: Ints, now: int, taken: tuple[Ints, Ints], seed: int) -> Schedule | None:
    """Schedule `blocks` from period `now`, counted from 0, in which the `taken` blocks and destinations are set.

    Minimums bind only in that period: the open benches need not hold enough for the later ones.
    """
    problem = incumbent.problem
    periods = range(now, min(now + LOOK_AHEAD, problem.periods))
    needs, place = problem.precedence.predecessors(blocks), np.full(problem.values.shape[1], -1)
    place[blocks] = np.arange(len(blocks))
    among = place[needs.heads] >= 0
    precedence = Precedence.from_arcs(Arcs.from_pairs(len(blocks), needs.tails()[among], place[needs.heads][among]))
    reserve = np.zeros(len(periods))
    reserve[0] = problem.exposure.minimum[now]
    exposure = Exposure(problem.exposure.unit, problem.exposure.amount[:, blocks], reserve)
    limits = tuple(_remaining(row, blocks, periods, taken) for row in rows_of(problem))
    values = problem.values[:, blocks]
    window = Problem(precedence, values, problem.discount_rate, problem.discount[periods], limits, exposure)

    inner, pit = Incumbent(window, incumbent.remaining, parent=incumbent), precedence.solver().solve(values.max(axis=0))
    inner.offer(Schedule("rolling", *np.zeros((2, len(blocks)), np.int32)))
    upper_bound, proved = UpperBound(inner, pit), Future[None]()
    try:
        upper_bound.run()
        proved.set_result(None)
        optimise(pit, ScheduleSettings(effort=_EFFORT, seed=seed), inner, upper_bound, proved)
    except NoPlanError:
        return None
    return inner.best()


def _remaining(row: Row, blocks: Ints, periods: range, taken: tuple[Ints, Ints]) -> Limit:
    """What is left of one side of a limit once the taken blocks have used some."""
    first, none = np.arange(len(periods)) == 0, np.full(len(periods), np.inf)
    room = row.cap[list(periods)] - first * row.use[taken[1], taken[0]].sum()
    if row.limit.per is not None:
        return Limit(row.limit.name, "", row.use[:, blocks], -none, room)
    lower, upper = (-none, np.maximum(room, 0)) if row.sign > 0 else (np.where(first, -room, -np.inf), none)
    return replace(row.limit, use=row.limit.use[:, blocks], lower=lower, upper=upper)
