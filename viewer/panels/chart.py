"""The charts and tables. A click on a bar or a row selects that shell or period in every view."""

from dataclasses import dataclass, field

from trame.widgets import html, plotly

from engine.scheduling.methods import METHODS
from viewer import design_tables, forms, study_tables, text_tables
from viewer.comparison import differences, minability_cost
from viewer.figures.charts import CHARTS
from viewer.figures.plotly_figures import to_plotly
from viewer.figures.shapes import Absent, AnyChart, Chart, ChartSet
from viewer.panels.base import Panel
from viewer.panels.chart_tabs import Tab, alone, plan_tabs
from viewer.panels.controls import Option, icon_button, options, show, tabs
from viewer.text_tables import TextTable

_CLICKS = {"select": "shows a shell", "final": "sets the final pit", "boundary": "ends a pushback"}
_STAGE_TABLES = {
    "shell": text_tables.shells,
    "pushback": text_tables.pushbacks,
    "period": text_tables.periods,
    "design": design_tables.designs,
    "after_design": design_tables.periods_after_design,
}
_DESIGN_TABLES = {
    "design": design_tables.by_bench,
    "design-total": design_tables.against_shell,
    "design-walls": design_tables.walls,
}


@dataclass
class ChartState:
    """`views` are those of the tab on show, if it has several. `parts` name the charts of a set."""

    tabs: list[Option] = field(default_factory=list)
    lead: str = ""
    views: list[Option] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    part: str = ""
    title: str = ""
    reason: str = ""
    note: str = ""
    clicks: list[Option] = field(default_factory=list)
    click: str = "select"
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    named_rows: bool = False
    strong: list[int] = field(default_factory=list)
    selectable: bool = False
    enlarged: bool = False


