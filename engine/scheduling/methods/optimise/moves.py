"""The annealer's inner loop: move one block by one period, or send it somewhere else.

A block may move earlier when nothing that it needs shares its period, and later when nothing that needs it does.
Counts of both are kept, so most blocks are passed over in constant time.

Limits are soft. A row that is `over` its cap costs an augmented Lagrangian: its price, plus a spring. To a first
order, room left in one period then pays for excess in another, so blocks trade places one at a time with no
barrier between. `hardness` blends this into the true cost, which is nothing under the cap and a wall above it.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels import bare_kernel, inlined


class Site(NamedTuple):
    """The fixed arrays of a `Presolved`. `discount` ends with a 0 for never. See `Rules` for the last three."""

    values: Floats
    use: Floats
    cap: Floats
    discount: Floats
    need_starts: Ints
    needs: Ints
    feed_starts: Ints
    feeds: Ints
    rule_starts: Ints
    rule_blocks: Ints
    rule_lags: Ints


class State(NamedTuple):
    """`above` and `below` count a block's predecessors and successors in its own period.

    `over` (load less cap), `price` and `wall` are by `[period, row]`. `worth` holds the NPV, then that of the
    best feasible state seen, which is kept in `best`.
    """

    period: Ints
    destination: Ints
    above: Ints
    below: Ints
    over: Floats
    price: Floats
    wall: Floats
    worth: Floats
    best: Ints
    random: Ints


_PRICE_RATE = 0.05
_SWITCH_EVERY = 4


@inlined
def _cost(over: float, price: float, wall: float, spring: float, hardness: float) -> float:
    pull = max(price + spring * over, 0.0)
    return (1 - hardness) / (2 * spring) * pull * pull + hardness * wall * max(over, 0.0)


@inlined
def _change(state: State, period: int, row: int, added: float, spring: float, hardness: float) -> float:
    over, price, wall = state.over[period, row], state.price[period, row], state.wall[period, row]
    return _cost(over + added, price, wall, spring, hardness) - _cost(over, price, wall, spring, hardness)


@inlined
def _allowed(site: Site, period: Ints, block: int, to: int) -> bool:
    never, allowed = len(site.cap), True
    for rule in range(site.rule_starts[block], site.rule_starts[block + 1]):
        other, lag = period[site.rule_blocks[rule]], site.rule_lags[rule]
        first, second = (other, to) if lag > 0 else (to, other)
        allowed &= second == never or second >= first + abs(lag) - 1
    return allowed


@inlined
def _uncovers(site: Site, state: State, block: int, when: int, covered_by: int) -> float:
    """The exposure load of this block's successors in period `when` that have `covered_by` predecessors there."""
    load = 0.0
    for arc in range(site.feed_starts[block], site.feed_starts[block + 1]):
        other = site.feeds[arc]
        if state.period[other] == when and state.above[other] == covered_by:
            load += site.use[other, state.destination[other], -1]
    return load


@inlined
def _is_free(site: Site, period: Ints, block: int, when: int) -> bool:
    free = True
    for arc in range(site.need_starts[block], site.need_starts[block + 1]):
        if period[site.needs[arc]] == when:
            free = False
            break
    return free


@inlined
def _recount(starts: Ints, others: Ints, period: Ints, counts: Ints, block: int, old: int, new: int) -> int:
    shared = 0
    for arc in range(starts[block], starts[block + 1]):
        other = others[arc]
        joins = period[other] == new
        counts[other] += np.int32(joins) - np.int32(period[other] == old)
        shared += joins
    return shared


