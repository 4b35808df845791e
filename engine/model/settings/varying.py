"""The type of a cost or a share that may differ from block to block, and of the names of categories."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any

from pydantic import ConfigDict, PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from engine.errors import suggest
from engine.model.settings.values import Amount, Fraction, Values, describe, is_number

Label = str | int | float
"""A category, by its name or its code."""


@dataclass(frozen=True)
class ByCategory:
    """A number for each category of a column. `default` is for the other categories, and for blanks."""

    column: str
    values: Mapping[str, float]
    default: float | None = None


@dataclass(frozen=True)
class Curve:
    """A function of a column, straight between its points and level beyond them."""

    column: str
    points: tuple[tuple[float, float], ...]


Varying = float | str | ByCategory | Curve
"""Text is the name of a column that holds each block's number."""


def column_of(given: Varying | None) -> str | None:
    """The column that it reads, if any."""
    if isinstance(given, ByCategory | Curve):
        return given.column
    return given if isinstance(given, str) else None


def as_written(given: Varying) -> Any:
    """As the project file has it."""
    if isinstance(given, Curve):
        return {"column": given.column, "points": [list(point) for point in given.points]}
    if isinstance(given, ByCategory):
        default = {} if given.default is None else {"default": given.default}
        return {"column": given.column, "values": dict(given.values), **default}
    return given


def is_whole_form(table: Mapping[str, Any]) -> bool:
    """Whether a table of a document is a whole curve or table by category, and not a change to part of one."""
    return "column" in table and (table.get("values") is not None or table.get("points") is not None)


def category_key(label: Label) -> str:
    """The same for all the ways to write one category.

    >>> category_key(" Oxide"), category_key("1.0"), category_key(1)
    ('oxide', '1', '1')
    """
    text = str(label).strip().casefold()
    return f"{float(text) + 0:.15g}" if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]\d\d)?", text, re.ASCII) else text


class _Reader:
    """Checks each form, and holds every number in it to one range."""

    def __init__(self, number: Any) -> None:
        self.range = describe(number)
        self._is_fraction = number is Fraction
        self._number: TypeAdapter[float] = TypeAdapter(number, config=ConfigDict(strict=True, allow_inf_nan=False))

    def read(self, given: Any) -> Varying:
        if isinstance(given, ByCategory | Curve):
            given = as_written(given)
        if isinstance(given, dict):
            return self._table(given)
        if isinstance(given, str) and given.strip() and not _is_meant_as_number(given):
            return given
        try:
            return self._number.validate_python(given)
        except ValidationError as error:
            raise ValueError(error.errors()[0]["msg"]) from None

    def _table(self, given: dict[str, Any]) -> ByCategory | Curve:
        names = ("column", "values", "default", "points")
        if unknown := [name for name in given if name not in names]:
            is_bare = "column" not in given and is_number(given[unknown[0]])
            cure = 'Write a table by category as { column = "rock", values = { oxide = 1 } }.'
            raise ValueError(f"{unknown[0]!r} is an unknown key. {cure if is_bare else suggest(unknown[0], names)}")
        if not isinstance(given.get("column"), str) or not given["column"].strip():
            raise ValueError('name the column that it depends on, as column = "rock"')
        if ("values" in given) == ("points" in given):
            raise ValueError("give either values, for a table by category, or points, for a curve")
        if "values" in given:
            return self._by_category(given["column"], given["values"], given.get("default"))
        if "default" in given:
            raise ValueError("a curve is level beyond its points, so it takes no default")
        return self._curve(given["column"], given["points"])

    def _by_category(self, column: str, values: Any, default: Any) -> ByCategory:
        if not isinstance(values, dict) or not values:
            raise ValueError("values must give a number for each category, as values = { oxide = 1, fresh = 1 }")
        seen: dict[str, Label] = {}
        for name in values:
            if (first := seen.setdefault(category_key(name), name)) != name:
                raise ValueError(f"{first!r} and {name!r} are the same category. Keep one of them")
        numbers = {str(name): self._entry(f"the value for {name!r}", number) for name, number in values.items()}
        return ByCategory(column, numbers, None if default is None else self._entry("the default", default))

    def _curve(self, column: str, points: Any) -> Curve:
        if not isinstance(points, list) or len(points) < 2 or not all(map(_is_point, points)):
            raise ValueError("points must list two or more pairs of numbers, as points = [[0.5, 0.8], [1.5, 0.9]]")
        for (before, _), (after, _) in pairwise(points):
            if after <= before:
                raise ValueError(
                    f"the points are out of order: {after:g} comes after {before:g}. "
                    f"List them from the lowest {column} to the highest, each once"
                )
        return Curve(column, tuple((float(at), self._entry(f"the value at {at:g}", number)) for at, number in points))

    def _entry(self, subject: str, number: Any) -> float:
        try:
            return self._number.validate_python(number)
        except ValidationError:
            is_percent = self._is_fraction and is_number(number) and 1 < number <= 100
            cure = f". For {number:g}%, write {number / 100:g}" if is_percent else ""
            raise ValueError(f"{subject} is {str(number)[:40]}, and it must be {self.range.text}{cure}") from None


def _is_point(pair: Any) -> bool:
    return isinstance(pair, list) and len(pair) == 2 and is_number(pair[0]) and math.isfinite(pair[0])


def _is_meant_as_number(text: str) -> bool:
    """Such as "1,500" or "$2/t", but not "2030_cost"."""
    return bool(re.match(r"\W*\d", text)) and not re.match(r"\d+_[^\W\d]", text)


def _varying(number: Any) -> tuple[Any, ...]:
    reader = _Reader(number)
    text = f"{reader.range.text}, which may vary by column, category or curve"
    return PlainValidator(reader.read), PlainSerializer(as_written), replace(reader.range, text=text, varies=True)


def _label(given: Any) -> Label:
    if (isinstance(given, str) and given.strip()) or (is_number(given) and math.isfinite(given)):
        label: Label = given
        return label
    raise ValueError("it must be a name or a number")


def _labels(given: Any) -> list[Label]:
    """One needs no list."""
    if given == []:
        raise ValueError("it must list one or more. To set no condition, leave the key out")
    return [_label(entry) for entry in (given if isinstance(given, list) else [given])]


def _one_or_more(given: Any) -> Label | list[Label]:
    return _labels(given) if isinstance(given, list) else _label(given)


VaryingAmount = Annotated[Varying, *_varying(Amount)]
VaryingFraction = Annotated[Varying, *_varying(Fraction)]
OneLabel = Annotated[Label, PlainValidator(_label), Values("a name or a number", "text")]
Labels = Annotated[list[Label], PlainValidator(_labels), Values("a list of names or codes", "text", lists="always")]
OneOrMoreLabels = Annotated[
    Label | list[Label], PlainValidator(_one_or_more), Values("a name or a code, or a list of them", "text")
]
