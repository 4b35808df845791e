"""The import step: a bare model's first rows, each guess about it, and the user's corrections. It needs no window."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

import engine
from engine import InputError, Project
from engine.model import names
from engine.model.documents import overlay
from engine.model.settings import KEYS, validate
from engine.model.table import Category, Table
from engine.project_template import guess_economics, guess_minability
from engine.readers.geometry import format_of, read_geometry
from engine.readers.geometry.layers import amounts
from engine.readers.models import read_model
from engine.readers.side_files import main_files
from viewer.forms import Changes, Field
from viewer.forms.import_form import LAYERS_OF, MAIN_GRADE, NEVER_MODELS, Offered, import_form
from viewer.forms.page_words import in_page_words

FieldPath = tuple[str, ...]
GRADE = (MAIN_GRADE, "column")
UNIT = (MAIN_GRADE, "unit")
AIR = ("model", "air")
_RIVALS = {("model", "tonnes"), ("model", "density"), ("model", "tonnage_factor")}
"""The mass comes from one of these alone."""

_ROLES = {
    "topography": r"topo|terr|surf|superf|d[et]m|\.(tiff?|asc|xyz)$",
    "exclusions": r"exclu|no.?go|buffer|restri",
    "lease": r"lease|permit|licen|concess?i|claim|bound|l[ií]mit",
}
_MAY_BE_TERRAIN = r"survey|contour|cloud|\.(stl|obj|ply|pts)$"
"""A weaker sign, for a file that has no other."""


def without_folder(error: InputError, folder: Path) -> str:
    """The message, without the path of the folder that uploads are kept in."""
    return str(error).replace(str(folder / "_")[:-1], "")


def _role(file: Path) -> str:
    """The key that a file's name suggests it for, if any."""
    signs = [*_ROLES.items(), ("topography", _MAY_BE_TERRAIN)]
    return next((role for role, sign in signs if re.search(sign, file.name, re.IGNORECASE)), "")


def _layer_titles(path: Path) -> dict[str, str]:
    """By its name, each layer that draws something, with what that is."""
    if not format_of(path).has_layers:
        return {}
    try:
        layers = read_geometry(path).layers
    except InputError:  # Opening the project says why.
        return {}
    titles = {}
    for layer in layers:
        if layer.name and layer.contents:
            titles[layer.name] = f"{layer.name}: {amounts(layer.contents)}{' (hidden)' * layer.hidden}"
    return {name: titles[name] for name in names.in_natural_order(list(titles))}


def _words_for_air(table: Table) -> dict[str, str]:
    airs: dict[str, str] = {}
    for name, column in table.columns.items():
        if isinstance(column, Category):
            words = [word for word in column.names[:999] if word.lower() in names.AIR]
            if words:
                airs[name] = words[-1]
    return airs


