"""Reads GSLIB (Geo-EAS) files: a title, the number of variables, a name a line, then rows."""

import math
import re
from dataclasses import replace
from typing import Any

from engine.errors import InputError
from engine.model.settings import ModelSettings
from engine.model.table import Table
from engine.readers.delimited import parse_delimited

_COUNT = re.compile(r"\s*(\d{1,3})((?:\s+[-+.\deE]+)*)\s*")
_SHAPE = re.compile(r"\((\d+) ?x ?(\d+) ?x ?(\d+)\)")


def parse(source: str, data: bytes, settings: ModelSettings) -> Table | None:
    """None if the text is not laid out so. Realisations that follow one another become columns side by side."""
    lines = data[:65536].decode(errors="replace").split("\n")
    counted = _COUNT.fullmatch(lines[1]) if len(lines) > 3 else None
    if not counted or len(lines) < (count := int(counted[1])) + 3:
        return None
    names = [line.strip() for line in lines[2 : 2 + count]]
    if not count or not all(re.match(r"[^\W\d]", name) for name in names) or len(lines[2 + count].split()) != count:
        return None
    body = b"\n" * (count + 2) + data.split(b"\n", count + 2)[-1]
    table = parse_delimited(source, body, settings.columns or names, " ")
    stated = _stated_grid(source, lines[0], counted[2].split())
    cells = math.prod(settings.shape or stated.get("shape", [len(table)]))
    table = replace(table, stated=stated)
    if len(table) <= cells or len(table) % cells or settings.x:
        return table
    columns = {
        f"{name}_{number}": column
        for name in table.columns
        for number, column in enumerate(table.numbers(name, blanks=True).reshape(-1, cells), 1)
    }
    note = f"The file holds {len(table) // cells} realisations, whose columns are numbered from _1."
    return replace(table, columns=columns, lines=table.lines[:cells], notes=(note,))


def _stated_grid(source: str, title: str, words: list[str]) -> dict[str, Any]:
    """SGeMS puts the shape in the title. Newer GSLIB programs put shape, first centre and size after the count."""
    try:
        numbers = [float(word) for word in words or next(iter(_SHAPE.findall(title)), [])]
    except ValueError:
        raise InputError(f"{source}, line 2: the grid's numbers cannot be read.") from None
    if len(numbers) < 3 or not all(count >= 1 and count.is_integer() for count in numbers[:3]):
        return {}
    stated: dict[str, Any] = {"shape": [int(count) for count in numbers[:3]]}
    if len(numbers) >= 9 and min(size := numbers[6:9]) > 0 and all(map(math.isfinite, numbers)):
        stated |= {"block_size": size, "origin": [at - step / 2 for at, step in zip(numbers[3:6], size, strict=True)]}
    return stated
