"""Highwall's planning engine. The names listed here are its public API; all else may change.

>>> import engine
>>> result = engine.plan(engine.load("ramazan"), until="pit")
>>> round(result.summary()["pit"]["value"], 2)
15.2
"""

# ruff: noqa: F403, F405
from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "DesignReady",
    "Improved",
    "InputError",
    "NoPlanError",
    "PeriodReady",
    "Plan",
    "Progress",
    "Project",
    "StageDone",
    "design_pit",
    "export",
    "load",
    "open_result",
    "plan",
    "save",
    "stream",
    "sweep",
    "verify",
]

if TYPE_CHECKING:
    from engine.api import *
else:

    def __getattr__(name: str) -> Any:
        """Imported on first use, so that a command's help can read the settings without NumPy, Numba and Polars."""
        if name not in __all__:
            raise AttributeError(f"module 'engine' has no attribute {name!r}")
        return getattr(import_module("engine.api"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
