"""Small widgets in the page's own style."""

from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as v3

COMPACT = {"density": "compact", "hide_details": "auto", "color": "primary"}


def show(expression: str) -> str:
    return "{{ " + expression + " }}"


def labelled(label: str) -> dict[str, Any]:
    """The name that a screen reader, a tooltip and a browser test know a control by."""
    return {"raw_attrs": [f'aria-label="{label}"', f'title="{label}"']}


def icon_button(icon: str, label: str, click: Any, **props: Any) -> None:
    props = {"variant": "text", "size": "small", "density": "comfortable", **props}
    v3.VBtn(icon=icon, click=click, **labelled(label), **props)


def select(label: str, model: str, items: Any, **props: Any) -> None:
    v3.VSelect(label=label, v_model=model, items=(items,), variant="outlined", **COMPACT, **props)


def facts(pairs: str) -> None:
    """A list of names and values, from state."""
    with html.Dl(classes="hw-facts"), html.Template(v_for=f"fact in {pairs}"):
        html.Dt(show("fact[0]"))
        html.Dd(show("fact[1]"))


def options(titles: dict[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "title": title} for value, title in titles.items()]
