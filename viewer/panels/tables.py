"""The table of whatever the timeline steps through. A click on a row selects that step."""

from dataclasses import dataclass, field

from trame.widgets import html

from viewer import listings
from viewer.panels.base import Panel
from viewer.panels.controls import show

_LISTINGS = {"shell": listings.shells, "pushback": listings.pushbacks, "period": listings.periods}


@dataclass
class TablesState:
    title: str = ""
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)


class Tables(Panel[TablesState]):
    state_type = TablesState

    def build(self) -> None:
        name, step = self.name, self.page.view.step
        with html.Div(classes="hw-table"):
            html.H3(show(name.title))
            with html.Table():
                with html.Thead(), html.Tr():
                    html.Th(show("title"), v_for=f"title in {name.header}")
                with (
                    html.Tbody(),
                    html.Tr(
                        v_for=f"(row, n) in {name.rows}",
                        click=f"{step} = n + 1",
                        classes=(f"{{chosen: {step} == n + 1}}",),
                    ),
                ):
                    html.Td(show("cell"), v_for="cell in row")

    def refresh(self) -> None:
        plan, family = self.session.plan, self.session.view.family
        listing = _LISTINGS[family](plan) if family in _LISTINGS else listings.benches(plan.project)
        self.data.title, self.data.header, self.data.rows = listing.title, listing.header, listing.rows
