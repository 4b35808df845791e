"""Chooses and moves the section."""

from dataclasses import dataclass

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from viewer.panels.base import Panel
from viewer.panels.controls import COMPACT, icon_button, options, select
from viewer.scene.section import DIRECTIONS, Section


@dataclass
class SectionControlsState:
    first: int = 0
    last: int = 0


class SectionControls(Panel[SectionControlsState]):
    state_type = SectionControlsState

    def build(self) -> None:
        view = self.page.view
        name = self.name
        with html.Div(classes="hw-section-controls"):
            select("Section", view.section, str(options(DIRECTIONS)))
            v3.VSlider(
                v_model=view.section_at, min=(name.first,), max=(f"Math.max({name.last}, {name.first} + 1)",), step=1,
                thumb_size=14, track_size=3, name="Section position", classes="hw-section-slider", **COMPACT,
            )  # fmt: skip
            icon_button("mdi-content-cut", "Cut the 3D model", f"{view.cut} = !{view.cut}", active=(view.cut,))
            icon_button(
                "mdi-flip-vertical", "Keep the other side", f"{view.flip} = !{view.flip}", disabled=(f"!{view.cut}",)
            )
            icon_button(
                "mdi-vector-line",
                "Draw a section line on the plan",
                self._toggle_line,
                active=(f"{view.tool} == 'line'",),
            )

    def _toggle_line(self) -> None:
        self.session.show(tool="pick" if self.session.view.tool == "line" else "line", drawing="plan")

    def refresh(self) -> None:
        positions = Section(self.session.scene.space, self.session.view).positions
        self.data.first = positions.start
        self.data.last = positions.stop - 1
