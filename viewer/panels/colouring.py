"""What colours the blocks, and over what range."""

from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine.model.table import Category
from viewer.panels.base import Panel
from viewer.panels.controls import OUTLINED, Option, fold, options, select, typed_number


@dataclass
class ColouringState:
    attributes: list[Option] = field(default_factory=list)
    span: list[float] = field(default_factory=list)
    error: str = ""


class Colouring(Panel[ColouringState]):
    state_type = ColouringState

    def build(self) -> None:
        with fold("Colour", unfolded=True), html.Div(classes="hw-form"):
            select("Colour by", self.page.view.colour, self.name.attributes, classes="wide")
            for end, label in enumerate(("Colour from", "Colour to")):
                v3.VTextField(
                    v_if=f"{self.name.span}.length", label=label, model_value=(f"{self.name.span}[{end}]",),
                    error_messages=(self.name.error,) if end else "", __events=["change"],
                    change=(self._set_span, f"[{end}, $event.target.value]"), **OUTLINED,
                )  # fmt: skip

    def _set_span(self, end: int, text: str) -> None:
        """An emptied box goes back to the automatic value."""
        view = self.session.view
        automatic = self.session.scene.attributes[view.colour].span
        span = list(view.span or automatic)
        typed = typed_number(text)
        span[end] = automatic[end] if typed is None else typed
        self.data.error = "Not a number" if typed is None and text.strip() else ""
        self.session.show(span=(span[0], span[1]))

    def refresh(self) -> None:
        attributes = self.session.scene.attributes
        view = self.session.view
        self.data.attributes = options({key: attribute.label for key, attribute in attributes.items()})
        chosen = attributes[view.colour]
        self.data.span = [] if isinstance(chosen.column, Category) else list(view.span or chosen.span)
