"""The controls for colours, layers and the section."""

from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from viewer.panels.base import Panel
from viewer.panels.controls import COMPACT, options, select, show
from viewer.wording import plain

_SECTIONS = {"east-west": "East–west", "north-south": "North–south", "bench": "Bench"}


@dataclass
class DisplayState:
    colours: list[dict[str, str]] = field(default_factory=list)
    last_section: int = 0
    section_name: str = ""


class Display(Panel[DisplayState]):
    state_type = DisplayState

    def build(self) -> None:
        view = self.page.view
        html.H3("Show")
        select("Colour by", view.colour, self.name.colours, classes="hw-colour")
        for label, model in (
            ("Terrain", view.terrain),
            ("Exposed ore", view.exposed),
            ("Mined solid", view.solid),
        ):
            v3.VCheckbox(label=label, v_model=model, **COMPACT)
        html.H3("Section")
        select("Direction", view.section, str(options(_SECTIONS)))
        v3.VSlider(
            v_model=view.section_at,
            min=0,
            max=(self.name.last_section,),
            step=1,
            classes="hw-section-slider",
            **COMPACT,
        )
        html.P(show(self.name.section_name), classes="hw-section-name")
        v3.VCheckbox(label="Cut the model", v_model=view.cut, **COMPACT)

    def refresh(self) -> None:
        scene, view = self.session.scene, self.session.view
        self.data.colours = options({key: attribute.label for key, attribute in scene.attributes.items()})
        self.data.last_section = self.session.section_count(view.section) - 1
        grid = scene.site.grid
        if view.section == "bench":
            self.data.section_name = f"Bench {view.section_at + 1}"
        else:
            axis = int(view.section == "east-west")
            position = grid.origin[axis] + (view.section_at + 0.5) * grid.block_size[axis]
            self.data.section_name = f"{'EN'[axis]} {plain(position)}"
