"""The shells that the user has chosen, as translucent surfaces."""

from dataclasses import replace

import numpy as np

from engine.arrays import Ints, Mask
from engine.model.surfaces import pit_floor, pit_quads
from viewer.geometry.relief import hillshade
from viewer.scene import palette
from viewer.scene.attributes import Swatch
from viewer.scene.block_meshes import outer_faces
from viewer.scene.layers.base import Layer
from viewer.scene.meshes import Mesh, merged, shaded
from viewer.scene.scene import Scene
from viewer.scene.view import LayerState, View

_GAP = 0.02
"""Shells are drawn this fraction of a block apart, so that they do not flicker where they share a wall."""


class Shells(Layer):
    key = "shells"
    title = "Shell surfaces"
    in_drawings = True
    default = LayerState(opacity=0.45)
    choices_title = "Shells to draw"

    def choices(self, scene: Scene) -> dict[int, str]:
        count = len(scene.plan.shells) if scene.plan.shells else 0
        return {shell: str(shell) for shell in range(1, count + 1)}

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        shells = self.state(view).chosen
        if not shells:
            return []
        return [scene.memo("shells", (shells, scene.cut_key(view)), lambda: _surfaces(scene, view, shells))]

    def legend(self, scene: Scene, view: View) -> list[Swatch]:
        return [(_colour(scene, shell), f"shell {shell}") for shell in self.state(view).chosen]


SHELLS = Shells()


def _colour(scene: Scene, shell: int) -> str:
    return scene.label_colours("shell")[shell - 1]


def _surfaces(scene: Scene, view: View, shells: tuple[int, ...]) -> Mesh:
    space = scene.space
    meshes = []
    for place, shell in enumerate(shells):
        mined = scene.mined(replace(view, family="shell", step=shell))
        colour = palette.rgb(_colour(scene, shell))
        if space.is_section:
            blocks = mined.ravel()[space.model.cells]
            meshes.append(outer_faces(space, blocks, colour, offset=_GAP * place + _GAP))
        else:
            meshes.append(_floor_surface(scene, view, mined, colour, lift=_GAP * (len(shells) - place)))
    return merged(meshes)


def _floor_surface(scene: Scene, view: View, mined: Mask, colour: Ints, lift: float) -> Mesh:
    """Through the floors of the columns, and `lift` benches further above them than the least clearance."""
    space = scene.space
    floor = pit_floor(mined, space.top)
    iy, ix = np.indices(floor.shape)
    index = np.stack([ix + 0.5, iy + 0.5, floor + 0.05 + lift], axis=-1)
    points = space.to_scene(index.reshape(-1, 3))
    colours = shaded(colour, hillshade(floor.astype(float), space.grid.block_size)).reshape(-1, 3)
    mesh = Mesh(points, pit_quads(np.asarray(mined.any(axis=0))), colours, smooth=True)

    uncut = np.broadcast_to(scene.uncut(view), mined.shape)[np.minimum(floor, len(mined) - 1), iy, ix]
    drawable = (uncut & (space.top > 0)).ravel()
    return mesh.where(drawable[mesh.cells].all(axis=1)).without_unused_points()
