"""Maximum closure on real-valued weights."""

import math

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure import pseudoflow
from engine.closure.graph import Graph

_DIGITS = 1e12
"""The largest gain is scaled to at most this, so rounding noise vanishes and decimal ties stay ties."""


def to_integers(weights: Floats) -> Ints:
    """Scale by a power of ten to 64-bit integers that no flow can overflow.

    A loss larger than all the gains together is never paid, so it is clipped, even from minus infinity.

    >>> to_integers(np.array([0.1 + 0.2, -0.3, -np.inf])).tolist()
    [300000000000, -300000000000, -600000000000]
    """
    total = float(np.sum(weights, where=weights > 0))
    if not math.isfinite(total) or np.isnan(weights).any():
        raise OverflowError("Block values must be finite numbers.")
    if total < 1e-280:
        return np.zeros(len(weights), np.int64)
    scale = 10.0 ** math.floor(math.log10(min(_DIGITS / float(weights.max()), 2.0**60 / total)))
    scaled = np.maximum(weights, -2 * total)
    scaled *= scale
    return np.rint(scaled, out=scaled).astype(np.int64)


class ClosureSolver:
    """Solves closures on one graph, reusing its work space, so that each costs only the nodes it is given.

    `nodes` maps the caller's items to the graph's nodes. `passages` are nodes of no weight through which
    precedence runs, such as absent cells.
    """

    def __init__(self, graph: Graph, nodes: Ints | None = None, passages: Ints | None = None) -> None:
        size = len(graph.pattern)
        self._graph = graph
        self._nodes = np.arange(size, dtype=np.int32) if nodes is None else nodes
        self._passages = np.empty(0, np.int32) if passages is None else passages
        self._label = np.full(size, pseudoflow.SETTLED, np.int32)
        self._links = np.empty((size, pseudoflow.LINKS), np.int32)
        self._amount = np.empty(size, np.int64)
        self._levels = np.empty((size + 4, 3), np.int32)

    def solve(self, weights: Floats, items: Ints | None = None) -> Mask:
        """The smallest closure of greatest weight among `items` (all by default), as a mask over them.

        Whatever those items need, and is not among them, counts as mined already.
        """
        nodes = self._nodes if items is None else self._nodes[items]
        integers = to_integers(weights)
        if len(self._passages):
            nodes = np.concatenate([nodes, self._passages])
            integers = np.concatenate([integers, np.zeros(len(self._passages), np.int64)])
        chosen = np.empty(len(nodes), np.bool_)
        pseudoflow.solve(self._graph, nodes, integers, chosen, self._label, self._links, self._amount, self._levels)
        return chosen[: len(weights)]