class ChartPanel(Panel[ChartState]):
    state_type = ChartState
    _family = ""
    """What the x axis of the chart on show numbers, if a click on it selects anything."""
    _part = ""
    """The process, pile or limit that was last chosen."""

    def build(self) -> None:
        name, view = self.name, self.page.view
        shows_shells = f"{view.chart} == 'pits' && !{name.reason}"
        with html.Section(classes=(f"['hw-figure hw-chart', {{enlarged: {name.enlarged}}}]",)):
            with html.Header():
                tabs(view.chart, name.tabs)
                icon_button(
                    "mdi-arrow-expand", "Enlarge the chart", f"{name.enlarged} = !{name.enlarged}", size="x-small"
                )
            with html.P(v_if=shows_shells, classes="hw-figure-title hw-clicks"):
                html.Span("A click")
                tabs(name.click, name.clicks)
            with html.P(v_else_if=f"{name.views}.length", classes="hw-figure-title hw-clicks"):
                html.Span(show(name.lead), v_if=name.lead)
                tabs(view.chart, name.views)
            is_unnamed = f"{name.header}.length || !({shows_shells} || {name.views}.length)"
            html.P(show(name.title), v_if=is_unnamed, classes="hw-figure-title")
            with html.P(v_if=f"{name.parts}.length", classes="hw-figure-title hw-clicks hw-parts"):
                html.Button(
                    show("part"), v_for=f"part in {name.parts}", click=(self._choose_part, "[part]"),
                    classes=(f"['hw-tab', {{chosen: {name.part} == part}}]",),
                )  # fmt: skip
            html.P(show(name.note), v_if=name.note, classes="hw-note")
            with html.Div(v_if=f"!{name.header}.length", classes="hw-plot"):
                clicked = self._click, "[$event.points[0].x]"
                plotly.Figure(state_variable_name="chart_figure", display_mode_bar=("false",), click=clicked)
                html.P(show(name.reason), v_if=name.reason, classes="hw-reason")
            table_classes = (f"['hw-table', {view.chart}, {{named: {name.named_rows}}}]",)
            with html.Div(v_else=True, classes=table_classes), html.Table():
                with html.Thead(), html.Tr():
                    html.Th(show("title.replace(' (', '\\n(')"), v_for=f"title in {name.header}")
                chosen = (f"{{chosen: {name.selectable} && {view.step} == n + 1, strong: {name.strong}.includes(n)}}",)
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

    def _tabs(self) -> list[Tab]:
        session = self.session
        offered = plan_tabs(session.plan)
        if session.pinned:
            offered.append(alone("compare", "A–B"))
        if session.families and session.families[0] is session.project:
            offered.append(alone("families", "Families"))
        if self._is_rolling():
            offered.append(alone("priority", "Priority"))
        return offered

    def _choose_part(self, part: str) -> None:
        self._part = part
        self.page.invalidate()

    def refresh(self) -> None:
        session, view = self.session, self.session.view
        offered = self.memo("tabs", (session.scenes, session.families, session.project), self._tabs)
        # A tab stands for whichever of its views is on show, or else for its first.
        self.data.tabs = options(
            {view.chart if view.chart in tab.views else next(iter(tab.views)): tab.title for tab in offered}
        )
        with_choice = next((tab for tab in offered if view.chart in tab.views and len(tab.views) > 1), Tab("", {}))
        self.data.lead, self.data.views = with_choice.lead, options(with_choice.views)
        clicks = self._clicks()
        self.data.clicks = options(clicks)
        if self.data.click not in clicks:
            self.data.click = "select"
        depends_on = session.scenes, session.families, view.chart, view.family, view.step, view.colour, view.dark
        self.memo("figure", (depends_on, self._part), self._draw)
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
        session, view, data = self.session, self.session.view, self.data
        data.selectable = view.chart == "table" and view.family in _STAGE_TABLES
        data.selectable |= view.chart == "feed-table" and view.family == "period"
        data.selectable |= view.chart == "design-schedule" and view.family == "after_design"
        data.parts = []
        if view.chart in CHARTS:
            self._draw_chart(CHARTS[view.chart](session.scene, view))
        elif reason := self._why_no_table():
            self._draw_chart(Absent(reason))
        else:
            self._draw_table()

    def _why_no_table(self) -> str:
        session, chart = self.session, self.session.view.chart
        if chart in study_tables.TABLES:
            return study_tables.why_not(chart, session.plan)
        design = session.scene.design_in_question(session.view)
        if chart == "design-schedule" and session.plan.after_design is None:
            return "The designs have not been scheduled. That is under Design."
        if chart in _DESIGN_TABLES and design is None:
            return "There is no design yet."
        if chart == "design-walls" and design and not design.check.walls:
            return "No wall of this design has five benches, so none has an overall angle."
        return ""

    def _draw_chart(self, chart: AnyChart | Absent) -> None:
        view, data = self.session.view, self.data
        if isinstance(chart, ChartSet):
            data.parts = list(chart.charts) if len(chart.charts) > 1 else []
            data.part = self._part if self._part in chart.charts else next(iter(chart.charts))
            chart = chart.charts[data.part]
        self._family = chart.family if isinstance(chart, Chart) else ""
        data.title = "" if isinstance(chart, Absent) else chart.title
        data.reason = chart.reason if isinstance(chart, Absent) else ""
        data.header = []  # With no header, the page shows the plot in place of the table.
        self.page.server.state.chart_figure = to_plotly(chart, view.dark, view.chart)

    def _draw_table(self) -> None:
        table, data = self._table(), self.data
        data.title, data.header, data.rows = table.title, table.header, table.rows
        data.named_rows, data.strong = table.named_rows, list(table.strong)
        data.reason = ""

    def _table(self) -> TextTable:
        session, view = self.session, self.session.view
        if view.chart in study_tables.TABLES:
            return study_tables.TABLES[view.chart](session.plan)
        if view.chart in _DESIGN_TABLES and (design := session.scene.design_in_question(view)):
            return _DESIGN_TABLES[view.chart](design)
        if view.chart == "design-schedule":
            return design_tables.periods_after_design(session.plan)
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
