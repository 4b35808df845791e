"""Maximum closure on real-valued weights."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure import pseudoflow
from engine.closure.graph import Graph
from engine.kernels import bare_kernel

_LARGEST_GAIN = 1e12
"""The largest gain is scaled to at most this, so rounding noise vanishes and decimal ties stay ties."""


@bare_kernel
def _gains(weights: Floats) -> tuple[float, float]:
    """The sum of the weights above zero, which is NaN if any weight is; and the largest of them."""
    total = largest = 0.0
    for weight in weights:
        if not weight <= 0:
            total += weight
            largest = max(largest, weight)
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
    largest_scale = min(_LARGEST_GAIN / largest, 2.0**60 / total)
    return 10.0 ** math.floor(math.log10(largest_scale)), -2 * total


def to_integers(weights: Floats) -> Ints:
    """The integers that the kernel works in.

    >>> to_integers(np.array([0.1 + 0.2, -0.3, -np.inf])).tolist()
    [300000000000, -300000000000, -600000000000]
    """
    scale, floor = _scaling(_read_only(weights))
    return np.rint(np.maximum(weights, floor) * scale).astype(np.int64)


def _read_only(weights: Floats) -> Floats:
    """Numba compiles again for each kind of array, and to it a read-only one is another kind."""
    view = np.ascontiguousarray(weights, np.float64).view()
    view.flags.writeable = False
    return view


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
        # Pages that are never touched cost nothing, and most of the records' are not.
        self._space = pseudoflow.Space(
            label=np.full(size, pseudoflow.SETTLED, np.int32),
            place=np.empty(size, np.int32),
            forest=np.empty(size + 1, pseudoflow.RECORD),
            levels=np.empty(size + 4, pseudoflow.LEVEL),
            parcels=np.zeros(size + 1, pseudoflow.PARCEL),
            counts=np.zeros(3, np.int64),
        )

    def for_another_thread(self) -> "ClosureSolver":
        """A solver on the same graph, with its own work space."""
        return ClosureSolver(self._graph, self._nodes, self._passages)

    def solve(self, weights: Floats, items: Ints | None = None) -> Mask:
        """The smallest closure of greatest weight among `items` (all by default), as a mask over them.

        Whatever those items need, and is not among them, counts as mined already.
        """
        gaining = np.flatnonzero(weights > 0)
        with self.ascent(weights, weights, gaining, items) as ascent:
            ascent.raise_to(weights[gaining])
        return ascent.stages > 0

    @contextmanager
    def ascent(self, lowest: Floats, highest: Floats, rising: Ints, items: Ints | None = None) -> Iterator["Ascent"]:
        """Solve a series of closures, each going on from the last, as weights rise from `lowest` to at most `highest`.

        `rising` is the places among the items whose weights change or end above zero.
        """
        count = len(lowest)
        nodes = self._nodes if items is None else self._nodes[items]
        if len(self._passages):
            nodes = np.append(nodes, self._passages)
            lowest = np.append(lowest, np.zeros(len(self._passages)))

        # The kernel is fastest with the nodes bottom first, which on a grid is by number, and the rising top first.
        if (nodes[1:] < nodes[:-1]).any():
            order = np.argsort(nodes)
            rank = np.empty(len(nodes), np.int64)
            rank[order] = np.arange(len(nodes))
            nodes, lowest, rising = nodes[order], lowest[order], rank[rising]
            top_first = np.argsort(-rising)
        else:
            rank = None
            top_first = np.arange(len(rising))[::-1]

        weights = _read_only(lowest)
        scale, floor = _scaling(_read_only(highest))
        given = np.empty(len(rising), np.int64)
        pseudoflow.begin(self._graph, self._space, nodes, weights, scale, floor, rising[top_first], given)
        raise_weights = partial(pseudoflow.raise_weights, self._graph, self._space, weights, scale, floor, given)
        ascent = Ascent(raise_weights, top_first)
        try:
            yield ascent
        finally:
            stages = np.empty(len(nodes), np.uint16)
            pseudoflow.finish(self._graph, self._space, nodes, stages)
            ascent.stages = stages[:count] if rank is None else stages[rank[:count]]


class Ascent:
    """Once it is over, `stages` has for each item the call of `raise_to`, from 1, that took it in; or 0.

    There may be up to 65,000 calls.
    """

    stages: Ints

    def __init__(self, raise_weights: Callable[[Floats, int], None], top_first: Ints) -> None:
        self._raise = raise_weights
        self._top_first = top_first
        self._stage = 0

    def raise_to(self, weights: Floats) -> None:
        """`weights` are those of the rising items."""
        self._stage += 1
        self._raise(np.asarray(weights[self._top_first], float), self._stage)
