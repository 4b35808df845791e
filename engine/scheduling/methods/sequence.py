"""Roman and Gutjahr's block sequence (1973): dynamic programming over sets of mined blocks, one block a period."""

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.problem import Schedule

MOST_STATES, MOST_BLOCKS = 300_000, 1000
_TOO_MANY = "The block sequence would take more than {:,} {}, which is its limit. Use --method optimise."


def best_sequence(model: BlockModel, destination: Ints, incumbent: Incumbent, *, one_entry: bool) -> None:
    """With `one_entry`, a bench is entered once: every later block on it touches one that is mined.

    Of all the orders that mine the same set, only the best can begin the best sequence. The sequence ends at
    the set of highest present value, which is the pit's outline.
    """
    problem = incumbent.problem
    value = problem.values[destination, np.arange(len(model))]
    blocks = np.flatnonzero(problem.precedence.cone(np.flatnonzero(value > 0)))
    if len(blocks) > MOST_BLOCKS:
        raise InputError(_TOO_MANY.format(MOST_BLOCKS, "blocks"))
    arcs, index = problem.precedence.within(blocks), model.grid.indices(model.cells[blocks])
    apart = np.abs(index[:, None] - index)
    options = [
        (
            1 << block,
            _bits(arcs.heads[arcs.starts[block] : arcs.starts[block + 1]]),
            _bits(np.flatnonzero(apart[block, :, 2] == 0)) if one_entry else 0,
            _bits(np.flatnonzero((apart[block, :, 2] == 0) & (apart[block].sum(axis=1) == 1))),
            float(value[blocks[block]]),
        )
        for block in range(len(blocks))
    ]
    layers: list[dict[int, tuple[float, int]]] = [{0: (0.0, 0)}]  # A set's best present value, and its last block.
    states = 0
    for discount in problem.discount[: len(blocks)].tolist():
        layer: dict[int, tuple[float, int]] = {}
        for mined, (so_far, _) in layers[-1].items():
            for bit, needs, bench, beside, worth in options:
                if not mined & bit and mined & needs == needs and (not mined & bench or mined & beside):
                    total = so_far + discount * worth
                    if mined | bit not in layer or total > layer[mined | bit][0]:
                        layer[mined | bit] = total, bit
            if states + len(layer) > MOST_STATES:
                raise InputError(_TOO_MANY.format(MOST_STATES, "states"))
            if incumbent.stopped:
                break
        layers.append(layer)
        states += len(layer)

    _, fewer, mined = max(
        (total, -size, mined) for size, layer in enumerate(layers) for mined, (total, _) in layer.items()
    )
    period = np.zeros(len(model), np.int32)
    for number in range(-fewer, 0, -1):
        bit = layers[number][mined][1]
        period[blocks[bit.bit_length() - 1]] = number
        mined ^= bit
    incumbent.offer(Schedule("sequence", period, np.where(period > 0, destination, 0)))


def _bits(blocks: Ints) -> int:
    return sum(1 << block for block in set(blocks.tolist()))
