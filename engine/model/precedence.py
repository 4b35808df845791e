"""Which blocks must be mined before which."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Ints, Mask
from engine.closure.graph import Arcs, Graph
from engine.closure.solver import ClosureSolver
from engine.kernels import kernel
from engine.model.blocks import BlockModel
from engine.model.slopes import SlopePattern


@dataclass(frozen=True, eq=False)
class Precedence:
    """A graph whose node `nodes[b]` is block `b`.

    `passages` are the absent cells that lie between two blocks: cones run through them. `walls` has the
    patterns that the graph was made from, by zone; none if it was given as arcs.
    """

    graph: Graph
    nodes: Ints
    passages: Ints
    walls: Mapping[str, SlopePattern] = field(default_factory=dict)

    @classmethod
    def from_arcs(cls, arcs: Arcs) -> "Precedence":
        return cls(arcs.graph(), np.arange(len(arcs), dtype=np.int32), np.empty(0, np.int32))

    @classmethod
    def from_patterns(cls, model: BlockModel, walls: Mapping[str, SlopePattern], zone: Ints | None) -> "Precedence":
        """`zone` gives each block's place among `walls`. An absent cell takes the flattest of them.

        Each row and level is padded, so that an offset off the side of the grid lands on an unused node.
        """
        nx, ny, nz = model.grid.shape
        patterns = list(walls.values())
        dx, dy, dz = np.concatenate([wall.offsets for wall in patterns]).T
        padded_nx = nx + int(np.abs(dx).max())
        padded_ny = ny + int(np.abs(dy).max())
        level_size = padded_nx * padded_ny
        cell_nodes = np.arange(nz * level_size, dtype=np.int32).reshape(nz, padded_ny, padded_nx)[:, :ny, :nx].ravel()
        nodes = cell_nodes if model.is_whole_grid else cell_nodes[model.cells]
        absent = np.delete(cell_nodes, model.cells) if len(nodes) < len(cell_nodes) else np.empty(0, np.int32)

        # The graph has a pattern for each zone and level: those of the zone's offsets that stay below the top.
        pattern = np.repeat(np.arange(nz, dtype=np.int32), level_size)
        if zone is not None:
            flattest_zone = int(np.argmin([wall.flattest for wall in patterns]))
            pattern[nodes] += (nz * zone).astype(np.int32)
            pattern[absent] += nz * flattest_zone
        starts = np.cumsum([0, *(len(wall.offsets) for wall in patterns[:-1])]).repeat(nz)
        levels_above = nz - 1 - np.arange(nz)
        below_top = [np.searchsorted(wall.offsets[:, 2], levels_above, side="right") for wall in patterns]
        stops = starts + np.concatenate(below_top)
        offsets = dx + padded_nx * (dy + padded_ny * dz)
        graph = Graph(pattern, starts.astype(np.int32), stops.astype(np.int32), offsets.astype(np.int32))
        passages = _passages(graph, nodes, absent) if len(absent) else absent
        return cls(graph, nodes, passages, walls)

    def solver(self) -> ClosureSolver:
        return ClosureSolver(self.graph, self.nodes, self.passages)

    def predecessors(self, blocks: Ints) -> Arcs:
        """For each of `blocks`, the blocks that it needs directly or through absent cells."""
        block_at = np.full(len(self.graph.pattern), _UNUSED, np.int32)
        block_at[self.passages] = _PASSAGE
        block_at[self.nodes] = np.arange(len(self.nodes))
        return Arcs(*_predecessors(self.graph, block_at, self.nodes[blocks], len(self.passages)))

    def within(self, blocks: Ints) -> Arcs:
        """The arcs among `blocks`, which must hold all that they need, numbered by place in `blocks`."""
        place = np.full(len(self.nodes), -1, np.int32)
        place[blocks] = np.arange(len(blocks))
        arcs = self.predecessors(blocks)
        return Arcs(arcs.starts, place[arcs.heads])

    def cone(self, blocks: Ints) -> Mask:
        """These blocks and all that must be mined to reach them, as a mask over the model."""
        usable = np.zeros(len(self.graph.pattern), np.bool_)
        usable[self.nodes] = usable[self.passages] = True
        return _reach(self.graph, usable, self.nodes[blocks])[self.nodes]


_UNUSED, _PASSAGE = -1, -2


@kernel
def _reach(graph: Graph, usable: Mask, seeds: Ints) -> Mask:
    """The seeds, and every node that arcs lead to from them through usable nodes."""
    pattern, starts, stops, offsets = graph
    reached = np.zeros(len(pattern), np.bool_)
    stack = np.empty(len(pattern) + len(seeds), np.int32)
    size = 0
    for node in seeds:
        reached[node] = True
        stack[size] = node
        size += 1
    while size:
        size -= 1
        node = stack[size]
        for arc in range(starts[pattern[node]], stops[pattern[node]]):
            head = node + offsets[arc]
            if usable[head] and not reached[head]:
                reached[head] = True
                stack[size] = head
                size += 1
    return reached


def _passages(graph: Graph, nodes: Ints, absent: Ints) -> Ints:
    """The absent cells that some block needs, and that themselves need a block."""
    needed = _reach(graph, _under_rock(graph, nodes, absent), nodes)
    return absent[needed[absent]]


@kernel
def _under_rock(graph: Graph, nodes: Ints, absent: Ints) -> Mask:
    """The blocks, and the absent cells with a block in their cone. `absent` must be in rising order."""
    pattern, starts, stops, offsets = graph
    covered = np.zeros(len(pattern), np.bool_)
    for node in nodes:
        covered[node] = True
    for node in absent[::-1]:
        for arc in range(starts[pattern[node]], stops[pattern[node]]):
            if covered[node + offsets[arc]]:
                covered[node] = True
                break
    return covered


@kernel
def _predecessors(graph: Graph, block_at: Ints, nodes: Ints, passages: int) -> tuple[Ints, Ints]:
    """Node `i` needs the blocks `heads[bounds[i]:bounds[i + 1]]`. Its search goes on through passages only."""
    pattern, starts, stops, offsets = graph
    seen_by = np.full(len(pattern), -1, np.int32)
    stack = np.empty(passages + 1, np.int32)
    bounds = np.zeros(len(nodes) + 1, np.int64)
    heads = np.empty(8 * len(nodes) + 8, np.int32)
    count = 0
    for i in range(len(nodes)):
        stack[0], size = nodes[i], 1
        while size:
            size -= 1
            node = stack[size]
            first, last = starts[pattern[node]], stops[pattern[node]]
            while count + last - first > len(heads):
                heads = np.concatenate((heads, heads))
            for arc in range(first, last):
                head = node + offsets[arc]
                if seen_by[head] != i and block_at[head] != _UNUSED:
                    seen_by[head] = i
                    if block_at[head] == _PASSAGE:
                        stack[size] = head
                        size += 1
                    else:
                        heads[count] = block_at[head]
                        count += 1
        bounds[i + 1] = count
    return bounds, heads[:count].copy()
