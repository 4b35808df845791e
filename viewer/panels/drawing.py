"""The 2D view: the section, the plan or the bench maps, at true scale."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from trame.widgets import html, plotly

from viewer.figures.drawings import DRAWINGS
from viewer.figures.plotly_figures import to_plotly
from viewer.figures.shapes import Absent, Drawing
from viewer.panels.base import Panel
from viewer.panels.controls import icon_button, legend, options, show, tabs
from viewer.panels.section_controls import SectionControls
from viewer.scene.layers import LAYERS
from viewer.scene.view import Point

DRAWING_TITLES = {"section": "Section", "plan": "Plan", "benches": "Bench numbers", "maps": "Bench maps"}
_POINT = "[$event.points[0].x, $event.points[0].y]"
_DEPENDS_ON = (
    *("family", "step", "mode", "colour", "span", "filters"),
    *("section", "section_at", "line"),
    *("picked", "marks", "tool", "drawing", "dark"),
)
"""The fields of the view that a drawing is made from, beside which layers are shown."""


@dataclass
class DrawingState:
    title: str = ""
    reason: str = ""
    legend: dict[str, Any] = field(default_factory=dict)
    enlarged: bool = False


class DrawingPanel(Panel[DrawingState]):
    state_type = DrawingState
    _drawing: Drawing | Absent = Absent("")

    def build(self) -> None:
        name = self.name
        with html.Section(classes=(f"['hw-figure hw-drawing', {{enlarged: {name.enlarged}}}]",)):
            with html.Header():
                tabs(self.page.view.drawing, str(options(DRAWING_TITLES)))
                icon_button("mdi-arrow-expand", "Enlarge the drawing", self._enlarge, size="x-small")
            SectionControls(self.page)
            html.P(show(name.title), classes="hw-figure-title hw-section-name")
            with html.Div(classes="hw-plot"):
                plotly.Figure(
                    state_variable_name="drawing_figure", display_mode_bar=("false",), scroll_zoom=("true",),
                    double_click_delay=(200,), click=(self._click, _POINT), hover=(self._hover, _POINT),
                    unhover=lambda: self.page.on_cursor(None),
                )  # fmt: skip
                html.P(show(name.reason), v_if=name.reason, classes="hw-reason")
            legend(name.legend, "hw-key")

    def _enlarge(self) -> None:
        self.data.enlarged = not self.data.enlarged
        self.page.invalidate()

    def _under(self, x: float, y: float) -> tuple[int | None, Point | None]:
        block = self._drawing.block_at(x, y) if isinstance(self._drawing, Drawing) else None
        if block is None:
            return None, None
        model = self.session.scene.space.model
        east, north, up = model.grid.centres(model.cells[[block]])[0].tolist()
        return block, (east, north, up)

    def _click(self, x: float, y: float) -> None:
        self.session.click(*self._under(x, y))

    def _hover(self, x: float, y: float) -> None:
        point = self._under(x, y)[1]
        self.page.on_cursor(None if point is None else np.array(point))

    def refresh(self) -> None:
        view = self.session.view
        fields = [getattr(view, name) for name in _DEPENDS_ON]
        layers = [(layer.state(view).visible, layer.state(view).chosen) for layer in LAYERS]
        self.memo("figure", (self.session.scene, fields, layers, self.data.enlarged), self._draw)

    def _draw(self) -> None:
        view = self.session.view
        density = 2 if self.data.enlarged else 1
        self._drawing = drawing = DRAWINGS[view.drawing](self.session.scene, view, density)
        self.page.server.state.drawing_figure = to_plotly(drawing, view.dark, self._revision())
        if isinstance(drawing, Drawing):
            self.data.reason = ""
            self.data.legend = asdict(drawing.legend)
            self.data.title = self._title(drawing)
        else:
            self.data.reason = drawing.reason
            self.data.legend = {}
            self.data.title = ""

    def _revision(self) -> str:
        """Plotly keeps the user's zoom for as long as this stays the same."""
        view = self.session.view
        frame: object = None
        if view.drawing == "section":
            frame = id(self.session.scene.space)
        elif isinstance(self._drawing, Drawing):
            frame = self._drawing.focus or self._drawing.extent
        return f"{view.drawing} {view.section} {frame} {view.line}"

    def _title(self, drawing: Drawing) -> str:
        view = self.session.view
        if view.tool == "line":
            return f"Click where the section {'ends' if view.marks else 'starts'}."
        return f"B · {drawing.title}" if self.session.pinned else drawing.title
