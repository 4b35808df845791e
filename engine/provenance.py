"""Remembers which files a project was read from, so that a result can tell when they have changed."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict


class InputRecord(TypedDict):
    """An input file as a result folder records it.

    Attributes:
        path: From the result folder, if there is a way from there.
        full_path: Where the file was when it was first read.
        size: In bytes.
        sha256: None if the file had changed or gone by the time that the result was saved.
    """

    path: str
    full_path: str
    size: int
    sha256: str | None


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

    def record(self, folder: Path) -> InputRecord:
        """A file that has changed since it was read gets no digest, and so never matches."""
        digest = self.digest
        if digest is None and self.path.is_file() and InputFile.of(self.path) == self:
            digest = _digest(self.path)
        try:
            from_folder = Path(os.path.relpath(self.path, folder.resolve())).as_posix()
        except ValueError:  # It is on another drive.
            from_folder = self.path.as_posix()
        return {
            "path": from_folder,
            "full_path": (self.first_path or self.path).as_posix(),
            "size": self.size,
            "sha256": digest,
        }

    @classmethod
    def recorded(cls, folder: Path, record: InputRecord) -> "InputFile":
        """It is looked for by its path from the folder, in case the two have moved together, and then where it was."""
        from_folder = Path(os.path.normpath(folder.resolve() / record["path"]))
        return cls(from_folder, record["size"], digest=record["sha256"], first_path=Path(record["full_path"]))

    def find(self) -> Path | None:
        """Where the file is, if it is still in either place."""
        for path in (self.path, self.first_path):
            if path and os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises in a folder that may not be read.)
                return path
        return None


def changed(files: Iterable[InputFile]) -> list[str]:
    """The names of those that now differ. One that is gone does not count: the result may have been sent elsewhere."""
    differing = []
    for file in files:
        path = file.find()
        if path and (path.stat().st_size != file.size or _digest(path) != file.digest):
            differing.append(path.name)
    return differing


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
