"""Saves the project, and offers pictures, animations and results to download."""

from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Plan
from engine.exports.formats import BLOCKS, PIT, SOLUTION, TABLES, Kind, TableName
from viewer.exports.formats import ANIMATION, PICTURE, REPORT, design_extensions, extensions_of
from viewer.panels.base import Panel
from viewer.panels.chart_tabs import EXPORT_TITLES
from viewer.panels.controls import show
from viewer.panels.drawing import DRAWING_TITLES
from viewer.scene.scene import DESIGN_FAMILIES
from viewer.session import Session
from viewer.study_tables import why_not
from viewer.wording import design_name


@dataclass
class MenuRow:
    """Its downloads are called `name` with each of the extensions."""

    title: str
    name: str
    extensions: list[str]


def menu_rows(session: Session) -> list[MenuRow]:
    chart = session.view.chart if session.view.chart in EXPORT_TITLES else "pits"
    has_pit = bool(session.steps)

    rows = [_row(PICTURE)]
    for name, title in DRAWING_TITLES.items():
        rows.append(_row(PICTURE, title, name))
    rows.append(_row(PICTURE, EXPORT_TITLES[chart], chart))
    rows.append(MenuRow("Every view", "all", [".pdf"]))
    if has_pit:
        rows += [_row(ANIMATION), _row(ANIMATION, "Animation of the section", "section")]
    if has_pit and session.view.family not in DESIGN_FAMILIES:
        rows.append(_row(PIT))
    rows += _design_rows(session)
    rows += [_row(BLOCKS), _row(REPORT), _row(TABLES)]
    rows += [MenuRow(title, name, [".csv", ".parquet"]) for name, title in _tables_of(session.plan).items()]
    if has_pit:
        rows.append(_row(SOLUTION))
    rows.append(MenuRow("Result folder", "result", [".zip"]))
    rows.append(MenuRow("Project and model", "project", [".zip"]))
    return rows


def _design_rows(session: Session) -> list[MenuRow]:
    """For the design on show, or else the final one; and for all of them together."""
    designs = session.scene.designs
    shown = session.scene.design_in_question(session.view)
    if shown is None:
        return []
    title = design_name(shown) if shown.check.is_sound else f"{design_name(shown)} (not sound)"
    rows = [
        MenuRow(title, "design", design_extensions()),
        MenuRow("Its plan, to scale", "design", extensions_of(PICTURE)),
    ]
    if len(designs) > 1:
        rows.append(MenuRow("Every design", "designs", [*design_extensions(), ".pdf"]))
    return rows


def _tables_of(plan: Plan) -> dict[TableName, str]:
    """The titles of those that can be had one at a time."""
    settings, is_scheduled = plan.project.settings, plan.schedule is not None
    tables: list[tuple[TableName, str, object]] = [
        ("benches", "Pushbacks by bench and period", is_scheduled),
        ("cash-flow", "Cash flow", not why_not("cash-table", plan)),
        ("feed", "Feed by process", settings.processes and not why_not("feed-table", plan)),
        ("stockpiles", "Stockpile balances", not why_not("stockpile-table", plan)),
        ("inventory", "Tonnes and metal", not why_not("inventory", plan)),
        ("design-benches", "Designs against shells, by bench", plan.design),
        ("design-periods", "Schedule after design", plan.after_design),
    ]
    return {name: title for name, title, has_it in tables if has_it}


def _row(kind: Kind, title: str | None = None, name: str | None = None) -> MenuRow:
    return MenuRow(title or kind.title, name or kind.name, extensions_of(kind))


@dataclass
class ExportMenuState:
    rows: list[MenuRow] = field(default_factory=list)
    can_save: bool = False


class ExportMenu(Panel[ExportMenuState]):
    state_type = ExportMenuState

    def build(self) -> None:
        with v3.VBtn("Export", prepend_icon="mdi-tray-arrow-down", variant="text"):
            menu = v3.VMenu(activator="parent")
            with menu, v3.VList(density="compact", classes="hw-menu"):
                save = {"v_if": self.name.can_save, "click": lambda: self.page.attempt(self.session.save)}
                v3.VListItem(title="Save the project file", prepend_icon="mdi-content-save-outline", **save)
                with html.Div(v_for=f"row in {self.name.rows}", classes="hw-download"):
                    html.Span(show("row.title"))
                    link = {"href": ("`download/${row.name}${extension}`",), "target": "downloads"}
                    html.A(show("extension.slice(1).toUpperCase()"), v_for="extension in row.extensions", **link)
        # A link into a frame leaves the page, and its connection, as they are if the download fails.
        html.Iframe(name="downloads", style="display: none")

    def refresh(self) -> None:
        self.data.rows = menu_rows(self.session)
        self.data.can_save = self.session.can_save
