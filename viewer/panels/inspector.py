"""The card that shows the picked block's data."""

from dataclasses import dataclass, field

from trame.widgets import html

from viewer.panels.base import Panel
from viewer.panels.controls import facts, icon_button
from viewer.scene.scene import Scene
from viewer.wording import AXES, Units, plain


@dataclass
class InspectorState:
    facts: list[list[str]] = field(default_factory=list)


def block_facts(scene: Scene, block: int) -> list[list[str]]:
    model, units = scene.site.model, Units.of(scene.plan.project)
    centre = model.grid.centres(model.cells[[block]])[0]
    found = [[name, f"{plain(round(value, 2))} {units.length}"] for name, value in zip(AXES, centre, strict=True)]
    if model.weighed:
        found.append(["Mass", units.mass(model.tonnes[block])])
    found += [[attribute.label, attribute.text(block)] for attribute in scene.attributes.values()]
    if (checked := scene.plan.checked) and checked.exposed[block]:
        found.append(["Exposed", f"end of period {checked.exposed[block]}"])
    return found


class Inspector(Panel[InspectorState]):
    state_type = InspectorState

    def build(self) -> None:
        with html.Div(v_if=f"{self.name.facts}.length", classes="hw-card hw-inspector"):
            with html.Header():
                html.B("Block")
                icon_button(
                    "mdi-close",
                    "Close the block's data",
                    lambda: self.session.show(picked=None),
                    size="x-small",
                )
            facts(self.name.facts)

    def refresh(self) -> None:
        block = self.session.view.picked
        self.data.facts = [] if block is None else block_facts(self.session.scene, block)
