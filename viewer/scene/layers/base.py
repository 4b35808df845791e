"""What a layer of the scene is."""

from dataclasses import replace
from typing import Any

from viewer.scene.attributes import Swatch
from viewer.scene.meshes import Mesh
from viewer.scene.scene import Scene
from viewer.scene.view import LayerState, View

SEE_THROUGH = 0.3
"""A surface's greatest opacity when it would hide what was asked for."""


class Layer:
    """A part of the scene that is shown, hidden or faded as one. A subclass overrides what it needs.

    A layer holds no data. What the user has set is in the view, and what it has built is in the scene's memo.

    Attributes:
        key: Its name in `View.layers` and in the page's CSS. It must be an identifier.
        title: Its name in the page's list of layers.
        default: Its state until the user changes it.
        draw_order: Layers are drawn from the lowest to the highest, which settles ties in depth.
        listed: Whether the page lets the user hide and fade it.
        in_drawings: Whether the sections and plans draw it too, so that their legends list it.
        family: The one timeline on which it is listed and drawn, if it suits no other.
        choices_title: The label of the page's menu of its `choices`, if it has any.
    """

    key: str
    title: str
    default = LayerState()
    draw_order = 0
    listed = True
    in_drawings = False
    family = ""
    choices_title = ""

    def is_offered(self, scene: Scene) -> bool:
        """Whether it applies to this scene. If not, it is neither listed nor drawn."""
        return True

    def choices(self, scene: Scene) -> dict[int, str]:
        """The parts that the user can choose to draw, with their titles. Its state has those `chosen`."""
        return {}

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        """Called at every redraw while it is shown. Keep each mesh in `scene.memo`: a new object is sent again."""
        return []

    def legend(self, scene: Scene, view: View) -> list[Swatch]:
        """Its entries in the legend while it is shown."""
        return []

    def opacity(self, scene: Scene, view: View) -> float:
        return self.state(view).opacity

    def state(self, view: View) -> LayerState:
        return view.layers.get(self.key, self.default)

    def is_shown(self, scene: Scene, view: View) -> bool:
        return self.state(view).visible and self.suits(scene, view)

    def suits(self, scene: Scene, view: View) -> bool:
        return self.family in ("", view.family) and self.is_offered(scene)

    def changed(self, view: View, **changes: Any) -> View:
        """The view with these fields of this layer's state changed."""
        state = replace(self.state(view), **changes)
        return replace(view, layers={**view.layers, self.key: state})
