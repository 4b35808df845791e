"""The ways in which planning fails, and how their messages are phrased."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """A file or setting cannot be used. The message names the cause and, where there is one, the cure.

    If it stops a design, `plan` holds the stages that were finished.
    """

    plan: Any = None


class NoPlanError(RuntimeError):
    """The input is sound, but no schedule that meets its limits, or no design, was found.

    If it stops a design, `plan` holds the stages that were finished.
    """

    plan: Any = None


class FaultError(RuntimeError):
    """Highwall has caught itself out, as when a checked schedule beats its bound. `plan` holds all that is sound."""

    def __init__(self, message: str, plan: Any = None) -> None:
        super().__init__(message)
        self.plan = plan


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known names, or else lists them.

    >>> suggest("tones", ["tonnes", "grade"])
    "Did you mean 'tonnes'?"
    """
    by_lower = {option.lower(): option for option in known}
    if close := get_close_matches(name.lower(), by_lower, n=1):
        return f"Did you mean {by_lower[close[0]]!r}?"
    names = list(by_lower.values())
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."


def quantity(number: float, unit: str) -> str:
    """An amount as a message gives it.

    >>> quantity(12345.6, "t"), quantity(0.51234, "%")
    ('12,346 t', '0.5123 %')
    """
    digits = f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"
    return f"{digits} {unit}" if unit else digits
