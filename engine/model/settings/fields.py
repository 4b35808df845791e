"""How a table of the project file and its keys are declared."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticCustomError

from engine.model.settings.values import either

REQUIRED: Any = ...

# A unit is plain text, in which these parts stand for the project's own units.
MASS = "{mass}"
LENGTH = "{length}"
MONEY = "{money}"
GRADE = "{grade}"
SOLD = "{sold}"
RESERVE = "{reserve}"
UNIT_WORDS = {
    "mass": "mass unit",
    "length": "length unit",
    "money": "currency",
    "grade": "grade unit",
    "sold": "unit sold",
    "reserve": "mass unit of ore, or the product's metal",
}
"""How those parts read where there is no project, as in the manual."""

DEGREES = "°"
FRACTION = "fraction: 0.1 is 10%"
"""The page shows a key of this unit as a percentage."""

Choices = Mapping[Any, str] | Callable[[], Mapping[Any, str]]


class Section(BaseModel):
    """A table of the project file."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def _at_most_one(self, *keys: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"give only one of {' and '.join(given)}")


@dataclass(frozen=True)
class Box:
    """A key's place in the page.

    Attributes:
        form: A step of the side panel, such as "Pit", or a part of the import step, "Grid" or "Rock".
        order: Its rank in that form. With none, it comes last.
        hint: What the box shows while it is empty. For a column, it is the title of choosing none.
        label: In place of the key's title. `{name}` is the user's name for the table, and `{entry}` the table's entry.
        unit: In place of the key's unit, where that would not fit.
        group: The heading that it stands under. `{name}` is as in `label`.
        wide: Whether it takes a whole row. By default, all but a single number does.
        rule: It is shown for the scheduling methods that keep this rule.
        spare: Few projects need it, so until it is set, it waits behind the step's More button.
    """

    form: str
    order: float = math.inf
    hint: str = ""
    label: str = ""
    unit: str = ""
    group: str = ""
    wide: bool | None = None
    rule: str = ""
    spare: bool = False


@dataclass(frozen=True)
class About:
    """What `setting` keeps on a field, beside Pydantic's own title, description and default."""

    unit: str
    choices: Choices
    example: Any
    boxes: tuple[Box, ...]

    @property
    def titles(self) -> Mapping[Any, str]:
        return self.choices() if callable(self.choices) else self.choices

    def check_choice(self, value: Any) -> Any:
        words = list(self.titles)
        if value is not None and value not in words:
            raise PydanticCustomError("choice", "it must be {words}", {"words": either(map(repr, words))})
        return value


def setting(
    title: str,
    description: str,
    *boxes: Box,
    default: Any = None,
    unit: str = "",
    choices: Choices | None = None,
    example: Any = None,
) -> Any:
    """Declare a key of the project file. Its range is that of the field's type, so it is stated as it is enforced.

    Args:
        title: Its name in the page.
        description: Sentences, which may hold links and backticks. The first is the comment that `init` writes.
        boxes: Where the page shows it, if anywhere.
        default: Its value when it is not given, or `REQUIRED`.
        unit: Such as `"s"`, `DEGREES` or `f"{MONEY}/{MASS}"`.
        choices: The only values that it takes, with their titles; or a function that gives them when they are needed.
        example: A value that `init` offers in a comment.
    """
    about = About(unit, choices or {}, example, boxes)
    field: Any = Field(default, title=title, description=description)
    field.metadata.append(about)
    if choices and not isinstance(default, bool):
        field.metadata.append(BeforeValidator(about.check_choice))
    return field
