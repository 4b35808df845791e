"""Looks up each block's own cost or share, where that is given by column, by category or by curve."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Mask
from engine.errors import InputError, suggest
from engine.model.blocks import BlockModel
from engine.model.by_block import categories, find_column, is_among
from engine.model.remarks import counted, listed
from engine.model.settings import ByCategory, Curve, Settings, Varying
from engine.model.settings.varying import category_key
from engine.model.table import Category, Table

Rate = Floats | float
"""A number for each block, or one for them all."""

_AXES = ("x", "y", "z")


class Lookup:
    """Reads a model's columns on behalf of settings. Each `key` is the setting that an error names.

    Attributes:
        grades: By product. A setting that names a product's column reads these, in which a blank is barren.
    """

    def __init__(self, model: BlockModel, grades: Mapping[str, Floats], settings: Settings) -> None:
        self.model = model
        self.grades = grades
        self.settings = settings
        self._categories: dict[str, Category] = {}

    def grade(self, key: str, product: str) -> Floats:
        return self.grades[product]

    def rate(self, key: str, given: Varying, needed: Mask, *, most: float = np.inf, among: Mask | None = None) -> Rate:
        """Each block's number. A block that has none is refused if it is `needed`, and otherwise gets NaN.

        A category with no value is refused, needed or not, if any block `among` these has it.
        """
        if isinstance(given, ByCategory):
            return self._by_category(key, given, needed, among)
        if isinstance(given, Curve):
            along = self._numbers(key, given.column)
            self._refuse_blanks(key, given.column, np.isnan(along) & needed, "Fill the blanks")
            return np.asarray(np.interp(along, *np.transpose(given.points)))
        if isinstance(given, str):
            return self._from_column(key, given, needed, most)
        return given

    def category(self, key: str, column: str) -> Category:
        name = self.resolve(key, column)
        if name not in self._categories:
            self._categories[name] = categories(self.model.table, name)
        return self._categories[name]

    def resolve(self, key: str, column: str) -> str:
        table = self.model.table
        if (name := find_column(table, column)) is None:
            raise InputError(
                f"{key} names column {column!r}, which {table.source} lacks. {suggest(column, table.columns)}"
            )
        return name

    def axis_of(self, column: str) -> int | None:
        """The coordinates are not among the table's columns, so a setting that names one reads it from the grid."""
        if find_column(self.model.table, column) is None:
            for place, axis in enumerate(_AXES):
                own_name = getattr(self.settings.model, axis) or self.model.guesses.get(axis) or axis
                if column.lower() in (axis, own_name.lower()):
                    return place
        return None

    @cached_property
    def _grades_by_column(self) -> dict[str | None, Floats]:
        table, products = self.model.table, self.settings.products
        return {find_column(table, products[name].column): grade for name, grade in self.grades.items()}

    def _numbers(self, key: str, column: str) -> Floats:
        if (axis := self.axis_of(column)) is not None:
            return self.model.grid.centres(self.model.cells)[:, axis]
        name = self.resolve(key, column)
        if name in self._grades_by_column:
            return self._grades_by_column[name]
        try:
            return self.model.table.numbers(name, blanks=True)
        except InputError as error:
            table = f'{{ column = "{column}", values = {{ ... }} }}'
            raise InputError(f"{error} {key} needs numbers there. For a column of categories, write {table}.") from None

    def _from_column(self, key: str, column: str, needed: Mask, most: float) -> Floats:
        numbers = self._numbers(key, column)
        self._refuse_blanks(key, column, np.isnan(numbers) & needed, "Fill the blanks")
        is_wrong = (numbers < 0) | (numbers > most)
        if (refused := is_wrong & needed).any():
            first = numbers[np.argmax(refused)]
            wanted = "0 or more" if most == np.inf else f"from 0 to {most:g}"
            cure = "If it holds percentages, divide it by 100" if first > 0 else "Mend those rows"
            raise InputError(
                f"{key} must be {wanted}, but column {column!r} holds {first:g}, and is out of that range in "
                f"{self._blocks(refused)}. {cure}."
            )
        return np.where(is_wrong, np.nan, numbers)

    def _by_category(self, key: str, given: ByCategory, needed: Mask, among: Mask | None) -> Floats:
        column = self.category(key, given.column)
        values = {category_key(name): value for name, value in given.values.items()}
        default = np.nan if given.default is None else given.default
        by_code = np.array([*(values.get(category_key(name), default) for name in column.names), default])
        numbers: Floats = by_code[column.codes]
        if given.default is not None or not (is_unknown := np.isnan(numbers)).any():
            return numbers
        is_blank = column.codes < 0
        codes = column.codes[is_unknown & ~is_blank & (True if among is None else among)]
        if len(codes):
            counts = np.bincount(codes)
            found = np.flatnonzero(counts)
            lacking = [f"{column.names[code]!r} ({counted(counts[code], 'block')})" for code in found]
            raise InputError(
                f"{key} has no value for {listed(lacking)} in column {given.column!r}. "
                f"Add {'it' if len(found) == 1 else 'them'} to its values, or give it a default."
            )
        self._refuse_blanks(key, given.column, is_blank & needed, "Give it a default, or fill the blanks")
        return numbers

    def _refuse_blanks(self, key: str, column: str, refused: Mask, cure: str) -> None:
        if refused.any():
            raise InputError(f"{key} reads column {column!r}, which is blank in {self._blocks(refused)}. {cure}.")

    def _blocks(self, chosen: Mask) -> str:
        count, first = np.count_nonzero(chosen), int(np.argmax(chosen))
        place = self.model.table.place(first) if self.model.rows is None else self.model.describe(first)
        return f"{counted(count, 'block')} ({'first at ' if count > 1 else ''}{place})"


