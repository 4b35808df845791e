"""The inner loop that shapes a plan: a block, a strip or a square takes the pushback and period of a neighbour.

Slopes, bench order and the sinking rate are never broken. Limits, narrow ground and detached ground are charged for,
and so is the length of every wall, which keeps shapes compact.

Widths are tested in constant time for each square. A label n has the code `n + (n² << 32)`, and each square keeps the
sum of its cells' codes. Numbers whose mean is n and whose squares' mean is n² are all n, so the square holds only
that label and air exactly when the sum is the code times its cells of rock.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.kernels import bare_kernel, bare_step

BY_PUSHBACK, BY_PERIOD = 0, 1
"""The two labellings whose width is tested."""

NPV, WALLS, MINED, DETACHED, BEST = range(5)
"""The places in `State.totals`."""


class Ground(NamedTuple):
    """The fixed arrays of a `Site`. `discount` ends with a 0 for never.

    Attributes:
        content: That of the stockpiles' ledger, as is `only_stores`.
        exposure_row: -1 if there is none.
        steps: From a cell to those beside it (four), diagonal to it (four), and above and below it.
        rock: For each cell, how much is not air of the square that has its first corner there.
        weight_at: For each cell, the weight of its block.
        mines_all: Whether no block may be left in the ground, once it is mined.
        opens_pushbacks: Whether a block may leap to a pushback that no neighbour has.
        allowance: By labelling, the share of the mined tonnes that may be narrow.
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
    out_of_reach: Ints
    cells: Ints
    bench: Ints
    block_at: Ints
    steps: Ints
    is_air: Mask
    rock: Ints
    weight_at: Floats
    rows: int
    columns: int
    pushbacks: int
    max_benches: int
    lead: int
    is_fixed: bool
    mines_all: bool
    opens_pushbacks: bool
    allowance: Floats


class State(NamedTuple):
    """A draft, with all that is counted from it.

    Attributes:
        label: By `[block, labelling]`. Two more rows stand for rock that stays, and for air.
        over: Load less cap, by `[period, row]`, as are `price` and `penalty`.
        pile_worth: As `Books.worth`.
        life: How many periods may mine. Under a fixed cost, only a new timetable opens more.
        covered_by: For each block, how many that it needs share its period. It is kept only for exposed ore.
        tally: The blocks by `[pushback, period, bench]`; `span` has the first and last of those benches.
        sums: By `[labelling, cell]`, the sum of the codes in the square whose first corner is there.
        squares: By `[labelling, cell]`, how many squares of its own label it lies in.
        narrow: By labelling, the weight of the mined blocks that lie in none.
        stake: By `[labelling, cell]`, the weight that it is charged for when narrow. That of ground which stays narrow
            grows, until it pays to pass the fault on to the next bench, and so up the wall and out of the pit.
        is_detached: As last measured, or as taken on from a neighbour since.
        obstacle: For each block, the one above and the one below that last stood in the way of a move.
        best: The labels and destinations of the best state so far that kept every rule.
        scale: By period, what its heat and its charges are multiplied by. Late periods are worth little, and would
            otherwise melt away.
        work: Room for lists of blocks.
    """

    label: Ints
    destination: Ints
    over: Floats
    price: Floats
    penalty: Floats
    pile_worth: Floats
    life: int
    covered_by: Ints
    tally: Ints
    span: Ints
    sums: Ints
    squares: Ints
    narrow: Floats
    stake: Floats
    is_detached: Mask
    obstacle: Ints
    totals: Floats
    best: Ints
    scale: Floats
    work: Ints
    random: Ints


