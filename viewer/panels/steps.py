"""The planner's steps, each with its form. An edit marks the results that it outdates."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypedDict

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Project
from engine.loading import is_bare_model
from engine.model.walls import DEFAULT_SLOPE
from viewer import forms, text_tables
from viewer.forms.design_zones import with_zone, without_zone, zone_column, zones_to_add
from viewer.forms.dialogs import NameDialog, ProductDialog, dialog_of, piles_without_grade
from viewer.forms.fields import form_of
from viewer.forms.named_tables import LIMITS, STOCKPILES, without_table
from viewer.importing import Import
from viewer.panels.base import Panel
from viewer.panels.controls import (
    Component,
    FieldState,
    Option,
    adder,
    facts,
    field_state,
    form_field,
    icon_button,
    options,
    show,
)
from viewer.panels.design_step import DesignStep, design_outcome, general_warnings
from viewer.panels.dialog import DialogPanel
from viewer.wording import Units

_STAGE_OF = {
    "Economics": "pit",
    "Pit": "pit",
    "Shells": "shells",
    "Pushbacks": "pushbacks",
    "Schedule": "schedule",
    "Limits": "schedule",
    "Stockpiles": "schedule",
    "Design": "design",
}
"""The stage whose result a step shows, and so can be out of date."""

_TABLE_OF = {"Limits": LIMITS, "Stockpiles": STOCKPILES}
"""The steps that list tables which the user names. One with none is left out, and Schedule offers to start it."""

_DESIGN_HINT = "Faces or berms by azimuth: 0:65 180:75. The exit is an azimuth, or a point as E N."

_ICONS = {
    "number": "mdi-tune-variant",
    "column": "mdi-table-column",
    "table": "mdi-format-list-bulleted",
    "curve": "mdi-chart-line-variant",
}


class StepState(TypedDict):
    title: str
    state: str
    flagged: bool
    facts: list[list[str]]
    fields: list[FieldState]
    more: str
    adds: list[Option]


@dataclass
class StepsState:
    steps: list[StepState] = field(default_factory=list)
    unsold: list[Option] = field(default_factory=list)
    zones: list[Option] = field(default_factory=list)
    unfolded: str = ""
    exposure_set: bool = False
    importable: bool = False
    warnings: list[str] = field(default_factory=list)


class Steps(Panel[StepsState]):
    state_type = StepsState

    def build(self) -> None:
        self._shows_spares: frozenset[str] = frozenset()
        self._dialog = DialogPanel(self.page)
        events = {"sending": self._sending, "sent": self._take_surfaces, "failed": self._failed}
        Component("hw-upload", {"ref": "surfaces", "purpose": "surfaces"}, events)
        each_step = {"v_for": f"step in {self.name.steps}", "key": "step.title", "classes": "hw-fold hw-step-form"}
        flag = "step.flagged && (step.state == 'not sound' ? 'hw-unsound' : 'hw-stale')"
        with html.Details(raw_attrs=[f':open="step.title == {self.name.unfolded}"'], **each_step):
            with html.Summary():
                html.B(show("step.title"))
                html.Span(show("step.state"), classes=(flag,))
            facts("step.facts")
            with html.Div(classes="hw-form"), html.Template(v_for="field in step.fields", key="field.path.join()"):
                self._heading()
                form_field(self._edit, self._open_dialog)
            html.P(_DESIGN_HINT, v_if="step.title == 'Design'", classes="hw-aside")
            self._buttons()
            with html.Div(v_if="step.title == 'Design'"):
                DesignStep(self.page)
            v3.VBtn(
                "Compare with and without", v_if="step.title == 'Schedule'", disabled=(f"!{self.name.exposure_set}",),
                click=self.page.runner.compare_exposure, variant="tonal", color="primary", block=True, classes="mt-2",
            )  # fmt: skip
            v3.VBtn(
                "How it is read…", v_if=f"step.title == 'Model' && {self.name.importable}", click=self._import,
                variant="tonal", color="primary", block=True, classes="mt-2",
            )  # fmt: skip
            v3.VBtn(
                "Choose pit surfaces…", v_if="step.title == 'Pushbacks'", click="trame.refs.surfaces.choose()",
                variant="tonal", color="primary", block=True, classes="mt-2",
            )  # fmt: skip
            families = {"v_if": "step.title == 'Shells'", "click": self.page.runner.compare_families}
            v3.VBtn("Compare the families", variant="tonal", color="primary", block=True, classes="mt-2", **families)
        html.P(show("warning"), v_for=f"warning in {self.name.warnings}", classes="hw-warning")

    def _heading(self) -> None:
        with html.H4(v_if="field.group"):
            html.Span(show("field.group"))
            product = {"v_if": "field.path[0] == 'products'", "size": "x-small"}
            icon_button("mdi-close", "Remove this product", (self._remove, "[field.group]"), **product)
            zone = {"v_if": "field.path[0] == 'design'", "size": "x-small"}
            icon_button("mdi-close", "Remove this zone", (self._remove_zone, "[field.path[2]]"), **zone)
            for title, table in _TABLE_OF.items():
                own, which = {"v_if": f"step.title == '{title}'", "size": "x-small"}, "[step.title, field.group]"
                icon_button("mdi-pencil-outline", f"Rename this {table.noun}", (self._name_table, which), **own)
                icon_button("mdi-close", f"Remove this {table.noun}", (self._remove_table, which), **own)

    def _buttons(self) -> None:
        plain = {"variant": "text", "size": "small", "color": "primary"}
        with html.Div(classes="hw-step-buttons"):
            unsold = self.name.unsold
            adder("Product", unsold, self._add, v_if=f"step.title == 'Economics' && {unsold}.length")
            zones = self.name.zones
            adder("Zone", zones, self._add_zone, v_if=f"step.title == 'Design' && {zones}.length")
            v3.VBtn(
                show("add.title"), v_for="add in step.adds", click=(self._name_table, "[add.value]"),
                prepend_icon="mdi-plus", **plain,
            )  # fmt: skip
            v3.VBtn(
                show("step.more"), v_if="step.more", click=(self._toggle_spares, "[step.title]"),
                prepend_icon=("step.more == 'More' ? 'mdi-chevron-down' : 'mdi-chevron-up'",), **plain,
            )  # fmt: skip

    def _toggle_spares(self, title: str) -> None:
        self._shows_spares ^= {title}
        self.refresh()

    def _open_dialog(self, path: list[str]) -> None:
        project = self.session.project
        for entries in forms.form(project).values():
            for entry in entries:
                if entry.path == tuple(path) and entry.dialog:
                    self._dialog.open(dialog_of(project, entry), entry.path)

    def _name_table(self, title: str, name: str | None = None) -> None:
        """Add a limit or a stockpile, or rename one."""
        if name is None or name in _TABLE_OF[title].names(self.session.project):
            self.data.unfolded = title
            self._dialog.open(NameDialog(self.session.project, _TABLE_OF[title], name))

    def _remove_table(self, title: str, name: str) -> None:
        self._apply(lambda project: without_table(project, _TABLE_OF[title], name))

    def _edit(self, path: list[str], text: Any) -> None:
        self.session.type_in(tuple(path), text)

    def _import(self) -> None:
        if self.data.importable:
            self.page.runner.open(Import.of_project(self.session.project).tried)

    def _sending(self, name: str) -> None:
        self.session.report(notice=f"Uploading {name}…", error="")

    def _failed(self, reason: str) -> None:
        self.session.report(notice="", error=reason)

    def _take_surfaces(self, batch: str) -> None:
        self.page.runner.edit(partial(self.page.uploads.with_pit_surfaces, batch, self.session.project))

    def _add(self, column: str) -> None:
        if piles_without_grade(self.session.project, column):
            self._dialog.open(ProductDialog(self.session.project, column))
        else:
            self._apply(lambda project: forms.new_product(project, column))

    def _remove(self, name: str) -> None:
        self._apply(lambda project: forms.without_product(project, name))

    def _add_zone(self, choice: str) -> None:
        if choice in zones_to_add(self.session.project):
            self._apply(lambda project: with_zone(project, choice))

    def _remove_zone(self, name: str) -> None:
        self._apply(lambda project: without_zone(project, name))

    def _apply(self, changes: Callable[[Project], forms.Changes]) -> None:
        project = self.session.project
        self.page.attempt(lambda: self.session.take(forms.edited(project, changes(project))))

    def _field(self, entry: forms.Field) -> FieldState:
        project = self.session.project
        text, error = self.session.rejected.get(entry.path, (entry.text(project), ""))
        state = field_state(entry, text, error=error, wide=entry.wide or bool(error))
        if entry.dialog:
            state["icon"] = _ICONS[form_of(entry.value(project))] if entry.dialog == "varying" else "mdi-pencil-outline"
        if entry.is_summary(project):
            state["summarised"], state["unit"] = True, ""
        return state

    def _results(self) -> dict[str, str]:
        """By step, its outcome in a few words."""
        plan, project = self.session.plan, self.session.project
        results = {"Model": f"{len(project.model):,} blocks", "Slopes": _slope_summary(project)}
        if plan.pit_row:
            results["Economics"] = f"pit {Units.of(project).money(plan.pit_row['value'])}"
            results["Pit"] = f"{plan.pit_row['blocks']:,} blocks"
        if plan.shells:
            results["Shells"] = f"{len(plan.shells)}"
        if plan.pushbacks:
            count, source = len(plan.pushbacks), plan.pushbacks.source
            results["Pushbacks"] = f"{count}" if source == "shells" else f"{count} {source}"
        if plan.schedule:
            results["Schedule"] = f"{len(plan.period_rows)} periods"
        elif not project.has_periods:
            results["Schedule"] = "no periods set"
        for title, table in _TABLE_OF.items():
            results[title] = f"{len(table.names(project))}"
        results["Design"] = design_outcome(plan)
        if project.settings.finance.is_given:
            results["Finance"] = f"capital {Units.of(project).money(sum(project.settings.finance.capital))}"
        return results

    def _flag(self, title: str, fields: list[FieldState]) -> str:
        """Why a step needs attention, if it does."""
        if any(each["error"] for each in fields):
            return "check a value"
        if _STAGE_OF.get(title) in self.session.stale():
            return "out of date"
        if title == "Design" and not all(result.check.is_sound for result in self.session.plan.design_results):
            return "not sound"
        if title == "Economics" and not self.session.project.has_values:
            return "start here"
        return ""

    def _steps(self) -> list[StepState]:
        project = self.session.project
        results = self._results()
        width_costs = text_tables.width_costs(self.session.plan)
        known = {
            "Model": text_tables.model_facts(project),
            "Slopes": text_tables.slope_facts(project),
            "Pushbacks": [(f"Widths cost, in {name}", text) for name, text in width_costs],
        }
        if column := zone_column(project):
            known["Design"] = [("Zones from", column)]
        steps = []
        for title, entries in forms.form(project).items():
            if not entries and title in (*_TABLE_OF, "Design", "Finance"):
                continue
            spares = [entry for entry in entries if entry.spare and entry.path not in self.session.rejected]
            hidden = [] if title in self._shows_spares else spares
            fields = [self._field(entry) for entry in entries if entry not in hidden]
            flag = self._flag(title, fields)
            its_facts = [list(fact) for fact in known.get(title, [])]
            state = flag or results.get(title, "")
            more = "More" if hidden else "Fewer" if spares else ""
            steps.append(
                StepState(
                    title=title, state=state, flagged=bool(flag), facts=its_facts, fields=fields, more=more,
                    adds=options(self._addable(title)),
                )
            )  # fmt: skip
        return steps

    def _addable(self, step: str) -> dict[str, str]:
        """The steps to which this one can add a table, with the title of the button."""
        project = self.session.project
        return {
            title: table.noun.capitalize()
            for title, table in _TABLE_OF.items()
            if table.suits(project) and step == (title if table.names(project) else "Schedule")
        }

    def refresh(self) -> None:
        session = self.session
        key = session.project, session.plan, dict(session.rejected), self._shows_spares
        self.data.steps = self.memo("steps", key, self._steps)
        sold = {product.column for product in session.project.settings.products.values()}
        self.data.unsold = options({name: name for name in forms.number_columns(session.project) if name not in sold})
        project = session.project
        self.data.zones = self.memo("zones", project, lambda: options(zones_to_add(project)))
        ready = project.has_values and project.has_periods and not session.rejected
        self.data.exposure_set = ready and project.problem.exposure.required
        self.data.importable = bool(project.path and is_bare_model(project.path))
        self.data.warnings = general_warnings(session.plan)


def _slope_summary(project: Project) -> str:
    slopes = project.settings.slopes
    if project.arcs:
        return "from a file"
    if slopes.pattern:
        return slopes.pattern
    if slopes.zone or slopes.column or isinstance(slopes.angle, list):
        return "varied"
    return f"{slopes.angle or DEFAULT_SLOPE:g}°"
