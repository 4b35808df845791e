"""Turns rows of any size into the blocks of a grid, by the share of each row that lies in each cell."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel.parts import BlockParts
from engine.errors import InputError
from engine.model.grid import MAX_CELLS, Grid
from engine.model.table import Table


def reblock(rows: BlockParts, boxes: Floats) -> BlockParts:
    """`rows` have no cells yet. `boxes` has their corners on the grid, by `[low or high, row, axis]`."""
    table = rows.table
    row, cells, share = _overlaps(rows.grid, boxes, table)
    unplaced = replace(rows, cells=np.zeros(len(table), np.int8))
    parts = unplaced.take(row).scaled(share)
    blocks = replace(parts, cells=cells, covered=parts.covered * share).merged()
    overfull = blocks.covered > 1.1
    if overfull.any():
        crowded = np.unique(row[cells == blocks.cells[np.argmax(overfull)]])
        raise InputError(f"{table.places(crowded)}: these blocks overlap. Check their sizes, and the rotation.")
    return blocks


def _overlaps(grid: Grid, boxes: Floats, table: Table) -> tuple[Ints, Ints, Floats]:
    """For each part of a box that lies in one cell: the box, the cell, and the share of the box that it is."""
    low, high = boxes / grid.block_size
    # Rounded coordinates poke into the next cell by a hair. That is no overlap.
    slack = 0.03 * np.minimum(high - low, 1)
    low, high = (np.where(np.abs(side - np.rint(side)) < slack, np.rint(side), side) for side in (low, high))
    first_cell = np.floor(low).astype(np.int64)
    cells_across = np.ceil(high).astype(np.int64) - first_cell
    outside = ((first_cell < 0) | (first_cell + cells_across > grid.shape)).any(axis=1)
    if outside.any():
        raise InputError(
            f"{table.place(np.argmax(outside))}: the block lies outside the grid. Check shape and origin under [model]."
        )
    part_counts = cells_across.prod(axis=1)
    if part_counts.sum() > MAX_CELLS:
        raise InputError(f"Reblocking would cut {table.source} into over {MAX_CELLS:,} pieces. Give a larger size.")

    box = np.repeat(np.arange(len(part_counts)), part_counts)
    # A part's number within its box is taken apart, axis by axis, into its steps from the box's first cell.
    number = np.arange(len(box)) - np.repeat(np.cumsum(part_counts) - part_counts, part_counts)
    share = np.ones(len(box))
    cells = np.zeros_like(box)
    for axis in (2, 1, 0):
        number, step = np.divmod(number, cells_across[box, axis])
        index = first_cell[box, axis] + step
        start, end = low[box, axis], high[box, axis]
        share *= (np.minimum(end, index + 1) - np.maximum(start, index)) / (end - start)
        cells = cells * grid.shape[axis] + index
    return box, cells, share
