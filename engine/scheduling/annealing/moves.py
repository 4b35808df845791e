"""The annealer's inner loop: move one block by one period, or send it somewhere else.

A block may move earlier when nothing that it needs shares its period, and later when nothing that needs it does.
Counts of both are kept, so most blocks are passed over in constant time.

Limits are soft. A row that is `over` its cap costs an augmented Lagrangian: its price, plus a spring. To a first
order, room left in one period then pays for excess in another, so blocks trade places one at a time with no
barrier between. `hardness` blends this into the true cost: nothing under the cap, and a steep penalty above it.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels import bare_kernel, inlined


class Arrays(NamedTuple):
    """The fixed arrays of a `Presolved`. `discount` ends with a 0 for never.

    `exposure_row` is -1 if there is none. A block's `needs` are its predecessors, and its `feeds` its successors.
    `content` and `only_stores` are those of the stockpiles' ledger.
    """

    values: Floats
    use: Floats
    content: Floats
    only_stores: bool
    cap: Floats
    discount: Floats
    exposure_row: int
    need_starts: Ints
    needs: Ints
    feed_starts: Ints
    feeds: Ints


class State(NamedTuple):
    """`above` and `below` count a block's predecessors and successors in its own period.

    `over` (load less cap), `price` and `penalty` are by `[period, row]`. `worth` holds the NPV, then that of the
    best feasible state seen, which is kept in `best`. `pile_worth` is `Books.worth`.
    """

    period: Ints
    destination: Ints
    above: Ints
    below: Ints
    over: Floats
    price: Floats
    penalty: Floats
    pile_worth: Floats
    worth: Floats
    best: Ints
    random: Ints


_PRICE_RATE = 0.05
_SWITCH_EVERY = 4


@inlined
def _cost(over: float, price: float, penalty: float, spring: float, hardness: float) -> float:
    pull = max(price + spring * over, 0.0)
    return (1 - hardness) / (2 * spring) * pull * pull + hardness * penalty * max(over, 0.0)


@inlined
def _change(state: State, period: int, row: int, added: float, spring: float, hardness: float) -> float:
    over, price, penalty = state.over[period, row], state.price[period, row], state.penalty[period, row]
    return _cost(over + added, price, penalty, spring, hardness) - _cost(over, price, penalty, spring, hardness)


@inlined
def _stored(arrays: Arrays, state: State, block: int, where: int, when: int) -> float:
    """The present value of what the block adds to a stockpile."""
    worth = 0.0
    for pile in range(arrays.content.shape[2]):
        for item in range(arrays.content.shape[3]):
            worth += arrays.content[block, where, pile, item] * state.pile_worth[when, pile, item]
    return worth


@inlined
def _spoils(arrays: Arrays, block: int, where: int, stored: float) -> bool:
    """A block that adds nothing to a pile is kept off it. Heat alone would otherwise fill the pile with waste."""
    is_piled = False
    for pile in range(arrays.content.shape[2]):
        is_piled |= arrays.content[block, where, pile, 0] > 0
    return is_piled and stored <= 0 and arrays.only_stores


@inlined
def _uncovers(arrays: Arrays, state: State, block: int, when: int, covered_by: int) -> float:
    """The exposure load of this block's successors in period `when` that have `covered_by` predecessors there."""
    load = 0.0
    for arc in range(arrays.feed_starts[block], arrays.feed_starts[block + 1]):
        other = arrays.feeds[arc]
        if state.period[other] == when and state.above[other] == covered_by:
            load += arrays.use[other, state.destination[other], arrays.exposure_row]
    return load


