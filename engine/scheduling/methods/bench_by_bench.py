"""The conventional schedule: each pushback from its top bench down, in one fixed order of blocks."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.graph import Arcs
from engine.closure.solver import ClosureSolver
from engine.kernels import kernel
from engine.scheduling.annealing.annealer import Annealer, Candidate, Cooling, Orderings, keeps_limits
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.rules import BenchLead, Capacity, SinkingRate

METHOD = "pushbacks"


@dataclass(frozen=True, eq=False)
class _Filled:
    """The periods filled to capacity; the same without stripping that the horizon leaves unpaid; and their order."""

    whole: Candidate
    trimmed: Candidate
    orderings: Orderings


def run(inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    """Fill the periods in sequence. If that misses a limit, tune where they end and where blocks go.

    If that fails too, the order within each bench is set free. Then, unless a lead is given, shorter and shorter
    leads are tried: they work wider benches, which expose and blend more ore.
    """
    presolved = Presolved.of(incumbent.problem, inputs.pushback > 0)
    random = np.random.default_rng(inputs.settings.seed)
    sweeps = min(max(4e7 / max(len(presolved), 1), 6000), 30_000)
    for attempt, lead in enumerate(_leads_to_try(incumbent.problem, inputs.model.grid.shape[2])):
        filled = _fill_periods(presolved, inputs, lead, in_rows=attempt == 0)
        incumbent.offer(presolved.schedule(METHOD, filled.trimmed.period, filled.trimmed.destination))
        if not len(presolved) or keeps_limits(presolved, filled.trimmed):
            return
        annealer, prices = Annealer(presolved, random, filled.orderings), np.zeros(presolved.cap.shape)
        outcome = annealer.run(
            filled.whole, prices, Cooling(5), sweeps, incumbent.remaining / 2, lambda _: not incumbent.stopped
        )
        tuned = outcome.best or outcome.last
        incumbent.offer(presolved.schedule(METHOD, tuned.period, tuned.destination))
        if outcome.best or incumbent.stopped:
            return


def plain_schedule(problem: Problem, inputs: ScheduleInputs) -> Schedule:
    """One pushback after another, with no tuning. It keeps the capacities, and may miss any other limit."""
    presolved = Presolved.of(problem, inputs.pushback > 0)
    trimmed = _fill_periods(presolved, inputs, inputs.model.grid.shape[2], in_rows=True).trimmed
    return presolved.schedule(METHOD, trimmed.period, trimmed.destination)


def _leads_to_try(problem: Problem, benches: int) -> list[int]:
    for rule in problem.rules_of(BenchLead):
        return [rule.benches] * 4
    halved = [benches >> times for times in range(1, benches.bit_length() + 1)]
    return [benches, benches, *halved]


def _fill_periods(presolved: Presolved, inputs: ScheduleInputs, lead: int, *, in_rows: bool) -> _Filled:
    blocks, index = presolved.blocks, np.arange(len(presolved))
    cells, pushback = inputs.model.cells[blocks], inputs.pushback[blocks]
    bench = inputs.model.grid.benches(cells)
    order = presolved.arcs.in_order(np.lexsort((cells, pushback, bench + (pushback - 1) * lead)))
    orderings = _orderings(presolved.problem, order, pushback, bench, in_rows=in_rows)

    tails = np.concatenate([presolved.arcs.tails(), orderings.later])
    heads = np.concatenate([presolved.arcs.heads, orderings.earlier])
    lags = np.concatenate([np.zeros(len(presolved.arcs.heads), np.int64), orderings.lag])
    waits = Arcs.from_pairs(len(presolved), tails, heads)
    lags = lags[np.argsort(tails, kind="stable")]

    best = inputs.destination[blocks]
    destination = np.where(np.isfinite(presolved.values[index, best]), best, presolved.values.argmax(axis=1))
    is_capacity = np.array([isinstance(row.rule, Capacity) and row.sign > 0 for row in presolved.rows], bool)
    use = np.ascontiguousarray(presolved.use[index, destination][:, is_capacity])
    period = _fill(order, waits.starts, waits.heads, lags, use, np.ascontiguousarray(presolved.cap[:, is_capacity]))

    reached = np.flatnonzero(period < presolved.periods)
    worth = presolved.values[index, destination][reached] * presolved.problem.discount[period[reached]]
    unpaid = reached[~ClosureSolver(waits.graph()).solve(worth, reached)]
    trimmed = period.copy()
    trimmed[unpaid] = presolved.periods
    return _Filled(Candidate(period, destination), Candidate(trimmed, destination), orderings)


def _orderings(problem: Problem, order: Ints, pushback: Ints, bench: Ints, *, in_rows: bool) -> Orderings:
    """A pushback finishes each bench before the next, and keeps the problem's bench lead and sinking rate.

    The last block of a bench in `order` stands for the whole bench. With `in_rows`, its blocks keep their order too.
    """
    place = np.argsort(order)
    found = [np.empty((3, 0), np.int64)]

    def require(earlier: Ints | int, later: Ints | int, lag: int = 0) -> None:
        ordering = np.stack(np.broadcast_arrays(earlier, later, lag))
        is_possible = place[ordering[0]] < place[ordering[1]]  # A precedence file may force another order.
        found.append(ordering[:, is_possible])

    def wait_for_bench(last_blocks: dict[int, int], deepest: int, blocks: Ints, lag: int = 0) -> None:
        if benches := [number for number in last_blocks if number <= deepest]:
            require(last_blocks[max(benches)], blocks, lag)

    leaders_last_blocks: dict[int, int] = {}
    for number in np.unique(pushback):
        in_order = order[pushback[order] == number]
        last_blocks = dict(zip(bench[in_order].tolist(), in_order.tolist(), strict=True))
        for own_bench, last in last_blocks.items():
            blocks = in_order[bench[in_order] == own_bench]
            require(blocks[:-1], blocks[1:] if in_rows else last)
            wait_for_bench(last_blocks, own_bench - 1, blocks)
            for lead in problem.rules_of(BenchLead):
                wait_for_bench(leaders_last_blocks, own_bench + lead.benches, blocks)
            for rate in problem.rules_of(SinkingRate):
                wait_for_bench(last_blocks, own_bench - rate.benches, blocks, lag=1)
        leaders_last_blocks = last_blocks
    return Orderings(*np.concatenate(found, axis=1))


@kernel
def _fill(order: Ints, starts: Ints, waits_for: Ints, lags: Ints, use: Floats, cap: Floats) -> Ints:
    """Each period takes blocks in order until one does not fit, passing over those that must still wait."""
    period = np.full(len(order), len(cap), np.int32)
    for now in range(len(cap)):
        room = cap[now] * (1 + 1e-12)
        for block in order:
            ready = period[block] == len(cap)
            for arc in range(starts[block], starts[block + 1] if ready else 0):
                ready &= period[waits_for[arc]] + lags[arc] <= now
            if ready:
                if (use[block] > room).any():
                    break
                room -= use[block]
                period[block] = now
    return period
