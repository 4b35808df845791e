"""The conventional schedule: each pushback from its top bench down."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.graph import Arcs
from engine.closure.solver import ClosureSolver
from engine.kernels import kernel
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.candidates import Candidate
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.reclaiming.finishing import as_schedule, closed_in_time, with_waste_piled
from engine.scheduling.rules import BenchLead, Capacity, ColumnDrop, SinkingRate
from engine.scheduling.shaping.fixed import compile_kernels, schedule_fixed

METHOD = "pushbacks"


def prepare(settings: ScheduleSettings) -> None:
    """A first run must not spend its time limit compiling."""
    if settings.time_limit:
        compile_kernels()


def run(inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    """The plain schedule comes at once, and the search for the best one follows."""
    incumbent.offer(plain_schedule(incumbent.problem, inputs))
    schedule_fixed(inputs, incumbent)


def plain_schedule(problem: Problem, inputs: ScheduleInputs) -> Schedule:
    """One pushback after another, with no tuning. It keeps the capacities, and may miss any other limit."""
    presolved = Presolved.of(problem, inputs.pushback > 0)
    lead = next((rule.benches for rule in problem.rules_of(BenchLead)), inputs.model.grid.shape[2])
    blocks, index = presolved.blocks, np.arange(len(presolved))
    cells, pushback = inputs.model.cells[blocks], inputs.pushback[blocks]
    bench = inputs.model.grid.benches(cells)
    order = presolved.arcs.in_order(np.lexsort((cells, pushback, bench + (pushback - 1) * lead)))
    column = cells % (inputs.model.grid.shape[0] * inputs.model.grid.shape[1])
    earlier, later, lag = _orderings(problem, order, pushback, bench, column)

    tails = np.concatenate([presolved.arcs.tails(), later])
    heads = np.concatenate([presolved.arcs.heads, earlier])
    lags = np.concatenate([np.zeros(len(presolved.arcs.heads), np.int64), lag])
    waits = Arcs.from_pairs(len(presolved), tails, heads)
    lags = lags[np.argsort(tails, kind="stable")]

    best = inputs.destination[blocks]
    destination = np.where(np.isfinite(presolved.values[index, best]), best, presolved.values.argmax(axis=1))
    is_capacity = np.array([isinstance(row.rule, Capacity) and row.sign > 0 for row in presolved.rows], bool)
    use = np.ascontiguousarray(presolved.use[index, destination][:, is_capacity])
    period = _fill(order, waits.starts, waits.heads, lags, use, np.ascontiguousarray(presolved.cap[:, is_capacity]))

    reached = np.flatnonzero(period < presolved.periods)
    worth = presolved.values[index, destination][reached] * presolved.problem.discount[period[reached]]
    period[reached[~ClosureSolver(waits.graph()).solve(worth, reached)]] = presolved.periods  # Stripping left unpaid.
    return as_schedule(
        presolved, METHOD, closed_in_time(presolved, with_waste_piled(presolved, Candidate(period, destination)))
    )


def _orderings(problem: Problem, order: Ints, pushback: Ints, bench: Ints, column: Ints) -> Ints:
    """Rows of an earlier block, a later one, and the periods between them, which keep the problem's rules on benches.

    The blocks of a bench keep their `order`, so the last of them stands for the whole bench.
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
        for own_bench in last_blocks:
            blocks = in_order[bench[in_order] == own_bench]
            require(blocks[:-1], blocks[1:])
            wait_for_bench(last_blocks, own_bench - 1, blocks)
            for lead in problem.rules_of(BenchLead):
                wait_for_bench(leaders_last_blocks, own_bench + lead.benches, blocks)
            for rate in problem.rules_of(SinkingRate):
                wait_for_bench(last_blocks, own_bench - rate.benches, blocks, lag=1)
        leaders_last_blocks = last_blocks
    for drop in problem.rules_of(ColumnDrop):
        down_columns = np.lexsort((bench, column))
        depth = (column.astype(np.int64) * (bench.max(initial=0) + 1) + bench)[down_columns]
        above = np.searchsorted(depth, depth - drop.benches, side="right") - 1
        has_one = (above >= 0) & (column[down_columns[above]] == column[down_columns])
        require(down_columns[above[has_one]], down_columns[has_one], lag=1)
    return np.concatenate(found, axis=1)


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