class OpeningLookup(Lookup):
    """The same for a pile's opening stock, which is one block that has only the columns which it is given."""

    def __init__(self, pile: str, model: BlockModel, settings: Settings) -> None:
        self.pile = pile
        self._key = f"stockpiles.{pile}.opening"
        opening = settings.stockpiles[pile].opening
        grades = {product: np.array([grade]) for product, grade in opening.grades.items()}
        columns: dict[str, Floats | Category] = {
            name: Category(np.zeros(1, int), (held,)) if isinstance(held, str) else np.array([float(held)])
            for name, held in opening.columns.items()
        }
        columns |= {settings.products[product].column: grade for product, grade in grades.items()}
        table = Table(f"{self._key}.columns", columns, range(1, 2), counted_in="entry")
        super().__init__(BlockModel(model.grid, model.cells[:0], np.array([opening.tonnes]), table), grades, settings)

    def grade(self, key: str, product: str) -> Floats:
        if product not in self.grades:
            raise InputError(f"{key} needs the {product} grade of the opening stock. Add it to {self._key}.grades.")
        return self.grades[product]

    def value(self, key: str, column: str) -> Floats:
        return self._numbers(key, column)

    def resolve(self, key: str, column: str) -> str:
        if (name := find_column(self.model.table, column)) is not None:
            return name
        is_grade = column.lower() in (product.column.lower() for product in self.settings.products.values())
        raise InputError(
            f"{key} reads column {column!r}, which the opening stock of pile {self.pile} lacks. "
            f"Add it to {self._key}.{'grades' if is_grade else 'columns'}."
        )

    def axis_of(self, column: str) -> None:
        return None

    def _by_category(self, key: str, given: ByCategory, needed: Mask, among: Mask | None) -> Floats:
        column = self.category(key, given.column)
        if given.default is None and not is_among(column, given.values).all():
            raise InputError(
                f"{key} has no value for {column.names[0]!r}, which {self._key}.columns gives as {given.column}. "
                f"{suggest(column.names[0], given.values)}"
            )
        return super()._by_category(key, given, needed, among)

    def _blocks(self, chosen: Mask) -> str:
        return self._key
