"""One box of a form: how it shows a key's value, and reads what is typed into it."""

import json
import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, Literal

from engine import InputError, Project
from engine.model.settings import Key
from engine.model.settings.fields import FRACTION, Box
from engine.model.settings.varying import ByCategory, Curve, Varying, column_of
from viewer.forms.categories import as_in_model, categories, own_name
from viewer.forms.edits import Changes, setting_changes
from viewer.wording import Units, plain

Kind = Literal[
    "number", "whole", "percent", "numbers", "list", "wholes", "angles", "pairs",
    "text", "names", "files", "choice", "choices", "categories",
]  # fmt: skip
"""`numbers` is one number or several, as for a capacity. `list`, `wholes`, `pairs`, `names` and `files` are lists.

`choice` is one entry of a menu, and `choices` any number of them. `categories` is any number of the categories of
any columns, each as `category_choice` gives it.
"""

DialogName = Literal["", "varying", "capital", "opening"]
_DIALOGS: dict[str, DialogName] = {"finance.capital": "capital", "stockpiles.NAME.opening.tonnes": "opening"}

_NUMBER = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d+)?(\.\d*)?([eE][-+]?\d+)?")
_SUFFIXES = {"k": 1e3, "M": 1e6}


@dataclass(frozen=True)
class Field:
    """One key of the project file, as a form shows it.

    Attributes:
        choices: The title of each value that can be chosen.
        words: What may be typed in place of a number, such as "all".
        group: Heads this field and those after it.
        wide: Whether it takes a whole row.
        spare: Whether it can wait behind the step's More button: few projects need it, and this one does not set it.
        dialog: The dialog that its button opens, if it has one.
    """

    path: tuple[str, ...]
    label: str
    description: str
    kind: Kind
    unit: str = ""
    choices: dict[Any, str] = field(default_factory=dict)
    words: tuple[str, ...] = ()
    hint: str = ""
    group: str = ""
    wide: bool = True
    spare: bool = False
    dialog: DialogName = ""

    @classmethod
    def of(cls, key: Key, box: Box, path: tuple[str, ...], choices: dict[Any, str] | None = None) -> "Field":
        """As the key declares it, with no unit. `choices` are for a key whose choices depend on the project."""
        choices = choices or dict(key.choices)
        kind = "choice" if choices else _typed_kind(key)
        single_number = kind in ("number", "whole", "percent")
        return cls(
            path,
            box.label or key.title,
            key.plain_description,
            kind,
            choices=choices,
            words=key.values.words,
            hint="" if choices else box.hint,
            wide=not single_number if box.wide is None else box.wide,
            dialog="varying" if key.values.varies else _DIALOGS.get(key.dotted, ""),
        )

    def value(self, project: Project) -> Any:
        found: Any = project.settings
        for key in self.path:
            found = found.get(key) if isinstance(found, dict) else getattr(found, key, None)
        return found

    def is_summary(self, project: Project) -> bool:
        """Whether the box only sums up a value, which is then changed in its dialog and never by typing."""
        return form_of(self.value(project)) != "number" if self.dialog == "varying" else bool(self.dialog)

    def text(self, project: Project) -> Any:
        value = self.value(project)
        if self.is_summary(project):
            return self._summary(project, value)
        if self.kind == "choices":
            return [as_in_model(name, self.choices) for name in value or ()]
        if self.kind == "categories":
            return list(chosen_categories(project, value))
        return self.shown(value)

    def _summary(self, project: Project, value: Any) -> str:
        if self.dialog == "varying":
            return value if isinstance(value, str) else f"by {column_of(value)}"
        units = Units.of(project)
        if self.dialog == "opening":
            return units.mass(value) if value else ""
        if not any(value):
            return ""
        first, later = f"{units.money(value[0])} at time 0", sum(value[1:])
        return f"{first}, {units.money(later)} later" if later else first

    def shown(self, value: Any) -> Any:
        """A value as it is typed."""
        if self.kind == "choice" or isinstance(value, str):
            return value
        if value is None:
            return ""
        if self.kind == "names":
            return ", ".join(value)
        if self.kind == "files":
            return ", ".join(PurePath(file).name for file in value)
        if self.kind == "pairs":
            return " ".join(f"{first}:{second}" for first, second in value)
        if self.kind == "angles" and isinstance(value, list):
            return " ".join(f"{azimuth:g}:{angle:g}" for azimuth, angle in value)
        scale = 100 if self.kind == "percent" else 1
        entries = value if isinstance(value, list) else [value]
        return " ".join(plain(scale * entry) if abs(entry) >= 1e3 else f"{scale * entry:.10g}" for entry in entries)

    def parse(self, typed: Any) -> Any:
        """The key's value; None if the box is empty."""
        if self.kind == "choice":
            return typed
        if self.kind == "choices":
            return list(typed or ()) or None
        if self.kind == "categories":
            return _by_column(typed or ())
        text = str(typed or "").strip()
        if not text:
            return None
        if self.kind == "text" or text in self.words:
            return text
        if self.kind == "names":
            has_spaces = self.path[-1].endswith("_layers")
            return [name.strip() for name in text.split("," if "," in text or has_spaces else None)]
        if self.kind == "files":
            return [name.strip() for name in text.split(",") if name.strip()] or None
        if self.kind == "pairs":
            return [_whole(pair) for pair in _pairs(text)]
        if self.kind == "angles" and ":" in text:
            return _pairs(text)
        return self._parse_numbers(text)

    def _parse_numbers(self, text: str) -> Any:
        numbers = [_number(word.rstrip(",")) for word in text.replace(";", " ").split()]
        values = _whole(numbers) if self.kind in ("whole", "wholes") else numbers
        if not values:
            return None
        if self.kind in ("list", "wholes") or (self.kind == "numbers" and len(values) > 1):
            return values
        if len(values) > 1:
            raise InputError("Give one number.")
        if self.kind != "percent":
            return values[0]
        if not 0 <= values[0] <= 100:
            raise InputError("This must be from 0 to 100%.")
        return float(f"{values[0] / 100:.15g}")  # Plain division makes 0.8729999999999999 of 87.3.

    def changes(self, project: Project, typed: Any) -> Changes:
        if self.is_summary(project) and typed == self.text(project):
            return {}
        return setting_changes(project, self.path, self.parse(typed))


