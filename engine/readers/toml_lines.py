"""Works out how a line of a project file should have been typed. It is only ever shown, and never read."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass

from engine.model.settings import Key
from engine.model.settings.typed import NUMERIC_KINDS, SWITCHES, key_at, read_number

_QUOTED = r""""[^"]*"|'[^']*'(?!\d)"""
_NAME = rf"(?:{_QUOTED}|[\w-]+)"
_ASSIGNMENT = re.compile(rf"({_NAME}(?:\.{_NAME})*)\s*[=:]\s*(.*)")
_TRIMMINGS = re.compile(r"^(US)?[$€£] ?| ?[$€£]$|(?<=t) ?(/(a|y|yr|year)|p[ay])$")
"""A currency's sign, and the "a year" of a rate in tonnes."""

_STRAIGHTENED = str.maketrans("“”„«»″‘’‚\xa0\u202f", '""""""' + "'''  ")


def is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _names(dotted: str) -> tuple[str, ...]:
    return tuple(name.strip("\"'") for name in re.findall(_NAME, dotted))


def _split(text: str, separator: str) -> list[str]:
    """At each match of the pattern that is outside quotes and brackets."""
    parts, start, depth = [], 0, 0
    for found in re.finditer(rf"{_QUOTED}|(?P<open>[\[{{])|(?P<close>[\]}}])|(?P<cut>{separator})", text):
        depth += bool(found["open"]) - bool(found["close"])
        if found["cut"] and depth == 0:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    return [*parts, text[start:].strip()]


def mended(lines: list[str], number: int, mass_unit: str) -> list[str]:
    """Each way that the line at this place may have been meant, without its comment. None, if it cannot be told."""
    table: tuple[str, ...] = ()
    last_key: tuple[str, ...] = ()
    for earlier in map(str.strip, lines[:number]):
        if header := re.match(rf"\[\s*({_NAME}(?:\.{_NAME})*)\s*]\s*(#|$)", earlier):
            table, last_key = _names(header[1]), ()
        elif assignment := _ASSIGNMENT.fullmatch(earlier):
            last_key = _names(assignment[1])
    line = _split(lines[number].translate(_STRAIGHTENED), "#")[0]
    if _ASSIGNMENT.fullmatch(line) and not re.match(r"[A-Za-z]:[\\/]", line):
        ways = _Place(table, mass_unit).assignment(line)
    elif is_toml("\n".join([*lines[:number], "]"])):  # It is inside a list of several lines.
        entries = _Place((*table, *last_key), mass_unit).entries(line.removesuffix("]").strip().rstrip(","))
        ways = [each + ("]" if line.endswith("]") else ",") for each in entries]
        return [way for way in ways if is_toml(f"list = [{way.removesuffix(']')}]")]
    else:
        ways = [line + "]" if line.startswith("[") and "]" not in line else line]
    return [way for way in dict.fromkeys(ways) if is_toml(way) and way != lines[number].strip()]


@dataclass(frozen=True)
class _Place:
    """A table or a key of the project file. Each method gives the ways that some text there may have been meant."""

    path: tuple[str, ...]
    mass_unit: str

    @property
    def _key(self) -> Key | None:
        return key_at(self.path)

    def assignment(self, text: str) -> list[str]:
        if not (found := _ASSIGNMENT.fullmatch(text)):
            return []
        inner = _Place((*self.path, *_names(found[1])), self.mass_unit)
        return [f"{found[1]} = {way}" for way in inner._whole_value(found[2].rstrip(",; "))]

    def _whole_value(self, text: str) -> list[str]:
        """The brackets of a list may have been left out."""
        lists = self._key.values.lists if self._key else "never"
        is_by_name = self._key is not None and self._key.values.keyed and len(self.path) == len(self._key.path)
        if is_by_name and not text.startswith("{"):
            return [f"{{ name = {way} }}" for way in self._value(text)]
        if lists == "never" or text.startswith(("[", "{", "(")):
            return self._value(text)
        as_list = [f"[{each}]" for each in self.entries(text, is_several=True)]
        if lists == "always":
            return as_list
        is_one = self._key is not None and read_number(text, self._key, self.mass_unit).is_clear
        return self._value(text) + (as_list if re.search("[,;]", text) and not is_one else [])

    def _value(self, text: str) -> list[str]:
        if text.startswith(("[", "(")):
            inside = text[1:-1] if text.endswith(("]", ")")) else text[1:]
            return [f"[{each}]" for each in self.entries(inside.strip().rstrip(","))]
        if text.startswith("{"):
            pairs = _split(text.strip("{} ").rstrip(","), rf"[,;](?=\s*{_NAME}\s*[=:])")
            return [f"{{ {each} }}" for each in _joined([self.assignment(pair) for pair in pairs])]
        return list(self._plain(text))

    def entries(self, text: str, *, is_several: bool = False) -> list[str]:
        """A comma with no space after it belongs to a number, if other entries are parted more plainly."""
        for separator in (";", r",\s"):
            if len(parts := _split(text, separator)) > 1:
                return _joined([self._value(part) for part in parts])
        is_one = re.fullmatch(r"[1-9]\d{0,2},0\d\d", text)  # No entry of a list starts with a zero.
        if is_one or (not is_several and self._key and read_number(text, self._key, self.mass_unit).is_clear):
            return self._value(text)
        is_numbers = re.fullmatch(r"[-\d. ]+", text)
        return _joined([self._value(part) for part in _split(text, r"\s+" if is_numbers else ",")])

    def _plain(self, text: str) -> Iterator[str]:
        key, bare = self._key, text.strip("\"'")
        if not bare or key is None:
            return
        values = key.values
        if any(word is True for word in values.words):
            if bare.lower() in SWITCHES:
                yield json.dumps(SWITCHES[bare.lower()])
        elif values.kind in NUMERIC_KINDS:
            numbers = read_number(_TRIMMINGS.sub("", bare), key, self.mass_unit).numbers
            yield from (f"{each:_}" if abs(each) >= 10_000 else str(each) for each in numbers)
            if not numbers and (bare in values.words or ((values.or_column or values.varies) and bare[0].isalpha())):
                yield json.dumps(bare, ensure_ascii=False)
        elif values.kind == "file" or "\\" in bare:
            with_slashes = "/" * bare.startswith("\\\\") + re.sub(r"\\+", "/", bare)
            yield json.dumps(with_slashes, ensure_ascii=False)
        elif values.lists != "never" and values.kind == "text" and is_toml(f"value = {text}"):
            yield text
        else:
            yield json.dumps(bare, ensure_ascii=False)


def _joined(entries: list[list[str]]) -> list[str]:
    """The entries as one text, read each in its first way; and again in its last, if any has several."""
    if not all(entries):
        return []
    return list(dict.fromkeys(", ".join(ways[end] for ways in entries) for end in (0, -1)))
