"""Remembers results between redraws."""

from collections.abc import Callable
from typing import Any, TypeVar

_T = TypeVar("_T")


class Memo:
    """Keeps the last result under each name, for as long as its key stays equal."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, Any]] = {}

    def __call__(self, name: str, key: object, compute: Callable[[], _T]) -> _T:
        if name not in self._kept or self._kept[name][0] != key:
            self._kept.pop(name, None)  # Free the old result first: it may be large.
            self._kept[name] = key, compute()
        result: _T = self._kept[name][1]
        return result
