"""A line as the CAD and GIS formats take it."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class Line:
    """A closed line ends on its first point.

    Attributes:
        kind: How its layer's name ends, such as "CONTOURS" or "TOE".
        number: That of its bench, or of its road.
        is_level: Whether it goes round the pit, with the pit on its left. A road's lines run uphill instead.
    """

    kind: str
    number: int
    points: Floats
    is_level: bool = True

    @property
    def is_closed(self) -> bool:
        return len(self.points) > 2 and np.array_equal(self.points[0], self.points[-1])

    @property
    def corners(self) -> Floats:
        """Its points, each once."""
        return self.points[:-1] if self.is_closed else self.points


def by_kind(lines: Iterable[Line]) -> dict[str, list[Line]]:
    """The kinds come in the order of their first lines."""
    found: dict[str, list[Line]] = {}
    for line in lines:
        found.setdefault(line.kind, []).append(line)
    return found


def words(kind: str) -> str:
    """A kind of line as a format with no layers names it.

    >>> words("ROAD_EDGE")
    'road edge'
    """
    return kind.lower().replace("_", " ")


def in_ascii(text: str) -> str:
    """For the formats that hold nothing else.

    >>> in_ascii("A face of 75° at −30 m in grès")
    'A face of 75 degrees at -30 m in gres'
    """
    spelled = text.replace("°", " degrees").replace("−", "-")
    return unicodedata.normalize("NFKD", spelled).encode("ascii", "ignore").decode()
