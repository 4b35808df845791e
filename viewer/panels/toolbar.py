"""The bar at the top: the project, the run and its result."""

from dataclasses import dataclass

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from viewer.panels.base import Panel
from viewer.panels.controls import icon_button, show
from viewer.panels.export_menu import ExportMenu
from viewer.panels.open_menu import OpenMenu
from viewer.session import DESIGN_STAGES
from viewer.study_tables import finance_notes
from viewer.wording import bound_sentence, headline, returns_line

_DOING = {
    "read": "Reading",
    "pit": "Finding the pit",
    "shells": "Finding shells",
    "pushbacks": "Choosing pushbacks",
    "schedule": "Scheduling",
    "design": "Designing",
    "design_schedule": "Scheduling the designs",
    "rival": "Scheduling plan A",
}


@dataclass
class ToolbarState:
    project: str = ""
    headline: str = ""
    bound: str = ""
    returns: str = ""
    why_none: str = ""
    stale: bool = False
    doing: str = ""
    percent: float = 0.0
    can_run: bool = False
    comparing: bool = False
    error: str = ""
    notice: str = ""


class Toolbar(Panel[ToolbarState]):
    state_type = ToolbarState

    def build(self) -> None:
        name = self.name
        dark = self.page.view.dark
        with html.Header(classes="hw-toolbar"):
            icon_button("mdi-menu", "Show or hide the side panel", "side_open = !side_open")
            html.Img(src="assets-highwall/logo.svg", alt="")
            html.B("Highwall")
            html.Span(show(name.project), classes="hw-project")
            html.Span(show(f"{name.doing} || {name.notice}"), classes="hw-doing")
            progress = {"model_value": (name.percent,), "indeterminate": (f"!{name.percent}",), "color": "primary"}
            v3.VProgressLinear(v_if=name.doing, height=6, rounded=True, classes="hw-progress", **progress)
            html.Span("out of date", v_if=name.stale, classes="hw-stale")
            with html.Div(classes="hw-result"):
                stale = f"{{stale: {name.stale}}}"
                html.Span(show(name.headline), classes=(f"['hw-headline', {stale}]",), title=(name.bound,))
                returns = {"classes": (f"['hw-returns-line', {stale}]",), "title": (name.why_none,)}
                html.Span(show(name.returns), v_if=name.returns, **returns)
            v3.VBtn("Cancel", v_if=name.doing, click=self.page.runner.cancel, prepend_icon="mdi-stop", variant="tonal")
            run = {"click": self.page.runner.run, "disabled": (f"!{name.can_run}",), "prepend_icon": "mdi-play"}
            v3.VBtn("Run", v_else=True, color="primary", variant="flat", **run)
            OpenMenu(self.page)
            compare = {"click": self._compare, "prepend_icon": "mdi-compare", "active": (name.comparing,)}
            v3.VBtn("Compare", variant="text", **compare)
            ExportMenu(self.page)
            icon_button("mdi-theme-light-dark", "Switch between light and dark", f"{dark} = !{dark}")
        with html.Div(v_if=name.error, classes="hw-error", role="alert"):
            html.Span(show(name.error))
            icon_button("mdi-close", "Dismiss", lambda: self.session.report(error=""), size="x-small")

    def _compare(self) -> None:
        self.session.pin(None if self.session.pinned else self.session.plan)

    def refresh(self) -> None:
        session, data = self.session, self.data
        plan, status = session.plan, session.status
        self.page.server.state.trame__title = f"{plan.project.name} · Highwall"
        data.project = plan.project.name
        data.headline = headline(plan)
        data.bound = bound_sentence(plan)
        data.returns = returns_line(plan)
        data.why_none = " ".join(finance_notes(plan))
        data.doing = "Compiling, for this first run only" if status.compiling else _DOING.get(status.stage or "", "")
        data.percent = round(100 * status.fraction)
        data.stale = any(stage not in DESIGN_STAGES for stage in session.stale())  # The headline is not of them.
        data.comparing = session.pinned is not None
        data.can_run = session.project.can_plan and not session.rejected
        data.error = status.error
        data.notice = status.notice
