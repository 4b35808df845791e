"""Shows the dialog of a setting that one box cannot hold: a table by category, a curve, capital, opening stock."""

from dataclasses import dataclass, field
from typing import Any, TypedDict

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from viewer.forms import Field
from viewer.forms.dialogs import Dialog, VaryingDialog
from viewer.panels.base import Panel
from viewer.panels.controls import OUTLINED, Component, FieldState, Option, field_state, icon_button, options, show

_TAKE_FOCUS = '@vue:mounted="($event.el.querySelector(`.v-text-field:not(.v-select) input`) ?? $event.el).focus()"'


class RowState(TypedDict):
    texts: list[str]
    boxes: list[FieldState]


@dataclass
class DialogState:
    """`head` and `rows` are not sent again as the user types, or a slow reply would undo the keys pressed since.

    `layout` counts the times that they have been, so that each gives new boxes. `errors` is by a box's joined path.
    """

    title: str = ""
    description: str = ""
    tabs: list[Option] = field(default_factory=list)
    tab: str = ""
    layout: int = 0
    head: list[FieldState] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    rows: list[RowState] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    summary: str = ""
    plot: Any = None
    refusal: str = ""


class DialogPanel(Panel[DialogState]):
    state_type = DialogState

    def build(self) -> None:
        self._dialog: Dialog | None = None
        self._path: tuple[str, ...] = ()
        name = self.name
        trigger = self.page.server.trigger_name
        keys = (
            f"$event.target.closest('.v-select') ? null : $event.key == 'Escape' ? trigger('{trigger(self._close)}') : "
            f"$event.key == 'Enter' && $event.target.matches('input') && trigger('{trigger(self._apply)}')"
        )
        attributes = [_TAKE_FOCUS, f'@keydown.stop="{keys}"', 'tabindex="-1"', f':aria-label="{name.title}"']
        classes = (f"['hw-dialog', {name.tab}, {{plotted: {name.tab} == 'curve'}}]",)
        head_key = f"{name.head}.length + field.path.join()"
        veil = html.Div(v_if=name.title, classes="hw-veil hw-dialog-veil")
        with veil, html.Section(classes=classes, role="dialog", raw_attrs=attributes):
            with html.Header():
                html.H3(show(name.title))
                html.P(show(name.description))
            with html.Div(v_if=f"{name.tabs}.length", classes="hw-families"):
                html.Button(
                    show("tab.title"), v_for=f"tab in {name.tabs}", click=(self._choose_tab, "[tab.value]"),
                    classes=(f"['hw-tab', {{chosen: {name.tab} == tab.value}}]",),
                )  # fmt: skip
            with html.Div(classes="hw-form"), html.Template(v_for=f"field in {name.head}", key=head_key):
                self._box(label=("field.label",), classes=("{wide: field.wide}",))
            with html.Div(v_if=f"{name.rows}.length", classes="hw-dialog-body"):
                self._table()
                Component("hw-curve", {"v_if": name.plot, "plot": (name.plot,)}, {})
            html.P(show(name.summary), v_if=name.summary, classes="hw-dialog-summary")
            html.P(show(name.refusal), v_if=name.refusal, classes="hw-refusal", role="alert")
            with html.Footer():
                v3.VBtn("Cancel", variant="text", click=self._close)
                v3.VBtn("Apply", color="primary", variant="flat", click=self._apply)

    def _table(self) -> None:
        name = self.name
        with html.Div(classes="hw-dialog-rows"), html.Table():
            with html.Thead(), html.Tr():
                html.Th(show("title"), v_for=f"title in {name.header}")
            with html.Tbody(), html.Tr(v_for=f"(row, place) in {name.rows}"):
                html.Td(show("text"), v_for="text in row.texts")
                with html.Td(v_for="field in row.boxes", key=f"{name.layout} + field.path.join()", classes="box"):
                    self._box(raw_attrs=[':aria-label="field.label"'])
                with html.Td(v_if=f"{name.tab} == 'curve'", classes="buttons"):
                    icon_button("mdi-plus", "Add a point after this", (self._add_point, "[place]"), size="x-small")
                    too_few = {"disabled": (f"{name.rows}.length <= 2",), "size": "x-small"}
                    icon_button("mdi-close", "Remove this point", (self._remove_point, "[place]"), **too_few)

    def _box(self, **props: Any) -> None:
        errors = (f"{self.name.errors}[field.path.join()]",)
        common = {"model_value": ("field.text",), "error_messages": errors, **OUTLINED, **props}
        chosen = (self._choose, "[field.path, $event]")
        v3.VSelect(v_if="field.choices.length", items=("field.choices",), update_modelValue=chosen, **common)
        v3.VTextField(
            v_else=True, suffix=("field.unit",), placeholder=("field.hint",), persistent_placeholder=True,
            __events=["input"], input=(self._type, "[field.path, $event.target.value]"), **common,
        )  # fmt: skip

    def open(self, dialog: Dialog, path: tuple[str, ...] = ()) -> None:
        """`path` is that of the field which it sets."""
        self._dialog, self._path = dialog, path
        self._lay_out(dialog)

    def _close(self) -> None:
        self._dialog = None
        self.data.title = ""

    def _apply(self) -> None:
        if self._dialog is None:
            return
        if project := self._dialog.applied():
            self._close()
            self.session.take(project, self._path)
        else:
            self._show_outcome(self._dialog)

    def _type(self, path: list[str], text: str) -> None:
        if self._dialog:
            self._dialog.enter(tuple(path), text)
            self._show_outcome(self._dialog)

    def _choose(self, path: list[str], value: Any) -> None:
        if self._dialog:
            self._dialog.enter(tuple(path), value)
            self._lay_out(self._dialog)

    def _choose_tab(self, tab: str) -> None:
        if self._dialog and tab in self._dialog.tabs:
            self._dialog.tab, self._dialog.refusal = tab, ""
            self._lay_out(self._dialog)

    def _add_point(self, after: int) -> None:
        if isinstance(self._dialog, VaryingDialog):
            self._dialog.add_point(after)
            self._lay_out(self._dialog)

    def _remove_point(self, place: int) -> None:
        if isinstance(self._dialog, VaryingDialog):
            self._dialog.remove_point(place)
            self._lay_out(self._dialog)

    def _lay_out(self, dialog: Dialog) -> None:
        def state(box: Field) -> FieldState:
            return field_state(box, dialog.typed.get(box.path), wide=box.wide)

        data = self.data
        data.title, data.description = dialog.title, dialog.description
        data.tabs, data.tab = options(dialog.tabs), dialog.tab
        data.layout += 1
        data.head = [state(box) for box in dialog.head()]
        data.header = dialog.header()
        data.rows = [RowState(texts=list(row.texts), boxes=[state(box) for box in row.boxes]) for row in dialog.rows()]
        self._show_outcome(dialog)

    def _show_outcome(self, dialog: Dialog) -> None:
        data = self.data
        data.errors = {",".join(path): error for path, error in dialog.errors().items()}
        data.summary, data.plot, data.refusal = dialog.summary(), dialog.plot(), dialog.refusal

    def refresh(self) -> None:
        """Its draft is of one project, so it goes if another takes that one's place."""
        if self._dialog and self._dialog.project is not self.session.project:
            self._close()
