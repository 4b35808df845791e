"""Rock on its way from rows to blocks, and how pieces of it merge without losing tonnes or metal."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel.mass import mass_columns
from engine.errors import InputError
from engine.model import names
from engine.model.blocks import ReconciliationStep
from engine.model.codes import without_codes
from engine.model.grid import MAX_CELLS, Grid
from engine.model.settings import Settings
from engine.model.table import Category, Column, Table

_MOST_CODES = 60
"""A column of whole numbers with no more distinct ones than this is taken for codes, unless it has another use."""


@dataclass(frozen=True)
class Roles:
    """How each column behaves when rock is cut or merged. Any other is a mean, weighted by the rock's ore or mass.

    Attributes:
        values: Sums of money. Added waste takes its own value in these.
        sums: Those, and tonnes, ore tonnes and volume.
        codes: The value with the most mass wins, as for text.
        grades: A negative is a missing-value code.
    """

    tonnes: str | None
    density: str | None
    ore: str | None
    values: frozenset[str]
    sums: frozenset[str]
    codes: frozenset[str]
    grades: frozenset[str]
    slopes: frozenset[str]

    @classmethod
    def of(cls, table: Table, settings: Settings) -> "Roles":
        def known(*given: Any) -> frozenset[str]:
            return frozenset(table.resolve(name) for name in given if isinstance(name, str))

        def one(given: Any) -> str | None:
            return next(iter(known(given)), None)

        tonnes, density = mass_columns(table, settings.model)
        ore, density = settings.model.ore_tonnes, density or table.find(names.DENSITY)
        grades = known(*(product.column for product in settings.products.values()))
        values = known(*settings.value_columns)
        usual = known(*map(table.find, (names.VALUE, names.TONNES, names.ORE_TONNES, names.VOLUME))) - grades
        sums = values | known(tonnes, ore) | usual
        codes = known(settings.slopes.zone) | {
            name
            for name, column in table.numeric.items()
            if name not in sums | grades | known(density) and _are_codes(name, column)
        }
        slopes = known(settings.slopes.zone, settings.slopes.column)
        return cls(one(tonnes), one(density), one(ore), values, sums, codes, grades, slopes)


def _are_codes(name: str, column: Floats) -> bool:
    sample = np.unique(column[:: len(column) // 50_000 + 1])
    return len(sample) <= _MOST_CODES and not names.grade_unit(name) and not (sample % 1 > 0).any()


@dataclass(frozen=True, eq=False)
class Pieces:
    """An entry per piece of rock. Once merged, there is one piece in a cell, and it is a block.

    Attributes:
        rock: The share of its cell that the piece fills with rock.
        known: The share that it accounts for, as rock or as air. The rest is absent.
    """

    grid: Grid
    cells: Ints
    table: Table
    tonnes: Floats
    rock: Floats
    known: Floats
    roles: Roles

    def cleaned(self) -> "Pieces":
        """With missing-value codes blank, so that no mean takes them in."""
        columns = dict(self.table.columns)
        for name, column in self.table.numeric.items():
            if name in self.roles.values:  # "Not allowed" must stay so, however small a share of it is left.
                columns[name] = np.where(column < -1e18, -1e40, column)
            elif name in self.roles.grades or name == self.roles.ore:
                columns[name] = np.where(column >= 0, without_codes(column), 0 if name == self.roles.ore else np.nan)
            elif name not in self.roles.sums | self.roles.codes:
                columns[name] = without_codes(column)
        return replace(self, table=replace(self.table, columns=columns))

    def take(self, pieces: Ints) -> "Pieces":
        arrays = {name: getattr(self, name)[pieces] for name in ("cells", "tonnes", "rock", "known")}
        return replace(self, table=self.table.take(pieces), **arrays)

    def scaled(self, share: Floats) -> "Pieces":
        sums = {
            name: np.where(share > 0, column * share, 0)
            for name, column in self.table.numeric.items()
            if name in self.roles.sums
        }
        table = replace(self.table, columns={**self.table.columns, **sums})
        return replace(self, table=table, tonnes=self.tonnes * share, rock=self.rock * share)

    @property
    def _grade_weights(self) -> Floats:
        return self.table.numbers(self.roles.ore) if self.roles.ore else self.tonnes

    def merged(self) -> "Pieces":
        """A blank grade counts as barren, unless the whole block's is blank."""
        cells, first, block = np.unique(self.cells, return_index=True, return_inverse=True)

        def total(amounts: Floats) -> Floats:
            return np.bincount(block, amounts, len(cells))

        def mean(values: Floats, weights: Floats) -> Floats:
            weights = np.where(total(weights)[block] > 0, weights, 1.0)
            return np.where(total(~np.isnan(values)), total(np.nan_to_num(values) * weights) / total(weights), np.nan)

        columns: dict[str, Column] = {}
        for name, column in self.table.columns.items():
            if isinstance(column, Category):
                columns[name] = Category(column.codes[_heaviest(block, column.codes, self.tonnes)], column.names)
            elif name in self.roles.codes:
                codes = np.where(np.isnan(column), -1, np.unique(column, return_inverse=True)[1])
                columns[name] = column[_heaviest(block, codes, self.tonnes)]
            elif name in self.roles.sums:
                columns[name] = total(column)
            elif name == self.roles.density or name in self.roles.slopes:
                columns[name] = mean(column, self.rock)
            else:
                columns[name] = mean(column, self._grade_weights)
        table = replace(self.table, columns=columns, lines=np.asarray(self.table.lines)[first])
        return Pieces(self.grid, cells, table, total(self.tonnes), total(self.rock), total(self.known), self.roles)

    def tally(self, step: str) -> ReconciliationStep:
        weights, numeric = self._grade_weights, self.table.numeric
        graded = [name for name in numeric if name in self.roles.grades] or list(filter(names.grade_unit, numeric))
        metal = {name: float(np.nansum(numeric[name] * weights)) for name in graded}
        return {
            "step": step,
            "blocks": int(np.count_nonzero(self.rock)),
            "volume": float(self.rock.sum() * math.prod(self.grid.block_size)),
            "tonnes": float(self.tonnes.sum()),
            "grades": {name: amount / float(weights.sum() or 1) for name, amount in metal.items()},
            "metals": metal,
        }


