"""Reads MineLib's `.prec`: a block's id, how many blocks it needs, and their ids."""

from pathlib import Path

import numpy as np

from engine.arrays import Ints
from engine.closure.graph import Arcs
from engine.errors import InputError
from engine.readers.number_lines import NumberLines, is_not_id, read_fields


def read_prec(path: Path, ids: Ints) -> Arcs:
    """The arcs between the rows of a model, in which row `r` bears the id `ids[r]`."""
    rows = NumberLines.parse(path.name, read_fields(path))
    if not len(rows.lines):
        raise InputError(f"{path.name} is empty.")
    first = rows.starts[:-1]
    counts = np.diff(rows.starts) - 2
    rows.refuse(counts < 0, "expected a block's id and the number of blocks it needs")
    rows.refuse(rows.numbers[first + 1] != counts, "the count differs from the number of ids that follow it")
    blocks = rows.ids(rows.numbers[first], len(ids), "block")
    is_predecessor = np.ones(len(rows.numbers), bool)
    is_predecessor[first] = is_predecessor[first + 1] = False
    if (unknown := is_predecessor & is_not_id(rows.numbers, len(ids))).any():
        position = int(np.argmax(unknown))
        problem = f"there is no block {rows.numbers[position]:.12g}; they run from 0 to {len(ids) - 1}"
        raise rows.error(rows.row_of(position), problem)
    row_of = np.argsort(ids)
    predecessors = rows.numbers[is_predecessor].astype(np.int64)
    arcs = Arcs.from_pairs(len(ids), row_of[np.repeat(blocks, counts)], row_of[predecessors])
    if cycle := ids[arcs.cycle()].tolist():
        shown = cycle if len(cycle) <= 8 else [*cycle[:6], "...", cycle[-1]]
        chain = " needs ".join(map(str, [*shown, cycle[0]]))
        raise InputError(f"{path.name} has a cycle, so these blocks could never be mined: {chain}.")
    return arcs
