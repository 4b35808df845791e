"""What was read, and what to be wary of."""

from dataclasses import dataclass, field

from trame.widgets import html

from viewer import listings
from viewer.panels.base import Panel
from viewer.panels.controls import facts, show


@dataclass
class StepsState:
    model: list[list[str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Steps(Panel[StepsState]):
    state_type = StepsState

    def build(self) -> None:
        html.H3("Model")
        facts(self.name.model)
        html.P(show("warning"), v_for=f"warning in {self.name.warnings}", classes="hw-warning")

    def refresh(self) -> None:
        self.data.model = [list(fact) for fact in listings.model_facts(self.session.plan.project)]
        self.data.warnings = list(self.session.plan.warnings)
