"""Blocks and parts of blocks, which are cut and merged without losing tonnes or metal."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.blockmodel.column_roles import ColumnRoles
from engine.blockmodel.placement import make_grid
from engine.model import names
from engine.model.blocks import ReconciliationStep
from engine.model.by_block import merge_spellings
from engine.model.codes import without_codes
from engine.model.economics import FORBIDDEN
from engine.model.grid import Grid
from engine.model.table import Category, Column, Table

_FAR_BELOW_FORBIDDEN = -1e40
"""A value that means "not allowed" must still mean so, however small a share of its block is left."""


@dataclass(frozen=True, eq=False)
class BlockParts:
    """An entry for each part of a block. Once merged, there is one part in a cell, and it is the block.

    Attributes:
        rock: The share of its cell that the part fills with rock.
        covered: The share that it accounts for, as rock or as air. The rest is absent from the input.
    """

    grid: Grid
    cells: Ints
    table: Table
    tonnes: Floats
    rock: Floats
    covered: Floats
    roles: ColumnRoles

    def without_missing_codes(self) -> "BlockParts":
        """With missing-value codes blank, so that no mean takes them in."""
        roles = self.roles
        cleaned = {}
        for name, column in self.table.numeric.items():
            if name in roles.values:
                cleaned[name] = np.where(column < FORBIDDEN, _FAR_BELOW_FORBIDDEN, column)
            elif name == roles.ore:
                cleaned[name] = np.where(column >= 0, without_codes(column), 0)
            elif name in roles.grades:
                cleaned[name] = np.where(column >= 0, without_codes(column), np.nan)
            elif name not in roles.sums | roles.codes:
                cleaned[name] = without_codes(column, name)
        return replace(self, table=self.table.with_columns(cleaned))

    def take(self, parts: Ints) -> "BlockParts":
        return replace(
            self,
            cells=self.cells[parts],
            table=self.table.take(parts),
            tonnes=self.tonnes[parts],
            rock=self.rock[parts],
            covered=self.covered[parts],
        )

    def scaled(self, share: Floats) -> "BlockParts":
        """With only this share of each part's rock."""
        sums = {
            name: np.where(share > 0, column * share, 0)
            for name, column in self.table.numeric.items()
            if name in self.roles.sums
        }
        return replace(self, table=self.table.with_columns(sums), tonnes=self.tonnes * share, rock=self.rock * share)

    def on_larger_grid(self, padding: tuple[int, int], benches: int) -> "BlockParts":
        """On a grid with so many more cells at each side, along x and y, and with this many benches."""
        old = self.grid
        added = np.array([*padding, 0])
        shape = [old.shape[0] + 2 * padding[0], old.shape[1] + 2 * padding[1], benches]
        origin = old.to_world(-added * np.array(old.block_size))
        grid = make_grid(shape, old.block_size, origin, old.rotation)
        ix, iy, iz = (old.indices(self.cells) + added).T
        cells = np.ravel_multi_index((iz, iy, ix), grid.array_shape)
        return replace(self, grid=grid, cells=np.asarray(cells))

    @property
    def _grade_weights(self) -> Floats:
        return self.table.numbers(self.roles.ore) if self.roles.ore else self.tonnes

    def _rate_weights(self, name: str) -> Floats:
        """What a rate is paid on, so that merging keeps the sum that is paid."""
        if name in self.roles.of_all_rock:
            return self.tonnes
        if grade := self.roles.by_metal.get(name):
            return self._grade_weights * np.nan_to_num(self.table.numbers(grade, blanks=True))
        return self._grade_weights

    def merged(self) -> "BlockParts":
        """With the parts in each cell made one. A blank grade counts as barren, unless the whole block's is blank."""
        cells, first_part, block = np.unique(self.cells, return_index=True, return_inverse=True)

        def total(amounts: Floats) -> Floats:
            return np.bincount(block, amounts, len(cells))

        def mean(values: Floats, weights: Floats) -> Floats:
            weights = np.where(total(weights)[block] > 0, weights, 1.0)
            weighted = total(np.nan_to_num(values) * weights) / total(weights)
            return np.where(total(~np.isnan(values)), weighted, np.nan)

        def mean_of_known(values: Floats, weights: Floats) -> Floats:
            is_known = ~np.isnan(values)
            weights = np.where(total(weights * is_known)[block] > 0, weights, 1.0) * is_known
            known = total(weights)
            return total(np.nan_to_num(values) * weights) / np.where(known > 0, known, np.nan)

        columns: dict[str, Column] = {}
        for name, column in self.table.columns.items():
            if isinstance(column, Category):
                alike = merge_spellings(column) if name in self.roles.categories else column
                columns[name] = Category(column.codes[_heaviest(block, alike.codes, self.tonnes)], column.names)
            elif name in self.roles.codes:
                _, codes = np.unique(column, return_inverse=True)
                codes = np.where(np.isnan(column), -1, codes)
                columns[name] = column[_heaviest(block, codes, self.tonnes)]
            elif name in self.roles.sums:
                columns[name] = total(column)
            elif name in self.roles.rates:
                columns[name] = mean_of_known(column, self._rate_weights(name))
            elif name == self.roles.density or name in self.roles.slopes:
                columns[name] = mean(column, self.rock)
            else:
                columns[name] = mean(column, self._grade_weights)
        table = replace(self.table, columns=columns, lines=np.asarray(self.table.lines)[first_part])
        tonnes, rock, covered = map(total, (self.tonnes, self.rock, self.covered))
        return BlockParts(self.grid, cells, table, tonnes, rock, covered, self.roles)

    def totals(self, step: str) -> ReconciliationStep:
        """With no products named, the columns whose names sound like grades stand for them."""
        weights = self._grade_weights
        numeric = self.table.numeric
        grades = [name for name in numeric if name in self.roles.grades]
        if not grades:
            grades = [name for name in numeric if names.grade_unit(name)]
        metal = {name: float(np.nansum(numeric[name] * weights)) for name in grades}
        return {
            "step": step,
            "blocks": int(np.count_nonzero(self.rock)),
            "volume": float(self.rock.sum() * math.prod(self.grid.block_size)),
            "tonnes": float(self.tonnes.sum()),
            "grades": {name: amount / float(weights.sum() or 1) for name, amount in metal.items()},
            "metals": metal,
        }


def _heaviest(block: Ints, codes: Ints, tonnes: Floats) -> Ints:
    """For each block, a part with the code that has the most mass there. Blank wins only if there is no other."""
    block_and_code = block * (int(codes.max()) + 2) + codes + 1
    _, part, group = np.unique(block_and_code, return_index=True, return_inverse=True)
    mass = np.where(codes[part] < 0, -1, np.bincount(group, tonnes))
    ranked = part[np.lexsort((-mass, block[part]))]
    first_of_its_block = np.append(True, np.diff(block[ranked]) > 0)
    return ranked[first_of_its_block]
