"""Filters on any attribute, and the totals of what is left on show."""

from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from trame.widgets import html
from trame.widgets import vuetify3 as v3

from engine.model.table import Category
from viewer.panels.base import Panel
from viewer.panels.controls import OUTLINED, Option, adder, fold, icon_button, options, show, typed_number
from viewer.scene.view import Filter
from viewer.wording import Units

_MOST_CHOICES = 500


class FilterRow(TypedDict):
    """A filter as the page shows it. One on a category has `choices`, and one on a number has none."""

    key: str
    title: str
    choices: list[Option]
    codes: list[int]
    low: float | None
    high: float | None


@dataclass
class FiltersState:
    filters: list[FilterRow] = field(default_factory=list)
    unused: list[Option] = field(default_factory=list)
    totals: str = ""


class Filters(Panel[FiltersState]):
    state_type = FiltersState

    def build(self) -> None:
        with fold("Filter", unfolded=True):
            with html.Div(v_for=f"rule in {self.name.filters}", key="rule.key", classes="hw-form hw-filter"):
                with html.H4():
                    html.Span(show("rule.title"))
                    icon_button("mdi-close", "Remove this filter", (self._remove, "[rule.key]"), size="x-small")
                v3.VSelect(
                    v_if="rule.choices.length", label="Keep", items=("rule.choices",), v_model="rule.codes",
                    multiple=True, classes="wide", update_modelValue=(self._keep, "[rule.key, $event]"), **OUTLINED,
                )  # fmt: skip
                for end, label in (("low", "At least"), ("high", "At most")):
                    v3.VTextField(
                        v_if="!rule.choices.length", label=label, type="number", model_value=(f"rule.{end}",),
                        __events=["change"], change=(self._bound, f"[rule.key, '{end}', $event.target.value]"),
                        **OUTLINED,
                    )  # fmt: skip
            adder("Filter", self.name.unused, self._add)
            html.P(show(self.name.totals), classes="hw-totals")

    def _add(self, key: str) -> None:
        self.session.show(filters=(*self.session.view.filters, Filter(key)))

    def _remove(self, key: str) -> None:
        self.session.show(filters=tuple(rule for rule in self.session.view.filters if rule.key != key))

    def _change(self, key: str, **changes: Any) -> None:
        rules = self.session.view.filters
        self.session.show(filters=tuple(replace(rule, **changes) if rule.key == key else rule for rule in rules))

    def _keep(self, key: str, codes: list[int]) -> None:
        self._change(key, codes=tuple(sorted(map(int, codes))))

    def _bound(self, key: str, end: str, text: str) -> None:
        self._change(key, **{end: typed_number(text)})

    def _row(self, rule: Filter) -> FilterRow:
        attribute = self.session.scene.attributes[rule.key]
        names = attribute.column.names[:_MOST_CHOICES] if isinstance(attribute.column, Category) else ()
        return FilterRow(
            key=rule.key,
            title=attribute.label,
            choices=options(dict(enumerate(names))),
            codes=list(rule.codes),
            low=rule.low,
            high=rule.high,
        )

    def _totals(self) -> str:
        project = self.session.plan.project
        totals = self.session.scene.totals(self.session.view)
        units = Units.of(project)
        parts = [f"{totals.blocks:,} blocks"]
        if project.model.weighed:
            parts.append(units.mass(totals.tonnes))
        for name, grade in totals.grades.items():
            parts.append(f"{name} {units.grade(grade, project.products[name].unit)}")
        return f"Shown: {' · '.join(parts)}"

    def refresh(self) -> None:
        rules = self.session.view.filters
        attributes = self.session.scene.attributes
        used = {rule.key for rule in rules}
        self.data.filters = [self._row(rule) for rule in rules]
        self.data.unused = options({key: each.label for key, each in attributes.items() if key not in used})
        self.data.totals = self._totals()
