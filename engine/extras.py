"""Imports the heavy libraries that only some users need."""

import importlib
from types import ModuleType

from engine.errors import InputError


def missing_extra(extra: str, purpose: str) -> InputError:
    return InputError(f'{purpose} needs the extra "{extra}": run pip install ".[{extra}]" in the source folder.')


def optional(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise missing_extra(extra, purpose) from None
