"""Where a pit may not go: out of its lease, into an exclusion zone or a barred block, or past the next pushback."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import shapely
from scipy import ndimage

from engine.arrays import Mask
from engine.design.drafting.shapes import NOTHING, Shape, grown, joined, thinned
from engine.design.drafting.site import Site
from engine.model.cell_outline import cell_outline


class Limits:
    """Rock that must stay also holds up the wall beneath it, so each level's limit is that above it, stepped in.

    Attributes:
        crests: By level, what no crest may enter, because even the steepest wall from there would break the limit.
        name: The limit, in words.
    """

    def __init__(self, site: Site, forbidden: Sequence[Shape], name: str) -> None:
        self.name = name
        self.crests: list[Shape] = []
        self._toes: list[Shape] = []
        self.toes = cache(self._toes_with_margin)
        self._tolerance = site.tolerance
        crests = toes = NOTHING
        for level in reversed(range(site.levels)):
            run, slope, face = (reach(level).reversed() for reach in (site.run, site.slope, site.face))
            crests = thinned(joined([forbidden[level], grown(crests, run.plus(-site.tolerance))]), site.tolerance / 4)
            toes = joined([grown(forbidden[level], face), grown(toes, run.plus(site.tolerance)), grown(toes, slope)])
            toes = thinned(toes, site.tolerance)
            shapely.prepare(crests)
            self.crests.insert(0, crests)
            self._toes.insert(0, toes)

    @property
    def are_set(self) -> bool:
        return not self.crests[0].is_empty

    def _toes_with_margin(self, level: int, margin: float) -> Shape:
        """What a wall at the overall angle may not start in, and a margin for the road."""
        toes = thinned(self._toes[level].buffer(margin + 6 * self._tolerance, quad_segs=8), self._tolerance)
        shapely.prepare(toes)
        return toes


def of_boundaries(site: Site, barred: Mask) -> Limits:
    """Whole columns are kept clear, as they are for the shells, but only where there is ground to cut."""
    columns = np.zeros(site.ground.shape, bool)
    for boundary in site.model.boundaries:
        wholly, partly = boundary.covers(site.window)
        columns |= ~wholly if boundary.kind == "lease" else partly
    highest = ndimage.maximum_filter(site.ground, 3)
    forbidden = []
    for level in range(site.levels):
        cells = columns & (highest > site.floors[level] + site.same_height)
        for block_level, _ in site.block_levels(level) if barred.any() else ():
            cells |= site.in_window(barred, block_level)
        forbidden.append(
            shapely.transform(cell_outline(cells), lambda index: site.corner + index * site.window.block_size[:2])
        )
    kinds = {boundary.kind for boundary in site.model.boundaries}
    names = [
        name for kind, name in (("lease", "the lease's edge"), ("exclusion", "an exclusion zone")) if kind in kinds
    ]
    return Limits(site, forbidden, " or ".join(names) or "blocks that may not be mined")


def of_later_pit(site: Site, walls: dict[int, Shape], pushback: int) -> Limits:
    """`walls` has that pit's crest on each level, less what its roads cut: those must stay for it to drive on."""
    # The ground between the columns' centres bulges a little past its straight contours.
    bulge = 0.75 * max(site.window.block_size[:2])
    rock = (thinned(site.rock(level).buffer(bulge, quad_segs=2), bulge / 20) for level in range(site.levels))
    forbidden = [shape.difference(walls.get(level, NOTHING)) for level, shape in enumerate(rock)]
    return Limits(site, forbidden, f"the wall of pushback {pushback}")
