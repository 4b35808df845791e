"""The three-period program, on the blocks of a few open benches."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints, Mask
from engine.closure.graph import Arcs
from engine.errors import NoPlanError
from engine.model.precedence import Precedence
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.optimise.search import optimise
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rows import Row, rows_of
from engine.scheduling.rules import Capacity, ExposedOre

LOOK_AHEAD = 3
_EFFORT = 0.04


class Taken(NamedTuple):
    """The blocks that a period has mined already, and where each went."""

    blocks: Ints
    destinations: Ints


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


def solve_window(incumbent: Incumbent, blocks: Ints, now: int, taken: Taken, seed: int) -> Schedule | None:
    """Schedule `blocks` from period `now`, counted from 0, in the room that the `taken` blocks leave."""
    window = _window(incumbent.problem, blocks, now, taken)
    pit = window.precedence.solver().solve(window.values.max(axis=0))
    # It stops when the whole does, but has no deadline to cool by: a busy machine must not change its schedule.
    inner = Incumbent(window, parent=incumbent)
    inner.offer(Schedule("rolling", *np.zeros((2, len(blocks)), np.int32)))
    upper_bound = UpperBound(inner, pit)
    try:
        upper_bound.run()
        optimise(pit, ScheduleSettings(effort=_EFFORT, seed=seed), inner, upper_bound)
    except NoPlanError:
        return None
    return inner.best()


def _window(problem: Problem, blocks: Ints, now: int, taken: Taken) -> Problem:
    """Minimums bind only in its first period: the open benches need not hold enough for the later ones."""
    periods = range(now, min(now + LOOK_AHEAD, problem.periods))
    place = np.full(problem.values.shape[1], -1)
    place[blocks] = np.arange(len(blocks))
    needs = problem.precedence.predecessors(blocks)
    among = place[needs.heads] >= 0
    precedence = Precedence.from_arcs(Arcs.from_pairs(len(blocks), needs.tails()[among], place[needs.heads][among]))

    rows = [row for row in rows_of(problem) if not isinstance(row.rule, ExposedOre)]
    limits = [_remaining(row, blocks, periods, taken) for row in rows]
    reserve = np.zeros(len(periods))
    reserve[0] = problem.exposure.minimum[now]
    exposure = replace(problem.exposure, amount=problem.exposure.amount[:, blocks], minimum=reserve)
    values, discount = problem.values[:, blocks], problem.discount[periods]
    return Problem(precedence, values, problem.discount_rate, discount, (*limits, exposure))


def _remaining(row: Row, blocks: Ints, periods: range, taken: Taken) -> Capacity:
    """What is left of one side of a limit once the taken blocks have used some."""
    is_first = np.arange(len(periods)) == 0
    unlimited = np.full(len(periods), np.inf)
    room = row.cap[list(periods)] - is_first * row.use[taken.destinations, taken.blocks].sum()
    if not isinstance(row.rule, Capacity):
        return Capacity(row.name, "", row.use[:, blocks], -unlimited, room)
    use = row.rule.use[:, blocks]
    if row.sign > 0:
        return replace(row.rule, use=use, lower=-unlimited, upper=np.maximum(room, 0))
    return replace(row.rule, use=use, lower=np.where(is_first, -room, -np.inf), upper=unlimited)
