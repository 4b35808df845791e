"""The ground and the rock around a pit, bench by bench, and the room that a wall takes there."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from scipy import ndimage

from engine.arrays import Floats, Mask
from engine.design.criteria import ByWall, Criteria
from engine.design.drafting.shapes import Reach, Shape, where_above
from engine.model.blocks import BlockModel
from engine.model.surfaces import filled_ground

_SLOPE_ALLOWANCE = 0.7
"""Of the degree by which a wall may be steeper than its slope, the designer uses this much."""


class Blocked(Exception):
    """A draft gives no pit. The message names the bench and the reason; `bottom` is that of the road that stopped."""

    def __init__(self, message: str, level: int, bottom: int | None = None) -> None:
        super().__init__(message)
        self.level, self.bottom = level, bottom


class Site:
    """A window of the grid's columns around the final shell, which may reach beyond the model.

    Attributes:
        window: Those columns, as a grid.
        x, y: Their centres.
        ground: The height of each, by `[iy, ix]`. Where there is no block, it is that of the nearest column with one.
        floors: The height of each level's floor, up to the first that is above all the ground.
        floor_width, floor_perimeter: The least of a floor: one bench's ramp must fit around it.
        tolerance: How far a drawn line may stray from the true curve. Berms are widened by it.
    """

    def __init__(self, model: BlockModel, shell: Mask, criteria: Criteria) -> None:
        self.model, self.criteria = model, criteria
        grid, height = model.grid, criteria.bench_height
        self.tolerance = 0.005 * min(criteria.ramp_width, 4 * height)
        self.same_height = 1e-4 * height
        # A face that turns or tapers is a little steeper than its toe and crest suggest.
        is_even = criteria.face_angle.least == criteria.face_angle.most
        self._face_run = _runs(criteria.face_angle, height, 0.0 if is_even else -1.0)
        steepest = criteria.overall_angle or criteria.face_angle
        self._slope_run = _widest_runs(_runs(steepest, height, _SLOPE_ALLOWANCE))

        index = grid.indices(model.cells[shell])
        bottom = index[:, 2].min() * grid.block_size[2]
        run = max(self._slope_run.most, self._face_run.most + criteria.berm.most)
        room = (grid.extent[2] - bottom) / height * run + 6 * criteria.ramp_width
        spare = np.ceil(room / np.array(grid.block_size[:2])).astype(int) + 2
        self._first = index[:, :2].min(axis=0) - spare
        nx, ny = (index[:, :2].max(axis=0) + spare + 1 - self._first).tolist()
        self.corner = self._first * np.array(grid.block_size[:2])
        self.window = replace(grid, shape=(nx, ny, 1), origin=tuple(grid.to_world(np.append(self.corner, 0))))
        self.x = self.corner[0] + (np.arange(nx) + 0.5) * grid.block_size[0]
        self.y = self.corner[1] + (np.arange(ny) + 0.5) * grid.block_size[1]

        ground = filled_ground(model) - grid.origin[2]
        rows, columns = (np.arange(count) + first for count, first in zip((ny, nx), self._first[::-1], strict=True))
        self.ground = ground[np.ix_(rows.clip(0, grid.shape[1] - 1), columns.clip(0, grid.shape[0] - 1))]
        self.levels = max(math.ceil((self.ground.max() - bottom - self.same_height) / height), 1)
        self.floors = bottom + height * np.arange(self.levels + 1)
        self.rock = cache(self._rock)

        self.floor_width = max(criteria.min_bottom * 1.02, self.road_width(0))
        self.floor_perimeter = height / criteria.ramp_gradient + 1.5 * self.road_width(0)
        levels = grid.levels(model.cells)
        order = np.argsort(levels, kind="stable")
        self._by_level = np.split(order, np.searchsorted(levels[order], np.arange(1, grid.shape[2])))

    def road_width(self, benches_climbed: int) -> float:
        criteria = self.criteria
        return criteria.single_lane_width if benches_climbed < criteria.single_lane_benches else criteria.ramp_width

    def in_window(self, values: np.ndarray, block_level: int) -> np.ndarray:
        """One value per block, spread over the window's cells on one level of the grid; zero where there is none."""
        blocks = self._by_level[block_level]
        index = self.model.grid.indices(self.model.cells[blocks])[:, :2] - self._first
        inside = ((index >= 0) & (index < self.window.shape[:2])).all(axis=1)
        spread = np.zeros(self.ground.shape + values.shape[1:], values.dtype)
        spread[index[inside, 1], index[inside, 0]] = values[blocks[inside]]
        return spread

    def block_levels(self, level: int) -> list[tuple[int, float]]:
        """The levels of the grid that a design bench cuts, with the share of each one's height that it takes."""
        grid = self.model.grid
        low, high = self.floors[level : level + 2] / grid.block_size[2]
        shares = [(each, min(high, each + 1) - max(low, each)) for each in range(int(low), math.ceil(high))]
        return [(each, share) for each, share in shares if share > 1e-6 and each < grid.shape[2]]

    def ground_at(self, points: Floats) -> Floats:
        index = (points[:, :2] - self.corner) / self.window.block_size[:2] - 0.5
        return np.asarray(ndimage.map_coordinates(self.ground, index.T[::-1], order=1, mode="nearest"))

    def daylight(self, buried: Floats, clear: Floats, *, keeps_level: bool = False) -> Floats:
        """Where lines from under the ground to above it meet it. One that runs level with it may be kept that far."""
        least = self.same_height * (-1 if keeps_level else 1)
        for _ in range(24):
            middle = (buried + clear) / 2
            is_buried = (self.ground_at(middle) - middle[:, 2] > least)[:, None]
            buried, clear = np.where(is_buried, middle, buried), np.where(is_buried, clear, middle)
        return buried

    def _rock(self, level: int) -> Shape:
        """Where the ground lies above a level's floor."""
        rock = where_above(self.x, self.y, self.ground, self.floors[level] + self.same_height)
        shapely.prepare(rock)
        return rock

    def face(self, level: int) -> Reach:
        """From toe to crest."""
        return self._reach(self._face_run, level, self._face_run.most)

    def berm(self, level: int) -> Reach:
        """From a level's crest to the toe of the next."""
        return self._reach(self.criteria.berm, level + 0.5, self.criteria.berm.most).plus(1.5 * self.tolerance)

    def run(self, level: int) -> Reach:
        """From toe to toe, between ramps."""
        return self.face(level).plus(self.berm(level))

    def slope(self, level: int) -> Reach:
        """From toe to toe, at the overall angle."""
        return self._reach(self._slope_run, level, self.criteria.ramp_width)

    def _reach(self, distance: ByWall, level: float, depth: float) -> Reach:
        """Of the zones within a bench's height and `depth` behind the wall, that which needs most room decides."""
        grid, height = self.model.grid, self.criteria.bench_height
        probes = [(0.0, 0.5)] if distance.zones is None else [(0.0, 0.02), (0.5, 0.5), (0.0, 0.98), (1.0, 0.98)]

        def at(points: Floats, normals: Floats) -> Floats:
            azimuths = np.degrees(np.arctan2(*normals.T)) + grid.rotation
            found = []
            for behind, up in probes:
                heights = np.full(len(points), self.floors[0] + (level + up) * height)
                world = grid.to_world(np.column_stack([points + normals * behind * depth, heights]))
                found.append(distance.at(world, azimuths))
            return np.asarray(np.max(found, axis=0))

        return Reach(distance.least, distance.most, at, min(*grid.block_size[:2], self.criteria.ramp_width) / 2)

    def name(self, level: int) -> str:
        return f"the {self.floors[level] + self.model.grid.origin[2]:,.10g} {self.criteria.unit} bench"

    def place(self, point: Floats) -> str:
        east, north, _ = self.model.grid.to_world(np.append(point, 0))
        return f"({east:.0f}, {north:.0f})"

    def blocked(self, level: int, point: Floats, reason: str, bottom: int | None = None) -> Blocked:
        return Blocked(f"on {self.name(level)}, near {self.place(point)}, {reason}", level, bottom)


def _runs(angles: ByWall, height: float, steeper: float = 0.0) -> ByWall:
    """The distance in plan that a bench takes at these angles, every five degrees of azimuth and at those given."""
    tables = []
    for table in angles.tables:
        azimuths = np.union1d(np.arange(0.0, 360, 5), table[:, 0] % 360)
        angle = np.interp(azimuths, table[:, 0], table[:, 1], period=360) + steeper
        tables.append(np.column_stack([azimuths, height / np.tan(np.radians(angle.clip(1, 89.9)))]))
    return replace(angles, tables=tuple(tables))


def _widest_runs(runs: ByWall) -> ByWall:
    """A wall must keep its slope when seen aslant too, so each direction takes the most that any other asks of it."""
    tables = []
    for table in runs.tables:
        aslant = table[:, 1] * np.cos(np.radians(table[:, :1] - table[:, 0]))
        tables.append(np.column_stack([table[:, 0], aslant.max(axis=1)]))
    return replace(runs, tables=tuple(tables))
