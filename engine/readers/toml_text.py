"""Reads a project file's TOML. A mistyped line is refused, and shown as it should be."""

import contextlib
import re
import tomllib
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.model.settings import FILE_KEYS
from engine.readers.text import read_utf8
from engine.readers.toml_lines import mended

_MOST_FAULTS = 5
_LONGEST_LINE = 500


def read_toml(path: Path) -> dict[str, Any]:
    text = read_utf8(path).decode()
    try:
        return _parsed(path, text)
    except RecursionError:
        raise InputError(f"{path.name} is not a project file: its brackets are nested too deep.") from None


def _parsed(path: Path, text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise InputError("\n".join(_faults(path, text.split("\n")))) from None
    _refuse_escapes_in_paths(path, text.split("\n"), document)
    return document


def _faults(path: Path, lines: list[str]) -> list[str]:
    """After a line that can be mended, the search goes on, so that one round of editing is enough."""
    faults: dict[int, str] = {}
    while len(faults) < _MOST_FAULTS:
        try:
            tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            reason, number = _located(error, lines)
        else:
            break
        if number in faults:
            break
        ways = _mended(lines, number)
        faults[number] = f"{path.name}, line {number + 1} is not valid TOML"
        if not ways or reason.startswith("Cannot"):
            faults[number] += f": {_shown(lines[number])}\n{_advice(reason)}"
            break
        faults[number] += f": {_shown(lines[number])}\n{_write(ways)}"
        lines[number] = ways[0]
    return list(faults.values())


def _located(error: tomllib.TOMLDecodeError, lines: list[str]) -> tuple[str, int]:
    """The reason, and the line's place from 0. A list that is never closed shows only on a later line."""
    reason, _, where = str(error).rpartition(" (at ")
    found = re.match(r"line (\d+), column (\d+)", where)
    number = int(found[1]) - 1 if found else len(lines) - 1
    filled = [place for place, line in enumerate(lines) if line.partition("#")[0].strip()]
    if not found:
        return reason, max(filled, default=number)
    before = max((place for place in filled if place < number), default=number)
    is_left_open = reason == "Unclosed array" and found[2] == "1" and "=" in lines[before]
    return reason, before if is_left_open else number


def _mended(lines: list[str], number: int) -> list[str]:
    if len(lines[number]) > _LONGEST_LINE:
        return []
    in_short_tons = any(re.search(r"mass_unit\W+st\b", line) for line in lines)
    return mended(lines, number, "st" if in_short_tons else "t")


def _shown(line: str) -> str:
    return "".join(each if each.isprintable() else " " for each in line.strip()[:120])


def _write(ways: list[str]) -> str:
    if len(ways) == 1:
        return f"Write it as: {ways[0]}"
    return "Write whichever you mean: " + "   or   ".join(ways)


def _advice(reason: str) -> str:
    if reason.startswith(("Cannot overwrite", "Cannot declare")):
        return "That key or table is given twice. Keep one."
    return (
        f"{reason}. A line is [table] or key = value, with text in straight quotes, and a number with no unit or "
        "commas. A comment starts with #."
    )


def _refuse_escapes_in_paths(path: Path, lines: list[str], document: dict[str, Any]) -> None:
    r"""A path such as "C:\temp\new.csv" is valid TOML, but holds a tab and a line break."""
    for table, key in [*FILE_KEYS, ("sweep", "realisations")]:
        given = document[table].get(key) if isinstance(document.get(table), dict) else None
        for name in given if isinstance(given, list) else [given]:
            if isinstance(name, str) and re.search(r"[\x00-\x1f]", name):
                raise InputError(_about_escape(path, lines, f"{table}.{key}", name))


def _about_escape(path: Path, lines: list[str], key: str, name: str) -> str:
    cause = f"in double quotes, \\t is a tab and \\n a line break, so the backslashes spoil the path in {key}"
    for number, line in enumerate(lines):
        if name in _quoted_in(line) and (ways := _mended(lines, number)):
            return f"{path.name}, line {number + 1}: {cause}.\n{_write(ways)}"
    return f"{path.name}: {cause}. Write the path with / between its folders."


def _quoted_in(line: str) -> list[str]:
    texts = []
    for quoted in re.findall(r'"(?:[^"\\]|\\.)*"', "" if line.lstrip().startswith("#") else line):
        with contextlib.suppress(tomllib.TOMLDecodeError):
            texts.append(tomllib.loads(f"text = {quoted}")["text"])
    return texts
