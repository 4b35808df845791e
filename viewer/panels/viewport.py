"""The 3D view: one plan, or two side by side under one camera."""

from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np
from trame.widgets import html
from trame_pyvista.widgets import PyVistaLocalView

from engine.arrays import Floats
from viewer.panels.base import Panel
from viewer.panels.controls import Component, legend, show
from viewer.scene import layers, palette
from viewer.scene.camera import Camera
from viewer.scene.plotter import ScenePlotter
from viewer.wording import headline, plain

Ray = dict[str, list[float]]
_SIDES = ("a", "b")


@dataclass
class ViewportState:
    camera: dict[str, Any] = field(default_factory=dict)
    unit: str = "m"
    frame: int = 0
    marks: list[list[float]] = field(default_factory=list)
    cursor: list[float] = field(default_factory=list)
    position: str = ""
    names: list[str] = field(default_factory=list)
    legend: dict[str, Any] = field(default_factory=dict)
    caveat: str = ""


class Viewport(Panel[ViewportState]):
    """Side "b" is the current plan. Side "a" is the pinned one, and is not in the page if there is none."""

    state_type = ViewportState

    def build(self) -> None:
        name = self.name
        self._plotters = {side: ScenePlotter(layers.NAMES) for side in _SIDES}
        self._views: dict[str, PyVistaLocalView] = {}
        self._awaited: set[str] = set()
        self.page.on_cursor = self._point_at
        for place, side in enumerate(_SIDES):
            plotter = self._plotters[side].plotter
            props = {key: (getattr(name, key),) for key in ("camera", "unit", "frame", "marks", "cursor")}
            props |= {"view": (f"'view_{plotter._id_name}'",)}
            events = {"moved": self._moved, "pick": partial(self._pick, side), "hover": partial(self._hover, side)}
            with html.Div(v_if=f"{name.names}.length || {place}", classes=f"hw-side-{side}"):
                with Component("hw-stage", props, events):
                    self._views[side] = PyVistaLocalView(
                        plotter,
                        context_name=side,
                        interactor_events=("[]",),
                        after_scene_loaded=partial(self._loaded, side),
                    )
                html.B(show(f"{name.names}[{place}]"), v_if=f"{name.names}.length", classes="hw-card hw-plan-name")
        legend(name.legend, "hw-card hw-legend")
        with html.Div(classes="hw-readout"):
            html.P(show(name.caveat), v_if=name.caveat, classes="hw-caveat")
            html.P(show(name.position), v_if=name.position, classes="hw-position")

    def _loaded(self, side: str) -> None:
        self.data.frame += 1
        self.page.first_drawn.set()
        self._awaited.discard(side)
        if not self._awaited:
            self.page.drawn.set()

    def _moved(self, camera: dict[str, Any]) -> None:
        self.session.look(Camera(**camera))

    def _under(self, side: str, ray: Ray | None) -> tuple[int, Floats] | None:
        """The block that a ray meets, and where in the world."""
        scene = self.session.scenes[0 if side == "a" else -1]
        view = self.session.view_of(scene)
        stretch = np.array([1, 1, view.exaggeration])
        hit = ray and scene.hit(view, ray["origin"] / stretch, ray["direction"] / stretch)
        return (hit.block, hit.point + scene.space.centre) if hit else None

    def _pick(self, side: str, ray: Ray) -> None:
        found = self._under(side, ray)
        self.session.click(*((found[0], tuple(found[1].tolist())) if found else (None, None)))

    def _hover(self, side: str, ray: Ray | None) -> None:
        found = self._under(side, ray)
        self._point_at(found[1] if found else None, marked=False)

    def _point_at(self, point: Floats | None, *, marked: bool = True) -> None:
        """This skips the page's redraw, which would be too much for every move of the mouse."""
        self.data.cursor = self._in_scene(point) if marked and point is not None else []
        decimals = 0 if min(self.session.scene.space.grid.block_size) >= 5 else 1
        self.data.position = (
            "" if point is None else "E {}  N {}  RL {}".format(*(f"{at:z,.{decimals}f}" for at in point))
        )

    def _in_scene(self, point: Any) -> list[float]:
        return list(((point - self.session.scene.space.centre) * [1, 1, self.session.view.exaggeration]).tolist())

    def refresh(self) -> None:
        session, view, data = self.session, self.session.view, self.data
        data.camera, data.unit = asdict(session.camera), session.plan.project.settings.model.length_unit
        data.legend, data.marks = asdict(session.scene.legend(view)), [self._in_scene(mark) for mark in view.marks]
        data.names = [
            f"{side} · {headline(scene.plan)}"
            for side, scene in zip("AB", session.scenes, strict=False)
            if session.pinned
        ]
        caveats = [f"Vertical exaggeration ×{plain(view.exaggeration)}"] if view.exaggeration != 1 else []
        if (stride := layers.thinning(session.scene, view)) > 1:
            caveats.append(f"Too many faces: 1 block in {stride**3} is drawn")
        data.caveat = " · ".join(caveats)
        self._awaited.clear()
        for side, scene in zip(_SIDES, (session.pinned, session.scene), strict=True):
            shown = layers.layers(scene, session.view_of(scene)) if scene else {}
            if (
                self._plotters[side].show(shown, palette.theme(view.dark).sky, view.exaggeration)
                and self.page.server.protocol
            ):
                self._awaited.add(side)
                self.page.drawn.clear()
                self._views[side].update()
