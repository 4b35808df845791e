"""How much of each block a design mines."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.design.checker.ground import Ground
from engine.design.pit_design import PitDesign
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.surfaces import column_tops
from engine.model.terrain import Triangles

_SAMPLES = 1_500_000
"""About how many points of the surface are looked at, but from 3 to 16 across each column."""

_SLIVER = 1e-6
"""A share that is this close to none, or to all, is taken for that."""


def shares_above(design: PitDesign, model: BlockModel) -> Floats:
    """The share of each block's rock that lies above the surface, inside its outline.

    A block that the terrain has cut holds its rock below the terrain, and any other holds it evenly.
    """
    share = np.zeros(len(model))
    if not len(design.triangles):
        return share
    cut = _Cut.of(design, model.grid)
    blocks, column, level = cut.over(model.cells)
    surface = cut.heights
    is_whole = surface.max(axis=1)[column] <= level
    share[blocks[is_whole]] = 1
    crossed = ~is_whole & (surface.min(axis=1)[column] < level + 1)
    blocks, column, level = blocks[crossed], column[crossed], level[crossed, None]

    rock = np.ones((len(blocks), 1))
    if model.ground is not None and not np.isnan(model.ground).all():
        terrain = Ground.through(model.grid, model.ground).in_columns(*cut.places(column))
        is_surveyed = ~np.isnan(model.ground.ravel()[model.cells[blocks] % model.ground.size])
        rock = np.where(is_surveyed[:, None], np.clip(terrain - level, 0, 1), 1)
        rock[~rock.any(axis=1)] = _SLIVER  # The survey is finer than the columns, and finds rock that they miss.
    mined = rock - np.clip(surface[column] - level, 0, rock)
    share[blocks] = mined.mean(axis=1) / rock.mean(axis=1)
    share[share < _SLIVER] = 0
    share[share > 1 - _SLIVER] = 1
    return share


def volume_outside_model(design: PitDesign, model: BlockModel) -> float:
    """What the design cuts from under the ground where the model has no block: beside, below or among its blocks."""
    if not len(design.triangles):
        return 0.0
    grid, cut = model.grid, _Cut.of(design, model.grid)
    rock = model.on_grid(np.ones(len(model), bool))
    tops = column_tops(rock)
    _, column, _ = cut.over(np.flatnonzero(tops))
    surface = cut.heights
    benches = np.maximum(-surface[column], 0).mean(axis=1).sum()

    empty = np.setdiff1d(np.flatnonzero(np.isfinite(surface).any(axis=1)), column)
    ground = (Ground.of(model).in_columns(*cut.places(empty)) - grid.origin[2]) / grid.block_size[2]
    benches += np.maximum(ground - surface[empty], 0).mean(axis=1).sum()

    _, column, level = cut.over(np.flatnonzero(~rock & (np.arange(len(rock))[:, None, None] < tops)))
    reached = surface.min(axis=1)[column] < level + 1
    for height in np.unique(level[reached]):
        benches += np.clip(height + 1 - surface[column[reached & (level == height)]], 0, 1).mean(axis=1).sum()
    return float(benches * math.prod(grid.block_size))


@dataclass(frozen=True, eq=False)
class _Cut:
    """A surface over a window of a grid's columns, which may reach beyond the grid.

    Attributes:
        first: The `ix` and `iy` of the window's first column.
        size: How many columns it has along x and y.
        heights: By column and sample, in benches above the grid's floor; infinite outside the surface.
    """

    grid: Grid
    first: Ints
    size: Ints
    heights: Floats

    @classmethod
    def of(cls, design: PitDesign, grid: Grid) -> "_Cut":
        points = grid.to_local(design.points) / grid.block_size
        first = np.floor(points[:, :2].min(axis=0)).astype(int)
        nx, ny = size = np.floor(points[:, :2].max(axis=0)).astype(int) + 1 - first
        across = int(np.clip(math.sqrt(_SAMPLES / (nx * ny)), 3, 16))
        window = Grid((nx, ny, 1), (1, 1, 1), (first[0], first[1], 0))
        heights = Triangles(points, design.triangles).sample(window, across)
        heights[np.isnan(heights)] = np.inf
        return cls(grid, first, size, heights.reshape(ny, across, nx, across).swapaxes(1, 2).reshape(nx * ny, -1))

    def over(self, cells: Ints) -> tuple[Ints, Ints, Ints]:
        """The places among `cells` of those in the window, with their columns of it and their levels."""
        nx, ny, _ = self.grid.shape
        x, y = cells % nx - self.first[0], cells // nx % ny - self.first[1]
        places = np.flatnonzero((x >= 0) & (x < self.size[0]) & (y >= 0) & (y < self.size[1]))
        return places, y[places] * self.size[0] + x[places], self.grid.levels(cells[places])

    def places(self, columns: Ints) -> tuple[Floats, Floats]:
        """The x and y of each sample of these columns, counted in columns from the grid's corner."""
        across = math.isqrt(self.heights.shape[1])
        within_y, within_x = (np.indices((across, across)).reshape(2, -1) + 0.5) / across
        y, x = np.divmod(columns[:, None], self.size[0])
        return x + self.first[0] + within_x, y + self.first[1] + within_y
