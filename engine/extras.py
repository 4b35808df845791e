"""Imports the heavy libraries that only some users need."""

import importlib
from types import ModuleType

from engine.errors import InputError


def optional(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'{purpose} needs the extra "{extra}": run pip install ".[{extra}]" in the source folder.'
        ) from None
