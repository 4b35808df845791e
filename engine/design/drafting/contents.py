"""What a draft holds, found quickly enough to compare many."""

import numpy as np

from engine.arrays import Floats
from engine.design.drafting.shapes import Shape, rings_of
from engine.design.drafting.site import Site


class Contents:
    """The value, ore and waste inside any shape on a level.

    Rock that the model does not hold is taken for its usual waste, so that a draft gains nothing by leaving it.
    """

    def __init__(self, site: Site, value: Floats, ore: Floats) -> None:
        self._site = site
        model = site.model
        is_waste = (ore == 0) & (model.tonnes > 0) & np.isfinite(value)
        usual = np.array([0.0, 0.0, np.median(model.tonnes)])
        if is_waste.any():
            usual = np.array([np.median(value[is_waste]), 0.0, np.median(model.tonnes[is_waste])])
        self.by_block = np.column_stack([np.where(np.isfinite(value), value, usual[0]), ore, model.tonnes - ore])
        is_block = np.ones(len(model), bool)
        self._sums = []
        for level in range(site.levels):
            held = np.zeros((*site.ground.shape, 3))
            for block_level, share in site.block_levels(level):
                under_ground = np.clip(site.ground / model.grid.block_size[2] - block_level, 0, 1)
                unmodelled = under_ground * ~site.in_window(is_block, block_level)
                held += share * (site.in_window(self.by_block, block_level) + unmodelled[..., None] * usual)
            self._sums.append(np.pad(held.cumsum(axis=1), ((0, 0), (1, 0), (0, 0))).astype(np.float32))

    def inside(self, shape: Shape, level: int) -> Floats:
        """By Green's theorem: the sum along each row as far as the shape's edge, taken round that edge."""
        sums, window = self._sums[level], self._site.window
        total = np.zeros(3)
        for ring in rings_of(shape.segmentize(min(window.block_size[:2]) / 3)):
            cells = (ring - self._site.corner) / window.block_size[:2]
            x, y = ((cells[1:] + cells[:-1]) / 2).clip(0, np.subtract(window.shape[:2], 1e-6)).T
            row, column = y.astype(int), x.astype(int)
            part = (x - column)[:, None]
            total += np.diff(cells[:, 1]) @ (sums[row, column] * (1 - part) + sums[row, column + 1] * part)
        return total

    def pull(self, shape: Shape, level: int, harmonics: int) -> np.ndarray:
        """What a step outward would earn along a shape's edge, as a Fourier series in the edge's direction."""
        sums, window = self._sums[level], self._site.window
        total = np.zeros(harmonics, complex)
        for ring in rings_of(shape.segmentize(min(window.block_size[:2]) / 2)):
            cells = ((ring[1:] + ring[:-1]) / 2 - self._site.corner) / window.block_size[:2]
            column, row = cells.clip(0, np.subtract(window.shape[:2], 1)).astype(int).T
            sides = np.diff(ring, axis=0) @ [-1j, 1]
            earned = (sums[row, column + 1, 0] - sums[row, column, 0]) * np.abs(sides)
            total += earned @ np.exp(-1j * np.outer(np.angle(sides), np.arange(1, harmonics + 1)))
        return total