@dataclass(frozen=True, eq=False)
class Import:
    """`base` is the settings that it starts from, and `typed` the corrections. `tried` fills in the rest.

    Attributes:
        others: The files beside the model that can be its terrain or its boundaries.
        were_chosen: Whether the user chose those, and so expects them to be used.
        head: The file's first rows.
        airs: For each text column that has one, its word for air.
        layers: For each file that has been a terrain or a boundary, the title of each of its layers.
        read: What these settings give. It may be there despite an `error`, so that a bad guess can be seen and undone.
    """

    path: Path
    others: tuple[str, ...]
    base: Changes
    typed: Mapping[FieldPath, Any] = field(default_factory=dict)
    head: Table | None = None
    airs: Mapping[str, str] = field(default_factory=dict)
    layers: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    read: Project | None = None
    error: str = ""
    were_chosen: bool = False

    @property
    def project(self) -> Project | None:
        return None if self.error else self.read

    @property
    def warnings(self) -> list[str]:
        """Of each file that was chosen with the model, and has no part in the project."""
        used = {name for key in LAYERS_OF for name in self._files(key)}
        unused = [name for name in self.others if name not in used] if self.were_chosen else []
        cure = "If it is a terrain, a lease or an exclusion zone, choose it under Rock."
        return [f"{name} is not used. {cure}" for name in unused]

    @classmethod
    def of_files(cls, files: list[Path]) -> "Import":
        """The largest table is the model. The other files' parts are guessed from their names."""
        files = main_files(files)
        if not files:
            raise InputError("Choose a block model, or a project file together with the files that it names.")
        roles = {file: _role(file) for file in files}
        tables = [file for file in files if file.suffix.lower() not in NEVER_MODELS] or files
        model = max(tables, key=lambda file: (not roles[file], file.stat().st_size))
        others = [file for file in files if file != model]
        guessed: Changes = {roles[file]: file.name for file in others if roles[file]}
        if "exclusions" in guessed:
            guessed["exclusions"] = [file.name for file in others if roles[file] == "exclusions"]
        return cls(model, tuple(file.name for file in others), {"model": guessed}, were_chosen=True)

    @classmethod
    def of_project(cls, project: Project) -> "Import":
        assert project.path is not None
        others = sorted(file.name for file in main_files(project.path.parent.glob("*.*")) if file != project.path)
        base = project.settings.model_dump(exclude_unset=True)
        guessed = guess_minability(project)
        if overlay(base, guessed) == base:  # They were guessed, so they follow a correction of the blocks or the unit.
            base = overlay(base, {table: dict.fromkeys(keys) for table, keys in guessed.items()})
        return cls(project.path, tuple(others), base)

    def corrected(self, path: FieldPath, text: Any) -> "Import":
        kept = {other: typed for other, typed in self.typed.items() if not {path, other} <= _RIVALS}
        if layers_key := LAYERS_OF.get(path[-1]):  # They were those of another file.
            kept["model", layers_key] = []
        reads_another_table = path[-1] in ("sheet", "element")
        return replace(self, typed=kept | {path: text}, head=None if reads_another_table else self.head)

    def tried(self) -> "Import":
        """Read the file with these settings."""
        unread = {name for key in LAYERS_OF for name in self._files(key) if name not in self.layers}
        layers = {**self.layers, **{name: _layer_titles(self.path.parent / name) for name in unread}}
        found = replace(self, layers=layers, read=None, error="")
        try:
            changes = overlay(self.base, found._corrections())
            if self.head is None:
                table = read_model(self.path, validate(overlay(changes, {"model": {"file": ""}})).model)
                head = table.take(np.arange(min(len(table), 5)))
                found = replace(found, head=head, airs=_words_for_air(table))
            project = engine.load(self.path, **changes)
            project = project.with_settings(**self._economics(project))
            if "method" not in self.base.get("schedule", {}):
                given = {table: self.base.get(table, {}) for table in ("pushbacks", "schedule")}
                project = project.with_settings(**overlay(guess_minability(project), given))
            found = replace(found, read=project)
            project.check()
            return found
        except InputError as error:
            return replace(found, error=in_page_words(without_folder(error, self.path.parent)))

    @property
    def _offered_files(self) -> tuple[str, ...]:
        """An OMF file may hold the ground together with the blocks."""
        return (*self.others, self.path.name) if self.path.suffix.lower() == ".omf" else self.others

    def _files(self, key: str) -> list[str]:
        """Those that this key of [model] names. The page reads no file by a name that it did not offer."""
        if ("model", key) in self.typed:
            return [name for name in self._offered_files if name == self.typed["model", key]]
        given = self.base.get("model", {}).get(key) or []
        return [given] if isinstance(given, str) else given

    def _corrections(self) -> Changes:
        changes: Changes = {}
        fields = {entry.path: entry for entries in self.form().values() for entry in entries}
        for path, text in self.typed.items():
            if path in fields and path not in (GRADE, UNIT):
                changes.setdefault(path[0], {})[path[1]] = self._value(fields[path], text)
            elif path[-1] in LAYERS_OF.values():  # Its file has no layers.
                changes.setdefault(path[0], {})[path[1]] = None
        return changes

    def _value(self, entry: Field, text: Any) -> Any:
        """What was typed or chosen, as the project file would have it."""
        if entry.kind == "choices":
            return entry.parse(text)
        if entry.choices and text not in entry.choices:
            raise InputError(f"{entry.label} cannot be {text!r}.")
        try:
            value = entry.parse(text)
        except InputError as error:
            if entry.path in _RIVALS and self.head is not None and text in self.head.columns:
                return text
            raise InputError(f"{entry.label}: {error}") from None
        if value is None:
            return None
        if entry.path == AIR:
            return {value: self.airs[value]}
        one_for_a_list = entry.choices and KEYS[".".join(entry.path)].values.lists == "always"
        return [value] if one_for_a_list else value

    def _economics(self, project: Project) -> Changes:
        guessed = guess_economics(project)
        if ("economics", "value") in self.typed:
            guessed.pop("economics", None)
        if ("model", "ore_tonnes") in self.typed:
            guessed.pop("model", None)
        products = guessed.pop("products", {})
        main = self.typed.get(GRADE, next(iter(products), None))
        if main and not project.products:
            unit = self.typed.get(UNIT) or products.get(main, {}).get("unit") or names.grade_unit(main) or "%"
            guessed["products"] = {main: {"column": main, "unit": unit}}
        return guessed

    def shown(self, path: FieldPath) -> tuple[Any, bool]:
        """What a field holds, and whether that is a guess."""
        if path in self.typed:
            return self.typed[path], False
        table, name = path
        given = self.base.get(table, {}).get(name)
        if name in LAYERS_OF.values():
            return given or [], False
        guess = self._guess(path) if given is None else None
        value = guess if given is None else given
        if value is None:
            key = KEYS.get(f"{table}.{name}")
            default = key.default if key and key.choices else None
            return default, False
        if name in ("exclusions", "air") and value:
            return next(iter(value)), False
        if name == "sizes":
            return ", ".join(value), False
        if isinstance(value, list | float):
            value = " ".join(f"{number:.10g}" for number in np.ravel(value))
        return value, guess is not None

    def _guess(self, path: FieldPath) -> Any:
        if self.read is None:
            return None
        table, name = path
        settings = self.read.settings
        if table == MAIN_GRADE:
            main = next(iter(settings.products.values()), None)
            return getattr(main, name, None)
        if name in ("value", "ore_tonnes"):
            return getattr(getattr(settings, table), name)
        return self.read.model.guesses.get(name)

    def form(self) -> dict[str, list[Field]]:
        columns = self.head.numeric if self.head else ()
        layers = {
            layers_key: {name: title for file in self._files(key) for name, title in self.layers.get(file, {}).items()}
            for key, layers_key in LAYERS_OF.items()
        }
        suffix, has_terrain = self.path.suffix.lower(), bool(self._files("topography"))
        return import_form(Offered(suffix, columns, self.airs, self._offered_files, layers, has_terrain))
