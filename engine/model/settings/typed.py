"""Numbers and switches as people type them: "0.1", "8M", "10%", "True". Only a clear one is taken as it stands."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from engine.model.settings.fields import DEGREES, FRACTION, MASS, MONEY, RESERVE
from engine.model.settings.keys import NAME, Key
from engine.model.settings.project import KEYS

SWITCHES = {"true": True, "yes": True, "false": False, "no": False}
NUMERIC_KINDS = ("number", "whole", "angles", "pair")

_NUMBER = re.compile(r"([-+]?)(\.?\d(?:[\d.,_'’ ]{0,40}\d)?\.?(?:[eE][-+]?\d{1,2})?) ?(\D*)", re.ASCII)
_MULTIPLES = {"k": 3, "thousand": 3, "m": 6, "million": 6, "b": 9, "bn": 9, "billion": 9}
_TONNES = {"t": 0, "kt": 3, "Kt": 3, "Mt": 6, "Gt": 9}
"""By case, because "mt" and "MT" also stand for one metric ton."""


@dataclass(frozen=True)
class Reading:
    """The numbers that a text may mean. It is clear if there is one, and nothing else could be meant."""

    numbers: tuple[int | float, ...] = ()
    is_clear: bool = False


def key_at(path: tuple[str, ...]) -> Key | None:
    """The key that this place in a document belongs to, whether it is the key itself or an entry of its table."""
    for key in KEYS.values():
        fits = len(path) == len(key.path) or (len(path) == len(key.path) + 1 and key.values.keyed)
        if fits and all(own in (NAME, part) for own, part in zip(key.path, path, strict=False)):
            return key
    return None


def read_number(text: str, key: Key, mass_unit: object) -> Reading:
    """What the text means for this key.

    >>> capacity = KEYS["schedule.mining_capacity"]
    >>> read_number("1.5 Mt", capacity, "t"), read_number("1,500", capacity, "t")
    (Reading(numbers=(1500000,), is_clear=True), Reading(numbers=(1500, 1.5), is_clear=False))
    """
    found = _NUMBER.fullmatch(" ".join(text.replace("−", "-").split()))
    if not found or (power := _power_of_ten(found[3], key, mass_unit)) is None:
        return Reading()
    sign, digits = found[1], found[2]
    ways = _without_marks(digits)
    if key.unit in (MASS, RESERVE) and not power and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        ways.append(digits.replace(".", ""))  # Much of the world writes sixty thousand as 60.000.
    meanings = [Decimal(sign + each).scaleb(power) for each in ways]
    numbers = tuple(int(each) if each == int(each) and abs(each) < 2**53 else float(each) for each in meanings)
    # A comma may be a decimal one, or part a list, unless it stands between several groups that no list would hold.
    is_grouped = digits.count(",") > 1 or "." in digits
    could_be_list = key.values.lists != "never" and re.search("[, ]", digits) and not re.search(r"[, ]0\d\d", digits)
    return Reading(numbers, len(numbers) == 1 and ("," not in digits or is_grouped) and not could_be_list)


def _power_of_ten(suffix: str, key: Key, mass_unit: object) -> int | None:
    """None if the suffix has no one meaning for this key: "30M" of a width is more likely metres than millions."""
    if not suffix or (key.unit == DEGREES and suffix == DEGREES):
        return 0
    if key.unit == FRACTION and suffix == "%":
        return -2
    if key.unit == MASS and mass_unit == "t" and suffix in _TONNES:
        return _TONNES[suffix]
    return _MULTIPLES.get(suffix.lower()) if key.unit in (MASS, RESERVE, MONEY) else None


def _without_marks(digits: str) -> list[str]:
    """Each way to read the digits, with a decimal point and no marks between thousands."""
    if re.fullmatch(r"(\d+(_\d+)*\.?\d*|\.\d+)([eE].*)?", digits):
        return [digits.replace("_", "")]
    ways = []
    grouped = re.fullmatch(r"([1-9]\d{0,2}([,.'’ ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", digits)
    if grouped:
        ways.append(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    if re.fullmatch(r"\d+,\d+", digits):
        ways.append(digits.replace(",", "."))
    return ways


def mass_unit_of(document: dict[str, Any]) -> object:
    model = document.get("model")
    return model.get("mass_unit", "t") if isinstance(model, dict) else "t"


def with_values_read(document: dict[str, Any]) -> dict[str, Any]:
    """A copy in which each clear text has become the number or the switch that its key takes."""
    mass_unit = mass_unit_of(document)

    def read(value: Any, path: tuple[str, ...]) -> Any:
        if isinstance(value, dict) and "column" in value and (key := key_at(path)) and key.values.varies:
            return _read_varying(value, key, mass_unit)
        if isinstance(value, dict):
            return {name: read(entry, (*path, name)) for name, entry in value.items()}
        key = key_at(path) if isinstance(value, str | float | list) else None
        return value if key is None else _read_value(value, key, mass_unit)

    return dict(read(document, ()))


def _read_varying(table: dict[str, Any], key: Key, mass_unit: object) -> dict[str, Any]:
    """The numbers of a table by category or a curve. The first of a point is in its column's unit, not the key's."""
    read = dict(table)
    if "default" in table:
        read["default"] = _read_value(table["default"], key, mass_unit)
    if isinstance(table.get("values"), dict):
        read["values"] = {name: _read_value(entry, key, mass_unit) for name, entry in table["values"].items()}
    if isinstance(table.get("points"), list) and all(isinstance(point, list) for point in table["points"]):
        read["points"] = [[*point[:1], *_read_value(point[1:], key, mass_unit)] for point in table["points"]]
    return read


def _read_value(value: Any, key: Key, mass_unit: object) -> Any:
    values = key.values
    if isinstance(value, list):
        return [_read_value(entry, key, mass_unit) for entry in value]
    if isinstance(value, float):
        return int(value) if values.kind == "whole" and value.is_integer() else value
    if not isinstance(value, str):
        return value
    if any(word is True for word in values.words):
        return SWITCHES.get(value.strip().lower(), value)
    if values.kind not in NUMERIC_KINDS or (values.or_column and "." not in value):  # A column may be called "4".
        return value
    reading = read_number(value, key, mass_unit)
    return reading.numbers[0] if reading.is_clear else value
