"""Roman and Gutjahr's block sequence (1973): dynamic programming over sets of mined blocks, one block a period."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.problem import Schedule

MOST_STATES, MOST_BLOCKS = 300_000, 1000
_TOO_MANY = "The block sequence would take more than {:,} {}, which is its limit. Use --method optimise."


class _Block(NamedTuple):
    """Sets of blocks are integers, with a bit for each. `bench` is empty if a bench may be entered anywhere."""

    bit: int
    needs: int
    bench: int
    beside: int
    value: float


_Layer = dict[int, tuple[float, int]]
"""For each set of one size: its best present value, and the bit of the last block in that order."""


def run(inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    """Of all the orders that mine the same set, only the best can begin the best sequence.

    The sequence ends at the set of highest present value, which is the pit's outline.
    """
    problem, count = incumbent.problem, len(inputs.model)
    value = problem.values[inputs.destination, np.arange(count)]
    blocks = np.flatnonzero(problem.precedence.cone(np.flatnonzero(value > 0)))
    if len(blocks) > MOST_BLOCKS:
        raise InputError(_TOO_MANY.format(MOST_BLOCKS, "blocks"))
    layers = _best_sets(_describe(blocks, value, inputs, incumbent), incumbent)

    paid = np.append(0, np.cumsum(problem.fixed_costs * problem.discount)).tolist()
    ends = (
        (total - paid[size], -size, mined) for size, layer in enumerate(layers) for mined, (total, _) in layer.items()
    )
    _, _, mined = max(ends)
    period = np.zeros(count, np.int32)
    for number in range(mined.bit_count(), 0, -1):
        _, bit = layers[number][mined]
        period[blocks[bit.bit_length() - 1]] = number
        mined ^= bit
    incumbent.offer(Schedule("sequence", period, np.where(period > 0, inputs.destination, 0)))


def _describe(blocks: Ints, value: Floats, inputs: ScheduleInputs, incumbent: Incumbent) -> list[_Block]:
    """With `one_entry`, a bench is entered once: every later block on it touches one that is mined."""
    arcs = incumbent.problem.precedence.within(blocks)
    index = inputs.model.grid.indices(inputs.model.cells[blocks])
    described = []
    for place, block in enumerate(blocks):
        apart = np.abs(index - index[place])
        same_bench = apart[:, 2] == 0
        needs = _bits(arcs.heads[arcs.starts[place] : arcs.starts[place + 1]])
        bench = _bits(np.flatnonzero(same_bench)) if inputs.settings.one_entry else 0
        beside = _bits(np.flatnonzero(same_bench & (apart.sum(axis=1) == 1)))
        described.append(_Block(1 << place, needs, bench, beside, float(value[block])))
    return described


def _best_sets(blocks: list[_Block], incumbent: Incumbent) -> list[_Layer]:
    """A layer for each number of blocks mined, from none."""
    layers: list[_Layer] = [{0: (0.0, 0)}]
    states = 0
    for discount in incumbent.problem.discount[: len(blocks)].tolist():
        layer: _Layer = {}
        for mined, (so_far, _) in layers[-1].items():
            for bit, needs, bench, beside, value in blocks:
                if mined & bit or mined & needs != needs:
                    continue
                if mined & bench and not mined & beside:
                    continue
                total = so_far + discount * value
                if mined | bit not in layer or total > layer[mined | bit][0]:
                    layer[mined | bit] = total, bit
            if states + len(layer) > MOST_STATES:
                raise InputError(_TOO_MANY.format(MOST_STATES, "states"))
            if incumbent.stopped:
                break
        layers.append(layer)
        states += len(layer)
    return layers


def _bits(blocks: Ints) -> int:
    return sum(1 << block for block in set(blocks.tolist()))
