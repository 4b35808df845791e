"""The legend, in HTML: the browser's renderer drops VTK's own."""

from dataclasses import dataclass, field

from trame.widgets import html

from viewer.panels.base import Panel
from viewer.panels.controls import show
from viewer.scene import palette


@dataclass
class LegendState:
    title: str = ""
    swatches: list[list[str]] = field(default_factory=list)
    gradient: str = ""
    ticks: list[str] = field(default_factory=list)


class LegendPanel(Panel[LegendState]):
    state_type = LegendState

    def build(self) -> None:
        name = self.name
        with html.Div(classes="hw-card hw-legend"):
            html.B(show(name.title))
            html.Div(v_if=name.gradient, classes="hw-ramp", style=(f"{{background: {name.gradient}}}",))
            with html.Div(classes="hw-ticks"):
                html.Span(show("tick"), v_for=f"tick in {name.ticks}")
            with html.Div(classes="hw-swatches"), html.Span(v_for=f"swatch in {name.swatches}"):
                html.I(style=("{background: swatch[0]}",))
                html.Span(show("swatch[1]"))

    def refresh(self) -> None:
        scene, view = self.session.scene, self.session.view
        legend = scene.attributes[view.colour].legend()
        exposed = [[palette.EXPOSED, "exposed ore"]] if scene.shows_exposed(view) else []
        self.data.title, self.data.ticks, self.data.swatches = (
            legend.title,
            legend.ticks,
            legend.swatches + exposed,
        )
        self.data.gradient = f"linear-gradient(to right, {', '.join(legend.stops)})" if legend.stops else ""
