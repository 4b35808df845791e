"""How near the schedule comes to one that can be mined, what its bound covers, and what minability costs."""

from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Plan
from engine.scheduling.methods import METHODS
from viewer import text_tables
from viewer.balance_words import left_sentence
from viewer.comparison import rival_method
from viewer.panels.base import Panel
from viewer.panels.controls import facts, show
from viewer.wording import bound_notes, bound_sentence, percent, pit_bound_sentence


@dataclass
class MinabilityState:
    outcome: str = ""
    facts: list[list[str]] = field(default_factory=list)
    bound: str = ""
    bound_notes: str = ""
    left: str = ""
    rival: str = ""
    busy: bool = False


def _outcome(plan: Plan) -> str:
    """The worse of the two shares, so that it never flatters a plan."""
    minability = plan.minability
    if minability is None:
        return ""
    if not minability.width:
        return "no width set"
    if minability.narrow_by_period > minability.narrow:
        return f"{percent(minability.narrow_by_period)} narrow by period"
    return f"{percent(minability.narrow)} narrow"


class MinabilityPanel(Panel[MinabilityState]):
    state_type = MinabilityState

    def build(self) -> None:
        name = self.name
        with html.Div(v_if=name.outcome, classes="hw-minability"):
            with html.Details(classes="hw-fold"):
                with html.Summary():
                    html.B("Minability")
                    html.Span(show(name.outcome))
                facts(name.facts)
                html.P(show(name.bound), v_if=name.bound, classes="hw-bound")
                html.P(show(name.bound_notes), v_if=name.bound_notes, classes="hw-bound-notes")
            html.P(show(name.left), v_if=name.left, classes="hw-left")
            v3.VBtn(
                f"Compare with {show(name.rival)}", click=self.page.runner.compare_minability, disabled=(name.busy,),
                variant="tonal", color="primary", size="small", block=True,
            )  # fmt: skip

    def refresh(self) -> None:
        plan, data = self.session.plan, self.data
        data.outcome = _outcome(plan)
        data.facts = [list(fact) for fact in text_tables.minability_facts(plan)]
        data.bound = bound_sentence(plan)
        data.bound_notes = " ".join([*bound_notes(plan), pit_bound_sentence(plan)]).strip()
        data.left = left_sentence(plan)
        data.rival = METHODS[rival_method(plan)].title
        data.busy = self.session.status.stage is not None
