"""The dialog that adds a product to a project with opening stock, which needs a grade of it."""

from engine import InputError, Project
from engine.model.documents import overlay
from viewer.forms.dialogs.base import Dialog
from viewer.forms.edits import Changes, new_product
from viewer.forms.fields import Field


def piles_without_grade(project: Project, column: str) -> list[str]:
    """Those whose opening stock would have no grade of this column, were it sold."""
    piles = project.settings.stockpiles.items()
    return [name for name, pile in piles if pile.opening.tonnes and column not in pile.opening.columns]


class ProductDialog(Dialog):
    def __init__(self, project: Project, column: str) -> None:
        super().__init__(project, f"Add the product {column}", "Opening stock is valued too, so it needs a grade.")
        self._column = column
        self._product = new_product(project, column)

    def head(self) -> list[Field]:
        unit = self._product["products"][self._column]["unit"]
        return [
            Field((pile,), f"{self._column} grade of the opening stock in {pile}", "", "number", unit)
            for pile in piles_without_grade(self.project, self._column)
        ]

    def changes(self) -> Changes:
        piles = {}
        for box in self.head():
            if (grade := self.value(box)) is None:
                raise InputError(f"Give the {box.label}, or 0 if it has none.")
            piles[box.path[0]] = {"opening": {"grades": {self._column: grade}}}
        return overlay(self._product, {"stockpiles": piles})
