"""The ground that has not been mined, as a smooth surface over the blocks."""

import math

import numpy as np
from scipy.ndimage import map_coordinates

from engine.arrays import Ints
from engine.model.surfaces import renumber_points
from viewer.geometry.faces import FOREVER
from viewer.geometry.relief import hillshade
from viewer.scene import palette
from viewer.scene.designed_ground import Cutaway
from viewer.scene.layers.base import SEE_THROUGH, Layer
from viewer.scene.meshes import AnimatedMesh, Mesh, shaded
from viewer.scene.model_space import ModelSpace
from viewer.scene.scene import Scene
from viewer.scene.view import View

_CLEARANCE = 0.002
"""It lies this many benches above the block tops, so that it wins when both are drawn."""


class Terrain(Layer):
    key = "terrain"
    title = "Terrain"

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        """The ground that is never mined, and the ground over the pit that is left at this step."""
        if scene.space.is_section:
            return []
        if cutaway := scene.cutaway(view):
            return [scene.memo("terrain to the rim", cutaway, lambda: _up_to_rim(scene.space, cutaway))]
        animated = scene.memo("terrain", (view.family, scene.cut_key(view)), lambda: _animated(scene, view))
        over_pit = scene.memo(
            "terrain step", (animated, view.step), lambda: animated.changing(animated.showing(view.step))
        )
        return [animated.fixed, over_pit]

    def opacity(self, scene: Scene, view: View) -> float:
        opacity = self.state(view).opacity
        return min(opacity, SEE_THROUGH) if _looks_underground(view) else opacity

    def covers_blocks(self, scene: Scene, view: View) -> bool:
        """Whether it is drawn opaque, so that the tops of the blocks need not be."""
        return self.is_shown(scene, view) and not scene.space.is_section and self.opacity(scene, view) == 1


TERRAIN = Terrain()


def _looks_underground(view: View) -> bool:
    """Whether the user has asked for the mined solid, or has filtered, hidden or faded the blocks."""
    blocks = view.layers.get("blocks")  # By key, because that layer imports this one.
    if blocks is not None and (not blocks.visible or blocks.opacity < 1):
        return True
    return view.mode == "solid" or bool(view.filters)


def terrain_colours(space: ModelSpace) -> Ints:
    """Tinted by height and shaded by slope, at the corners of the columns."""
    height = space.smooth_ground.height
    low = height[height > 0].min()
    high = height.max()
    place_on_ramp = (height - (low + high) / 2) / max(high - low, 4) + 0.5
    return shaded(palette.ramp(palette.TERRAIN, place_on_ramp), hillshade(height, space.grid.block_size))


def _up_to_rim(space: ModelSpace, cutaway: Cutaway) -> Mesh:
    polygons = cutaway.terrain.polygons
    channels = np.moveaxis(terrain_colours(space), -1, 0)
    colours = [map_coordinates(channel, polygons.points.T[1::-1], order=1, mode="nearest") for channel in channels]
    points = space.to_scene(polygons.points + np.array([0, 0, _CLEARANCE]))
    return Mesh(points, polygons.triangles()[0], np.column_stack(colours), smooth=True)


def _animated(scene: Scene, view: View) -> AnimatedMesh:
    """The top of each column's highest block, which goes when that block is mined."""
    space = scene.space
    iy, ix = np.nonzero(space.top)
    iz = space.top[iy, ix] - 1
    uncut = np.broadcast_to(scene.uncut(view), space.present.shape)[iz, iy, ix]
    iz, iy, ix = iz[uncut], iy[uncut], ix[uncut]

    lattice = tuple(count + 2 for count in space.present.shape)  # Corners are numbered as in `Faces`.
    top_corners = iz[:, None] + 2, iy[:, None] + [1, 1, 2, 2], ix[:, None] + [1, 2, 2, 1]
    used, quads = renumber_points(np.asarray(np.ravel_multi_index(top_corners, lattice)), math.prod(lattice))
    points = space.corner_points(used, lattice, draped=True)
    points[:, 2] += _CLEARANCE * space.grid.block_size[2]
    _, row, column = np.unravel_index(used, lattice)
    mesh = Mesh(points, quads, terrain_colours(space)[row - 1, column - 1], smooth=True)

    label = scene.labellings[view.family].label[space.block_at[iz, iy, ix]].astype(np.int32)
    return AnimatedMesh(mesh, shown_from=np.zeros_like(label), hidden_from=np.where(label > 0, label, FOREVER))
