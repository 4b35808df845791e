"""Small widgets in the page's own style."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypedDict

from trame.widgets import html
from trame.widgets import vuetify3 as v3
from trame_client.widgets.core import AbstractElement

from viewer.forms import Field

COMPACT: dict[str, Any] = {"density": "compact", "hide_details": "auto", "color": "primary"}
OUTLINED: dict[str, Any] = {"variant": "outlined", **COMPACT}


class Component(AbstractElement):
    """One of the Vue components in `assets/web`."""

    def __init__(self, tag: str, props: dict[str, Any], events: dict[str, Any]) -> None:
        super().__init__(tag, **props, **{name: (handler, "[$event]") for name, handler in events.items()})
        self._attr_names += list(props)
        self._event_names += list(events)


def show(expression: str) -> str:
    return "{{ " + expression + " }}"


def labelled(label: str) -> dict[str, Any]:
    """The name that a screen reader, a tooltip and a browser test know a control by."""
    return {"raw_attrs": [f'aria-label="{label}"', f'title="{label}"']}


def icon_button(icon: str, label: str, click: Any, **props: Any) -> None:
    props = {"variant": "text", "size": "small", "density": "comfortable", **props}
    v3.VBtn(icon=icon, click=click, **labelled(label), **props)


def select(label: str, model: str, items: Any, **props: Any) -> None:
    v3.VSelect(label=label, v_model=model, items=(items,), **OUTLINED, **props)


def adder(label: str, items: str, chosen: Any, **props: Any) -> None:
    """A button with a menu of things to add; `chosen` gets the value of one."""
    with v3.VBtn(label, prepend_icon="mdi-plus", variant="text", size="small", color="primary", **props):
        menu = v3.VMenu(activator="parent", max_height=360)
        with menu, v3.VList(density="compact"):
            v3.VListItem(v_for=f"item in {items}", title=("item.title",), click=(chosen, "[item.value]"))


def tabs(model: str, items: str) -> None:
    html.Button(
        show("tab.title"), v_for=f"tab in {items}", click=f"{model} = tab.value",
        classes=(f"['hw-tab', {{chosen: {model} == tab.value}}]",),
    )  # fmt: skip


@contextmanager
def fold(title: str, *, unfolded: bool = False) -> Iterator[None]:
    with html.Details(classes="hw-fold", raw_attrs=["open"] if unfolded else []):
        with html.Summary():
            html.B(title)
        yield


def facts(pairs: str) -> None:
    """A list of names and values, from state."""
    with html.Dl(classes="hw-facts"), html.Template(v_for=f"fact in {pairs}"):
        html.Dt(show("fact[0]"))
        html.Dd(show("fact[1]"))


def table(header: str, rows: str, classes: str) -> None:
    """A plain table, from state."""
    with html.Div(classes=f"hw-table {classes}"), html.Table():
        with html.Thead(), html.Tr():
            html.Th(show("title"), v_for=f"title in {header}")
        with html.Tbody(), html.Tr(v_for=f"row in {rows}"):
            html.Td(show("cell"), v_for="cell in row")


class Option(TypedDict):
    """One entry of a menu or a row of tabs."""

    value: Any
    title: str


class FieldState(TypedDict):
    """What `form_field` draws."""

    path: list[str]
    label: str
    description: str
    unit: str
    hint: str
    group: str
    choices: list[Option]
    multiple: bool
    text: Any
    error: str
    wide: bool
    guessed: bool
    icon: str
    summarised: bool


def field_state(field: Field, text: Any, *, error: str = "", wide: bool = False, guessed: bool = False) -> FieldState:
    return FieldState(
        path=list(field.path),
        label=field.label,
        description=field.description,
        unit=field.unit,
        hint=field.hint,
        group=field.group,
        choices=options(field.choices),
        multiple=field.kind in ("choices", "categories"),
        text=text,
        error=error,
        wide=wide,
        guessed=guessed,
        icon="",
        summarised=False,
    )


def form_field(edit: Any, open_dialog: Any = None) -> None:
    """The control for the `field` of an enclosing loop.

    `edit` gets its path and what was typed or chosen. `open_dialog` gets the path of one that has an `icon`.
    """
    common = {
        "label": ("field.label",),
        "model_value": ("field.text",),
        "error_messages": ("field.error",),
        "classes": ("{wide: field.wide, guessed: field.guessed, opens: field.icon, summarised: field.summarised}",),
        **OUTLINED,
    }
    chosen = (edit, "[field.path, $event]")
    # Vuetify would put a title on the inner input alone, which in a menu the mouse never reaches.
    with html.Div(title=("field.description",), style="display: contents") as holder:
        v3.VSelect(
            v_if="field.choices.length", items=("field.choices",), multiple=("field.multiple",),
            placeholder=("field.hint",), persistent_placeholder=("field.multiple",), update_modelValue=chosen, **common,
        )  # fmt: skip
        opens = {}
        if open_dialog:
            trigger = holder.server.trigger_name(open_dialog)
            opens = {"click_control": f"field.summarised && trigger('{trigger}', [field.path])"}
        box = v3.VTextField(
            v_else=True, suffix=("field.unit",), placeholder=("field.hint",), persistent_placeholder=True,
            readonly=("field.summarised",), __events=["change"], change=(edit, "[field.path, $event.target.value]"),
            **opens, **common,
        )  # fmt: skip
        if open_dialog:
            with box, html.Template(raw_attrs=['v-if="field.icon" v-slot:append-inner']):
                v3.VBtn(
                    icon=("field.icon",), variant="text", size="x-small", click_stop=(open_dialog, "[field.path]"),
                    raw_attrs=[':aria-label="`Edit ${field.label}`"'], __events=[("click_stop", "click.stop")],
                )  # fmt: skip


def legend(state: str, classes: str) -> None:
    """Draws the fields of a `Legend`, from state. It is HTML because the browser's renderer drops VTK's own."""
    with html.Div(v_if=f"{state}.swatches", classes=classes):
        html.B(show(f"{state}.title"))
        with html.Div(v_if=f"{state}.stops.length", classes="hw-ramp"):
            html.Div(style=(f"{{background: `linear-gradient(to right, ${{{state}.stops}})`}}",))
            html.Span(show("tick"), v_for=f"tick in {state}.ticks")
        with html.Div(classes="hw-swatches"), html.Span(v_for=f"swatch in {state}.swatches"):
            html.I(style=("{background: swatch[0] == 'ink' ? 'var(--ink)' : swatch[0]}",))
            html.Span(show("swatch[1]"))


def options(titles: dict[Any, str]) -> list[Option]:
    return [{"value": value, "title": title} for value, title in titles.items()]


def typed_number(text: Any) -> float | None:
    """What is in a number box; None if it is empty or not a number."""
    try:
        number = float(text)
    except (TypeError, ValueError):
        return None
    return number if abs(number) < float("inf") else None
