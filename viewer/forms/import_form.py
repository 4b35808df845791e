"""The form of the import step: the keys that declare a box in it, as far as they suit the files."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from engine.model.settings import KEYS, Key
from engine.model.settings.fields import Box
from engine.readers.geometry import BOUNDARY_SUFFIXES, FORMATS
from engine.readers.rasters import TIFF_SUFFIXES
from viewer.forms.fields import Field

PARTS = ("Grid", "Rock")
MAIN_GRADE = "grade"
"""In a field's path, the table of the one product that the import step sets up."""

NEVER_MODELS = (*(suffix for suffix in FORMATS if suffix != ".omf"), *TIFF_SUFFIXES, ".asc")
LAYERS_OF = {"topography": "topography_layers", "lease": "lease_layers", "exclusions": "exclusion_layers"}
"""For each key of [model] that names drawings, the key that chooses their layers."""

_SURFACES = (*FORMATS, *TIFF_SUFFIXES, ".asc", ".xyz", ".pts", ".csv", ".txt")
_SUFFIXES = {"model.topography": _SURFACES, "model.lease": BOUNDARY_SUFFIXES, "model.exclusions": BOUNDARY_SUFFIXES}


@dataclass(frozen=True)
class Offered:
    """What there is to choose from.

    Attributes:
        suffix: That of the model's file, in lower case.
        columns: The model's columns of numbers.
        air_columns: Its columns of text that have a word for air.
        files: Those that may be a terrain or a boundary.
        layers: By the key that chooses among them, the title of each layer of the files that are in use.
        has_terrain: Whether one is in use.
    """

    suffix: str
    columns: Collection[str]
    air_columns: Collection[str]
    files: Collection[str]
    layers: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    has_terrain: bool = False


def import_form(offered: Offered) -> dict[str, list[Field]]:
    boxes = [(key, box) for key in KEYS.values() for box in key.boxes if box.form in PARTS]
    form: dict[str, list[Field]] = {part: [] for part in PARTS}
    for key, box in sorted(boxes, key=lambda pair: pair[1].order):
        if _is_shown(key, offered):
            path = (MAIN_GRADE, key.name) if key.path[0] == "products" else key.path
            entry = Field.of(key, box, path, _choices(key, box, offered))
            is_of_layers = key.name in LAYERS_OF.values()
            form[box.form].append(replace(entry, kind="choices", hint=box.hint) if is_of_layers else entry)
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
            return bool(offered.layers.get(key.name))
        case "model.topography_scale" | "model.topography_shift" | "model.zero_heights":
            return offered.has_terrain
    return key.values.kind != "file" or bool(_fitting_files(key, offered))


def _fitting_files(key: Key, offered: Offered) -> list[str]:
    suffixes = _SUFFIXES.get(key.dotted, "")
    return [name for name in offered.files if name.lower().endswith(suffixes)]


def _choices(key: Key, box: Box, offered: Offered) -> dict[Any, str]:
    names: Collection[str]
    if key.name in LAYERS_OF.values():
        return dict(offered.layers[key.name])
    if key.dotted == "model.air":
        none, names = box.hint, offered.air_columns
    elif key.values.kind == "file":
        none, names = "None", _fitting_files(key, offered)
    elif key.values.is_one_column:
        none, names = box.hint or "Not set", offered.columns
    else:
        return {}
    return {None: none, **{name: name for name in names}}