class Charges(NamedTuple):
    """In money. The limits' `spring` and `hardness` are those of `engine.scheduling.annealing.moves`.

    Attributes:
        narrow: For a block of mean weight that is narrow in its pushback; `narrow_by_period` likewise.
        wall: For a block's side that faces another pushback, and `front` for one that faces another period.
        floor: For a block that lies on another pushback, so that none thins out into a sheet.
        urging: By what part the stakes of narrow ground grow in a sweep, and `fading` by what part all fall back.
    """

    temperature: float
    spring: float
    hardness: float
    narrow: float
    narrow_by_period: float
    detached: float
    wall: float
    front: float
    floor: float
    urging: float
    fading: float


_PRICE_RATE = 0.05
_DIAGONAL = 0.6
_MOST_STAKE = 1000.0
_AIM = 0.9
"""The part of an allowance that narrow ground may take before its stakes grow."""


@bare_step
def _cost(over: float, price: float, penalty: float, spring: float, hardness: float) -> float:
    pull = max(price + spring * over, 0.0)
    return (1 - hardness) / (2 * spring) * pull * pull + hardness * penalty * max(over, 0.0)


@bare_step
def _load_cost(state: State, period: int, row: int, added: float, charges: Charges) -> float:
    over, price, penalty = state.over[period, row], state.price[period, row], state.penalty[period, row]
    spring, hardness = charges.spring * state.scale[period], charges.hardness
    return _cost(over + added, price, penalty, spring, hardness) - _cost(over, price, penalty, spring, hardness)


@bare_step
def _stored(ground: Ground, state: State, block: int, where: int, period: int) -> float:
    """The present value of what the block adds to a stockpile."""
    worth = 0.0
    for pile in range(ground.content.shape[2]):
        for item in range(ground.content.shape[3]):
            worth += ground.content[block, where, pile, item] * state.pile_worth[period, pile, item]
    return worth


@bare_step
def _spoils(ground: Ground, block: int, where: int, stored: float) -> bool:
    """A block that adds nothing to a pile is kept off it. Heat alone would otherwise fill the pile with waste."""
    is_piled = False
    for pile in range(ground.content.shape[2]):
        is_piled |= ground.content[block, where, pile, 0] > 0
    return is_piled and stored <= 0 and ground.only_stores


@bare_step
def _load(ground: Ground, state: State, block: int, period: int, sign: float, charges: Charges) -> float:
    """Add the block to a period, or take it out. Returns the gain."""
    if period == len(ground.cap):
        return 0.0
    where = state.destination[block]
    gain = sign * (ground.discount[period] * ground.values[block, where] + _stored(ground, state, block, where, period))
    state.totals[NPV] += gain
    for row in range(ground.cap.shape[1]):
        added = sign * ground.use[block, where, row]
        if added and (row != ground.exposure_row or state.covered_by[block] == 0):
            gain -= _load_cost(state, period, row, added, charges)
            state.over[period, row] += added
    return gain


@bare_step
def _best_destination(ground: Ground, state: State, block: int, period: int, charges: Charges) -> int:
    best, chosen = -np.inf, state.destination[block]
    for where in range(ground.values.shape[1] if period < len(ground.cap) else 0):
        if ground.values[block, where] == -np.inf:
            continue
        stored = _stored(ground, state, block, where, period)
        if _spoils(ground, block, where, stored):
            continue
        worth = ground.discount[period] * ground.values[block, where] + stored
        for row in range(ground.cap.shape[1]):
            added = ground.use[block, where, row]
            if added and (row != ground.exposure_row or state.covered_by[block] == 0):
                worth -= _load_cost(state, period, row, added, charges)
        if worth > best:
            best, chosen = worth, where
    return chosen


@bare_step
def _recover(ground: Ground, state: State, block: int, old: int, new: int, charges: Charges) -> float:
    """Bring the counts for exposed ore up to date, for a block that changes period. Returns the gain below it."""
    gain, row, shared = 0.0, ground.exposure_row, 0
    for arc in range(ground.need_starts[block], ground.need_starts[block + 1]):
        shared += state.label[ground.needs[arc], BY_PERIOD] == new
    state.covered_by[block] = shared
    for arc in range(ground.feed_starts[block], ground.feed_starts[block + 1]):
        other = ground.feeds[arc]
        period = state.label[other, BY_PERIOD]
        change = np.int32(period == new) - np.int32(period == old)
        state.covered_by[other] += change
        if change and period < len(ground.cap) and state.covered_by[other] == max(change, 0):
            added = -change * ground.use[other, state.destination[other], row]
            gain -= _load_cost(state, period, row, added, charges)
            state.over[period, row] += added
    return gain


