"""Highwall's browser app, pictures and command line. `export` is its public API; all else may change."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from viewer.exports.files import export

__all__ = ["export"]


def __getattr__(name: str) -> Any:
    """Imported on first use, so that `highwall --help` stays quick."""
    if name == "export":
        from viewer.exports.files import export

        return export
    raise AttributeError(f"module 'viewer' has no attribute {name!r}")
