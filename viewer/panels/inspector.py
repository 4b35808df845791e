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


def block_facts(scene: Scene, block: int, *, cone: bool) -> list[list[str]]:
    model, units = scene.site.model, Units.of(scene.plan.project)
    centre = model.grid.centres(model.cells[[block]])[0]
    found = [[name, f"{plain(round(value, 2))} {units.length}"] for name, value in zip(AXES, centre, strict=True)]
    if model.weighed:
        found.append(["Mass", units.mass(model.tonnes[block])])
    found += [
        [attribute.label, attribute.text(block)] for key, attribute in scene.attributes.items() if key != "uncovered"
    ]
    if (checked := scene.plan.checked) and checked.exposed[block]:
        found.append(["Exposed", f"end of period {checked.exposed[block]}"])
    if cone:
        above = scene.cone(block)
        found.append(["Cone", f"{above.sum():,} blocks, {units.mass(model.tonnes[above].sum())}"])
        if scene.plan.project.has_values:
            found.append(["Cone value", units.money(scene.plan.project.valuation.value[above].sum())])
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
        scene, view = self.session.scene, self.session.view
        self.data.facts = self.memo(
            "facts",
            (scene, view.picked, view.cone),
            lambda: [] if view.picked is None else block_facts(scene, view.picked, cone=view.cone),
        )
