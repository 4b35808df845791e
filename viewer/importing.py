"""The import step: a bare model's first rows, each guess about it, and the user's corrections. It needs no window."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

import engine
from engine import InputError, Project
from engine.model import names
from engine.model.documents import overlay
from engine.model.settings import ModelSettings, validate
from engine.model.table import Category, Table
from engine.model.units import GradeUnit
from engine.project_template import guess_economics
from engine.readers.models import read_model
from viewer.forms import Changes, Field

Key = tuple[str, ...]
GRADE, UNIT, AIR = ("grade", "column"), ("grade", "unit"), ("model", "air")
_SURFACES = (".dxf", ".tif", ".tiff", ".asc", ".xyz", ".csv", ".txt")
_AREAS = (".dxf", ".geojson", ".json", ".shp")
_SIDECARS = (".prj", ".dbf", ".shx", ".cpg")
_DEFAULTS = {
    key: entry.default for key, entry in ModelSettings.model_fields.items() if isinstance(entry.default, str | bool)
}
_LABELS = {
    " under [model]": "",
    "(--shape NX NY NZ)": "under Cells",
    "with x, y and z": "under Easting, Northing and Elevation",
    "with sizes": "under Size columns",
    'absent = "waste"': "Empty cells to Waste",
    'strays = "drop"': "Stray rows to Leave them out",
    "waste_density": "Waste density",
    "block_size": "Block size",
}
_ROLES = {
    "topography": r"topo|terr|surf|superf|d[et]m|\.(tiff?|asc|xyz)$",
    "exclusions": r"exclu|no.?go|buffer|restri",
    "lease": r"lease|permit|licen|concess?i|claim|bound|l[ií]mit",
}


def without_folder(error: InputError, folder: Path) -> str:
    """The message, without the path of the folder that uploads are kept in."""
    return str(error).replace(str(folder / "_")[:-1], "")


def in_page_words(message: str) -> str:
    """A message that names keys of the project file, with the fields of the import step in their place."""
    for key, label in _LABELS.items():
        message = message.replace(key, label)
    return message


@dataclass(frozen=True, eq=False)
class Import:
    """`base` is the settings that it starts from, and `typed` the corrections. `tried` fills in the rest.

    Attributes:
        others: The files beside the model that can be its terrain or its boundaries.
        head: The file's first rows.
        airs: For each text column that has one, its word for air.
        read: What these settings give. It may be there despite an `error`, so that a bad guess can be seen and undone.
    """

    path: Path
    others: tuple[str, ...]
    base: Changes
    typed: Mapping[Key, Any] = field(default_factory=dict)
    head: Table | None = None
    airs: Mapping[str, str] = field(default_factory=dict)
    read: Project | None = None
    error: str = ""

    @property
    def project(self) -> Project | None:
        return None if self.error else self.read

    @classmethod
    def of_files(cls, files: list[Path]) -> "Import":
        """The largest table is the model. The other files' parts are guessed from their names."""
        files = [file for file in files if file.suffix.lower() not in _SIDECARS]
        if not files:
            raise InputError("Choose a block model, or a project file together with the files that it names.")
        roles = {
            file: next((r for r, sign in _ROLES.items() if re.search(sign, file.name, re.I)), "") for file in files
        }
        model = max(files, key=lambda file: (file.suffix.lower() not in _AREAS, not roles[file], file.stat().st_size))
        others = [file for file in files if file != model]
        guessed: Changes = {roles[file]: file.name for file in others if roles[file]}
        if "exclusions" in guessed:
            guessed["exclusions"] = [file.name for file in others if roles[file] == "exclusions"]
        return cls(model, tuple(file.name for file in others), {"model": guessed})

    @classmethod
    def of_project(cls, project: Project) -> "Import":
        assert project.path is not None
        others = sorted(file.name for file in project.path.parent.glob("*.*") if file != project.path)
        return cls(project.path, tuple(others), project.settings.model_dump(exclude_unset=True))

    def corrected(self, key: Key, text: Any) -> "Import":
        rival = "model", {"tonnes": "density", "density": "tonnes"}.get(key[-1])
        kept = {other: typed for other, typed in self.typed.items() if other != rival}
        return replace(self, typed=kept | {key: text}, head=None if key[-1] in ("sheet", "element") else self.head)

    def tried(self) -> "Import":
        """Read the file with these settings."""
        found = replace(self, read=None, error="")
        try:
            changes = overlay(self.base, self._corrections())
            if self.head is None:
                table = read_model(self.path, validate(overlay(changes, {"model": {"file": ""}})).model)
                texts = {name: column.names for name, column in table.columns.items() if isinstance(column, Category)}
                airs = {name: text for name, each in texts.items() for text in each[:999] if text.lower() in names.AIR}
                found = replace(found, head=table.take(np.arange(min(len(table), 5))), airs=airs)
            project = engine.load(self.path, **changes)
            project = project.with_settings(**self._economics(project))
            found = replace(found, read=project)
            project.check()
            return found
        except InputError as error:
            return replace(found, error=in_page_words(without_folder(error, self.path.parent)))

    def _corrections(self) -> Changes:
        changes: Changes = {}
        fields = {entry.path: entry for entries in self.form().values() for entry in entries}
        for key, text in self.typed.items():
            if key not in fields or key in (GRADE, UNIT):
                continue
            if fields[key].choices and text not in fields[key].choices:
                raise InputError(f"{fields[key].label} cannot be {text!r}.")
            try:
                value = fields[key].parse(text)
            except InputError as error:
                if key != ("model", "density") or text not in (self.head.columns if self.head else ()):
                    raise InputError(f"{fields[key].label}: {error}") from None
                value = text
            if key[1] == "sizes" and value:
                value = [name.strip() for name in value.split("," if "," in value else None)]
            if key == AIR:
                value = {value: self.airs[value]} if value else None
            changes.setdefault(key[0], {})[key[1]] = [value] if key[1] == "exclusions" and value else value
        return changes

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

    def shown(self, key: Key) -> tuple[Any, bool]:
        """What a field holds, and whether that is a guess."""
        if key in self.typed:
            return self.typed[key], False
        project, given = self.read, self.base.get(key[0], {}).get(key[1])
        guess: Any = None
        if project and key[0] == "grade":
            main = next(iter(project.settings.products.values()), None)
            guess = getattr(main, key[1], None)
        elif project and key[1] in ("value", "ore_tonnes"):
            guess = getattr(getattr(project.settings, key[0]), key[1])
        elif project and given is None:
            guess = project.model.guesses.get(key[1])
        value: Any = next((each for each in (given, guess) if each is not None), _DEFAULTS.get(key[1]))
        if key[1] in ("exclusions", "air") and value:
            return next(iter(value)), False
        if key[1] == "sizes" and value:
            return ", ".join(value), False
        if isinstance(value, list | float):
            value = " ".join(f"{number:.10g}" for number in np.ravel(value))
        return value, guess is not None and given is None

    def form(self) -> dict[str, list[Field]]:
        numeric = {name: name for name in (self.head.numeric if self.head else ())}

        def choice(key: str, label: str, choices: dict[Any, str]) -> Field:
            return Field(("model", key), label, kind="choice", choices=choices)

        def numbers(key: str, label: str, hint: str, kind: str = "numbers") -> Field:
            return Field(("model", key), label, kind=kind, hint=hint)

        def file(key: str, label: str, suffixes: tuple[str, ...]) -> list[Field]:
            fitting = {name: name for name in self.others if name.lower().endswith(suffixes)}
            return [choice(key, label, {None: "None", **fitting})] if fitting else []

        columns: dict[Any, str] = {None: "Not set", **numeric}
        parts = {"sheet": "xls" in self.path.suffix.lower(), "element": self.path.suffix.lower() == ".omf"}
        return {
            "Grid": [
                *(numbers(key, key.capitalize(), "the largest", "text") for key, offered in parts.items() if offered),
                *(
                    choice(key, label, columns)
                    for key, label in zip("xyz", ("Easting", "Northing", "Elevation"), strict=True)
                ),
                numbers("block_size", "Block size", "x y z"),
                numbers("sizes", "Size columns", "dx, dy, dz", "text"),
                numbers("rotation", "Rotation, clockwise", "0", "number"),
                numbers("shape", "Cells", "nx ny nz", "wholes"),
                choice("corners", "Coordinates are", {False: "Centres", True: "Lowest corners"}),
                choice("z_down", "Z runs", {False: "Upward", True: "Downward"}),
                choice("strays", "Stray rows", {"refuse": "Name them", "drop": "Leave them out"}),
                numbers("reblock", "Reblock to", "x y z"),
                choice("length_unit", "Lengths in", {"m": "Metres", "ft": "Feet"}),
                numbers("crs", "Coordinate system", "EPSG:32719", "text"),
            ],
            "Rock": [
                choice("tonnes", "Tonnes", columns),
                numbers("density", "Density or its column", "2.7", "number"),
                choice("ore_tonnes", "Ore tonnes", columns),
                choice("mass_unit", "Masses in", {"t": "Tonnes", "st": "Short tons"}),
                Field(GRADE, "Main grade", kind="choice", choices=columns),
                Field(UNIT, "Grade unit", kind="choice", choices={unit: unit for unit in get_args(GradeUnit)}),
                Field(("economics", "value"), "Block values", kind="choice", choices=columns),
                numbers("missing", "Missing-value codes", "none"),
                choice("absent", "Empty cells are", {"air": "Air", "waste": "Waste"}),
                numbers("waste_density", "Waste density", "also for blanks", "number"),
                numbers("padding", "Padding, in cells", "0", "whole"),
                *(
                    [choice("air", "Air is named in", {None: "No column", **{n: n for n in self.airs}})]
                    if self.airs
                    else []
                ),
                *file("topography", "Terrain", _SURFACES),
                *file("lease", "Lease", (*_AREAS, ".csv")),
                *file("exclusions", "Exclusion zones", (*_AREAS, ".csv")),
            ],
        }