@bare_step
def _relabel(ground: Ground, state: State, block: int, pushback: int, period: int, to: int, charges: Charges) -> float:
    """Move a block, to the destination `to` or if that is -1 to its best. Returns the gain, widths and walls apart."""
    old = state.label[block, BY_PERIOD]
    gain = _load(ground, state, block, old, -1.0, charges)
    if ground.exposure_row >= 0 and old != period:
        gain += _recover(ground, state, block, old, period, charges)
    state.label[block, BY_PUSHBACK], state.label[block, BY_PERIOD] = pushback, period
    state.destination[block] = to if to >= 0 else _best_destination(ground, state, block, period, charges)
    return gain + _load(ground, state, block, period, 1.0, charges)


@bare_step
def _wall_cost(ground: Ground, state: State, block: int, pushback: int, period: int, charges: Charges) -> float:
    """What the block's sides would cost more, with these labels in place of its own."""
    own_pushback, own_period = state.label[block, BY_PUSHBACK], state.label[block, BY_PERIOD]
    cost, air = 0.0, len(ground.cells) + 1
    for side in range(8):
        other = ground.block_at[ground.cells[block] + ground.steps[side]]
        if other != air:
            its_pushback, its_period = state.label[other, BY_PUSHBACK], state.label[other, BY_PERIOD]
            after = charges.wall if its_pushback != pushback else charges.front * (its_period != period)
            before = charges.wall if its_pushback != own_pushback else charges.front * (its_period != own_period)
            cost += (after - before) * (1.0 if side < 4 else _DIAGONAL)
    for side in range(8, 10):
        its_pushback = state.label[ground.block_at[ground.cells[block] + ground.steps[side]], BY_PUSHBACK]
        if its_pushback < ground.pushbacks:
            is_floor = its_pushback != pushback and pushback < ground.pushbacks
            was_floor = its_pushback != own_pushback and own_pushback < ground.pushbacks
            cost += charges.floor * (np.int32(is_floor) - np.int32(was_floor))
    return cost


@bare_step
def _keeps_order(ground: Ground, state: State, pushback: int, period: int, bench: int) -> bool:
    """Whether the pushback may work this bench in this period."""
    never, span = len(ground.cap), state.span
    if pushback == ground.pushbacks or state.tally[pushback, period, bench]:
        return True
    top, bottom = min(span[pushback, period, 0], bench), max(span[pushback, period, 1], bench)
    if period < never and bottom - top >= ground.max_benches:
        return False
    has_follower, has_leader = ground.lead >= 0 and pushback + 1 < ground.pushbacks, ground.lead >= 0 and pushback > 0
    for other in range(period):
        if span[pushback, other, 1] > bench:
            return False
        if has_follower and span[pushback + 1, other, 1] >= max(bench - ground.lead, 0):
            return False
    for other in range(period + 1, never + 1):
        if span[pushback, other, 0] < bench:
            return False
        if has_leader and span[pushback - 1, other, 0] <= bench + ground.lead:
            return False
    return True


@bare_step
def _is_held(ground: Ground, state: State, block: int, pushback: int, period: int) -> bool:
    """A quick test: whether what last stood in the block's way still does, or its column would drop too far."""
    label, above, below = state.label, state.obstacle[block, 0], state.obstacle[block, 1]
    if above >= 0 and (label[above, BY_PUSHBACK] > pushback or label[above, BY_PERIOD] > period):
        return True
    if below >= 0 and (label[below, BY_PUSHBACK] < pushback or label[below, BY_PERIOD] < period):
        return True
    over, under = ground.out_of_reach[block, 0], ground.out_of_reach[block, 1]
    return period < len(ground.cap) and (label[over, BY_PERIOD] == period or label[under, BY_PERIOD] == period)


