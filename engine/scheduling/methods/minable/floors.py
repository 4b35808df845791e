"""Gives every pit of a plan a floor of the least width, which the shaper does not measure."""

import numpy as np
from scipy import ndimage

from engine.arrays import Ints
from engine.model.blocks import BlockModel
from engine.scheduling.shaping.site import Site, air_of, square_within


class Floors:
    def __init__(self, site: Site, model: BlockModel, width: float) -> None:
        self._site, self._square = site, (1, *square_within(model.grid, width))
        self._is_air, self._cells = air_of(model), model.cells[site.presolved.blocks]

    def widened(self, pushback: Ints) -> Ints:
        """Each pit becomes the cone over its blocks that lie in a square. The rest wait for a later pit, or stay."""
        site, none = self._site, self._site.practice.pushbacks
        # A square is clear once its last pushback is mined, and a block is wide once its first square is clear.
        last = np.where(self._is_air, 0, none).astype(np.int16)
        last.ravel()[self._cells] = np.where(self._is_air.ravel()[self._cells], 0, pushback)
        wide_from = ndimage.grey_closing(last, self._square, mode="constant", cval=none).ravel()[self._cells]
        return site.make_way(np.maximum(wide_from, pushback))
