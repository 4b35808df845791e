"""The type of the keys that choose among the layers of a drawing."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from engine.model.settings.values import Values


def _as_names(value: Any) -> Any:
    """One name needs no list, and Surpac's layers are numbers."""
    entries = value if isinstance(value, list) else [value]
    return [str(entry) if type(entry) is int else entry for entry in entries]


Layers = Annotated[list[str], BeforeValidator(_as_names), Values("a list of layers' names", "text", lists="always")]
