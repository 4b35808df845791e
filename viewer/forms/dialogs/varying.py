"""The dialog of a value that may vary by block: a number, a column, a table by category or a curve."""

from dataclasses import replace
from typing import Any

from engine import InputError, Project
from engine.model.settings.varying import column_of
from viewer.forms.categories import as_in_model, categories, category_columns, column_range, number_columns, own_name
from viewer.forms.dialogs.base import Dialog, Place, Row
from viewer.forms.dialogs.curve_plot import CurvePlot, Point, curve_plot
from viewer.forms.dialogs.opening import column_box, piles_lacking
from viewer.forms.edits import Changes, replaced
from viewer.forms.fields import Field, form_of
from viewer.wording import number

_FORMS = {"number": "Number", "column": "Column", "table": "By category", "curve": "Curve"}
_NUMBER, _DEFAULT = ("number",), ("default",)
_LARGEST_PLOTTED = 1e15


class VaryingDialog(Dialog):
    """Each form keeps its own draft, and a table one for each column, so looking at another loses nothing."""

    def __init__(self, project: Project, field: Field, title: str) -> None:
        super().__init__(project, title, field.description)
        self._field = replace(field, dialog="", spare=False, group="", hint="", description="")
        given = field.value(project)
        self.tabs, self.tab = _FORMS, form_of(given)
        self._points: list[str] = []
        """The names of the curve's rows, in order."""
        self._points_made = 0
        self._given_names: dict[str, list[str]] = {}
        """By column, the categories that the project's table has, whether or not the model does."""
        self._ranges: dict[str, Point | None] = {}
        self._start_from(given)

    def _start_from(self, given: Any) -> None:
        shown = self._field.shown
        self.typed[_NUMBER] = self.typed[_DEFAULT] = shown(given) if self.tab == "number" else ""
        self.typed["table", "column"] = next(iter(category_columns(self.project)), None)
        if self.tab == "number":
            return
        column = own_name(self.project, column_of(given) or "")
        self.typed[self.tab, "column"] = column
        if self.tab == "table":
            known = categories(self.project, column)
            values = {as_in_model(name, known): value for name, value in given.values.items()}
            self._given_names[column] = list(values)
            self.typed |= {("values", column, name): shown(value) for name, value in values.items()}
            self.typed[_DEFAULT] = shown(given.default)
        if self.tab == "curve":
            for x, y in given.points:
                self._insert_point(len(self._points), self._x_box("").shown(x), shown(y))

    @property
    def _column(self) -> str | None:
        return self.typed.get((self.tab, "column"))

    def enter(self, place: Place, text: Any) -> None:
        super().enter(place, text)
        if place == ("curve", "column") and not self._points:
            for x in self._range_in_model() or (0, 1):
                self._insert_point(len(self._points), number(x), self.typed[_NUMBER])

    def head(self) -> list[Field]:
        if self.tab == "number":
            return [self._box(_NUMBER, "For every block")]
        names = list(category_columns(self.project)) if self.tab == "table" else number_columns(self.project)
        if self.tab == "curve" and own_name(self.project, "z") not in self.project.model.table.columns:
            names.append("z")  # The elevation, for a cost by bench.
        choices = {name: name for name in (*names, self._column) if name}
        if not choices:
            return []
        return [Field((self.tab, "column"), "Column", "", "choice", choices=choices), *self._opening_boxes().values()]

    def _opening_boxes(self) -> dict[str, Field]:
        """By pile, a box for what its opening stock holds in the column, where it must say so and does not yet."""
        if not (column := self._column):
            return {}
        boxes = {}
        for pile in piles_lacking(self.project, self._field.path, column):
            label = f"{column} of the opening stock in {pile}"
            box = column_box(self.project, ("opening", self.tab, pile, column), label, column, self.tab == "table")
            boxes[pile] = replace(box, wide=True)
        return boxes

    def header(self) -> list[str]:
        if self.tab == "table" and self._column:
            return ["Category", "Blocks", self._field.label]
        if self.tab == "curve" and self._column:
            return [self._column, self._field.label]
        return []

    def rows(self) -> list[Row]:
        if self.tab == "table" and self._column:
            return self._category_rows(self._column)
        if self.tab == "curve" and self._column:
            return [Row((), self._point_boxes(place)) for place in range(len(self._points))]
        return []

    def _category_rows(self, column: str) -> list[Row]:
        counts = categories(self.project, column)
        counts = counts | {name: 0 for name in self._given_names.get(column, ()) if name not in counts}
        rows = [
            Row((name, f"{count:,}"), (replace(self._box(("values", column, name), name), hint="default"),))
            for name, count in counts.items()
        ]
        return [*rows, Row(("Default", ""), (replace(self._box(_DEFAULT, "Default"), hint="none"),))]

    def _box(self, place: Place, label: str) -> Field:
        return replace(self._field, path=place, label=label)

    def _x_box(self, name: str, label: str = "") -> Field:
        return Field(("points", name, "x"), label, "", "number")

    def _point_boxes(self, place: int) -> tuple[Field, Field]:
        name = self._points[place]
        at = self._x_box(name, f"Point {place + 1} at")
        return at, self._box(("points", name, "y"), f"Point {place + 1} value")

    def _insert_point(self, place: int, x: str, y: str) -> None:
        self._points_made += 1
        name = str(self._points_made)
        self._points.insert(place, name)
        self.typed |= {("points", name, "x"): x, ("points", name, "y"): y}

    def add_point(self, after: int) -> None:
        """Halfway to the next point, which leaves the curve as it was. After the last, the row is empty."""
        texts = ["", ""]
        if after + 1 < len(self._points):
            for axis, boxes in enumerate(zip(self._point_boxes(after), self._point_boxes(after + 1), strict=True)):
                values = [self.value(box) for box in boxes]
                texts[axis] = "" if None in values else boxes[0].shown(sum(values) / 2)
        self._insert_point(after + 1, *texts)
        self.refusal = ""

    def remove_point(self, place: int) -> None:
        if len(self._points) > 2 and place < len(self._points):
            del self._points[place]
            self.refusal = ""

    def _read_points(self) -> list[list[Any]]:
        return [[self.value(box) for box in row.boxes] for row in self.rows()]

    def _range_in_model(self) -> Point | None:
        column = self._column or ""
        if column not in self._ranges:  # It is asked for at every key that is pressed.
            self._ranges[column] = column_range(self.project, column)
        return self._ranges[column]

    def summary(self) -> str:
        if self.tab == "number":
            return ""
        if not self._column:
            kind = "categories" if self.tab == "table" else "numbers"
            return f"Choose a column of {kind}." if self.head() else f"The model has no column of {kind}."
        if self.tab == "table":
            return self._table_summary(self._column)
        if not (in_model := self._range_in_model()):
            return f"The model has no numbers in {self._column}."
        low, high = in_model
        spread = f"In the model, {self._column} runs from {number(low)} to {number(high)}."
        if self.tab == "curve":
            return f"{spread} The curve is straight between its points, and level beyond them."
        return f"{spread} It is read as a fraction: 0.9 is 90%." if self._field.kind == "percent" else spread

    def _table_summary(self, column: str) -> str:
        values, counts = self._table_values(), categories(self.project, column)
        left = len(self.project.model) - sum(counts.get(name, 0) for name in values)
        if not left:
            return "Every block has the value of its category."
        blocks = "1 block" if left == 1 else f"{left:,} blocks"
        if self.value(self._box(_DEFAULT, "")) is None:
            return f"There is no value yet for {blocks}. Fill in their categories, or give a default."
        return f"The default applies to {blocks}."

    def _table_values(self) -> dict[str, float]:
        values = {row.texts[0]: self.value(row.boxes[0]) for row in self.rows()[:-1]}
        return {name: value for name, value in values.items() if value is not None}

    def plot(self) -> CurvePlot | None:
        if self.tab != "curve" or not self._column:
            return None
        scale = 100 if self._field.kind == "percent" else 1
        points = [(x, scale * y) for x, y in self._read_points() if x is not None and y is not None]
        points = [point for point in points if max(map(abs, point)) < _LARGEST_PLOTTED]
        title = f"{self._field.label} ({self._field.unit})" if self._field.unit else self._field.label
        return curve_plot(points, self._range_in_model(), self._column, title) if points else None

    def changes(self) -> Changes:
        changes = replaced(self.project, self._field.path, self._setting())
        for pile, box in self._opening_boxes().items():
            if (held := self.value(box)) is not None:
                changes.setdefault("stockpiles", {}).setdefault(pile, {})["opening"] = {"columns": {self._column: held}}
        return changes

    def _setting(self) -> Any:
        if self.tab == "number":
            return self.value(self._box(_NUMBER, ""))
        if not self._column:
            raise InputError(self.summary())
        if self.tab == "column":
            return self._column
        if self.tab == "table":
            default = self.value(self._box(_DEFAULT, ""))
            if not (values := self._table_values()):
                raise InputError("Give at least one category its value. For one value throughout, choose Number.")
            return {"column": self._column, "values": values, "default": default}
        points = self._read_points()
        for place, point in enumerate(points, 1):
            if point.count(None) == 1:
                raise InputError(f"Point {place} needs both of its numbers. Fill it in, or remove it.")
        return {"column": self._column, "points": [point for point in points if None not in point]}