def form_of(given: Varying | None) -> str:
    """Which form a value that may vary by block has: "number", "column", "table" or "curve"."""
    forms: dict[type, str] = {str: "column", ByCategory: "table", Curve: "curve"}
    return forms.get(type(given), "number")


def category_choice(column: str, name: str) -> tuple[str, str]:
    """The value and the title of a category in a menu of several columns'."""
    return json.dumps([column, name]), f"{column}: {name}"


def chosen_categories(project: Project, where: dict[str, Any]) -> dict[str, str]:
    """The menu's entries for a limit's `where`."""
    chosen = []
    for column, names in where.items():
        known = categories(project, column)
        for name in names if isinstance(names, list) else [names]:
            chosen.append(category_choice(own_name(project, column), as_in_model(name, known)))
    return dict(chosen)


def _by_column(chosen: Any) -> dict[str, Any] | None:
    where: dict[str, list[str]] = {}
    for column, name in map(json.loads, chosen):
        where.setdefault(column, []).append(name)
    return {column: names if len(names) > 1 else names[0] for column, names in where.items()} or None


def _typed_kind(key: Key) -> Kind:
    match key.values.kind, key.values.lists:
        case "angles", _:
            return "angles"
        case "pair", _:
            return "pairs"
        case "whole", "never":
            return "whole"
        case "whole", _:
            return "wholes"
        case "number", "never":
            return "percent" if key.unit == FRACTION else "number"
        case "number", "may":
            return "numbers"
        case "number", "always":
            return "list"
        case "file", "always":
            return "files"
        case _, "always":
            return "names"
    return "text"


def _pairs(text: str) -> list[list[float]]:
    return [[_number(part) for part in pair.split(":")] for pair in text.replace(",", " ").split()]


def _whole(numbers: list[float]) -> list[int]:
    if not all(number.is_integer() for number in numbers):
        raise InputError("This must be a whole number.")
    return [int(number) for number in numbers]


def _number(word: str) -> float:
    digits = word[:-1] if word[-1:] in _SUFFIXES else word
    try:
        if _NUMBER.fullmatch(digits):
            return float(digits.replace(",", "")) * _SUFFIXES.get(word[-1:], 1)
    except ValueError:
        pass
    raise InputError(f"{word[:20]!r} is not a number. Write it as 2.5, 60,000,000 or 60M.")
