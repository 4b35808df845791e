"""Leases and exclusion zones: fences in 3D, and where they cross a section."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import map_coordinates

from engine.arrays import Floats
from viewer.scene import palette
from viewer.scene.meshes import Mesh, grid_quads, merged
from viewer.scene.model_space import ModelSpace

_REACH = 0.25
"""A fence is drawn out to this fraction of the model's size beyond its sides."""


def fences(space: ModelSpace) -> Mesh | None:
    """A ribbon that stands on the ground along each ring."""
    grid, meshes = space.grid, []
    ground = np.where(space.terrain.height > 0, space.terrain.height, space.top.max())
    tall = max(0.02 * grid.extent[:2].max() / grid.block_size[2], 0.5)
    for boundary in space.model.boundaries:
        for ring in boundary.rings:
            index = _densified(grid.to_local(np.pad(ring, ((0, 0), (0, 1))))[:, :2] / grid.block_size[:2])
            foot = map_coordinates(ground, index.T[::-1], order=1, mode="nearest")
            points = np.concatenate([np.column_stack([index, foot + rise]) for rise in (-0.3, tall)])
            quads = grid_quads(2, len(index))
            colours = np.tile(palette.rgb(palette.BOUNDARIES[boundary.kind]), (len(quads), 1))
            near = (np.abs(index / grid.shape[:2] - 0.5) <= 0.5 + _REACH).all(axis=1)
            meshes.append(Mesh(space.to_scene(points), quads, colours).where(near[:-1] & near[1:]))
    return merged(meshes)


def _densified(ring: Floats) -> Floats:
    """With a point about every cell, so that it follows the ground."""
    along = np.append(0, np.cumsum(np.hypot(*np.diff(ring, axis=0).T)))
    stations = np.union1d(along, np.linspace(0, along[-1], int(min(along[-1], 20_000)) + 2))
    return np.column_stack([np.interp(stations, along, values) for values in ring.T])


def crossings(space: ModelSpace, ends: Floats) -> Iterator[tuple[str, float]]:
    """The kind of each boundary that the line between two points crosses, and at what fraction of its length."""
    way = (ends[1] - ends[0]) / np.sum((ends[1] - ends[0]) ** 2)
    for boundary in space.model.boundaries:
        for ring in boundary.rings:
            along, aside = (ring - ends[0]) @ way, (ring - ends[0]) @ [-way[1], way[0]]
            for at in np.flatnonzero((aside[:-1] > 0) != (aside[1:] > 0)):
                fraction = along[at] + (along[at + 1] - along[at]) * aside[at] / (aside[at] - aside[at + 1])
                if 0 <= fraction <= 1:
                    yield boundary.kind, float(fraction)
