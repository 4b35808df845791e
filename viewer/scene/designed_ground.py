"""The ground as a design leaves it: the pit's walls, the terrain up to its rim, and the rock under both.

All of it is in fractional ix, iy, iz, and is cut along the blocks' edges. So each piece takes the colour of one
block, and a section takes away the same columns as it does from the blocks themselves.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.design.pit_design import PitDesign
from engine.exports.designs import rim_of
from engine.model.grid import turn
from engine.model.surfaces import filled_ground
from viewer.geometry.faces import DOWN, EAST, NORTH, SOUTH, UP, WEST
from viewer.geometry.polygons import Polygons
from viewer.geometry.rays import first_triangle
from viewer.geometry.surfaces import ground_around
from viewer.scene.block_meshes import FACE_LIGHT
from viewer.scene.meshes import Mesh, shaded
from viewer.scene.model_space import ModelSpace

_SUN = np.array([-0.94, -0.34])
"""Where the walls' light comes from, in plan. It rakes across the wall that the first picture faces."""


@dataclass(frozen=True, eq=False)
class Facets:
    """Polygons, each with the block that it shows, or -1 for rock outside the model, and its light."""

    polygons: Polygons
    blocks: Ints
    light: Floats

    def mesh(self, space: ModelSpace, colours: Ints) -> Mesh:
        """`colours` has a row for each polygon."""
        triangles, polygon = self.polygons.triangles()
        return Mesh(space.to_scene(self.polygons.points), triangles, shaded(colours, self.light)[polygon])

    @cached_property
    def _middles_and_radii(self) -> tuple[Floats, Floats]:
        polygons = self.polygons
        from_middle = np.linalg.norm(polygons.points - polygons.middles[polygons.owners], axis=1)
        return polygons.middles, np.maximum.reduceat(from_middle, polygons.starts)

    def first_met(self, start: Floats, direction: Floats) -> tuple[float, int] | None:
        """How far along a ray it is first met, and the block there."""
        middles, radii = self._middles_and_radii
        off_ray = np.linalg.norm(np.cross(middles - start, direction), axis=1) / np.linalg.norm(direction)
        near = np.flatnonzero(off_ray <= radii)
        polygons = self.polygons.taken(near)
        triangles, polygon = polygons.triangles()
        met = first_triangle(polygons.points[triangles], start, direction)
        return (met[1], int(self.blocks[near[polygon[met[0]]]])) if met else None


class DesignedGround:
    """The whole of it, before any section."""

    def __init__(self, space: ModelSpace, design: PitDesign) -> None:
        self.space = space
        self.design = design

    def to_index(self, world: Floats) -> Floats:
        return self.space.grid.to_local(world) / self.space.grid.block_size

    @cached_property
    def rim(self) -> Floats:
        return rim_of(self.to_index(self.design.points).round(6), self.design.triangles)

    @cached_property
    def walls(self) -> Polygons:
        """Their `source` is the design's triangle."""
        return Polygons.of(self.to_index(self.design.points)[self.design.triangles]).diced(0, 1, 2)

    @cached_property
    def wall_light(self) -> Floats:
        """By triangle. A face is darker than a berm whichever way it looks, so that every bench reads."""
        corners = self.design.points[self.design.triangles]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-12)
        normals = turn(normals, -self.space.grid.rotation)
        steepness = np.minimum(np.hypot(normals[:, 0], normals[:, 1]) / 0.8, 1)
        return 1.04 - 0.28 * steepness + 0.1 * normals[:, :2] @ _SUN

    @cached_property
    def terrain(self) -> Polygons:
        space = self.space
        heights = (filled_ground(space.model) - space.grid.origin[2]) / space.grid.block_size[2]
        edged = np.pad(heights, 1, mode="edge")
        at_corners = (edged[:-1, :-1] + edged[:-1, 1:] + edged[1:, :-1] + edged[1:, 1:]) / 4
        return ground_around(self.rim, space.top > 0, space.smooth_ground.height, at_corners)


