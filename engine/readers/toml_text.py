"""Reads a project file's TOML."""

import tomllib
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.readers.text import read_utf8


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_utf8(path).decode())
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.") from None
