"""The inner loop that times fixed pushbacks: it anneals how far down each has come by the end of each period.

A depth counts `STEPS` to a bench, from the top of the site. Column 0 of `depth` is the start, and column t + 1 the end
of period t.

A period's best cash flow, over all cut-offs and routes, is a linear program. By duality it is the least, over all
prices on its limits, of what its blocks earn at those prices plus the price of the capacity. So a few dozen trial
prices and one running total for each give it in well under a microsecond.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels import bare_kernel, bare_step

STEPS = 16


class Benches(NamedTuple):
    """The pushbacks, summed by bench.

    Attributes:
        running: By `[pushback, bench, column]`, the total of all higher benches. The columns are the earnings at each
            trial price, then the load on each row that no destination changes, then the ore that counts as exposed.
        credit: By `[period, trial]`, the price of the period's capacities.
        cap: By `[period, column]`, for the columns after the trials.
        unit: For each of those columns, the load whose excess costs one `stiffness`.
        fixed_costs: By period. Those after the last that mines are paid only if their reclaim is worth more.
        needs: By `[lag, pushback, other, benches]`: to work in its first so many benches, a pushback needs the
            other to have finished this many, by the end of the same period or with a lag of the one before.
        reach: The reverse: how many it may work in, when the other has finished so many.
        extent: For each pushback, the depth at which it starts and that at which it ends.
    """

    running: Floats
    credit: Floats
    cap: Floats
    unit: Floats
    discount: Floats
    fixed_costs: Floats
    needs: Ints
    reach: Ints
    extent: Ints
    max_benches: int


@bare_step
def _add(benches: Benches, totals: Floats, pushback: int, depth: int, sign: float) -> None:
    bench, part = depth // STEPS, sign * (depth % STEPS) / STEPS
    upper, lower = benches.running[pushback, bench], benches.running[pushback, bench + 1]
    for column in range(len(totals)):
        totals[column] += (sign - part) * upper[column] + part * lower[column]


@bare_step
def _exposed(benches: Benches, pushback: int, depth: int) -> float:
    bench, part = depth // STEPS, (depth % STEPS) / STEPS
    return (1 - part) * benches.running[pushback, bench, -1] + part * benches.running[pushback, bench + 1, -1]


@bare_step
def _worth(benches: Benches, depth: Ints, period: int, totals: Floats, stiffness: float) -> float:
    """Fill in a period's totals, and return its discounted cash flow less the charge for the limits that it breaks."""
    trials, exposed, is_idle = benches.credit.shape[1], 0.0, True
    for column in range(len(totals)):
        totals[column] = 0.0
    for pushback in range(len(depth)):
        start, end = depth[pushback, period], depth[pushback, period + 1]
        if end > start:
            is_idle = False
            _add(benches, totals, pushback, end, 1.0)
            _add(benches, totals, pushback, start, -1.0)
            exposed += _exposed(benches, pushback, min(end, start + STEPS)) - _exposed(benches, pushback, start)
    totals[-1] = exposed
    cash = np.inf
    for trial in range(trials):
        cash = min(cash, totals[trial] + benches.credit[period, trial])
    cash -= min(max(cash, 0.0), benches.fixed_costs[period]) * is_idle
    for column in range(benches.cap.shape[1]):
        excess = max(totals[trials + column] - benches.cap[period, column], 0.0) / benches.unit[column]
        cash -= stiffness * excess * excess
    return benches.discount[period] * cash


@bare_step
def _fixed_cost(benches: Benches, depth: Ints) -> float:
    """Discounted, of the periods up to the last that mines."""
    total, is_open = 0.0, False
    for period in range(len(benches.discount) - 1, -1, -1):
        for pushback in range(0 if is_open else len(depth)):
            is_open |= depth[pushback, period + 1] > depth[pushback, period]
        total += is_open * benches.discount[period] * benches.fixed_costs[period]
    return total


