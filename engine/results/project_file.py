"""Writes a project's settings back as TOML, keeping the comments and layout of the file that it came from."""

from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

import tomlkit

from engine.model.settings import FORMAT
from engine.project import Project
from engine.readers import minelib
from engine.readers.text import read_utf8

_INLINE = ("recovery", "min_grade", "max_grade")


def project_text(project: Project, *, flat: bool = False) -> str:
    """With `flat`, the files that the project names are expected right beside it."""
    path = project.path
    original = read_utf8(path).decode() if path and path.suffix.lower() == ".toml" and path.is_file() else ""
    document = tomlkit.parse(original)
    settings = {"format": FORMAT, **project.settings.model_dump(exclude_unset=True)}
    if flat:
        for table, key in (("model", "file"), ("slopes", "precedence")):
            if name := settings.get(table, {}).get(key):
                settings[table][key] = Path(name).name
    _update(document, settings)
    return tomlkit.dumps(document)


def input_files(project: Project) -> list[Path]:
    """The files that the project reads, as far as they can still be found."""
    if project.path is None:
        return []
    names = [project.settings.model.file, project.settings.slopes.precedence]
    files = [project.path.parent / name for name in names if name]
    if files[0].suffix.lower() in minelib.SUFFIXES:
        files.append(files[0].with_suffix(".blocks"))
    return [file for file in files if file.is_file()]


def _update(table: MutableMapping[str, Any], wanted: dict[str, Any]) -> None:
    for key in [key for key in table if key not in wanted]:
        del table[key]
    for key, value in wanted.items():
        if isinstance(value, dict):
            if key in table:
                _update(table[key], value)
            elif value:
                fresh = tomlkit.inline_table() if key in _INLINE else tomlkit.table()
                _update(fresh, value)
                table[key] = fresh
        elif table.get(key) != value:
            table[key] = int(value) if isinstance(value, float) and value.is_integer() else value
