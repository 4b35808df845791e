"""The dialog of a pile's opening stock: its tonnes, its grades, and whatever else is needed to value it."""

from dataclasses import replace
from functools import partial
from typing import Any

from engine import InputError, Project
from engine.model.settings.varying import ByCategory, Varying, category_key, column_of
from engine.model.table import Category
from viewer.forms.categories import as_in_model, categories, own_name
from viewer.forms.dialogs.base import Dialog
from viewer.forms.edits import Changes, replaced
from viewer.forms.fields import Field


class OpeningDialog(Dialog):
    def __init__(self, project: Project, field: Field, title: str) -> None:
        super().__init__(project, title, f"{field.description} It is valued as one block, with no loss or dilution.")
        self._path = field.path[:-1]
        pile = field.path[1]
        opening = project.settings.stockpiles[pile].opening
        self._tonnes = Field(("tonnes",), "Tonnes", "", "number", field.unit, hint="none")
        self._grades = [
            Field(("grades", name), f"{name} grade", "", "number", product.unit, wide=False)
            for name, product in project.settings.products.items()
        ]
        self.typed[self._tonnes.path] = self._tonnes.shown(opening.tonnes or None)
        self.typed |= {box.path: box.shown(opening.grades.get(box.path[1])) for box in self._grades}
        given = {own_name(project, name): value for name, value in opening.columns.items()}
        columns = project.model.table.columns
        sorts = {name: isinstance(columns.get(name), Category) for name in given} | _columns_needed(project, pile)
        self._columns = [self._column_box(name, by_category, given.get(name)) for name, by_category in sorts.items()]

    def _column_box(self, name: str, by_category: bool, given: Any) -> Field:
        box = Field(("columns", name), name, "", "number", wide=False)
        if not by_category:
            self.typed[box.path] = box.shown(given)
            return box
        known = categories(self.project, name)
        self.typed[box.path] = chosen = None if given is None else as_in_model(given, known)
        choices = {None: "Not set", **{each: each for each in (*known, chosen) if each}}
        return replace(box, kind="choice", choices=choices)

    def head(self) -> list[Field]:
        return [self._tonnes, *self._grades, *self._columns]

    def summary(self) -> str:
        return "With Tonnes left empty, the pile starts with nothing."

    def changes(self) -> Changes:
        tonnes = self.value(self._tonnes)
        grades, columns = self._filled(self._grades), self._filled(self._columns)
        had_stock = self.project.settings.stockpiles[self._path[1]].opening.tonnes
        if tonnes is None and (grades or columns) and not had_stock:
            raise InputError("Give the tonnes of the opening stock too.")
        opening = {"tonnes": tonnes, "grades": grades or None, "columns": columns or None} if tonnes else None
        return replaced(self.project, self._path, opening)

    def _filled(self, boxes: list[Field]) -> dict[str, Any]:
        return {box.path[1]: value for box in boxes if (value := self.value(box)) is not None}


def _columns_needed(project: Project, name: str) -> dict[str, bool]:
    """Those but the grades that value this pile's feed or count it in a limit, and whether each is read by category."""
    settings, resolve = project.settings, partial(own_name, project)
    pile = settings.stockpiles[name]
    process = settings.processes[pile.process]
    read: list[Varying | None] = [pile.rehandling_cost, process.value, process.cost, *process.recovery.values()]
    for product in settings.products.values():
        read += [product.selling_cost, product.payable, product.royalty]
    by_category = []
    for limit in settings.schedule.limits.values():
        named = {category_key(each) for each in limit.destinations or ()}
        if limit.counts_feed and category_key(pile.process) in named and category_key(name) not in named:
            read.append(limit.use)
            by_category += list(limit.where)
    by_category += [given.column for given in read if isinstance(given, ByCategory)]
    columns = {resolve(column): False for given in read if (column := column_of(given))}
    columns |= {resolve(column): True for column in by_category}
    grades = {resolve(product.column) for product in settings.products.values()}
    return {column: sorts for column, sorts in columns.items() if column not in grades}