@bare_step
def _keeps_slopes(ground: Ground, state: State, block: int, pushback: int, period: int) -> bool:
    label = state.label
    if pushback < label[block, BY_PUSHBACK] or period < label[block, BY_PERIOD]:
        for arc in range(ground.need_starts[block], ground.need_starts[block + 1]):
            other = ground.needs[arc]
            if label[other, BY_PUSHBACK] > pushback or label[other, BY_PERIOD] > period:
                state.obstacle[block, 0] = other
                return False
    if pushback > label[block, BY_PUSHBACK] or period > label[block, BY_PERIOD]:
        for arc in range(ground.feed_starts[block], ground.feed_starts[block + 1]):
            other = ground.feeds[arc]
            if label[other, BY_PUSHBACK] < pushback or label[other, BY_PERIOD] < period:
                state.obstacle[block, 1] = other
                return False
    return True


@bare_step
def _code(label: int, none: int) -> int:
    number = int(np.int64(label + 1))
    return 0 if label == none else number + (number * number << 32)


@bare_step
def _cover(ground: Ground, state: State, labelling: int, corner: int, change: int, moved: int) -> float:
    """Count a square in or out. Returns the weight that turns narrow, less what turns wide, the `moved` cell apart."""
    turned, squares = 0.0, state.squares
    for row in range(ground.rows):
        first = corner + row * ground.steps[2]
        for cell in range(first, first + ground.columns):
            before = squares[labelling, cell]
            squares[labelling, cell] = before + change
            if before + min(change, 0) == 0 and cell != moved:
                turned -= change * state.stake[labelling, cell]
    return turned


@bare_step
def _measure(ground: Ground, state: State, labelling: int, cell: int, old: int, new: int) -> float:
    """Bring the squares up to date for a cell whose code changes. Returns the narrow weight that this adds."""
    if old == new or ground.is_air[cell]:
        return 0.0
    weight = state.stake[labelling, cell]
    added = -weight if old and state.squares[labelling, cell] == 0 else 0.0
    for row in range(ground.rows):
        last = cell - row * ground.steps[2]
        for corner in range(last - ground.columns + 1, last + 1):
            before, rock = state.sums[labelling, corner], ground.rock[corner]
            after = before + new - old
            state.sums[labelling, corner] = after
            if old and before == rock * old:
                added += _cover(ground, state, labelling, corner, -1, cell)
            if new and after == rock * new:
                added += _cover(ground, state, labelling, corner, 1, cell)
    if new and state.squares[labelling, cell] == 0:
        added += weight
    return added


@bare_step
def _recount(state: State, pushback: int, period: int, bench: int, change: int) -> None:
    before = state.tally[pushback, period, bench]
    state.tally[pushback, period, bench] = before + change
    if before == 0 or before + change == 0:
        top, bottom = 1 << 30, -1
        for each in range(state.tally.shape[2]):
            if state.tally[pushback, period, each]:
                top, bottom = min(top, each), each
        state.span[pushback, period, 0], state.span[pushback, period, 1] = top, bottom


@bare_step
def _gather(ground: Ground, state: State, block: int, rows: int, columns: int, random: int) -> int:
    """List in `work[0]` the blocks that share this one's labels, in a rectangle placed at random over it."""
    label, size = state.label, 0
    corner = ground.cells[block] - (random % rows) * ground.steps[2] - (random >> 8) % columns
    for row in range(rows):
        for column in range(columns):
            other = ground.block_at[corner + row * ground.steps[2] + column]
            if other < len(ground.cells) and label[other, 0] == label[block, 0] and label[other, 1] == label[block, 1]:
                state.work[0, size] = other
                size += 1
    return size


