"""Saves the project, and offers pictures, animations and results to download."""

from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from viewer.panels.base import Panel
from viewer.panels.chart import CHART_TITLES, SWEEP_TITLES
from viewer.panels.controls import show
from viewer.panels.drawing import DRAWING_TITLES

_STILLS = ["png", "svg", "pdf"]


@dataclass
class ExportMenuState:
    rows: list[list[str]] = field(default_factory=list)
    """A title, the name of the download, then its formats."""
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
                    html.Span(show("row[0]"))
                    link = {"href": ("`download/${row[1]}.${kind}`",), "target": "downloads"}
                    html.A(show("kind.toUpperCase()"), v_for="kind in row.slice(2)", **link)
        # A link into a frame leaves the page, and its connection, as they are if the download fails.
        html.Iframe(name="downloads", style="display: none")

    def refresh(self) -> None:
        session = self.session
        rows = [["3D view", "scene", *_STILLS], *([title, name, *_STILLS] for name, title in DRAWING_TITLES.items())]
        titles = CHART_TITLES | SWEEP_TITLES
        chart = session.view.chart if session.view.chart in titles else "pits"
        rows += [[f"Chart: {titles[chart].lower()}", chart, *_STILLS], ["Every view", "all", "pdf"]]
        if session.steps:
            rows += [["Animation in 3D", "scene", "gif", "mp4"], ["Animation of the section", "section", "gif", "mp4"]]
        rows += [
            *([["Pit on show", "pit", "dxf", "tif", "geojson", "gpkg"]] if session.steps else []),
            ["Blocks", "blocks", "csv", "parquet", "vtu", "omf"],
            ["Report", "report", "html"],
            ["Tables", "tables", "xlsx"],
            *([["MineLib solution", "solution", "sol"]] if session.steps else []),
            ["Result folder", "result", "zip"],
            ["Project and model", "project", "zip"],
        ]
        self.data.rows, self.data.can_save = rows, session.can_save
