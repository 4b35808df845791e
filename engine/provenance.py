"""Remembers which files a project was read from, so that a result can tell when they have changed."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class InputFile:
    """A file as it was when it was read. Its digest is taken only when a result is saved, to keep reading fast."""

    path: Path
    size: int
    modified: int | None = None
    digest: str | None = None

    @classmethod
    def of(cls, path: Path) -> "InputFile":
        status = path.stat()
        return cls(path.resolve(), status.st_size, status.st_mtime_ns)

    def record(self, folder: Path) -> dict[str, Any]:
        """A file that has changed since it was read gets no digest, and so never matches."""
        digest = self.digest
        if digest is None and self.path.is_file() and InputFile.of(self.path) == self:
            digest = _digest(self.path)
        try:
            near = Path(os.path.relpath(self.path, folder.resolve())).as_posix()
        except ValueError:  # It is on another drive.
            near = self.path.as_posix()
        return {"path": near, "size": self.size, "sha256": digest}

    @classmethod
    def recorded(cls, folder: Path, record: dict[str, Any]) -> "InputFile":
        return cls((folder / record["path"]).resolve(), record["size"], digest=record["sha256"])


def changed(files: Iterable[InputFile]) -> list[str]:
    """The names of those that now differ. One that is gone does not count: the result may have been sent elsewhere."""
    return [
        file.path.name
        for file in files
        if os.path.isfile(file.path) and (file.path.stat().st_size != file.size or _digest(file.path) != file.digest)  # noqa: PTH113
    ]


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