@bare_kernel
def sweep(
    site: Site,
    state: State,
    sweeps: int,
    temperature: float,
    spring: float,
    hardness: float,
    growth: tuple[float, float],
    luck: Floats,
) -> None:
    """Offer every block a move, `sweeps` times over. `luck` is 4,096 draws from an exponential distribution.

    After each sweep, a wall is multiplied by `growth[0]` if its row is broken, and by `growth[1]` if not.
    """
    values, use, cap, discount = site.values, site.use, site.cap, site.discount
    period, destination, above, below, over = state.period, state.destination, state.above, state.below, state.over
    never, reserve = len(cap), cap.shape[1] - 1
    exposure = False
    for when in range(never):
        exposure |= cap[when, reserve] < np.inf
    random = state.random[0]
    for turn in range(sweeps):
        switching = turn % _SWITCH_EVERY == 0 and values.shape[1] > 1
        for block in range(len(period)):
            old = period[block]
            earlier, later = above[block] == 0 and old > 0, below[block] == 0 and old < never
            if not (earlier or later or switching):
                continue
            random = random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            new = old if switching else old - 1 if random >> np.uint64(63) else old + 1
            if (new < old and not earlier) or (new > old and not later) or new == old == never:
                continue
            if new != old and not _allowed(site, period, block, new):
                continue

            # What leaving costs, and what it does to the exposure of the blocks below.
            was = destination[block]
            gain, freed, buried, free = -discount[old] * values[block, was], 0.0, 0.0, False
            if exposure:
                freed = -use[block, was, reserve] * (above[block] == 0)
                free = new > old or (above[block] == 0 if new == old else _is_free(site, period, block, new))
                if new < old < never:
                    freed += _uncovers(site, state, block, old, 1)
                elif old < new < never:
                    buried = -_uncovers(site, state, block, new, 0)
            if old < never and new != old:
                for row in range(reserve):
                    gain -= _change(state, old, row, -use[block, was, row], spring, hardness)
                if freed:
                    gain -= _change(state, old, reserve, freed, spring, hardness)

            best, chosen = (0.0 if new == never else -np.inf), was
            for where in range(values.shape[1] if new < never else 0):
                if values[block, where] == -np.inf or (new == old and where == was):
                    continue
                worth = discount[new] * values[block, where]
                for row in range(reserve):
                    added = use[block, where, row] - (use[block, was, row] if new == old else 0.0)
                    if added:
                        worth -= _change(state, new, row, added, spring, hardness)
                if exposure:
                    added = buried + free * use[block, where, reserve] + (freed if new == old else 0.0)
                    worth -= _change(state, new, reserve, added, spring, hardness)
                if worth > best:
                    best, chosen = worth, where
            if gain + best < -temperature * luck[(random >> np.uint64(40)) & np.uint64(4095)]:
                continue

            state.worth[0] += discount[new] * values[block, chosen] - discount[old] * values[block, was]
            for row in range(reserve):
                over[old, row] -= use[block, was, row]
                over[new, row] += use[block, chosen, row]
            over[old, reserve] += freed
            over[new, reserve] += buried + free * use[block, chosen, reserve]
            period[block], destination[block] = new, chosen
            if new != old:
                above[block] = _recount(site.need_starts, site.needs, period, below, block, old, new)
                below[block] = _recount(site.feed_starts, site.feeds, period, above, block, old, new)
        _review(site, state, spring, hardness, growth)
    state.random[0] = random


@inlined
def _review(site: Site, state: State, spring: float, hardness: float, growth: tuple[float, float]) -> None:
    """After a sweep: adjust the prices or the walls, and keep the state if it is the best feasible one."""
    feasible = True
    for when in range(len(site.cap)):
        for row in range(site.cap.shape[1]):
            over = state.over[when, row]
            broken = over > 1e-11 * (1 + abs(site.cap[when, row]))
            feasible &= not broken
            if hardness == 0:
                state.price[when, row] = max(state.price[when, row] + _PRICE_RATE * spring * over, 0.0)
            elif broken:
                state.wall[when, row] *= growth[0]
            else:
                state.wall[when, row] = max(state.wall[when, row] * growth[1], spring)
    if feasible and state.worth[0] > state.worth[1]:
        state.worth[1] = state.worth[0]
        for block in range(len(state.period)):
            state.best[0, block], state.best[1, block] = state.period[block], state.destination[block]
