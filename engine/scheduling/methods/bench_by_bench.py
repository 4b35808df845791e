"""The conventional schedule: each pushback from its top bench down, in one fixed order of blocks."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.closure.graph import Arcs
from engine.closure.solver import ClosureSolver
from engine.kernels import kernel
from engine.model.blocks import BlockModel
from engine.model.settings import ScheduleSettings
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.methods.optimise.annealing import Annealer, Candidate, Cooling, Rules, overloads
from engine.scheduling.presolve import Presolved


def bench_by_bench(
    model: BlockModel, pushback: Ints, best: Ints, settings: ScheduleSettings, incumbent: Incumbent
) -> None:
    """Fill the periods in sequence. If that misses a limit, tune where they end and where blocks go.

    If that fails too, the order within each bench is set free. Then, unless a lead is given, shorter and shorter
    leads are tried: they work wider benches, which expose and blend more ore.
    """
    presolved = Presolved.of(incumbent.problem, pushback > 0)
    depth, random = model.grid.shape[2], np.random.default_rng(settings.seed)
    sweeps = min(max(4e7 / max(len(presolved), 1), 6000), 30_000)
    halving = [depth >> times for times in range(1, depth.bit_length() + 1)]
    leads = [depth, depth, *halving] if settings.bench_lead is None else [settings.bench_lead] * 4
    for attempt, lead in enumerate(leads):
        filled, trimmed, rules = _sequence(presolved, model, pushback, best, lead, settings, in_rows=attempt == 0)
        incumbent.offer(presolved.schedule(settings.method, trimmed.period, trimmed.destination))
        # The optimiser takes the untuned schedule as its first.
        if settings.method != "pushbacks" or not len(presolved) or overloads(presolved, trimmed).max() <= 1e-9:
            return
        prices = np.zeros(presolved.cap.shape)
        found, last, _ = Annealer(presolved, random, rules).run(
            filled, prices, Cooling(5), sweeps, incumbent.remaining / 2, lambda _: not incumbent.stopped
        )
        incumbent.offer(presolved.schedule(settings.method, (found or last).period, (found or last).destination))
        if found or incumbent.stopped:
            return


def _sequence(
    presolved: Presolved,
    model: BlockModel,
    pushback: Ints,
    best: Ints,
    lead: int,
    settings: ScheduleSettings,
    *,
    in_rows: bool,
) -> tuple[Candidate, Candidate, Rules]:
    """The periods filled to capacity; the same without stripping that the horizon leaves unpaid; and the order."""
    blocks, index = presolved.blocks, np.arange(len(presolved))
    cells, phase = model.cells[blocks], pushback[blocks] - 1
    bench = model.grid.benches(cells)
    order = presolved.arcs.in_order(np.lexsort((cells, phase, bench + phase * lead)))
    rules = _rules(order, phase, bench, settings, in_rows=in_rows)
    tails = np.concatenate([presolved.arcs.tails(), rules.later])
    waits = Arcs.from_pairs(len(presolved), tails, np.concatenate([presolved.arcs.heads, rules.earlier]))
    lags = np.concatenate([np.zeros(len(presolved.arcs.heads), np.int64), rules.lag])[np.argsort(tails, kind="stable")]

    where = np.where(np.isfinite(presolved.values[index, best[blocks]]), best[blocks], presolved.values.argmax(axis=1))
    capacities = np.array([row.sign > 0 and row.limit.per is None for row in presolved.rows])
    use = np.ascontiguousarray(presolved.use[index, where][:, capacities])
    period = _fill(order, waits.starts, waits.heads, lags, use, np.ascontiguousarray(presolved.cap[:, capacities]))

    reached, trimmed = np.flatnonzero(period < presolved.periods), period.copy()
    worth = presolved.values[index, where][reached] * presolved.problem.discount[period[reached]]
    trimmed[reached[~ClosureSolver(waits.graph()).solve(worth, reached)]] = presolved.periods
    return Candidate(period, where), Candidate(trimmed, where), rules


def _rules(order: Ints, phase: Ints, bench: Ints, settings: ScheduleSettings, *, in_rows: bool) -> Rules:
    """A pushback finishes each bench before the next, keeps its lead, and works only so many benches a period.

    The last block of a bench in `order` stands for the whole bench. With `in_rows`, its blocks keep their order too.
    """
    place, lead, most = np.argsort(order), settings.bench_lead, settings.max_benches
    rules = [np.empty((3, 0), np.int64)]

    def require(earlier: Ints | int, later: Ints | int, lag: int = 0) -> None:
        rule = np.stack(np.broadcast_arrays(earlier, later, lag))
        rules.append(rule[:, place[rule[0]] < place[rule[1]]])  # A precedence file may force another order.

    ends_before: dict[int, int] = {}
    for number in np.unique(phase):
        run = order[phase[order] == number]
        ends = dict(zip(bench[run].tolist(), run.tolist(), strict=True))
        for level, last in ends.items():
            blocks = run[bench[run] == level]
            require(blocks[:-1], blocks[1:] if in_rows else last)
            for among, lowest, lag in (
                (ends, level - 1, 0),
                (ends_before, -1 if lead is None else level + lead, 0),
                (ends, -1 if most is None else level - most, 1),
            ):
                if above := [at for at in among if at <= lowest]:
                    require(among[max(above)], blocks, lag)
        ends_before = ends
    return Rules(*np.concatenate(rules, axis=1))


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
