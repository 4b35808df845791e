"""The dialog that previews a bare model, shows each guess about it, and takes corrections."""

import math
from dataclasses import dataclass, field
from typing import Any, TypedDict

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine import Plan, Project
from engine.project import NO_SLOPE
from viewer import text_tables
from viewer.forms.page_words import in_page_words
from viewer.importing import Import
from viewer.panels.base import Panel
from viewer.panels.controls import FieldState, facts, field_state, form_field, show, table


class GroupState(TypedDict):
    title: str
    fields: list[FieldState]


@dataclass
class ImportStepState:
    name: str = ""
    busy: bool = False
    error: str = ""
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    groups: list[GroupState] = field(default_factory=list)
    facts: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    totals_header: list[str] = field(default_factory=list)
    totals: list[list[str]] = field(default_factory=list)


class ImportStep(Panel[ImportStepState]):
    state_type = ImportStepState

    def build(self) -> None:
        name = self.name
        with html.Div(v_if=name.name, classes="hw-veil"), html.Section(classes="hw-import", role="dialog"):
            html.H3("Import " + show(name.name))
            table(name.header, name.rows, "hw-preview")
            with html.Div(classes="hw-import-body"):
                with html.Div(), html.Div(v_for=f"group in {name.groups}", classes="hw-form"):
                    html.H4(show("group.title"))
                    with html.Template(v_for="field in group.fields", key="field.path.join()"):
                        form_field(self._correct)
                with html.Div(classes="hw-found"):
                    html.H4("What this gives")
                    html.P(show(name.error), v_if=name.error, classes="hw-refusal", role="alert")
                    facts(name.facts)
                    html.P(show("warning"), v_for=f"warning in {name.warnings}", classes="hw-warning")
                    html.P(show("note"), v_for=f"note in {name.notes}")
                    table(name.totals_header, name.totals, "hw-reconciliation")
            with html.Footer():
                html.Span(show(f"{name.busy} ? 'Reading…' : 'Shaded fields are guesses. Correct any that is wrong.'"))
                v3.VBtn("Close", variant="text", click=self._close)
                ready = {"disabled": (f"{name.busy} || !!{name.error}",), "color": "primary", "variant": "flat"}
                v3.VBtn("Import", click=self._accept, **ready)

    def _correct(self, path: list[str], text: Any) -> None:
        if self.session.importing:
            self.session.importing = self.session.importing.corrected(tuple(path), text)
            self.page.runner.open(self.session.importing.tried)

    def _close(self) -> None:
        self.page.runner.cancel()
        self.session.importing = None
        self.session.report()

    def _accept(self) -> None:
        step = self.session.importing
        if step and (project := step.project) and not self.session.status.stage:
            self.page.runner.open(lambda: Plan(project))

    def _show(self, step: Import | None) -> None:
        data = self.data
        data.name = step.path.name if step else ""
        data.error = step.error if step else ""
        head = step.head.to_frame() if step and step.head else None
        data.header = [] if head is None else head.columns
        data.rows = [] if head is None else [[_cell(cell) for cell in row] for row in head.rows()]
        data.groups = _groups(step) if step else []
        self._show_findings(step.project if step else None)
        data.warnings = [*step.warnings, *data.warnings] if step else []

    def _show_findings(self, project: Project | None) -> None:
        data = self.data
        if project is None:
            data.facts, data.notes, data.warnings, data.totals_header, data.totals = [], [], [], [], []
            return
        data.facts = [list(fact) for fact in text_tables.model_facts(project) + text_tables.method_facts(project)]
        data.notes = [in_page_words(each) for each in project.model.assumptions]
        data.warnings = [in_page_words(each) for each in project.warnings if each != NO_SLOPE]
        totals = text_tables.reconciliation(project) if project.model.reconciliation else text_tables.benches(project)
        data.totals_header = totals.header
        data.totals = totals.rows

    def refresh(self) -> None:
        self.data.busy = self.session.status.stage == "read"
        self.memo("step", self.session.importing, lambda: self._show(self.session.importing))


def _groups(step: Import) -> list[GroupState]:
    groups = []
    for title, entries in step.form().items():
        fields = []
        for entry in entries:
            text, guessed = step.shown(entry.path)
            fields.append(field_state(entry, text, guessed=guessed))
        groups.append(GroupState(title=title, fields=fields))
    return groups


def _cell(value: float | str | None) -> str:
    if isinstance(value, str):
        return value[:40]
    if value is None or math.isnan(value):
        return ""
    return f"{value:.10g}"
