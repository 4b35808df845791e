"""The charts and tables. A click on a bar or a row selects that shell or period in every view."""

from dataclasses import dataclass, field

from trame.widgets import html, plotly

from engine.scheduling.methods import METHODS
from viewer import forms, text_tables
from viewer.comparison import differences, minability_cost
from viewer.figures.charts import CHARTS
from viewer.figures.plotly_figures import to_plotly
from viewer.figures.shapes import Absent, Chart
from viewer.panels.base import Panel
from viewer.panels.controls import Option, icon_button, options, show, tabs
from viewer.text_tables import TextTable

CHART_TITLES = {
    "pits": "Pits",
    "tonnes": "Tonnes",
    "sinking": "Sinking",
    "grade": "Grade",
    "cash": "Cash",
    "exposed": "Exposed",
    "grade-tonnage": "Cut-off",
    "search": "Search",
}
PUSHBACK_TONNES = {"pushback-tonnes": "Tonnes by pushback"}
"""It has no tab of its own, but is the second chart under Tonnes."""

_TONNES = {"tonnes": "as ore and waste", "pushback-tonnes": "by pushback"}
SWEEP_TITLES = {"tornado": "Tornado", "spread": "Spread"}
_CLICKS = {"select": "shows a shell", "final": "sets the final pit", "boundary": "ends a pushback"}
_STAGE_TABLES = {"shell": text_tables.shells, "pushback": text_tables.pushbacks, "period": text_tables.periods}


@dataclass
class ChartState:
    tabs: list[Option] = field(default_factory=list)
    title: str = ""
    reason: str = ""
    note: str = ""
    clicks: list[Option] = field(default_factory=list)
    click: str = "select"
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    selectable: bool = False
    enlarged: bool = False


