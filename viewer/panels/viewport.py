"""The 3D view: one plan, or two side by side under one camera."""

from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, TypedDict

import numpy as np
from trame.widgets import html
from trame_pyvista.widgets import PyVistaLocalView

from engine.arrays import Floats
from viewer.panels.base import Panel
from viewer.panels.controls import Component, legend, show
from viewer.scene import palette
from viewer.scene.attributes import AFTER_DESIGN
from viewer.scene.camera import Camera
from viewer.scene.layers import scene_legend, shown_meshes
from viewer.scene.layers.blocks import BLOCKS
from viewer.scene.plotter import ScenePlotter
from viewer.scene.scene import Scene
from viewer.scene.view import Point
from viewer.wording import Units, headline, npv_name, plain

_SIDES = ("a", "b")


class Ray(TypedDict):
    """From the eye through the pointer, in the scene as it is exaggerated."""

    origin: list[float]
    direction: list[float]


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
    unsound: str = ""
    outdated: str = ""


class Viewport(Panel[ViewportState]):
    """Side "b" is the current plan. Side "a" is the pinned one, and is not in the page if there is none."""

    state_type = ViewportState

    def build(self) -> None:
        name = self.name
        self._plotters = {side: ScenePlotter() for side in _SIDES}
        self._views: dict[str, PyVistaLocalView] = {}
        self._awaited: set[str] = set()
        self.page.on_cursor = self._point_at
        for place, side in enumerate(_SIDES):
            plotter = self._plotters[side].plotter
            props = {key: (getattr(name, key),) for key in ("camera", "unit", "frame", "marks", "cursor")}
            props |= {"view": (f"'view_{plotter._id_name}'",)}
            events = {"moved": self._moved, "pick": partial(self._pick, side), "hover": partial(self._hover, side)}
            present = f"{name.names}.length" if side == "a" else "true"
            with html.Div(v_if=present, classes=f"hw-side-{side}"):
                with Component("hw-stage", props, events):
                    self._views[side] = PyVistaLocalView(
                        plotter,
                        context_name=side,
                        interactor_events=("[]",),
                        after_scene_loaded=partial(self._loaded, side),
                    )
                html.B(show(f"{name.names}[{place}]"), v_if=f"{name.names}.length", classes="hw-card hw-plan-name")
        legend(name.legend, "hw-card hw-legend")
        with html.Div(classes="hw-design-state"):
            html.P(show(name.outdated), v_if=name.outdated, classes="hw-stale")
            html.P(show(name.unsound), v_if=name.unsound, classes="hw-unsound")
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
        if ray is None:
            return None
        scene = self.session.scenes[0] if side == "a" else self.session.scene
        view = self.session.view_of(scene)
        stretch = np.array([1, 1, view.exaggeration])
        hit = scene.hit(view, ray["origin"] / stretch, ray["direction"] / stretch)
        return (hit.block, hit.point + scene.space.centre) if hit else None

    def _pick(self, side: str, ray: Ray) -> None:
        if found := self._under(side, ray):
            block, point = found
            self.session.click(block, tuple(point.tolist()))
        else:
            self.session.click(None, None)

    def _hover(self, side: str, ray: Ray | None) -> None:
        found = self._under(side, ray)
        self._point_at(found[1] if found else None, marked=False)

    def _point_at(self, point: Floats | None, *, marked: bool = True) -> None:
        """This skips the page's redraw, which would be too much for every move of the mouse."""
        if point is None:
            self.data.cursor = []
            self.data.position = ""
            return
        self.data.cursor = self._in_scene(point) if marked else []
        decimals = 0 if min(self.session.scene.space.grid.block_size) >= 5 else 1
        east, north, up = (f"{coordinate:z,.{decimals}f}" for coordinate in point)
        self.data.position = f"E {east}  N {north}  RL {up}"

    def _in_scene(self, point: Floats | Point) -> list[float]:
        from_centre = np.asarray(point) - self.session.scene.space.centre
        return list((from_centre * [1, 1, self.session.view.exaggeration]).tolist())

    def refresh(self) -> None:
        session = self.session
        self.data.camera = asdict(session.camera)
        self.data.unit = session.plan.project.settings.model.length_unit
        self.data.legend = asdict(scene_legend(session.scene, session.view))
        self.data.marks = [self._in_scene(mark) for mark in session.view.marks]
        if session.pinned:
            self.data.names = [f"A · {self._title(session.pinned)}", f"B · {self._title(session.scene)}"]
        else:
            self.data.names = []
        self.data.caveat = self._caveat()
        self._mark_design()
        self._awaited.clear()
        self._draw("a", session.pinned)
        self._draw("b", session.scene)

    def _title(self, scene: Scene) -> str:
        """Two plans may have different designs at one step, and their NPVs before design do not tell those apart."""
        plan, view = scene.plan, self.session.view_of(scene)
        money = Units.of(plan.project).money
        if result := scene.design_at(view):
            return f"{scene.caption(view)}: {money(result.row['value'])}"
        if view.family == AFTER_DESIGN and plan.after_design:
            return f"{npv_name(plan)} after design {money(plan.after_design.npv)}"
        return headline(plan)

    def _mark_design(self) -> None:
        session = self.session
        result = session.scene.design_at(session.view)
        self.data.unsound = "This design is not sound" if result and not result.check.is_sound else ""
        stage = "design_schedule" if session.view.family == AFTER_DESIGN else "design" if result else None
        if stage not in session.stale():
            self.data.outdated = ""
        elif session.status.stage == "design":
            self.data.outdated = "Out of date: drawing the new design"
        else:
            self.data.outdated = "Out of date"

    def _caveat(self) -> str:
        """How the picture departs from the model."""
        view = self.session.view
        caveats = []
        if view.exaggeration != 1:
            caveats.append(f"Vertical exaggeration ×{plain(view.exaggeration)}")
        if (stride := BLOCKS.thinning(self.session.scene, view)) > 1:
            caveats.append(f"Too many faces: 1 block in {stride**3} is drawn")
        return " · ".join(caveats)

    def _draw(self, side: str, scene: Scene | None) -> None:
        view = self.session.view
        meshes = shown_meshes(scene, self.session.view_of(scene)) if scene else {}
        changed = self._plotters[side].show(meshes, palette.theme(view.dark).sky, view.exaggeration)
        # A side with no plan is leaving the page, and would fail if it were sent a scene meanwhile.
        if changed and scene and self.page.server.protocol:
            self._awaited.add(side)
            self.page.drawn.clear()
            self._views[side].update()
