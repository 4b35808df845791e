"""The card that shows how the picked block's value is made up, and its data."""

from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Project
from viewer.block_value import Part, account_of
from viewer.panels.base import Panel
from viewer.panels.controls import facts, icon_button, show
from viewer.scene.layers.cone import CONE
from viewer.scene.scene import Scene
from viewer.wording import AXES, Units, plain


@dataclass
class InspectorState:
    """`strip` is the label of the rolling method's button, if it is offered. `go_on` offers to run again."""

    strip: str = ""
    go_on: bool = False
    grades: str = ""
    account: list[Part] = field(default_factory=list)
    facts: list[list[str]] = field(default_factory=list)


def block_facts(scene: Scene, block: int, *, cone: bool) -> list[list[str]]:
    """The name and the text of each line of the card. With `cone`, they cover all that must be mined to reach it."""
    project, model = scene.plan.project, scene.plan.project.model
    units = Units.of(project)
    centre = model.grid.centres(model.cells[[block]])[0]
    found = [[name, f"{plain(round(value, 2))} {units.length}"] for name, value in zip(AXES, centre, strict=True)]
    if model.weighed:
        found.append(["Mass", units.mass(model.tonnes[block])])
    for key, attribute in scene.attributes.items():
        if key != "uncovered":
            found.append([attribute.label, attribute.text(block)])
    checked = scene.plan.checked
    if checked and checked.exposed[block]:
        found.append(["Exposed", f"end of period {checked.exposed[block]}"])
    if cone:
        above = scene.cone(block)
        count = int(above.sum())
        blocks = "1 block" if count == 1 else f"{count:,} blocks"
        found.append(["Cone", f"{blocks}, {units.mass(model.tonnes[above].sum())}"])
        if project.has_values:
            found.append(["Cone value", units.money(project.valuation.value[above].sum())])
    return found


def _grades(project: Project, block: int) -> str:
    """For the card's header, which stays in sight while the rest scrolls."""
    grade = Units.of(project).grade
    return " · ".join(f"{name} {grade(each.grade[block], each.unit)}" for name, each in project.products.items())


class Inspector(Panel[InspectorState]):
    state_type = InspectorState

    def build(self) -> None:
        with html.Div(v_if=f"{self.name.facts}.length", classes="hw-card hw-inspector"):
            with html.Header():
                html.B("Block")
                html.Span(show(self.name.grades), classes="hw-grades")
                icon_button(
                    "mdi-close",
                    "Close the block's data",
                    lambda: self.session.show(picked=None),
                    size="x-small",
                )
            button = {"size": "small", "variant": "tonal", "color": "primary", "block": True, "classes": "mb-1"}
            v3.VBtn(show(self.name.strip), v_if=self.name.strip, click=self._strip, **button)
            v3.VBtn("Go on", v_if=self.name.go_on, click=self.page.runner.run, **button)
            with html.Div(classes="hw-block"):
                classes = ("['hw-value', {'hw-sum': part.is_sum}]",)
                with html.Div(), html.Div(v_for=f"part in {self.name.account}", classes=classes):
                    html.H4(show("part.heading"))
                    facts("part.facts")
                    html.P(show("part.note"), v_if="part.note")
                facts(self.name.facts)

    def _strip(self) -> None:
        """Name the block for the stripping module of Djilani's scheduler, or take it off the list."""
        session = self.session
        named = session.project.settings.schedule.rolling.strip
        entry = [session.view.step + 1, session.view.picked]  # The period, and the block.
        strip = [each for each in named if each != entry] if entry in named else [*named, entry]
        session.edit(session.project.with_settings(schedule={"rolling": {"strip": strip}}))

    def _strip_offer(self) -> str:
        plan, view = self.session.plan, self.session.view
        if not (plan.schedule and plan.pushbacks and plan.schedule.method == "rolling" and view.family == "period"):
            return ""
        if view.picked is None or view.step == self.session.steps or not plan.pushbacks.label[view.picked]:
            return ""
        if [view.step + 1, view.picked] in self.session.project.settings.schedule.rolling.strip:
            return "Do not strip it"
        is_mined = 0 < plan.schedule.period[view.picked] <= view.step
        return "" if is_mined else f"Strip in period {view.step + 1}"

    def refresh(self) -> None:
        scene, view = self.session.scene, self.session.view
        self.data.strip = self._strip_offer()
        self.data.go_on = bool(self.data.strip and self.session.stale())
        self.data.grades = "" if view.picked is None else _grades(scene.plan.project, view.picked)
        self.data.account = self.memo(
            "account", (scene, view.picked), lambda: [] if view.picked is None else account_of(scene.plan, view.picked)
        )
        self.data.facts = self.memo(
            "facts",
            (scene, view.picked, CONE.state(view).visible),
            lambda: [] if view.picked is None else block_facts(scene, view.picked, cone=CONE.state(view).visible),
        )
