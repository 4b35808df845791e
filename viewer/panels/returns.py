"""What the schedule returns once capital, closure and tax are paid."""

from dataclasses import dataclass, field

from trame.widgets import html

from viewer import study_tables
from viewer.panels.base import Panel
from viewer.panels.controls import facts, show
from viewer.wording import FINANCE_DOES_NOT_STEER, Units


@dataclass
class ReturnsState:
    """The `notes` say why a figure is missing, and show even while the panel is folded."""

    outcome: str = ""
    facts: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class ReturnsPanel(Panel[ReturnsState]):
    state_type = ReturnsState

    def build(self) -> None:
        name = self.name
        with html.Div(v_if=name.outcome, classes="hw-returns"):
            with html.Details(classes="hw-fold"):
                with html.Summary():
                    html.B("Returns")
                    html.Span(show(name.outcome))
                facts(name.facts)
                html.P(FINANCE_DOES_NOT_STEER, classes="hw-aside")
            html.P(show("note"), v_for=f"note in {name.notes}", classes="hw-why")

    def refresh(self) -> None:
        plan, data = self.session.plan, self.data
        finance = plan.finance
        data.outcome = f"{Units.of(plan.project).money(finance['npv_after_tax'])} after tax" if finance else ""
        data.facts = [list(fact) for fact in study_tables.finance_facts(plan)]
        data.notes = study_tables.finance_notes(plan)
