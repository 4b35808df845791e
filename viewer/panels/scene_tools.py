"""The tools over the 3D view: what it shows, the cameras, and measuring."""

import math
from dataclasses import dataclass, field, replace

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from viewer.panels.base import Panel
from viewer.panels.controls import facts, icon_button, labelled, options, show, tabs
from viewer.scene.camera import PRESETS, design_framing, framing
from viewer.scene.view import Point
from viewer.wording import number

_MODES = {"ground": "Blocks", "surface": "Surface", "solid": "Solid"}


@dataclass
class SceneToolsState:
    parallel: bool = False
    measured: list[list[str]] = field(default_factory=list)


def measurement(start: Point, end: Point, unit: str) -> list[list[str]]:
    east, north, rise = (b - a for a, b in zip(start, end, strict=True))
    run = math.hypot(east, north)
    return [
        ["Distance", f"{number(math.hypot(run, rise))} {unit}"],
        ["Horizontal", f"{number(run)} {unit}"],
        ["Vertical", f"{number(rise)} {unit}"],
        ["Slope", f"{math.degrees(math.atan2(abs(rise), run)):.1f}°"],
        ["Azimuth", f"{round(math.degrees(math.atan2(east, north))) % 360:03d}°"],
    ]


class SceneTools(Panel[SceneToolsState]):
    state_type = SceneToolsState

    def build(self) -> None:
        view = self.page.view
        name = self.name
        with html.Div(classes="hw-tools"):
            with html.Div(classes="hw-card"):
                tabs(view.mode, str(options(_MODES)))
            with html.Div(classes="hw-card"):
                icon_button("mdi-home-outline", "Frame the model", self._home, size="x-small")
                for preset in PRESETS:
                    hint = "Look down" if preset == "top" else f"Look {preset}"
                    html.Button(
                        preset.title(), classes="hw-tab", click=(self._preset, f"['{preset}']"), **labelled(hint)
                    )
            with html.Div(classes="hw-card"):
                icon_button(
                    "mdi-cube-outline", "Parallel projection", self._parallel, size="x-small", active=(name.parallel,)
                )
                measuring = f"{view.tool} == 'measure'"
                toggle = f"{view.tool} = {measuring} ? 'pick' : 'measure'"
                icon_button("mdi-ruler", "Measure", toggle, size="x-small", active=(measuring,))
                with html.Button(f"z×{show(view.exaggeration)}", classes="hw-tab", **labelled("Vertical exaggeration")):
                    menu = v3.VMenu(activator="parent")
                    with menu, v3.VList(density="compact"):
                        v3.VListItem(
                            v_for="by in [1, 1.5, 2, 3, 5]", title=("`×${by}`",), click=(self._exaggerate, "[by]")
                        )
        with html.Div(v_if=measuring, classes="hw-card hw-measure"):
            html.B(show(f"{name.measured}.length ? 'Measured' : 'Click two points'"))
            facts(name.measured)

    def _home(self) -> None:
        scene = self.session.scene
        camera = framing(scene.space, scene.plan.pit)
        if scene.design_at(self.session.view):
            camera = design_framing(scene.space, scene.designs[-1].design)
        self.session.look(replace(camera, z=camera.z * self.session.view.exaggeration))

    def _preset(self, preset: str) -> None:
        azimuth, elevation = PRESETS[preset]
        self.session.look(replace(self.session.camera, azimuth=azimuth, elevation=elevation))

    def _parallel(self) -> None:
        self.session.look(replace(self.session.camera, parallel=not self.session.camera.parallel))

    def _exaggerate(self, by: float) -> None:
        session = self.session
        session.look(replace(session.camera, z=session.camera.z * by / session.view.exaggeration))
        session.show(exaggeration=float(by))

    def refresh(self) -> None:
        marks = self.session.view.marks
        unit = self.session.project.settings.model.length_unit
        self.data.parallel = self.session.camera.parallel
        self.data.measured = measurement(marks[0], marks[1], unit) if len(marks) == 2 else []
