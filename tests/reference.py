"""The 2016 paper's formulation, written out plainly for SciPy. It shares nothing with the optimiser."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def best_npv(problem, *, whole, waits=()):
    """The optimum over every block of the model, in whole blocks or in fractions; None if there is none.

    Each of the `waits` is a block, another that is mined no later, and the least periods between the two.
    """
    (destinations, blocks), periods = problem.values.shape, problem.periods
    sent = np.arange(periods * destinations * blocks).reshape(periods, destinations, blocks)
    exposed = sent.size + np.arange(periods * blocks).reshape(periods, blocks)
    size, rows = sent.size + exposed.size, []

    def constrain(terms, low=-np.inf, high=np.inf):
        row = np.zeros(size)
        for columns, factors in terms:
            np.add.at(row, columns, factors)
        rows.append((row, low, high))

    arcs, amount = problem.precedence.predecessors(np.arange(blocks)), problem.exposure.amount
    for block in range(blocks):
        constrain([(sent[:, :, block], 1)], high=1)
    for (later, earlier, lag), t in itertools.product(waits, range(periods)):
        constrain([(sent[: t + 1, :, later], 1), (sent[: t + 1 - lag, :, earlier], -1)], high=0)
    for t in range(periods):
        for block, above in zip(arcs.tails(), arcs.heads, strict=True):
            constrain([(exposed[t, block], 1), (sent[: t + 1, :, block], 1), (sent[: t + 1, :, above], -1)], high=0)
        for limit in problem.limits:
            if limit.per is None:
                constrain([(sent[t], limit.use)], limit.lower[t], limit.upper[t])
            for bound, sign in ((limit.lower[t], -1), (limit.upper[t], 1)):
                if limit.per is not None and np.isfinite(bound):
                    constrain([(sent[t], sign * (limit.use - bound * limit.per))], high=0)
        if t < periods - 1:
            for block in range(blocks):
                constrain([(exposed[t, block], 1), (sent[t + 1, amount[:, block] > 0, block], -1)], high=0)
            constrain([(exposed[t], amount.max(axis=0))], low=problem.exposure.minimum[t])

    allowed = np.isfinite(problem.values)
    gain = np.append(problem.discount[:, None, None] * np.where(allowed, problem.values, 0), np.zeros(exposed.size))
    upper = np.append(np.broadcast_to(allowed, sent.shape), np.ones(exposed.size))
    matrix, low, high = map(np.array, zip(*rows, strict=True))
    options = {"mip_rel_gap": 0}
    found = milp(
        -gain,
        constraints=LinearConstraint(matrix, low, high),
        bounds=Bounds(0, upper),
        integrality=int(whole),
        options=options,
    )
    return -found.fun if found.success else None
