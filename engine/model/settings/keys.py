"""The declared keys as one flat list, for whatever shows or explains them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from engine.model.settings.fields import DEGREES, UNIT_WORDS, About, Box, Section
from engine.model.settings.values import Values, describe, one_of

NAME = "NAME"
"""In a key's path, a table that the user names, such as a product."""

_SPELT_OUT = {DEGREES: "degrees", "s": "seconds"}


@dataclass(frozen=True, eq=False)
class Key:
    """One key of the project file, as `setting` declared it."""

    path: tuple[str, ...]
    _field: FieldInfo
    _about: About

    @property
    def dotted(self) -> str:
        return ".".join(self.path)

    @property
    def table(self) -> str:
        return ".".join(self.path[:-1])

    @property
    def name(self) -> str:
        return self.path[-1]

    @property
    def title(self) -> str:
        return self._field.title or ""

    @property
    def description(self) -> str:
        """With Markdown's links and backticks."""
        return self._field.description or ""

    @property
    def plain_description(self) -> str:
        without_links = re.sub(r"\[([^]]+)]\([^)]+\)", r"\1", self.description)
        return without_links.replace("`", "")

    @property
    def first_sentence(self) -> str:
        return re.split(r"(?<=\.) ", self.plain_description)[0]

    @property
    def required(self) -> bool:
        return self._field.is_required()

    @property
    def default(self) -> Any:
        return None if self.required else self._field.default

    @property
    def unit(self) -> str:
        """With parts such as `{mass}` for the project to fill in."""
        return self._about.unit

    @property
    def unit_in_words(self) -> str:
        return self.unit_in({})

    def unit_in(self, own: Mapping[str, str]) -> str:
        """With a project's own words for some of its parts, such as `{"mass": "st"}`."""
        return _SPELT_OUT.get(self.unit) or self.unit.format(**{**UNIT_WORDS, **own})

    @property
    def values(self) -> Values:
        if titles := self._about.titles:
            return one_of(titles)
        return describe(self._field.annotation, self._field.metadata)

    @property
    def choices(self) -> Mapping[Any, str]:
        """The only values that it takes, with their titles; empty if it is not a choice."""
        if self.values.kind != "choice":
            return {}
        untitled = {True: "Yes", False: "No"}
        return self._about.titles or {word: untitled.get(word, word) for word in self.values.words}

    @property
    def example(self) -> Any:
        return self._about.example

    @property
    def boxes(self) -> tuple[Box, ...]:
        return self._about.boxes


def keys_of(table: type[Section], path: tuple[str, ...] = ()) -> Iterator[Key]:
    """The keys of a table and of the tables inside it, in the order of their fields."""
    for name, field in table.model_fields.items():
        about = next((each for each in field.metadata if isinstance(each, About)), None)
        named = get_origin(field.annotation) is dict
        inner = get_args(field.annotation)[1] if named else field.annotation
        if about:
            yield Key((*path, name), field, about)
        elif isinstance(inner, type) and issubclass(inner, Section):
            yield from keys_of(inner, (*path, name, NAME) if named else (*path, name))
        else:
            raise TypeError(f"Declare {table.__name__}.{name} with `setting`, which gives it a title and description.")