@inlined
def _is_free(arrays: Arrays, period: Ints, block: int, when: int) -> bool:
    free = True
    for arc in range(arrays.need_starts[block], arrays.need_starts[block + 1]):
        if period[arrays.needs[arc]] == when:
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
    arrays: Arrays,
    state: State,
    sweeps: int,
    temperature: float,
    spring: float,
    hardness: float,
    growth: tuple[float, float],
    noise: Floats,
) -> None:
    """Offer every block a move, `sweeps` times over. `noise` is 4,096 draws from an exponential distribution.

    Throughout, the slopes hold, and `above`, `below`, `over` and the NPV are those of the state.
    After each sweep, a penalty is multiplied by `growth[0]` if its row is broken, and by `growth[1]` if not.
    """
    values, use, cap, discount = arrays.values, arrays.use, arrays.cap, arrays.discount
    period, destination, above, below, over = state.period, state.destination, state.above, state.below, state.over
    never, rows, reserve = len(cap), cap.shape[1], arrays.exposure_row
    exposure = reserve >= 0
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

            # What leaving costs, and what it does to the exposure of the blocks below.
            was = destination[block]
            was_worth = discount[old] * values[block, was] + _stored(arrays, state, block, was, old)
            gain, freed, buried, free = -was_worth, 0.0, 0.0, False
            if exposure:
                freed = -use[block, was, reserve] * (above[block] == 0)
                free = new > old or (above[block] == 0 if new == old else _is_free(arrays, period, block, new))
                if new < old < never:
                    freed += _uncovers(arrays, state, block, old, 1)
                elif old < new < never:
                    buried = -_uncovers(arrays, state, block, new, 0)
            if old < never and new != old:
                for row in range(rows):
                    if row != reserve:
                        gain -= _change(state, old, row, -use[block, was, row], spring, hardness)
                if freed:
                    gain -= _change(state, old, reserve, freed, spring, hardness)

            best, chosen = (0.0 if new == never else -np.inf), was
            for where in range(values.shape[1] if new < never else 0):
                if values[block, where] == -np.inf or (new == old and where == was):
                    continue
                stored = _stored(arrays, state, block, where, new)
                if _spoils(arrays, block, where, stored):
                    continue
                worth = discount[new] * values[block, where] + stored
                for row in range(rows):
                    added = use[block, where, row] - (use[block, was, row] if new == old else 0.0)
                    if added and row != reserve:
                        worth -= _change(state, new, row, added, spring, hardness)
                if exposure:
                    added = buried + free * use[block, where, reserve] + (freed if new == old else 0.0)
                    worth -= _change(state, new, reserve, added, spring, hardness)
                if worth > best:
                    best, chosen = worth, where
            if gain + best < -temperature * noise[(random >> np.uint64(40)) & np.uint64(4095)]:
                continue

            stored = _stored(arrays, state, block, chosen, new)
            state.worth[0] += discount[new] * values[block, chosen] + stored - was_worth
            for row in range(rows):
                if row == reserve:
                    over[old, row] += freed
                    over[new, row] += buried + free * use[block, chosen, row]
                else:
                    over[old, row] -= use[block, was, row]
                    over[new, row] += use[block, chosen, row]
            period[block], destination[block] = new, chosen
            if new != old:
                above[block] = _recount(arrays.need_starts, arrays.needs, period, below, block, old, new)
                below[block] = _recount(arrays.feed_starts, arrays.feeds, period, above, block, old, new)
        _review(arrays, state, spring, hardness, growth)
    state.random[0] = random


@inlined
def _review(arrays: Arrays, state: State, spring: float, hardness: float, growth: tuple[float, float]) -> None:
    """After a sweep: adjust the prices or the walls, and keep the state if it is the best feasible one."""
    feasible = True
    for when in range(len(arrays.cap)):
        for row in range(arrays.cap.shape[1]):
            over = state.over[when, row]
            broken = over > 1e-11 * (1 + abs(arrays.cap[when, row]))
            feasible &= not broken
            if hardness == 0:
                state.price[when, row] = max(state.price[when, row] + _PRICE_RATE * spring * over, 0.0)
            elif broken:
                state.penalty[when, row] *= growth[0]
            else:
                state.penalty[when, row] = max(state.penalty[when, row] * growth[1], spring)
    if feasible and state.worth[0] > state.worth[1]:
        state.worth[1] = state.worth[0]
        for block in range(len(state.period)):
            state.best[0, block], state.best[1, block] = state.period[block], state.destination[block]