@bare_step
def _hold_back(benches: Benches, depth: Ints, first: int) -> None:
    """Lessen depths until every rule holds. Those of the pushbacks before `first` already keep them."""
    for pushback in range(first, len(depth)):
        for end in range(1, depth.shape[1]):
            start = depth[pushback, end - 1]
            if depth[pushback, end] > start:
                most = start // STEPS + benches.max_benches
                for other in range(pushback):
                    most = min(most, benches.reach[0, pushback, other, depth[other, end] // STEPS])
                    most = min(most, benches.reach[1, pushback, other, depth[other, end - 1] // STEPS])
                depth[pushback, end] = min(depth[pushback, end], most * STEPS, benches.extent[pushback, 1])
            depth[pushback, end] = max(depth[pushback, end], start)


@bare_step
def _make_way(benches: Benches, depth: Ints, pushback: int, end: int) -> None:
    """Deepen whatever this depth waits for."""
    for each in range(end, 0, -1):
        worked = min(-(-depth[pushback, each] // STEPS), benches.needs.shape[3] - 1)
        for other in range(pushback):
            for lag in range(2 if each > 1 else 1):
                needed = STEPS * benches.needs[lag, pushback, other, worked]
                depth[other, each - lag] = max(depth[other, each - lag], needed)
        if each > 1:
            depth[pushback, each - 1] = max(depth[pushback, each - 1], STEPS * (worked - benches.max_benches))


@bare_step
def _shift(benches: Benches, depth: Ints, pushback: int, first: int, last: int, steps: int) -> None:
    """Change the depths from column `first` to `last`. Earlier ones give way if they must."""
    for end in range(first, last + 1):
        depth[pushback, end] = min(max(depth[pushback, end] + steps, depth[pushback, 0]), benches.extent[pushback, 1])
    for end in range(first - 1, 0, -1):
        depth[pushback, end] = min(depth[pushback, end], depth[pushback, end + 1])


@bare_step
def _propose(benches: Benches, depth: Ints, random: int) -> None:
    pushbacks, periods = len(depth), depth.shape[1] - 1
    pushback, end = (random & 0x3FF) % pushbacks, 1 + (random >> 10 & 0x3FF) % periods
    kind, other, first = random >> 44, (random >> 20 & 0x3FF) % pushbacks, pushback
    steps = (1 + (random >> 30 & 3)) << (random >> 32 & 3) << (random >> 34 & 1)
    steps = steps if random >> 35 & 1 else -steps
    if random >> 36 & 1:  # Land on a whole bench.
        whole = (depth[pushback, end] + steps + (STEPS - 1) * (steps > 0)) // STEPS * STEPS
        steps = whole - depth[pushback, end]
    last = end if random >> 37 & 1 else min(end + (random >> 38 & 15), periods)
    if kind == 0:  # The pushback waits a period.
        for each in range(periods, end - 1, -1):
            depth[pushback, each] = depth[pushback, each - 1]
    elif kind == 1:  # It does two periods' work in one.
        for each in range(end, periods):
            depth[pushback, each] = depth[pushback, each + 1]
    elif kind == 2 and random >> 42 & 3 == 0 and benches.fixed_costs[min(end, periods - 1)] > 0:  # The mine closes.
        for each in range(len(depth)):
            for later in range(end, periods):
                depth[each, later + 1] = depth[each, end]
    elif kind == 3:  # It goes on to its end, however much stripping that takes.
        last, steps = end, benches.extent[pushback, 1]
        _shift(benches, depth, pushback, end, end, steps)
    else:
        _shift(benches, depth, pushback, end, last, steps)
        if kind < 8 and other != pushback:  # Another makes room, or takes it.
            _shift(benches, depth, other, end, last, -steps * (1 + (random >> 42 & 3)) // 2)
            first = min(first, other)
    if kind & 1 and steps > 0:
        _make_way(benches, depth, pushback, last)
        first = 0
    _hold_back(benches, depth, first)


@bare_kernel
def anneal(
    benches: Benches,
    depths: Ints,
    totals: Floats,
    worths: Floats,
    moves: int,
    temperatures: Floats,
    stiffnesses: Floats,
    seed: int,
    noise: Floats,
) -> float:
    """Make so many moves at each temperature, from and into `depths[0]`. Returns the last state's worth.

    `depths[1]` and `worths`, by `[2, period]`, are room to work in. `totals` ends as those of each period.
    """
    depth, trial, periods = depths[0], depths[1], len(totals)
    for end in range(periods, 0, -1):
        for pushback in range(len(depth) - 1, -1, -1):
            _make_way(benches, depth, pushback, end)
    _hold_back(benches, depth, 0)
    state, paid = np.uint64(seed), _fixed_cost(benches, depth)
    for stage in range(len(temperatures)):
        for period in range(periods):
            worths[0, period] = _worth(benches, depth, period, totals[period], stiffnesses[stage])
        for _ in range(moves):
            for pushback in range(len(depth)):
                for end in range(periods + 1):
                    trial[pushback, end] = depth[pushback, end]
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            _propose(benches, trial, int(np.int64(state >> np.uint64(16))))
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            gain, changed_before = temperatures[stage] * noise[state >> np.uint64(52)], False
            would_pay = _fixed_cost(benches, trial)
            gain += paid - would_pay
            for period in range(periods):
                changed = False
                for pushback in range(len(depth)):
                    changed |= trial[pushback, period + 1] != depth[pushback, period + 1]
                worths[1, period] = worths[0, period]
                if changed or changed_before:
                    worths[1, period] = _worth(benches, trial, period, totals[period], stiffnesses[stage])
                    gain += worths[1, period] - worths[0, period]
                changed_before = changed
            paid = would_pay if gain >= 0 else paid
            for period in range(periods if gain >= 0 else 0):
                worths[0, period] = worths[1, period]
                for pushback in range(len(depth)):
                    depth[pushback, period + 1] = trial[pushback, period + 1]
    worth = -paid
    for period in range(periods):
        worth += _worth(benches, depth, period, totals[period], stiffnesses[-1])
    return worth
