"""The page: it only wires the panels together."""

from trame.app import TrameApp
from trame.ui.vuetify3 import VAppLayout
from trame.widgets import html

from assets import WEB
from viewer.panels.base import Page
from viewer.panels.chart import ChartPanel
from viewer.panels.colouring import Colouring
from viewer.panels.drawing import DrawingPanel
from viewer.panels.filters import Filters
from viewer.panels.import_step import ImportStep
from viewer.panels.inspector import Inspector
from viewer.panels.layer_list import LayerList
from viewer.panels.minability import MinabilityPanel
from viewer.panels.price_slider import PriceSlider
from viewer.panels.returns import ReturnsPanel
from viewer.panels.scene_tools import SceneTools
from viewer.panels.steps import Steps
from viewer.panels.timeline import Timeline
from viewer.panels.toolbar import Toolbar
from viewer.panels.viewport import Viewport
from viewer.server.runs import Runner
from viewer.server.uploads import Uploads
from viewer.session import Session

_ASSETS = {
    "serve": {"assets-highwall": str(WEB)},
    "scripts": ["assets-highwall/stage.js", "assets-highwall/page.js", "assets-highwall/editors.js"],
    "styles": [f"assets-highwall/{name}.css" for name in ("highwall", "study", "editors", "design")],
    "vue_use": ["HighwallStage", "HighwallPage", "HighwallEditors"],
    "state": {
        "trame__favicon": "assets-highwall/logo.svg",
        "side_open": True,
        "trame__template_error": "<hw-reconnect/>",
    },
}


class App(TrameApp):
    def __init__(self, session: Session, runner: Runner, uploads: Uploads) -> None:
        super().__init__(client_type="vue3")
        self.page = page = Page(self.server, session, runner, uploads)
        layout = VAppLayout(self.server, theme=(f"{page.view.dark} ? 'dark' : 'light'",))
        with layout, html.Div(classes=("['hw-page', {folded: !side_open}]",)):
            Toolbar(page)
            with html.Aside(classes="hw-side"):
                for panel in (Steps, ReturnsPanel, MinabilityPanel, PriceSlider, Colouring, LayerList, Filters):
                    panel(page)
            with html.Div(classes="hw-scene"):
                for overlay in (Viewport, SceneTools, Inspector):
                    overlay(page)
            DrawingPanel(page)
            ChartPanel(page)
            Timeline(page)
            ImportStep(page)
        self.server.enable_module(_ASSETS)
        page.refresh()
