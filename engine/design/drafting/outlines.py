"""A shell's outline on each level, smoothed, and the bottoms that it has."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from scipy import ndimage

from engine.arrays import Floats, Mask
from engine.design.drafting.draft import Skew
from engine.design.drafting.limits import Limits
from engine.design.drafting.shapes import NOTHING, Shape, joined, opened, parts, thinned, where_above
from engine.design.drafting.site import Site
from engine.model.cell_outline import cell_outline


@dataclass(frozen=True, eq=False)
class Bottom:
    """A low point of the shell, and the level that it lies on."""

    point: Floats
    level: int


@dataclass(frozen=True, eq=False)
class _Field:
    """On a lattice: how far each point lies inside the shell, and as x + iy the way out, which fades at the middle."""

    x: Floats
    y: Floats
    depths: Floats
    outward: np.ndarray


class Outlines:
    """`bottoms` are in order from the deepest. `long_axis` is the direction in which the shell is longest."""

    def __init__(self, site: Site, shell: Mask) -> None:
        self._site, self._shell = site, shell
        self._depths = cache(self._depths_inside)
        self.toe = cache(self._toe)
        self.old_pit = cache(self._old_pit)
        grid = site.model.grid
        centres = (grid.indices(site.model.cells[shell])[:, :2] + 0.5) * grid.block_size[:2]
        self.middle = (centres.min(axis=0) + centres.max(axis=0)) / 2
        spread = centres - centres.mean(axis=0)
        self.long_axis = np.linalg.eigh(spread.T @ spread)[1][:, 1]
        self.footprint = shapely.MultiPoint(np.unique(centres, axis=0))
        columns = ndimage.binary_fill_holes(site.model.on_grid(shell).any(axis=0))
        self._inside_rim = shapely.transform(cell_outline(columns), lambda index: index * grid.block_size[:2])
        top = (grid.levels(site.model.cells[shell]).max() + 0.5) * grid.block_size[2]
        self.top_level = int(np.searchsorted(site.floors, top)) - 1
        self.bottoms = self._bottoms()

    def _toe(self, level: int, inset: float, skew: Skew, limits: Limits, margin: float) -> Shape:
        """The toe of a face that would halve the shell's step, moved inward, where it is wide enough to work."""
        tolerance = self._site.tolerance
        toe = thinned(self._outline(level, inset + self._site.face(level).least / 2, skew), tolerance / 2)
        if limits.are_set:
            toe = toe.difference(limits.toes(level, margin))
        return thinned(opened(toe, self._site.floor_width), tolerance)

    def _old_pit(self, level: int) -> Shape:
        """The hollows in the ground that the shell surrounds. A road that came out in one would lead nowhere."""
        site = self._site
        holes = [hole for each in (level, level + 1) for part in parts(site.rock(each)) for hole in part.interiors]
        hollows = [shapely.Polygon(hole) for hole in holes]
        surrounded = joined(each for each in hollows if each.intersection(self._inside_rim).area > 0.9 * each.area)
        return thinned(surrounded.buffer(site.floor_width / 2), site.tolerance)

    def _outline(self, level: int, inset: float, skew: Skew = ()) -> Shape:
        site = self._site
        block_height, bench_height = site.window.block_size[2], site.criteria.bench_height
        middle = min(site.floors[level] + bench_height / 2, site.model.grid.extent[2] - block_height / 2)
        block_level = int(middle / block_height - 1e-9)
        above_centre = site.floors[level] + bench_height / 2 - (block_level + 0.5) * block_height
        field = self._depths(block_level)
        if field is None:
            return NOTHING
        width = site.criteria.ramp_width
        depths = field.depths + sum(width * (term * field.outward**order).real for order, term in enumerate(skew, 1))
        flare = above_centre / bench_height * site.slope(level).least
        return where_above(field.x, field.y, depths, max(inset - flare, -2 * width))

    def _depths_inside(self, block_level: int) -> _Field | None:
        """Air counts as whichever is nearer, the shell or rock, so that no rim is left on a hillside."""
        site = self._site
        mined = site.in_window(self._shell, block_level)
        if not mined.any():
            return None
        size = np.array(site.window.block_size[1::-1])
        width = site.criteria.ramp_width
        reach = 1.5 * width + size.max()
        spare = np.ceil((reach + 4 * width) / size).astype(int) + 3
        rows, columns = (
            slice(max(held.min() - more, 0), held.max() + more + 1)
            for held, more in zip(np.nonzero(mined), spare, strict=True)
        )
        is_block = site.in_window(np.ones(len(self._shell), bool), block_level)
        is_air = ~is_block & (site.ground < (block_level + 0.5) * site.window.block_size[2])
        mined, is_air = mined[rows, columns], is_air[rows, columns]
        to_rock = ndimage.distance_transform_edt(mined | is_air, size) if not (mined | is_air).all() else np.inf
        is_open = mined | (is_air & (ndimage.distance_transform_edt(~mined, size) < np.minimum(to_rock, reach)))
        inside, outside = (ndimage.distance_transform_edt(cells, size) for cells in (is_open, ~is_open))
        depths = np.where(is_open, inside - size.min() / 2, size.min() / 2 - outside)
        blur = np.maximum(1.4, width / size)
        blurred = ndimage.gaussian_filter(depths, blur, mode="nearest")
        # Blurring alone would shrink the narrow ends of a pit, where the ore often is. A second pass gives that back.
        depths = blurred + ndimage.gaussian_filter(depths - blurred, blur, mode="nearest")
        finer = int(np.clip(np.ceil(3 * size.max() / width), 1, 4))
        depths = ndimage.zoom(depths, [((count - 1) * finer + 1) / count for count in depths.shape], mode="nearest")
        x = np.linspace(site.x[columns][0], site.x[columns][-1], depths.shape[1])
        y = np.linspace(site.y[rows][0], site.y[rows][-1], depths.shape[0])
        north, east = np.gradient(ndimage.gaussian_filter(depths, finer * blur, mode="nearest"), y, x)
        return _Field(x, y, depths, -(east + 1j * north).astype(np.complex64))

    def _bottoms(self) -> list[Bottom]:
        found = []
        below = NOTHING
        for level in range(self._site.levels):
            outline = self._outline(level, -min(self._site.window.block_size[:2]) / 2)
            for part in sorted(parts(outline), key=lambda part: -part.area):
                if not part.intersects(below):
                    found.append(Bottom(shapely.get_coordinates(part.representative_point())[0], level))
            below = outline
        return found or [Bottom(self.middle, 0)]

    def bottom_under(self, floor: Shape, level: int) -> int:
        """The number of the deepest bottom that a floor lies over, or else of the nearest."""
        points = shapely.points([bottom.point for bottom in self.bottoms])
        is_higher = np.array([bottom.level > level for bottom in self.bottoms])
        return int(np.argmin(shapely.distance(floor, points) + is_higher * self._site.criteria.ramp_width))
