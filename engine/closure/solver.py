"""Maximum closure on real-valued weights."""

import math

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure import pseudoflow
from engine.closure.graph import Graph
from engine.kernels import bare_kernel

_DIGITS = 1e12
"""The largest gain is scaled to at most this, so rounding noise vanishes and decimal ties stay ties."""


@bare_kernel
def _gains(weights: Floats) -> tuple[float, float]:
    """Their sum, which is NaN if any weight is, and the largest."""
    total = largest = 0.0
    for weight in weights:
        if not weight <= 0:
            total, largest = total + weight, max(largest, weight)
    return total, largest


def _scaling(weights: Floats) -> tuple[float, float]:
    """A power of ten that makes 64-bit integers which no flow can overflow, and the floor to clip weights at first.

    A loss larger than all the gains together is never paid, so it is clipped, even from minus infinity.
    """
    total, largest = _gains(weights)
    if not math.isfinite(total):
        raise OverflowError("Block values must be finite numbers.")
    if total < 1e-280:
        return 0.0, 0.0
    return 10.0 ** math.floor(math.log10(min(_DIGITS / largest, 2.0**60 / total))), -2 * total


def to_integers(weights: Floats) -> Ints:
    """The integers that the kernel works in.

    >>> to_integers(np.array([0.1 + 0.2, -0.3, -np.inf])).tolist()
    [300000000000, -300000000000, -600000000000]
    """
    scale, floor = _scaling(_plain(weights))
    return np.rint(np.maximum(weights, floor) * scale).astype(np.int64)


def _plain(weights: Floats) -> Floats:
    """Numba compiles again for each kind of array, and to it a read-only one is another kind."""
    view = np.ascontiguousarray(weights, np.float64).view()
    view.flags.writeable = False
    return view


class ClosureSolver:
    """Solves closures on one graph, reusing its work space, so that each costs only the nodes it is given.

    `nodes` maps the caller's items to the graph's nodes. `passages` are nodes of no weight through which
    precedence runs, such as absent cells. A solver is for one thread; `twin` makes another.
    """

    def __init__(self, graph: Graph, nodes: Ints | None = None, passages: Ints | None = None) -> None:
        size = len(graph.pattern)
        self._graph = graph
        self._nodes = np.arange(size, dtype=np.int32) if nodes is None else nodes
        self._passages = np.empty(0, np.int32) if passages is None else passages
        self._label, self._place = np.full(size, pseudoflow.SETTLED, np.int32), np.empty(size, np.int32)
        # Pages that are never touched cost nothing, and most of these are not.
        self._forest, self._levels = np.empty(size + 1, pseudoflow.RECORD), np.empty(size + 4, pseudoflow.LEVEL)

    def twin(self) -> "ClosureSolver":
        return ClosureSolver(self._graph, self._nodes, self._passages)

    def solve(self, weights: Floats, items: Ints | None = None) -> Mask:
        """The smallest closure of greatest weight among `items` (all by default), as a mask over them.

        Whatever those items need, and is not among them, counts as mined already.
        """
        nodes, count = self._nodes if items is None else self._nodes[items], len(weights)
        if len(self._passages):
            nodes, weights = np.append(nodes, self._passages), np.append(weights, np.zeros(len(self._passages)))
        order = np.argsort(nodes) if (nodes[1:] < nodes[:-1]).any() else slice(None)  # A grid's nodes run upward.
        weights, chosen = _plain(weights[order]), np.empty(len(nodes), np.bool_)
        space = self._label, self._place, self._forest, self._levels
        pseudoflow.solve(self._graph, nodes[order], weights, *_scaling(weights), chosen, *space)
        if not isinstance(order, slice):
            chosen[order] = chosen.copy()
        return chosen[:count]