@bare_step
def _try(ground: Ground, state: State, size: int, to: tuple[int, int, int], slack: float, charges: Charges) -> None:
    """Move the listed blocks, and move them back if that loses more than `slack`.

    `to` is their pushback and period, and the block that they take these from; or themselves, if there is none.
    """
    pushback, period, source = to
    blocks, destinations, never = state.work[0], state.work[1], len(ground.cap)
    first = blocks[0]
    old_pushback, old_period = state.label[first, BY_PUSHBACK], state.label[first, BY_PERIOD]
    for place in range(size):
        if _is_held(ground, state, blocks[place], pushback, period):
            return
        if not _keeps_slopes(ground, state, blocks[place], pushback, period):
            return

    # A move that starts on wide ground seldom widens any, so it must pay before widths are measured.
    narrow_charges, may_gain = (charges.narrow, charges.narrow_by_period), 0.0
    for labelling in range(2):
        for block in (first, blocks[size - 1], min(source, len(ground.cells) - 1)):
            if state.squares[labelling, ground.cells[block]] == 0 and state.label[block, BY_PERIOD] < never:
                stake = state.stake[labelling, ground.cells[block]]
                may_gain += narrow_charges[labelling] * stake * ground.rows * ground.columns

    detaches = state.is_detached[source] and period < never
    scale = state.scale[min(period, old_period)]
    gain, walls, weight, detached = slack, 0.0, 0.0, 0.0
    for place in range(size):
        block = blocks[place]
        destinations[place] = state.destination[block]
        walls += _wall_cost(ground, state, block, pushback, period, charges)
        gain += _relabel(ground, state, block, pushback, period, -1, charges) / scale
        weight += ground.weight_at[ground.cells[block]]
        detached += ground.weight_at[ground.cells[block]] * (np.int32(detaches) - np.int32(state.is_detached[block]))
    gain -= walls + charges.detached * detached * (pushback != old_pushback)

    old_codes = _code(old_pushback, ground.pushbacks), _code(old_period, never)
    codes = _code(pushback, ground.pushbacks), _code(period, never)
    measured = 0
    while measured < 2 and gain + may_gain >= 0:
        for place in range(size if narrow_charges[measured] else 0):
            cell = ground.cells[blocks[place]]
            gain -= narrow_charges[measured] * _measure(
                ground, state, measured, cell, old_codes[measured], codes[measured]
            )
        measured += 1

    if measured < 2 or gain < 0:
        for place in range(size - 1, -1, -1):
            block = blocks[place]
            _relabel(ground, state, block, old_pushback, old_period, destinations[place], charges)
            for labelling in range(measured):
                if narrow_charges[labelling]:
                    _measure(ground, state, labelling, ground.cells[block], codes[labelling], old_codes[labelling])
        return
    _recount(state, old_pushback, old_period, ground.bench[first], -size)
    _recount(state, pushback, period, ground.bench[first], size)
    state.totals[WALLS] += walls * scale
    state.totals[MINED] += weight * (np.int32(period < never) - np.int32(old_period < never))
    for place in range(size if pushback != old_pushback else 0):
        state.is_detached[blocks[place]] = detaches


@bare_step
def _reroute(ground: Ground, state: State, block: int, random: int, slack: float, charges: Charges) -> None:
    """Offer a mined block another destination."""
    was, period, choices = state.destination[block], state.label[block, BY_PERIOD], ground.values.shape[1]
    where = (was + 1 + random % (choices - 1)) % choices
    stored = _stored(ground, state, block, where, period)
    if ground.values[block, where] == -np.inf or _spoils(ground, block, where, stored):
        return
    worth = ground.discount[period] * (ground.values[block, where] - ground.values[block, was])
    worth += stored - _stored(ground, state, block, was, period)
    gain, is_exposed = worth + slack * state.scale[period], state.covered_by[block] == 0
    for row in range(ground.cap.shape[1]):
        added = ground.use[block, where, row] - ground.use[block, was, row]
        if added and (row != ground.exposure_row or is_exposed):
            gain -= _load_cost(state, period, row, added, charges)
    if gain >= 0:
        for row in range(ground.cap.shape[1]):
            if row != ground.exposure_row or is_exposed:
                state.over[period, row] += ground.use[block, where, row] - ground.use[block, was, row]
        state.totals[NPV] += worth
        state.destination[block] = where


