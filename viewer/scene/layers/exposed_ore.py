"""The ore that stands exposed at the end of a period."""

import numpy as np

from engine.arrays import Floats, Ints, Mask
from viewer.scene import palette
from viewer.scene.attributes import Swatch
from viewer.scene.layers.base import Layer
from viewer.scene.meshes import shaded
from viewer.scene.scene import Scene
from viewer.scene.view import View


class ExposedOre(Layer):
    """It has no mesh of its own, but tints the blocks' faces and the drawings."""

    key = "exposed"
    title = "Exposed ore"
    in_drawings = True

    def legend(self, scene: Scene, view: View) -> list[Swatch]:
        return [(palette.EXPOSED, "exposed ore")] if _at_end_of_period(view) else []

    def marks(self, scene: Scene, view: View, blocks: Ints) -> Mask:
        """Which of these blocks it marks at the view's step. The block -1 is never marked."""
        if not (self.is_shown(scene, view) and _at_end_of_period(view) and scene.plan.checked):
            return np.zeros(blocks.shape, bool)
        return (scene.plan.checked.exposed[blocks] == view.step) & (blocks >= 0)

    def tinted(self, view: View, colours: Ints, light: Floats) -> Floats:
        """The colours of marked faces, each in its own light."""
        opacity = self.state(view).opacity
        return opacity * shaded(palette.rgb(palette.EXPOSED), light) + (1 - opacity) * colours


EXPOSED_ORE = ExposedOre()


def _at_end_of_period(view: View) -> bool:
    """Whether the view shows the ground as a period leaves it."""
    return view.family == "period" and view.step > 0 and view.mode != "solid"