class ChartPanel(Panel[ChartState]):
    state_type = ChartState
    _family = ""
    """What the x axis of the chart on show numbers, if a click on it selects anything."""

    def build(self) -> None:
        name, view = self.name, self.page.view
        shows_shells = f"{view.chart} == 'pits' && !{name.reason}"
        shows_tonnes = f"{list(_TONNES)}.includes({view.chart}) && !{name.reason}"
        with html.Section(classes=(f"['hw-figure hw-chart', {{enlarged: {name.enlarged}}}]",)):
            with html.Header():
                tabs(view.chart, name.tabs)
                icon_button(
                    "mdi-arrow-expand", "Enlarge the chart", f"{name.enlarged} = !{name.enlarged}", size="x-small"
                )
            with html.P(v_if=shows_shells, classes="hw-figure-title hw-clicks"):
                html.Span("A click")
                tabs(name.click, name.clicks)
            with html.P(v_else_if=shows_tonnes, classes="hw-figure-title hw-clicks"):
                html.Span("Tonnes by period")
                tabs(view.chart, str(options(_TONNES)))
            html.P(show(name.title), v_else=True, classes="hw-figure-title")
            html.P(show(name.note), v_if=name.note, classes="hw-note")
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
            self.page.attempt(lambda: self._move_pushback_end(round(x)))
        elif self._family:
            self.session.show(family=self._family, step=round(x))

    def _move_pushback_end(self, shell: int) -> None:
        """Make this shell the final pit; or end a pushback at it, or if one ends there, take that boundary away."""
        session = self.session
        if "shells" in session.stale():
            session.report(error="These shells are out of date. Run first, then choose from the new ones.")
            return
        chosen: forms.Changes
        if self.data.click == "boundary":
            chosen = {"boundaries": sorted(self._inner_boundaries() ^ {shell})}
        else:
            chosen = {"final_shell": shell}
        session.edit(forms.edited(session.project, {"pushbacks": chosen}))
        self.page.runner.run()

    def _inner_boundaries(self) -> set[int]:
        """Those that the settings give, or else those that the plan chose."""
        given = self.session.project.settings.pushbacks.boundaries
        if given is not None:
            return set(given)
        pushbacks = self.session.plan.pushbacks
        return set(pushbacks.boundaries[:-1]) if pushbacks else set()

    def _clicks(self) -> dict[str, str]:
        """A click on a shell moves only pushbacks that are cut from shells, or the final pit of those optimised."""
        settings = self.session.project.settings
        if settings.pushbacks.are_given:
            return {"select": _CLICKS["select"]}
        if METHODS[settings.schedule.method].shapes_pushbacks and self.session.project.has_periods:
            return {click: _CLICKS[click] for click in ("select", "final")}
        return _CLICKS

    def _is_rolling(self) -> bool:
        schedule = self.session.plan.schedule
        return schedule is not None and schedule.method == "rolling"

    def _tab_titles(self) -> dict[str, str]:
        session, plan = self.session, self.session.plan
        titles: dict[str, str] = {}
        if plan.sweep:
            titles |= SWEEP_TITLES | {"scenarios": "Scenarios"}
        if plan.sweep and not plan.shells:  # Of the usual charts, only this one needs no shells or schedule.
            titles["grade-tonnage"] = CHART_TITLES["grade-tonnage"]
        else:
            titles |= CHART_TITLES
        titles["table"] = "Table"
        if session.pinned:
            titles["compare"] = "A–B"
        if session.families and session.families[0] is session.project:
            titles["families"] = "Families"
        if self._is_rolling():
            titles["priority"] = "Priority"
        if session.view.chart in _TONNES:  # That tab stands for whichever of its charts is on show.
            return {session.view.chart if key == "tonnes" else key: title for key, title in titles.items()}
        return titles

    def refresh(self) -> None:
        session, view = self.session, self.session.view
        self.data.tabs = options(self._tab_titles())
        clicks = self._clicks()
        self.data.clicks = options(clicks)
        if self.data.click not in clicks:
            self.data.click = "select"
        depends_on = session.scenes, session.families, view.chart, view.family, view.step, view.colour, view.dark
        self.memo("figure", depends_on, self._draw)
        self.data.note = self._note()

    def _note(self) -> str:
        """An optimiser's first plans are poor, and would make minability look free."""
        session = self.session
        if session.pinned is None or session.view.chart != "compare":
            return ""
        if session.status.stage == "rival":
            return "Plan A is still improving. The cost of minability is given when it ends, or when you cancel."
        return "" if session.status.stage else minability_cost(session.pinned.plan, session.plan)

    def _draw(self) -> None:
        view = self.session.view
        self.data.selectable = view.chart == "table" and view.family in _STAGE_TABLES
        if view.chart in CHARTS:
            self._draw_chart()
        else:
            self._draw_table()

    def _draw_chart(self) -> None:
        view, data = self.session.view, self.data
        chart = CHARTS[view.chart](self.session.scene, view)
        self._family = chart.family if isinstance(chart, Chart) else ""
        data.title = "" if isinstance(chart, Absent) else chart.title
        data.reason = chart.reason if isinstance(chart, Absent) else ""
        data.header = []  # With no header, the page shows the plot in place of the table.
        self.page.server.state.chart_figure = to_plotly(chart, view.dark, view.chart)

    def _draw_table(self) -> None:
        table, data = self._table(), self.data
        data.title, data.header, data.rows = table.title, table.header, table.rows
        data.reason = ""

    def _table(self) -> TextTable:
        session, view = self.session, self.session.view
        if session.pinned and view.chart == "compare":
            return differences(session.pinned.plan, session.plan)
        if session.families and view.chart == "families":
            return text_tables.families(*session.families)
        if session.plan.sweep and view.chart == "scenarios":
            return text_tables.scenarios(session.plan)
        if self._is_rolling() and view.chart == "priority":
            return text_tables.stripping(session.plan, view.step if view.family == "period" else 0)
        if view.family in _STAGE_TABLES:
            return _STAGE_TABLES[view.family](session.plan)
        return text_tables.benches(session.plan.project)
