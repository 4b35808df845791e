"""The 3D view."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from trame_client.widgets.core import AbstractElement
from trame_pyvista.widgets import PyVistaLocalView

from viewer.panels.base import Panel
from viewer.scene.camera import Camera
from viewer.scene.plotter import ScenePlotter
from viewer.scene.scene import LAYERS

_BACKGROUND = "#e9eef3"


@dataclass
class StageState:
    camera: dict[str, Any] = field(default_factory=dict)
    unit: str = "m"
    frame: int = 0


class _StageElement(AbstractElement):
    """The component of `assets/web/stage.js`."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__("hw-stage", **kwargs)
        self._attr_names += ["camera", "view", "unit", "frame"]
        self._event_names += ["moved", "pick", "hover"]


class Stage(Panel[StageState]):
    state_type = StageState

    def build(self) -> None:
        self._plotter = ScenePlotter(LAYERS)
        plotter = self._plotter.plotter
        with _StageElement(
            camera=(self.name.camera,), unit=(self.name.unit,), frame=(self.name.frame,),
            view=f"view_{plotter._id_name}", moved=(self._moved, "[$event]"), pick=(self._pick, "[$event]"),
        ):  # fmt: skip
            self._view = PyVistaLocalView(plotter, interactor_events=("[]",), after_scene_loaded=self._loaded)

    def _loaded(self) -> None:
        self.data.frame += 1
        self.page.drawn.set()

    def _moved(self, camera: dict[str, Any]) -> None:
        self.session.look(Camera(**camera))

    def _pick(self, ray: dict[str, list[float]]) -> None:
        hit = self.session.scene.hit(self.session.view, np.array(ray["origin"]), np.array(ray["direction"]))
        self.session.show(picked=hit.block if hit else None)

    def refresh(self) -> None:
        session = self.session
        self.data.camera, self.data.unit = (
            asdict(session.camera),
            session.plan.project.settings.model.length_unit,
        )
        if self._plotter.show(session.scene.layers(session.view), _BACKGROUND) and self.page.server.protocol:
            self.page.drawn.clear()
            self._view.update()
