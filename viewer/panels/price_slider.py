"""The price slider. Its pits are found ahead of time, so a drag only steps through them."""

from dataclasses import dataclass

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine.prices import FACTORS, OWN_STEP
from viewer import forms
from viewer.panels.base import Panel
from viewer.panels.controls import COMPACT, show
from viewer.wording import price_text


@dataclass
class PriceSliderState:
    offered: bool = False
    ready: bool = False
    step: int = OWN_STEP
    text: str = ""
    can_keep: bool = False


class PriceSlider(Panel[PriceSliderState]):
    state_type = PriceSliderState

    def build(self) -> None:
        name = self.name
        with html.Div(v_if=name.offered, classes="hw-price"):
            html.B("Price")
            html.Span(show(name.text))
            html.Button("Keep", v_if=name.can_keep, click=self._keep, classes="hw-tab chosen")
            # It is bound to the view's step, as the timeline is, so that the two stay together during a drag.
            view = self.page.view
            v3.VSlider(
                model_value=(f"{view.family} == 'price' ? {view.step} : {OWN_STEP}",), min=1, max=len(FACTORS), step=1,
                update_modelValue=f"{view.family} = 'price'; {view.step} = $event",
                disabled=(f"!{name.ready}",), thumb_size=14, track_size=3, name="Price slider", **COMPACT,
            )  # fmt: skip

    def _keep(self) -> None:
        """Make the price on the slider the project's own."""
        project = self.session.project
        if self.data.can_keep:
            self.session.edit(forms.edited(project, project.price_changes(FACTORS[self.data.step - 1])))

    def refresh(self) -> None:
        session, data = self.session, self.data
        prices = session.prices
        self.page.runner.keep_prices_current()
        data.offered = session.project.has_values
        data.ready = bool(prices and prices.complete and session.prices_are_current)
        data.step = max(session.view.step, 1) if session.view.family == "price" else OWN_STEP
        data.text = price_text(session.project, FACTORS[data.step - 1]) if data.offered else ""
        has_prices = bool(session.project.price_changes(1))  # Ready-made values have no price to keep.
        data.can_keep = data.ready and data.step != OWN_STEP and has_prices