@bare_kernel
def sweep(ground: Ground, state: State, sweeps: int, charges: Charges, growth: float, noise: Floats) -> None:
    """Offer every block a move, `sweeps` times over. `noise` is 4,096 draws from an exponential distribution.

    After each sweep, the penalty on each broken row is multiplied by `growth`.
    """
    label, never, blocks = state.label, len(ground.cap), len(ground.cells)
    seed = state.random[0]
    for _ in range(sweeps):
        for block in range(blocks):
            seed = seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            random = int(np.int64(seed >> np.uint64(16)))
            kind, shape, draw = random >> 43, (random >> 40) & 7, (random >> 28) & 4095
            own_pushback, own_period = label[block, BY_PUSHBACK], label[block, BY_PERIOD]
            side, source = kind & 3, block
            if kind < 28:
                side = side if kind < 24 else 8 + (kind & 1)
                source = ground.block_at[ground.cells[block] + ground.steps[side]]
                pushback, period = label[source, BY_PUSHBACK], label[source, BY_PERIOD]
                if source > blocks:
                    continue
            elif kind < 31:
                if own_period < never and ground.values.shape[1] > 1:
                    _reroute(ground, state, block, random & 0xFFFF, charges.temperature * noise[draw], charges)
                continue
            else:  # A leap, which can open a pushback or a period that no neighbour has.
                side, period = 8, (random >> 16 & 0xFFF) % (never + 1)
                pushback = (random & 0xFFFF) % ground.pushbacks if ground.opens_pushbacks else own_pushback
                if period == never:
                    pushback = ground.pushbacks
                elif pushback == ground.pushbacks or period >= state.life:
                    continue
            if ground.is_fixed:
                pushback = own_pushback
                if pushback == ground.pushbacks or (ground.mines_all and period == never):
                    continue
            if (pushback == own_pushback and period == own_period) or _is_held(ground, state, block, pushback, period):
                continue
            if not _keeps_order(ground, state, pushback, period, ground.bench[block]):
                continue
            rows, columns = 1, 1
            if shape == 0 or (side >= 8 and shape < 4):
                rows, columns = (ground.rows, ground.columns)
            elif shape < 3:  # A strip along the wall.
                rows, columns = (ground.rows, 1) if side < 2 else (1, ground.columns)
            size = _gather(ground, state, block, rows, columns, random & 0xFFFF)
            _try(ground, state, size, (pushback, period, source), charges.temperature * noise[draw], charges)
        _review(ground, state, charges, growth)
    state.random[0] = seed


@bare_step
def _weigh_narrow(ground: Ground, state: State, labelling: int, urging: float, fading: float) -> None:
    """Total the narrow ground. While there is too much, its stakes grow; and all stakes fade back to their weights."""
    faulty = state.narrow[labelling] + state.totals[DETACHED] * (labelling == BY_PUSHBACK)
    growth = 1 + urging * (faulty > _AIM * ground.allowance[labelling] * state.totals[MINED])
    narrow = 0.0
    for block in range(len(ground.cells)):
        cell = ground.cells[block]
        weight, stake = ground.weight_at[cell], state.stake[labelling, cell]
        if state.squares[labelling, cell] == 0 and state.label[block, BY_PERIOD] < len(ground.cap):
            narrow += weight
            stake = min(stake * growth, _MOST_STAKE * weight)
        state.stake[labelling, cell] = stake + fading * (weight - stake)
    state.narrow[labelling] = narrow


