"""The block that the user has clicked."""

import numpy as np

from viewer.scene import palette
from viewer.scene.block_meshes import outer_faces
from viewer.scene.layers.base import Layer
from viewer.scene.meshes import Mesh
from viewer.scene.scene import Scene
from viewer.scene.view import View


class PickedBlock(Layer):
    key = "picked"
    title = "Picked block"
    draw_order = 1
    listed = False

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        if view.picked is None:
            return []

        def build() -> Mesh:
            return outer_faces(scene.space, np.array([view.picked]), palette.rgb(palette.PICKED), offset=0.08)

        return [scene.memo("picked", view.picked, build)]


PICKED_BLOCK = PickedBlock()
