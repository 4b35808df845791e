"""Reads GSLIB (Geo-EAS) files: a title, the number of variables, a name a line, then rows."""

import math
import re
from dataclasses import replace

from engine.errors import InputError
from engine.model.settings import ModelSettings
from engine.model.table import Table
from engine.readers.delimited import parse_delimited
from engine.readers.stated_grid import StatedGrid

_COUNT_LINE = re.compile(r"\s*(\d{1,3})((?:\s+[-+.\deE]+)*)\s*")
_SHAPE = re.compile(r"\((\d+) ?x ?(\d+) ?x ?(\d+)\)")


def parse(source: str, data: bytes, settings: ModelSettings) -> Table | None:
    """None if the text is not laid out so."""
    lines = data[:65536].decode(errors="replace").split("\n")
    count_line = _COUNT_LINE.fullmatch(lines[1]) if len(lines) > 3 else None
    if not count_line:
        return None
    names = _variable_names(lines, int(count_line[1]))
    if not names:
        return None
    header_lines = 2 + len(names)
    # Blank lines stand in for the header, so that rows keep their line numbers.
    body = b"\n" * header_lines + data.split(b"\n", header_lines)[-1]
    table = parse_delimited(source, body, settings.columns or names, " ")
    return replace(table, stated=_stated_grid(source, lines[0], count_line[2].split()))


def _variable_names(lines: list[str], count: int) -> list[str]:
    """None at all, unless `count` names follow the second line, and then a row of as many fields."""
    if len(lines) < count + 3:
        return []
    names = [line.strip() for line in lines[2 : 2 + count]]
    start_with_letters = all(re.match(r"[^\W\d]", name) for name in names)
    first_row = lines[2 + count].split()
    return names if start_with_letters and len(first_row) == count else []


def _stated_grid(source: str, title: str, words: list[str]) -> StatedGrid:
    """SGeMS puts the shape in the title. Newer GSLIB programs put shape, first centre and size after the count."""
    if not words and (shape_in_title := _SHAPE.search(title)):
        words = list(shape_in_title.groups())
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        raise InputError(f"{source}, line 2: the grid's numbers cannot be read.") from None
    shape, first_centre, size = numbers[:3], numbers[3:6], numbers[6:9]
    if len(shape) < 3 or not all(count >= 1 and count.is_integer() for count in shape):
        return {}
    stated = StatedGrid(shape=[int(count) for count in shape])
    if len(size) == 3 and min(size) > 0 and all(map(math.isfinite, numbers)):
        stated["block_size"] = size
        stated["origin"] = [centre - step / 2 for centre, step in zip(first_centre, size, strict=True)]
    return stated
