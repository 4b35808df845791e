"""The types of the values that keys take, and their ranges in words."""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import Field, PlainValidator
from pydantic.fields import FieldInfo

Kind = Literal["number", "whole", "angles", "pair", "text", "column", "file", "choice"]


@dataclass(frozen=True)
class Values:
    """What a key takes. Among a type's annotations, it stands for what cannot be read from the type's constraints.

    Attributes:
        text: The range in words.
        kind: Of one value.
        lists: Whether the values come in a list.
        keyed: Whether it is a table of such values, by name.
        words: The fixed words that it takes.
        or_column: Whether a column's name may stand for the number.
        varies: Whether a column, a table by category or a curve may stand for the number.
    """

    text: str
    kind: Kind
    lists: Literal["never", "may", "always"] = "never"
    keyed: bool = False
    words: tuple[Any, ...] = ()
    or_column: bool = False
    varies: bool = False

    @property
    def is_one_column(self) -> bool:
        return self.kind == "column" and self.lists == "never"


_PER_PERIOD = Values("a number of 0 or more, or a list with one such number per period", "number", lists="may")
_CUTOFFS = Values("a grade of 0 or more, or a list of them", "number", lists="may")
_DENSITY = Values("a column's name or a number above 0", "number", or_column=True)
_ANGLES = Values("an angle above 0 and up to 90, or a list of [azimuth, angle] pairs", "angles")


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value)


def _amounts(values: Values) -> PlainValidator:
    def checked(value: Any) -> float | list[float]:
        entries = value if isinstance(value, list) else [value]
        if not entries or not all(is_number(entry) and entry >= 0 for entry in entries):
            raise ValueError(f"it must be {values.text}")
        return [float(entry) for entry in value] if isinstance(value, list) else float(value)

    return PlainValidator(checked)


def _density(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if is_number(value) and 0 < value < math.inf:
        return float(value)
    raise ValueError(f"it must be {_DENSITY.text}")


def _is_wall(pair: Any) -> bool:
    if not isinstance(pair, list) or len(pair) != 2 or not all(map(is_number, pair)):
        return False
    azimuth, angle = pair
    return bool(0 <= azimuth <= 360 and 0 < angle <= 90)


def by_azimuth(value: Any, is_pair: Callable[[Any], bool], values: Values) -> float | list[list[float]]:
    """One figure, or pairs of azimuth and figure that each pass `is_pair`."""
    pairs = value if isinstance(value, list) else [[0, value]]
    if not pairs or not all(map(is_pair, pairs)):
        raise ValueError(f"it must be {values.text}")
    if len({azimuth % 360 for azimuth, _ in pairs}) < len(pairs):
        raise ValueError("it gives one azimuth twice")
    return [[float(azimuth), float(figure)] for azimuth, figure in pairs] if isinstance(value, list) else float(value)


def _angles(value: Any) -> float | list[list[float]]:
    return by_azimuth(value, _is_wall, _ANGLES)


Positive = Annotated[float, Field(gt=0)]
Amount = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Whole = Annotated[int, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]
Column = Annotated[str, Values("a column's name", "column")]
File = Annotated[str, Values("a file's path", "file")]
Angles = Annotated[float | list[list[float]], PlainValidator(_angles), _ANGLES]
Density = Annotated[float | str, PlainValidator(_density), _DENSITY]
PerPeriod = Annotated[float | list[float], _amounts(_PER_PERIOD), _PER_PERIOD]
Cutoffs = Annotated[float | list[float], _amounts(_CUTOFFS), _CUTOFFS]
THREE = Field(min_length=3, max_length=3)


def either(words: Iterable[str]) -> str:
    """The words as alternatives in a sentence.

    >>> either(["a", "b", "c"])
    'a, b or c'
    """
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def toml_text(value: Any) -> str:
    """A plain value as the project file has it.

    >>> toml_text("air"), toml_text(False), toml_text(2.0)
    ('"air"', 'false', '2')
    """
    return f"{value:g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def one_of(words: Iterable[Any]) -> Values:
    words = tuple(words)
    return Values(either(f"`{toml_text(word)}`" for word in words), "choice", words=words)


def describe(annotation: Any, constraints: Iterable[Any] = ()) -> Values:
    """What a type takes, read from the constraints that validation enforces.

    >>> describe(Annotated[list[Count], THREE] | None).text
    'a list of 3, each a whole number of 1 or more'
    """
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return describe(arguments[0], [*arguments[1:], *constraints])
    constraints = [each for outer in constraints for each in _unpacked(outer)]
    for constraint in constraints:
        if isinstance(constraint, Values):
            return constraint
    if origin in (Union, UnionType):
        return _any_of([describe(member) for member in arguments if member is not NoneType])
    if origin is Literal:
        return one_of(arguments)
    if origin is list:
        entry = describe(arguments[0])
        kind = "pair" if entry.lists == "always" else entry.kind
        return Values(f"a list{_length(constraints)}, each {entry.text}", kind, lists="always")
    if origin is dict:
        entry = describe(arguments[1])
        return replace(entry, text=f"a table, each entry {entry.text}", keyed=True)
    if annotation is bool:
        return one_of((True, False))
    if annotation is int:
        return Values(f"a whole number{_bounds(constraints)}", "whole")
    if annotation is float:
        return Values(f"a number{_bounds(constraints)}", "number")
    if annotation is str:
        return Values("text", "text")
    raise TypeError(f"A setting of type {annotation} needs `Values` among its annotations, to say what it takes.")


def _unpacked(constraint: Any) -> list[Any]:
    return constraint.metadata if isinstance(constraint, FieldInfo) else [constraint]


def _any_of(members: list[Values]) -> Values:
    first = members[0]
    return replace(
        first,
        text=", or ".join(member.text for member in members),
        lists=first.lists if all(member.lists == first.lists for member in members) else "may",
        words=tuple(word for member in members for word in member.words),
    )


def _limit(constraints: list[Any], name: str) -> float | None:
    return next((getattr(each, name) for each in constraints if hasattr(each, name)), None)


def _bounds(constraints: list[Any]) -> str:
    above, least, below, most = (_limit(constraints, name) for name in ("gt", "ge", "lt", "le"))
    if least is not None and most is not None:
        return f" from {least:,} to {most:,}"
    phrases = {"above {:,}": above, "of {:,} or more": least, "below {:,}": below, "up to {:,}": most}
    stated = [phrase.format(limit) for phrase, limit in phrases.items() if limit is not None]
    return f" {' and '.join(stated)}" if stated else ""


def _length(constraints: list[Any]) -> str:
    fewest, most = _limit(constraints, "min_length"), _limit(constraints, "max_length")
    if most is None:
        return f" of {fewest:,} or more" if fewest else ""
    return f" of {most:,}" if fewest == most else f" of {fewest or 0:,} to {most:,}"
