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
    first_path: Path | None = None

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
        return {
            "path": near,
            "full_path": (self.first_path or self.path).as_posix(),
            "size": self.size,
            "sha256": digest,
        }

    @classmethod
    def recorded(cls, folder: Path, record: dict[str, Any]) -> "InputFile":
        """It is looked for by its path from the folder, in case the two have moved together, and then where it was."""
        near = Path(os.path.normpath(folder.resolve() / record["path"]))
        return cls(near, record["size"], digest=record["sha256"], first_path=Path(record["full_path"]))


def changed(files: Iterable[InputFile]) -> list[str]:
    """The names of those that now differ. One that is gone does not count: the result may have been sent elsewhere."""
    differing = []
    for file in files:
        path = next((each for each in (file.path, file.first_path) if each and os.path.isfile(each)), None)  # noqa: PTH113
        if path and (path.stat().st_size != file.size or _digest(path) != file.digest):
            differing.append(path.name)
    return differing


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
