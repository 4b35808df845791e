"""The bar at the top: the project, the run and its result."""

from dataclasses import dataclass

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Plan
from viewer.panels.base import Panel
from viewer.panels.controls import show
from viewer.wording import Units

_DOING = {
    "pit": "Finding the pit",
    "shells": "Finding shells",
    "pushbacks": "Choosing pushbacks",
    "schedule": "Scheduling",
}


@dataclass
class ToolbarState:
    project: str = ""
    headline: str = ""
    doing: str = ""
    percent: float = 0.0
    can_run: bool = False
    error: str = ""


def headline(plan: Plan) -> str:
    units = Units.of(plan.project)
    if plan.checked:
        return f"NPV {units.money(plan.checked.npv)}"
    if pit := plan.pit_row:
        return f"Pit value {units.money(pit['value'])}" if pit["blocks"] else "Nothing is worth mining"
    return ""


class Toolbar(Panel[ToolbarState]):
    state_type = ToolbarState

    def build(self) -> None:
        name = self.name
        with html.Header(classes="hw-toolbar"):
            html.Img(src="assets-highwall/logo.svg", alt="")
            html.B("Highwall")
            html.Span(show(name.project), classes="hw-project")
            html.Span(show(name.doing), classes="hw-doing")
            v3.VProgressLinear(
                v_if=name.doing, model_value=(name.percent,), indeterminate=(f"!{name.percent}",), color="primary",
                height=6, rounded=True, classes="hw-progress",
            )  # fmt: skip
            html.Span(show(name.headline), classes="hw-headline")
            v3.VBtn(
                "Cancel",
                v_if=name.doing,
                click=self.page.runner.cancel,
                prepend_icon="mdi-stop",
                variant="tonal",
            )
            v3.VBtn(
                "Run", v_else=True, click=self._run, disabled=(f"!{name.can_run}",), prepend_icon="mdi-play",
                color="primary", variant="flat",
            )  # fmt: skip
        v3.VAlert(show(name.error), v_if=name.error, type="error", density="compact", classes="hw-error")

    def _run(self) -> None:
        self.page.runner.start(Plan(self.session.plan.project))

    def refresh(self) -> None:
        plan, status = self.session.plan, self.session.status
        self.page.server.state.trame__title = f"{plan.project.name} · Highwall"
        self.data.project, self.data.headline = plan.project.name, headline(plan)
        self.data.doing, self.data.percent = _DOING.get(status.stage or "", ""), round(100 * status.fraction)
        self.data.can_run, self.data.error = plan.project.has_values, status.error