@bare_step
def _review(ground: Ground, state: State, charges: Charges, growth: float) -> None:
    """After a sweep: adjust the prices or the penalties, and keep the state if it is the best that keeps every rule."""
    is_sound = True
    for period in range(len(ground.cap)):
        for row in range(ground.cap.shape[1]):
            over = state.over[period, row]
            is_broken = over > 1e-10 * (1 + abs(ground.cap[period, row]))
            is_sound &= not is_broken
            if charges.hardness == 0:
                step = _PRICE_RATE * charges.spring * state.scale[period] * over
                state.price[period, row] = max(state.price[period, row] + step, 0.0)
            elif is_broken:
                state.penalty[period, row] *= growth
    totals = state.totals
    for labelling in range(2):
        _weigh_narrow(ground, state, labelling, charges.urging, charges.fading)
        is_sound &= state.narrow[labelling] <= ground.allowance[labelling] * totals[MINED] + 1e-7
    if not is_sound or totals[NPV] - totals[WALLS] <= totals[BEST]:
        return
    if charges.detached:
        find_detached(ground, state)
        if state.narrow[BY_PUSHBACK] + totals[DETACHED] > ground.allowance[BY_PUSHBACK] * totals[MINED] + 1e-7:
            return
    totals[BEST] = totals[NPV] - totals[WALLS]
    for block in range(len(ground.cells)):
        state.best[0, block], state.best[1, block] = state.label[block, BY_PUSHBACK], state.label[block, BY_PERIOD]
        state.best[2, block] = state.destination[block]


@bare_kernel
def find_detached(ground: Ground, state: State) -> None:
    """Mark the mined blocks outside their pushback's heaviest body, and total those of them that are not narrow."""
    queue, body, never, blocks = state.work[0], state.work[1], len(ground.cap), len(ground.cells)
    heaviest, its_weight = state.work[2], state.work[3]
    for block in range(blocks):
        body[block] = -1
    for pushback in range(ground.pushbacks):
        its_weight[pushback] = -1
    for first in range(blocks):
        pushback = state.label[first, BY_PUSHBACK]
        if body[first] >= 0 or state.label[first, BY_PERIOD] == never:
            continue
        queue[0], body[first], size, weight = first, first, 1, 0.0
        while size:
            size -= 1
            cell = ground.cells[queue[size]]
            weight += ground.weight_at[cell]
            for layer in (cell + ground.steps[8], np.int64(cell), cell + ground.steps[9]):
                for side in range(9):
                    other = ground.block_at[layer + (ground.steps[side] if side < 8 else 0)]
                    if other < blocks and body[other] < 0 and state.label[other, BY_PUSHBACK] == pushback:
                        queue[size], body[other] = other, first
                        size += 1
        if weight * 1e6 > its_weight[pushback]:
            heaviest[pushback], its_weight[pushback] = first, weight * 1e6
    state.totals[DETACHED] = 0.0
    for block in range(blocks):
        state.is_detached[block] = body[block] >= 0 and body[block] != heaviest[state.label[block, BY_PUSHBACK]]
        if state.is_detached[block] and state.squares[BY_PUSHBACK, ground.cells[block]]:
            state.totals[DETACHED] += ground.weight_at[ground.cells[block]]


@bare_kernel
def measure_all(ground: Ground, state: State) -> None:
    """Fill in the squares and the counts of a new state, in which they are zero."""
    for block in range(len(ground.cells)):
        pushback, period = state.label[block, BY_PUSHBACK], state.label[block, BY_PERIOD]
        _recount(state, pushback, period, ground.bench[block], 1)
        for labelling, none in ((BY_PUSHBACK, ground.pushbacks), (BY_PERIOD, len(ground.cap))):
            _measure(ground, state, labelling, ground.cells[block], 0, _code(state.label[block, labelling], none))
    for labelling in range(2):
        _weigh_narrow(ground, state, labelling, 0.0, 0.0)
