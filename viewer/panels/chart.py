"""The charts and tables. A click on a bar or a row selects that shell or period in every view."""

from dataclasses import dataclass, field
from typing import Any

from trame.widgets import html, plotly

from viewer import forms, text_tables
from viewer.comparison import differences
from viewer.figures.charts import CHARTS
from viewer.figures.plotly_figures import to_plotly
from viewer.figures.shapes import Absent
from viewer.panels.base import Panel
from viewer.panels.controls import icon_button, options, show, tabs

CHART_TITLES = {
    "pits": "Pits",
    "tonnes": "Tonnes",
    "grade": "Grade",
    "cash": "Cash",
    "exposed": "Exposed",
    "grade-tonnage": "Cut-off",
    "search": "Search",
}
SWEEP_TITLES = {"tornado": "Tornado", "spread": "Spread"}
_CLICKS = {"select": "shows a shell", "final": "sets the final pit", "boundary": "ends a pushback"}
_STAGE_TABLES = {"shell": text_tables.shells, "pushback": text_tables.pushbacks, "period": text_tables.periods}


@dataclass
class ChartState:
    tabs: list[dict[str, Any]] = field(default_factory=list)
    title: str = ""
    reason: str = ""
    click: str = "select"
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    selectable: bool = False
    enlarged: bool = False


class ChartPanel(Panel[ChartState]):
    state_type = ChartState
    _family = ""

    def build(self) -> None:
        name, view = self.name, self.page.view
        choosing = f"{view.chart} == 'pits' && !{name.reason}"
        with html.Section(classes=(f"['hw-figure hw-chart', {{enlarged: {name.enlarged}}}]",)):
            with html.Header():
                tabs(view.chart, name.tabs)
                icon_button(
                    "mdi-arrow-expand", "Enlarge the chart", f"{name.enlarged} = !{name.enlarged}", size="x-small"
                )
            with html.P(v_if=choosing, classes="hw-figure-title hw-clicks"):
                html.Span("A click")
                tabs(name.click, str(options(_CLICKS)))
            html.P(show(name.title), v_else=True, classes="hw-figure-title")
            with html.Div(v_if=f"!{name.header}.length", classes="hw-plot"):
                clicked = self._click, "[$event.points[0].x]"
                plotly.Figure(state_variable_name="chart_figure", display_mode_bar=("false",), click=clicked)
                html.P(show(name.reason), v_if=name.reason, classes="hw-reason")
            with html.Div(v_else=True, classes=(f"['hw-table', {view.chart}]",)), html.Table():
                with html.Thead(), html.Tr():
                    html.Th(show("title.replace(' (', '\\n(')"), v_for=f"title in {name.header}")
                chosen = (f"{{chosen: {name.selectable} && {view.step} == n + 1}}",)
                select = f"{name.selectable} && ({view.step} = n + 1)"
                with html.Tbody(), html.Tr(v_for=f"(row, n) in {name.rows}", click=select, classes=chosen):
                    html.Td(show("cell"), v_for="cell in row")

    def _click(self, x: float) -> None:
        if self._family == "shell" and self.data.click != "select":
            self.page.attempt(lambda: self._redesign(round(x)))
        elif self._family:
            self.session.show(family=self._family, step=round(x))

    def _redesign(self, shell: int) -> None:
        session = self.session
        if "shells" in session.stale():
            session.report(error="These shells are out of date. Run first, then choose from the new ones.")
            return
        chosen: dict[str, Any] = {"final_shell": shell}
        if self.data.click == "boundary":
            ends = session.plan.pushbacks.boundaries[:-1] if session.plan.pushbacks else ()
            given = session.project.settings.pushbacks.boundaries
            chosen = {"boundaries": sorted(set(ends if given is None else given) ^ {shell})}
        session.edit(forms.edited(session.project, {"pushbacks": chosen}))
        self.page.runner.run()

    def _is_rolling(self) -> bool:
        return bool(self.session.plan.schedule and self.session.plan.schedule.method == "rolling")

    def refresh(self) -> None:
        session, view = self.session, self.session.view
        offered = {
            ("compare", "A–B"): session.pinned,
            ("families", "Families"): session.families and session.families[0] is session.project,
            ("priority", "Priority"): self._is_rolling(),
        }
        # A sweep has no shells or schedule, so its charts take their place until it has.
        swept = SWEEP_TITLES | {"scenarios": "Scenarios"} if session.plan.sweep else {}
        usual = {"grade-tonnage": "Cut-off"} if swept and not session.plan.shells else CHART_TITLES
        self.data.tabs = options(swept | usual | {"table": "Table"} | dict(tab for tab in offered if offered[tab]))
        self.memo(
            "figure",
            (session.scenes, session.families, view.chart, view.family, view.step, view.colour, view.dark),
            self._draw,
        )

    def _draw(self) -> None:
        session, view, data = self.session, self.session.view, self.data
        data.reason, data.selectable = "", view.chart == "table" and view.family in _STAGE_TABLES
        if view.chart in CHARTS:
            chart = CHARTS[view.chart](session.scene, view)
            self._family, data.title = getattr(chart, "family", ""), getattr(chart, "title", "")
            data.header, data.reason = [], chart.reason if isinstance(chart, Absent) else ""
            self.page.server.state.chart_figure = to_plotly(chart, view.dark, view.chart)
            return
        if session.pinned and view.chart == "compare":
            text_table = differences(session.pinned.plan, session.plan)
        elif session.families and view.chart == "families":
            text_table = text_tables.families(*session.families)
        elif session.plan.sweep and view.chart == "scenarios":
            text_table = text_tables.scenarios(session.plan)
        elif self._is_rolling() and view.chart == "priority":
            text_table = text_tables.stripping(session.plan, view.step if view.family == "period" else 0)
        elif view.family in _STAGE_TABLES:
            text_table = _STAGE_TABLES[view.family](session.plan)
        else:
            text_table = text_tables.benches(session.plan.project)
        data.title, data.header, data.rows = text_table.title, text_table.header, text_table.rows
