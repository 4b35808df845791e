"""What a planner is told about a file that was read: what was left out of it, and what was assumed."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Remark:
    """It is a warning if the result may be wrong for it, and otherwise a note."""

    text: str
    warns: bool = True


def warnings_among(remarks: Iterable[Remark]) -> list[str]:
    return [remark.text for remark in remarks if remark.warns]


def notes_among(remarks: Iterable[Remark]) -> list[str]:
    return [remark.text for remark in remarks if not remark.warns]


def counted(count: int | np.integer, noun: str) -> str:
    """The count with its noun.

    >>> counted(1, "line"), counted(1200, "REGION entity")
    ('1 line', '1,200 REGION entities')
    """
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def listed(names: Iterable[str], most: int = 6) -> str:
    """The first few, as a sentence gives them.

    >>> listed("a"), listed("abc"), listed("abcd", most=2)
    ('a', 'a, b and c', 'a, b and 2 more')
    """
    words = list(names)
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def place(point: Iterable[float]) -> str:
    east, north, *_ = point
    return f"E {east:,.0f} N {north:,.0f}"
