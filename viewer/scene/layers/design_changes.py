"""Where a design departs from its shell: the ore that it leaves behind, and the waste that it adds."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.results.design_result import DesignResult
from viewer.scene import palette
from viewer.scene.attributes import Swatch
from viewer.scene.block_meshes import outer_faces
from viewer.scene.layers.base import Layer
from viewer.scene.meshes import Mesh
from viewer.scene.scene import DESIGN, Scene
from viewer.scene.view import LayerState, View
from viewer.wording import Units

_LEAST_SHARE = 0.25
"""A block is drawn if this much of it is left or added. The walls take a sliver from nearly every block."""


class DesignChange(Layer):
    """It draws whole blocks. The legend has all the tonnes, with those of the slivers that are not drawn."""

    family = DESIGN
    default = LayerState(visible=False)
    in_drawings = True

    def __init__(self, key: str, title: str, colour: str, tonnes: Callable[[DesignResult], Floats]) -> None:
        self.key, self.title, self._colour, self._tonnes = key, title, colour, tonnes

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        def build() -> list[Mesh]:
            space = scene.space
            uncut = np.broadcast_to(scene.uncut(view), space.present.shape).ravel()[space.model.cells]
            shown = [(blocks & uncut, colour) for blocks, colour in self.marked(scene, view)]
            return [outer_faces(space, blocks, colour, offset=0.02) for blocks, colour in shown if blocks.any()]

        return scene.memo(f"{self.key} meshes", (view.step, scene.cut_key(view)), build)

    def legend(self, scene: Scene, view: View) -> list[Swatch]:
        result = scene.design_at(view)
        if result is None:
            return []
        total = scene.memo(f"{self.key} tonnes", view.step, lambda: float(self._tonnes(result).sum()))
        return [(self._colour, f"{self.title.lower()} {Units.of(result.project).mass(total)}")]

    def marked(self, scene: Scene, view: View) -> list[tuple[Mask, Ints]]:
        """The blocks to mark and their colour; nothing if the layer is hidden."""
        result = scene.design_at(view)
        if result is None or not self.is_shown(scene, view):
            return []
        changed_share = np.abs(result.shell - result.share)
        return [((self._tonnes(result) > 0) & (changed_share >= _LEAST_SHARE), palette.rgb(self._colour))]


ORE_LEFT = DesignChange("ore_left", "Ore left behind", palette.ORE_LEFT, lambda result: result.ore_left)
WASTE_ADDED = DesignChange("waste_added", "Waste added", palette.WASTE_ADDED, lambda result: result.waste_added)
