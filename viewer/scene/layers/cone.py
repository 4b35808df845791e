"""The blocks that must be mined to reach the picked block."""

from viewer.scene import palette
from viewer.scene.block_meshes import outer_faces
from viewer.scene.layers.base import Layer
from viewer.scene.meshes import Mesh
from viewer.scene.scene import Scene
from viewer.scene.view import LayerState, View


class Cone(Layer):
    key = "cone"
    title = "Cone of a pick"
    default = LayerState(opacity=0.2)
    draw_order = 2

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        block = view.picked
        if block is None:
            return []

        def build() -> Mesh:
            return outer_faces(scene.space, scene.cone(block), palette.rgb(palette.PICKED), offset=0.03)

        return [scene.memo("cone mesh", block, build)]


CONE = Cone()