def _heaviest(block: Ints, codes: Ints, tonnes: Floats) -> Ints:
    """For each block, a piece with the code that has the most mass there. Blank wins only if there is no other."""
    _, piece, group = np.unique(block * (int(codes.max()) + 2) + codes + 1, return_index=True, return_inverse=True)
    mass = np.where(codes[piece] < 0, -1, np.bincount(group, tonnes))
    ranked = piece[np.lexsort((-mass, block[piece]))]
    return ranked[np.append(True, np.diff(block[ranked]) > 0)]


def overlaps(grid: Grid, boxes: Floats, table: Table) -> tuple[Ints, Ints, Floats]:
    """For each part of a box that lies in one cell: the box, the cell, and the share of the box that it is."""
    low, high = boxes / grid.block_size
    # Rounded coordinates poke into the next cell by a hair. That is no overlap.
    slack = 0.03 * np.minimum(high - low, 1)
    low, high = (np.where(np.abs(side - np.rint(side)) < slack, np.rint(side), side) for side in (low, high))
    first = np.floor(low).astype(np.int64)
    counts = np.ceil(high).astype(np.int64) - first
    if (outside := ((first < 0) | (first + counts > grid.shape)).any(axis=1)).any():
        raise InputError(
            f"{table.place(np.argmax(outside))}: the block lies outside the grid. Check shape and origin under [model]."
        )
    parts = counts.prod(axis=1)
    if parts.sum() > MAX_CELLS:
        raise InputError(f"Reblocking would cut {table.source} into over {MAX_CELLS:,} pieces. Give a larger size.")
    box = np.repeat(np.arange(len(parts)), parts)
    rest, share, cells = np.arange(len(box)) - np.repeat(np.cumsum(parts) - parts, parts), np.ones(len(box)), 0 * box
    for axis in (2, 1, 0):
        rest, step = np.divmod(rest, counts[box, axis])
        index, start, end = first[box, axis] + step, low[box, axis], high[box, axis]
        share *= (np.minimum(end, index + 1) - np.maximum(start, index)) / (end - start)
        cells = cells * grid.shape[axis] + index
    return box, cells, share