class Cutaway:
    """What a section leaves of it. `uncut` is as `Scene.uncut` gives it."""

    def __init__(self, ground: DesignedGround, uncut: Mask) -> None:
        self.ground = ground
        self.is_cut = not uncut.all()
        self._space = space = ground.space
        self._columns = np.broadcast_to(uncut.any(axis=0), space.top.shape)
        levels = np.flatnonzero(np.broadcast_to(uncut.any(axis=(1, 2)), len(space.present)))
        self._low = float(levels[0]) if levels[0] > 0 else -np.inf
        self._high = float(levels[-1] + 1) if levels[-1] + 1 < len(space.present) else np.inf

    def keeps(self, points: Floats) -> Mask:
        return self._columns[self._column_of(points)] & (points[:, 2] >= self._low) & (points[:, 2] <= self._high)

    def left_of(self, polygons: Polygons) -> Polygons:
        """Each of them must lie within one column."""
        return self._between_levels(polygons.taken(self._columns[self._column_of(polygons.middles)]))

    @cached_property
    def walls(self) -> Facets:
        polygons = self.left_of(self.ground.walls)
        just_under = polygons.middles - [0, 0, 1e-4]  # A berm on a block's top shows that block.
        return Facets(polygons, self._blocks_at(just_under), self.ground.wall_light[polygons.source])

    @cached_property
    def terrain(self) -> Facets:
        polygons = self.left_of(self.ground.terrain)
        return Facets(polygons, self._blocks_at(polygons.middles), np.ones(len(polygons)))

    @cached_property
    def rock(self) -> Facets:
        """The model's sides and underside, and the face of the section."""
        skin = Polygons.joined(self.ground.walls, self.ground.terrain)
        skin = skin.taken(np.isfinite(self._bottom_at(skin.middles)))
        parts = [self._sides(skin, direction) for direction in (WEST, EAST, SOUTH, NORTH)]
        parts.append(self._underside(skin))
        if np.isfinite(self._high):
            parts.append(self._cap(skin, self._high, UP))
        if np.isfinite(self._low):
            parts.append(self._cap(skin, self._low, DOWN))
        return Facets(
            Polygons.joined(*(part.polygons for part in parts)),
            np.concatenate([part.blocks for part in parts]),
            np.concatenate([part.light for part in parts]),
        )

    def _between_levels(self, polygons: Polygons) -> Polygons:
        if np.isfinite(self._low):
            polygons = polygons.above(2, self._low)
        return polygons.below(2, self._high) if np.isfinite(self._high) else polygons

    def _column_of(self, points: Floats) -> tuple[Ints, Ints]:
        """`iy` and `ix` of the nearest."""
        ix, iy = np.clip(np.floor(points[:, :2]), 0, np.subtract(self._space.grid.shape[:2], 1)).astype(int).T
        return iy, ix

    def _is_over_grid(self, points: Floats) -> Mask:
        return np.asarray(((points[:, :2] >= 0) & (points[:, :2] <= self._space.grid.shape[:2])).all(axis=1))

    @cached_property
    def _bottoms(self) -> Floats:
        return np.where(self._columns & (self._space.top > 0), np.argmax(self._space.present, axis=0), np.inf)

    def _bottom_at(self, points: Floats) -> Floats:
        """The height at which the rock that is drawn starts in each point's column; infinite if it has none."""
        return np.where(self._is_over_grid(points), self._bottoms[self._column_of(points)], np.inf)

    def _blocks_at(self, points: Floats) -> Ints:
        """The ground between two columns may stand over the top block of one, and then shows that block."""
        iy, ix = self._column_of(points)
        iz = np.minimum(np.floor(points[:, 2]).astype(int), self._space.top[iy, ix] - 1)
        return np.where(self._is_over_grid(points) & (iz >= 0), self._space.block_at[np.maximum(iz, 0), iy, ix], -1)

    def _facets(self, polygons: Polygons, direction: int) -> Facets:
        """Those that look along an axis of the grid, lit and chequered as the faces of blocks are."""
        inside = polygons.middles - 1e-4 * _outward(direction)
        parity = np.floor(inside).sum(axis=1) % 2
        return Facets(polygons, self._blocks_at(inside), FACE_LIGHT[direction] * (1 - 0.035 * parity))

    def _sides(self, skin: Polygons, direction: int) -> Facets:
        """Curtains that hang from the skin's edges, wherever the next column's rock starts higher or not at all."""
        axis, outward = 2 - direction // 2, _outward(direction)
        side_of_column = (np.floor(skin.middles[:, axis]) + direction % 2)[skin.owners]
        edges = np.flatnonzero((skin.points[:, axis] == side_of_column) & (skin.next_points[:, axis] == side_of_column))
        middles = skin.middles[skin.owners[edges]]
        bottom, next_bottom = self._bottom_at(middles), self._bottom_at(middles + outward)
        is_bare = next_bottom > bottom
        first, second = skin.points[edges[is_bare]], skin.next_points[edges[is_bare]]
        corners = np.stack([first, second, second, first], axis=1)
        corners[:, 2:, 2] = corners[:, :, 2].min(initial=0) - 1
        curtains = Polygons.of(corners).above(2, bottom[is_bare])
        curtains = curtains.below(2, np.minimum(next_bottom[is_bare], 1e9)[curtains.source])
        return self._facets(self._between_levels(curtains).diced(2), direction)

    def _underside(self, skin: Polygons) -> Facets:
        """It is left out where the pit goes through it."""
        lowest = np.full(self._bottoms.shape, np.inf)
        np.minimum.at(lowest, self._column_of(skin.middles), np.minimum.reduceat(skin.points[:, 2], skin.starts))
        iy, ix = np.nonzero(lowest > self._bottoms + 0.05)
        x, y = ix[:, None] + [0, 1, 1, 0], iy[:, None] + [0, 0, 1, 1]
        corners = np.stack([x, y, np.broadcast_to(self._bottoms[iy, ix, None], x.shape)], axis=-1)
        return self._facets(self._between_levels(Polygons.of(corners)), DOWN)

    def _cap(self, skin: Polygons, height: float, direction: int) -> Facets:
        """The rock at a level is what lies under the skin that is higher."""
        higher = skin.above(2, height)
        has_rock = (higher.middles[:, 2] > height + 1e-6) & (self._bottom_at(higher.middles) < height)
        return self._facets(higher.taken(has_rock).at_height(height), direction)


def _outward(direction: int) -> Floats:
    outward = np.zeros(3)
    outward[2 - direction // 2] = 2 * (direction % 2) - 1
    return outward
