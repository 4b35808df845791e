"""Changes to a project file while it is still a document of plain tables, before it is validated."""

from collections.abc import Callable, Mapping
from typing import Any

from engine.model.settings import FILE_KEYS
from engine.model.settings.design import with_zones_spelt_out
from engine.model.settings.economics import RIVALS_OF_VALUE
from engine.model.settings.varying import is_whole_form

_FAMILY_KEYS = {"factors": "price", "cutoff": "grade"}
"""Keys of [shells] that belong to one family, and go when another is chosen."""

_RIVALS = [
    ("model", {"tonnes"}, {"density"}),
    ("slopes", {"angle"}, {"pattern", "precedence", "column"}),
    ("slopes", {"column"}, {"angle", "pattern", "precedence", "zone", "zones"}),
    ("slopes", {"pattern"}, {"angle", "precedence", "column", "zone", "zones"}),
    ("model", {"density"}, {"tonnes"}),
    ("economics", {"value"}, set(RIVALS_OF_VALUE)),
    ("shells", {"count"}, {"factors"}),
    ("pushbacks", {"count", "choose"}, {"boundaries"}),
    ("pushbacks", {"column"}, {"surfaces", "boundaries", "final_shell"}),
    ("pushbacks", {"surfaces"}, {"column", "boundaries", "final_shell"}),
]
"""In each table, a change to one of the first keys drops the second, which would contradict it."""


def overlay(document: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A project document with `changes` laid over it, table by table. A value of None removes a key.

    A whole curve or table by category takes the place of the one before, and is not merged with it.
    """
    document, changes = with_zones_spelt_out(document), with_zones_spelt_out(changes)
    for table, change in changes.items():
        given = document.get(table)
        if isinstance(change, Mapping) and isinstance(given, Mapping):
            dropped = _contradicted(table, change)
            document[table] = {key: value for key, value in given.items() if key not in dropped}
    return _merged(document, changes)


def _contradicted(table: str, change: Mapping[str, Any]) -> set[str]:
    """The keys of a table that cannot stand beside this change to it."""
    dropped: set[str] = set()
    for its_table, keys, rivals in _RIVALS:
        if its_table == table and any(change.get(key) for key in keys):
            dropped |= rivals
    if table == "shells" and (method := change.get("method")):
        dropped |= {key for key, family in _FAMILY_KEYS.items() if family != method}
    return dropped


def _merged(document: Any, changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(document) if isinstance(document, Mapping) and not is_whole_form(changes) else {}
    for key, value in changes.items():
        merged[key] = _merged(merged.get(key), value) if isinstance(value, Mapping) else value
    return {key: value for key, value in merged.items() if value is not None}


def with_files(document: dict[str, Any], rename: Callable[[str], str]) -> dict[str, Any]:
    """A project document, which need not be valid, with each file that it names renamed."""
    document = dict(document)
    for table, key in FILE_KEYS:
        if not isinstance(document.get(table), dict):
            continue
        given = document[table].get(key)
        if isinstance(given, str):
            document[table] = document[table] | {key: rename(given)}
        elif isinstance(given, list):
            renamed = [rename(name) if isinstance(name, str) else name for name in given]
            document[table] = document[table] | {key: renamed}
    return document
