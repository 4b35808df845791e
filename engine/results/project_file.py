"""Writes a project's settings back as TOML, keeping the comments and layout of the file that it came from."""

from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from engine.errors import InputError
from engine.loading import named_files
from engine.model.documents import with_files
from engine.model.settings import FORMAT
from engine.model.settings.varying import is_whole_form
from engine.project import Project
from engine.readers.side_files import side_files
from engine.readers.text import read_utf8

_INLINE = ("recovery", "min_grade", "max_grade", "air", "where", "opening")


def project_text(project: Project, *, flat: bool = False) -> str:
    """With `flat`, the files that the project names are expected right beside it."""
    if flat:
        _require_distinct_names(project.settings.files)
    document = tomlkit.parse(_original_text(project.path))
    settings = {"format": FORMAT, **project.settings.model_dump(exclude_unset=True)}
    _update(document, with_files(settings, lambda name: Path(name).name) if flat else settings)
    return tomlkit.dumps(document)


def _require_distinct_names(files: list[str]) -> None:
    by_name: dict[str, str] = {}
    for file in files:
        if (other := by_name.setdefault(Path(file).name, file)) != file:
            raise InputError(f"{other} and {file} have the same name, so they cannot share a folder. Rename one.")


def _original_text(path: Path | None) -> str:
    if path and path.suffix.lower() == ".toml" and path.is_file():
        return read_utf8(path).decode()
    return ""


def input_files(project: Project) -> list[Path]:
    """The files that the project reads, as far as they can still be found."""
    if project.path is None:
        return []
    files = named_files(project.path.parent, project.settings)
    return [file for file in dict.fromkeys([*files, *side_files(files[0])]) if file.is_file()]


def _update(table: MutableMapping[str, Any], wanted: dict[str, Any]) -> None:
    """An inline table can hold only inline ones."""
    inline = isinstance(table, InlineTable)
    for key in [key for key in table if key not in wanted]:
        del table[key]
    for key, value in wanted.items():
        if isinstance(value, dict):
            if isinstance(table.get(key), MutableMapping):
                _update(table[key], value)
            elif value or key == "design":  # An empty [design] asks for one with the defaults.
                is_inline = inline or key in _INLINE or is_whole_form(value)
                fresh = tomlkit.inline_table() if is_inline else tomlkit.table()
                _update(fresh, value)
                table[key] = fresh
        elif table.get(key) != value:
            table[key] = int(value) if isinstance(value, float) and value.is_integer() else value
