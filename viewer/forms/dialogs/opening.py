"""The dialog of a pile's opening stock: its tonnes, its grades, and whatever else is needed to value it."""

from dataclasses import replace
from typing import Any

from engine import InputError, Project
from engine.model.settings.varying import ByCategory, Varying, category_key, column_of
from engine.model.table import Category
from viewer.forms.categories import as_in_model, categories, own_name
from viewer.forms.dialogs.base import Dialog, Place
from viewer.forms.edits import Changes, replaced
from viewer.forms.fields import Field

_ANOTHER = ("another",)


class OpeningDialog(Dialog):
    """It has a box for each column that is needed or given. Any other can be added, ahead of an edit that needs it."""

    def __init__(self, project: Project, field: Field, title: str) -> None:
        super().__init__(project, title, f"{field.description} It is valued as one block, with no loss or dilution.")
        self._path, self._pile = field.path[:-1], field.path[1]
        opening = project.settings.stockpiles[self._pile].opening
        self._tonnes = Field(("tonnes",), "Tonnes", "", "number", field.unit, hint="none")
        self._grades = [
            Field(("grades", name), f"{name} grade", "", "number", product.unit, wide=False)
            for name, product in project.settings.products.items()
        ]
        self.typed[self._tonnes.path] = self._tonnes.shown(opening.tonnes or None)
        self.typed |= {box.path: box.shown(opening.grades.get(box.path[1])) for box in self._grades}
        self._columns: list[Field] = []
        given = {own_name(project, name): value for name, value in opening.columns.items()}
        for name, by_category in (dict.fromkeys(given, False) | _columns_needed(project, self._pile)).items():
            self._add_column(name, by_category, given.get(name))

    def _add_column(self, name: str, by_category: bool = False, given: Any = None) -> None:
        box = column_box(self.project, ("columns", name), name, name, by_category or isinstance(given, str))
        if box.choices and given is not None:
            given = as_in_model(given, filter(None, box.choices))
            box = replace(box, choices={**box.choices, given: given})
        self.typed[box.path] = box.shown(given)
        self._columns.append(box)

    def enter(self, place: Place, text: Any) -> None:
        if place != _ANOTHER:
            super().enter(place, text)
        elif text in self._other_columns():
            self._add_column(text)

    def _other_columns(self) -> list[str]:
        taken = _grade_columns(self.project) | {box.path[1] for box in self._columns}
        return [name for name in self.project.model.table.columns if name not in taken]

    def head(self) -> list[Field]:
        others = {name: name for name in self._other_columns()}
        another = [Field(_ANOTHER, "Add a column", "", "choice", choices=others, wide=False)] if others else []
        return [self._tonnes, *self._grades, *self._columns, *another]

    def summary(self) -> str:
        return "With Tonnes left empty, the pile starts with nothing."

    def changes(self) -> Changes:
        tonnes = self.value(self._tonnes)
        grades, columns = self._filled(self._grades), self._filled(self._columns)
        had_stock = self.project.settings.stockpiles[self._pile].opening.tonnes
        if tonnes is None and (grades or columns) and not had_stock:
            raise InputError("Give the tonnes of the opening stock too.")
        opening = {"tonnes": tonnes, "grades": grades or None, "columns": columns or None} if tonnes else None
        return replaced(self.project, self._path, opening)

    def _filled(self, boxes: list[Field]) -> dict[str, Any]:
        return {box.path[1]: value for box in boxes if (value := self.value(box)) is not None}


def column_box(project: Project, place: Place, label: str, column: str, by_category: bool) -> Field:
    """For what opening stock holds in a column: a menu of its categories, or a number."""
    if not by_category and not isinstance(project.model.table.columns.get(column), Category):
        return Field(place, label, "", "number", wide=False)
    choices: dict[Any, str] = {None: "Not set"}
    choices |= {name: name for name in categories(project, column)}
    return Field(place, label, "", "choice", choices=choices, wide=False)


def piles_lacking(project: Project, path: Place, column: str) -> list[str]:
    """Those whose opening stock would need this column, were the value at `path` to vary by it, and lacks it."""
    if column in _grade_columns(project):
        return []
    return [
        name
        for name, pile in project.settings.stockpiles.items()
        if pile.opening.tonnes
        and path in _values_read(project, name)
        and column not in (own_name(project, each) for each in pile.opening.columns)
    ]


def _grade_columns(project: Project) -> set[str]:
    return {own_name(project, product.column) for product in project.settings.products.values()}


def _limits_on_reclaim(project: Project, name: str) -> list[str]:
    """Those that name the pile's process and not the pile."""
    process = project.settings.stockpiles[name].process
    found = []
    for title, limit in project.settings.schedule.limits.items():
        named = {category_key(each) for each in limit.destinations or ()}
        if limit.counts_feed and category_key(process) in named and category_key(name) not in named:
            found.append(title)
    return found


def _values_read(project: Project, name: str) -> dict[Place, Varying | None]:
    """By path, the settings that value this pile's feed or count it in a limit."""
    settings = project.settings
    pile = settings.stockpiles[name]
    process, at_process = settings.processes[pile.process], ("processes", pile.process)
    read: dict[Place, Varying | None] = {
        ("stockpiles", name, "rehandling_cost"): pile.rehandling_cost,
        (*at_process, "value"): process.value,
        (*at_process, "cost"): process.cost,
    }
    for title, product in settings.products.items():
        read[*at_process, "recovery", title] = process.recovery.get(title)
        read |= {("products", title, key): getattr(product, key) for key in ("selling_cost", "payable", "royalty")}
    for limit in _limits_on_reclaim(project, name):
        read["schedule", "limits", limit, "use"] = settings.schedule.limits[limit].use
    return read


def _columns_needed(project: Project, name: str) -> dict[str, bool]:
    """Those but the grades that this pile's opening stock needs, and whether each is read by category."""
    read = _values_read(project, name).values()
    by_category = [given.column for given in read if isinstance(given, ByCategory)]
    for limit in _limits_on_reclaim(project, name):
        by_category += project.settings.schedule.limits[limit].where
    columns = {own_name(project, column): False for given in read if (column := column_of(given))}
    columns |= {own_name(project, column): True for column in by_category}
    return {column: sorts for column, sorts in columns.items() if column not in _grade_columns(project)}
