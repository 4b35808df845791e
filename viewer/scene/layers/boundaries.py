"""Leases and exclusion zones: fences in 3D, and where they cross a section."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import map_coordinates

from engine.arrays import Floats
from engine.model.surfaces import grid_quads
from viewer.scene import palette
from viewer.scene.attributes import Swatch
from viewer.scene.layers.base import Layer
from viewer.scene.meshes import Mesh, merged
from viewer.scene.model_space import ModelSpace
from viewer.scene.scene import Scene
from viewer.scene.view import LayerState, View

_REACH = 0.25
"""A fence is drawn out to this fraction of the model's size beyond its sides."""

_MOST_POSTS = 20_000
"""Added along one ring, however long it is."""


class Boundaries(Layer):
    key = "boundaries"
    title = "Boundaries"
    in_drawings = True
    default = LayerState(opacity=0.6)

    def is_offered(self, scene: Scene) -> bool:
        return bool(scene.space.model.boundaries)

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        return scene.memo("fences", None, lambda: _fences(scene.space))

    def legend(self, scene: Scene, view: View) -> list[Swatch]:
        kinds = dict.fromkeys(boundary.kind for boundary in scene.space.model.boundaries)
        return [(palette.BOUNDARIES[kind], kind) for kind in kinds]


BOUNDARIES = Boundaries()


def _fences(space: ModelSpace) -> list[Mesh]:
    height = space.smooth_ground.height
    ground = np.where(height > 0, height, space.top.max())
    fences = [
        _fence(space, ring, ground, palette.BOUNDARIES[boundary.kind])
        for boundary in space.model.boundaries
        for ring in boundary.rings
    ]
    return [merged(fences)] if fences else []


def _fence(space: ModelSpace, ring: Floats, ground: Floats, colour: str) -> Mesh:
    """A ribbon that stands on the ground along a ring."""
    grid = space.grid
    local = grid.to_local(np.pad(ring, ((0, 0), (0, 1))))[:, :2]
    posts = _densified(local / grid.block_size[:2])
    foot = map_coordinates(ground, posts.T[::-1], order=1, mode="nearest")
    benches_tall = max(0.02 * grid.extent[:2].max() / grid.block_size[2], 0.5)
    lower_edge = np.column_stack([posts, foot - 0.3])
    upper_edge = np.column_stack([posts, foot + benches_tall])
    points = space.to_scene(np.concatenate([lower_edge, upper_edge]))
    mesh = Mesh.of_one_colour(points, grid_quads(2, len(posts)), palette.rgb(colour))
    near = (np.abs(posts / grid.shape[:2] - 0.5) <= 0.5 + _REACH).all(axis=1)
    return mesh.where(near[:-1] & near[1:]).without_unused_points()


def _densified(ring: Floats) -> Floats:
    """With a point about every cell, so that it follows the ground."""
    side_lengths = np.hypot(*np.diff(ring, axis=0).T)
    along = np.append(0, np.cumsum(side_lengths))
    evenly_spaced = np.linspace(0, along[-1], int(min(along[-1], _MOST_POSTS)) + 2)
    stations = np.union1d(along, evenly_spaced)
    return np.column_stack([np.interp(stations, along, values) for values in ring.T])


def crossings(space: ModelSpace, ends: Floats) -> Iterator[tuple[str, float]]:
    """The kind of each boundary that the line between two points crosses, and at what fraction of its length."""
    start, end = ends
    forward = (end - start) / np.sum((end - start) ** 2)
    left = [-forward[1], forward[0]]
    for boundary in space.model.boundaries:
        for ring in boundary.rings:
            along = (ring - start) @ forward
            aside = (ring - start) @ left
            changes_side = (aside[:-1] > 0) != (aside[1:] > 0)
            for at in np.flatnonzero(changes_side):
                fraction = along[at] + (along[at + 1] - along[at]) * aside[at] / (aside[at] - aside[at + 1])
                if 0 <= fraction <= 1:
                    yield boundary.kind, float(fraction)
