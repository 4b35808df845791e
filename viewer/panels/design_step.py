"""Under the Design step's form: its buttons, and how the design on show compares with its shell and its settings."""

from dataclasses import dataclass, field

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Plan
from engine.results.design_result import DesignResult
from viewer import design_tables
from viewer.panels.base import Panel
from viewer.panels.controls import facts, show, table
from viewer.session import DESIGN_STAGES
from viewer.wording import Units, design_name, npv_name

_WIDE = {"variant": "tonal", "color": "primary", "block": True, "classes": "mt-2"}


@dataclass
class Findings:
    """What is said of one design. `totals` and `measures` are the rows of tables."""

    name: str = ""
    is_sound: bool = False
    faults: list[str] = field(default_factory=list)
    totals: list[list[str]] = field(default_factory=list)
    exchange: str = ""
    measures: list[list[str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class DesignStepState(Findings):
    action: str = ""
    can_design: bool = False
    can_remove: bool = False
    can_schedule: bool = False
    outdated: bool = False
    others_unsound: str = ""
    after_design: list[list[str]] = field(default_factory=list)
    aside: str = ""


def design_outcome(plan: Plan) -> str:
    """For the step's heading, where every design is sound."""
    results = plan.design_results
    if not results or not all(result.check.is_sound for result in results):
        return ""
    row = results[-1].row
    return f"sound · value {design_tables.change(row['shell_value'], row['value'])}"


def general_warnings(plan: Plan) -> list[str]:
    """The plan's warnings, but for those that the step shows."""
    after_design = plan.after_design.warnings if plan.after_design else ()
    in_step = {*plan.design_warnings, *(f"After design: {warning}" for warning in after_design)}
    return [warning for warning in plan.warnings if warning not in in_step]


def _findings(plan: Plan, result: DesignResult) -> Findings:
    assert plan.design is not None
    faults = result.check.faults
    own = [warning for warning in result.warnings if warning not in faults]
    return Findings(
        name=design_name(result),
        is_sound=result.check.is_sound,
        faults=list(faults),
        totals=[[*row[:3], row[-1]] for row in design_tables.against_shell(result).rows],
        exchange=f"{design_tables.exchange_sentence(result)}.",
        measures=design_tables.measures(result).rows,
        warnings=[*plan.project.design_asked.warnings, *plan.design.warnings, *own],
    )


def _after_design(plan: Plan) -> list[list[str]]:
    if plan.after_design is None:
        return []
    money, npv = Units.of(plan.project).money, plan.after_design.npv
    found = [[f"{npv_name(plan)} after design", money(npv)]]
    if plan.checked:
        found += [["Before design", money(plan.checked.npv)], ["Change", design_tables.change(plan.checked.npv, npv)]]
    return found


class DesignStep(Panel[DesignStepState]):
    state_type = DesignStepState

    def build(self) -> None:
        name, runner = self.name, self.page.runner
        start = {"click": lambda: self.page.attempt(runner.design), "disabled": (f"!{name.can_design}",)}
        v3.VBtn(show(name.action), v_if=name.action, **start, **_WIDE)
        with html.Div(v_if=name.name, classes=(f"['hw-design', {{outdated: {name.outdated}}}]",)):
            with html.H4():
                html.Span(show(name.name))
                html.Span("not sound", v_if=f"!{name.is_sound}", classes="hw-verdict hw-unsound")
                html.Span("out of date", v_else_if=name.outdated, classes="hw-verdict hw-stale")
                html.Span("sound", v_else=True, classes="hw-verdict hw-sound")
            with html.Div(v_if=f"{name.faults}.length", classes="hw-faults"):
                html.P(show("fault"), v_for=f"fault in {name.faults}")
            html.P(show(name.others_unsound), v_if=name.others_unsound, classes="hw-faults")
            table("['', 'Shell', 'Design', 'Change']", name.totals, "hw-design-totals")
            html.P(show(name.exchange), classes="hw-aside")
            by_bench = {"click": f"{self.page.view.chart} = 'design'", "prepend_icon": "mdi-table"}
            v3.VBtn("By bench", variant="text", size="small", color="primary", **by_bench)
            table("['', 'Asked', 'Measured']", name.measures, "hw-design-measures")
            html.P(design_tables.tolerance_sentence(), classes="hw-aside")
            html.P(show("warning"), v_for=f"warning in {name.warnings}", classes="hw-warning")
            v3.VBtn("Schedule the designs", click=runner.schedule_designs, disabled=(f"!{name.can_schedule}",), **_WIDE)
            with html.Div(classes="hw-after-design"):
                facts(name.after_design)
                html.P(show(name.aside), v_if=name.aside, classes="hw-aside")
        remove = {"v_if": name.can_remove, "click": runner.drop_design, "prepend_icon": "mdi-close"}
        v3.VBtn("Remove the design", variant="text", size="small", color="primary", **remove)

    def _action(self) -> str:
        """The button's title; nothing while the designs follow their settings by themselves."""
        session = self.session
        if session.status.stage in DESIGN_STAGES:
            return ""
        if session.plan.design is None:
            return "Design the pit"
        return "" if session.plan.design.is_whole and "design" not in session.stale() else "Design again"

    def _aside(self) -> str:
        plan = self.session.plan
        if not self.session.project.has_periods:
            return "Set Periods, under Schedule, to schedule the designs."
        if plan.after_design is None:
            return ""
        doubt = "" if plan.after_design.row["sound"] else "This rests on a design or a schedule that is not sound."
        return " ".join([doubt, *plan.after_design.warnings]).strip()

    def refresh(self) -> None:
        session, data = self.session, self.data
        self.page.runner.keep_design_current()
        plan, is_idle = session.plan, session.status.stage is None
        data.action = self._action()
        data.can_design = is_idle and not session.rejected
        data.can_remove = session.project.settings.has_design and (is_idle or session.status.stage in DESIGN_STAGES)
        data.can_schedule = session.can_schedule_designs
        data.outdated = "design" in session.stale()
        data.after_design = _after_design(plan)
        data.aside = self._aside()

        shown = session.scene.design_in_question(session.view)
        findings = self.memo("findings", (plan, shown), lambda: _findings(plan, shown) if shown else Findings())
        for name, value in vars(findings).items():
            setattr(data, name, value)
        unsound = [plan.design_name(each) for each in plan.design_results if not (each.check.is_sound or each is shown)]
        data.others_unsound = f"Not sound: {', '.join(unsound)}. Step there to see why." if unsound else ""
