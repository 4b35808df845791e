"""The form of the import step: the keys that declare a box in it, as far as they suit the files."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from engine.model.settings import KEYS, Key
from engine.model.settings.fields import Box
from viewer.forms.fields import Field

PARTS = ("Grid", "Rock")
MAIN_GRADE = "grade"
"""In a field's path, the table of the one product that the import step sets up."""

AREAS = (".dxf", ".geojson", ".json", ".shp")
_SURFACES = (".dxf", ".tif", ".tiff", ".asc", ".xyz", ".csv", ".txt")
_SUFFIXES = {"model.topography": _SURFACES, "model.lease": (*AREAS, ".csv"), "model.exclusions": (*AREAS, ".csv")}


@dataclass(frozen=True)
class Offered:
    """What there is to choose from.

    Attributes:
        suffix: That of the model's file, in lower case.
        columns: The model's columns of numbers.
        air_columns: Its columns of text that have a word for air.
        files: The other files.
    """

    suffix: str
    columns: Collection[str]
    air_columns: Collection[str]
    files: Collection[str]


def import_form(offered: Offered) -> dict[str, list[Field]]:
    boxes = [(key, box) for key in KEYS.values() for box in key.boxes if box.form in PARTS]
    form: dict[str, list[Field]] = {part: [] for part in PARTS}
    for key, box in sorted(boxes, key=lambda pair: pair[1].order):
        if _is_shown(key, offered):
            path = (MAIN_GRADE, key.name) if key.path[0] == "products" else key.path
            form[box.form].append(Field.of(key, box, path, _choices(key, box, offered)))
    return form


def _is_shown(key: Key, offered: Offered) -> bool:
    match key.dotted:
        case "model.sheet":
            return "xls" in offered.suffix
        case "model.element":
            return offered.suffix == ".omf"
        case "model.air":
            return bool(offered.air_columns)
        case "model.topography_layers" | "model.lease_layers" | "model.exclusion_layers":
            return False
        case "model.topography_scale" | "model.topography_shift" | "model.zero_heights":
            return False
    return key.values.kind != "file" or bool(_fitting_files(key, offered))


def _fitting_files(key: Key, offered: Offered) -> list[str]:
    suffixes = _SUFFIXES.get(key.dotted, "")
    return [name for name in offered.files if name.lower().endswith(suffixes)]


def _choices(key: Key, box: Box, offered: Offered) -> dict[Any, str]:
    names: Collection[str]
    if key.dotted == "model.air":
        none, names = box.hint, offered.air_columns
    elif key.values.kind == "file":
        none, names = "None", _fitting_files(key, offered)
    elif key.values.is_one_column:
        none, names = box.hint or "Not set", offered.columns
    else:
        return {}
    return {None: none, **{name: name for name in names}}
