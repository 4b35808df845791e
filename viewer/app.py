"""The page: it only wires the panels together."""

from trame.app import TrameApp
from trame.ui.vuetify3 import VAppLayout
from trame.widgets import html

from assets import WEB
from viewer.panels.base import Page
from viewer.panels.display import Display
from viewer.panels.inspector import Inspector
from viewer.panels.legend import LegendPanel
from viewer.panels.stage import Stage
from viewer.panels.steps import Steps
from viewer.panels.tables import Tables
from viewer.panels.timeline import Timeline
from viewer.panels.toolbar import Toolbar
from viewer.server.runs import Runner
from viewer.session import Session

_ASSETS = {
    "serve": {"assets-highwall": str(WEB)},
    "scripts": ["assets-highwall/stage.js"],
    "styles": ["assets-highwall/highwall.css"],
    "vue_use": ["Highwall"],
}


class App(TrameApp):
    def __init__(self, session: Session, runner: Runner) -> None:
        super().__init__(client_type="vue3")
        self.state.trame__favicon = "assets-highwall/logo.svg"
        page = Page(self.server, session, runner)
        with VAppLayout(self.server), html.Div(classes="hw-page"):
            Toolbar(page)
            with html.Div(classes="hw-side"):
                Steps(page)
                Display(page)
            with html.Div(classes="hw-scene"):
                Stage(page)
                LegendPanel(page)
                Inspector(page)
            Tables(page)
            Timeline(page)
        self.server.enable_module(_ASSETS)
        page.refresh()
