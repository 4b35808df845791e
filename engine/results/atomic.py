"""Writing that a kill or a full disk cannot leave half done."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.errors import InputError

_DRAFT = ".highwall-draft"
"""The folder in which files are written."""

_READY = ".highwall-ready"
"""Its name once they are all complete."""

_GONE = ".gone"
"""An empty file there with this suffix stands for a file to delete."""


@contextmanager
def _named_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


@contextmanager
def _unless_held(path: Path, cure: str) -> Iterator[None]:
    """Windows lets no one rename, replace or delete a file that Excel has open."""
    try:
        yield
    except PermissionError:
        raise InputError(
            f"Cannot replace {path}: it is open in another program, such as Excel, or is write-protected. {cure}"
        ) from None


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only if the block succeeds."""
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    with _named_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            _flush(draft)
            with _unless_held(path, "Close it and try again, or choose another name."):
                draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def replacing_files(folder: Path, obsolete: list[str]) -> Iterator[Path]:
    """Yield a folder to write to, whose files then enter `folder` together, and displace the `obsolete` ones.

    Renaming the draft commits it. Whoever next opens the folder calls `finish`, in case this process was
    killed after that. Other files in the folder are left alone, which swapping whole folders would not do.
    """
    draft = folder / _DRAFT
    with _named_errors(folder):
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        try:
            yield draft
            for name in obsolete:
                if not (draft / name).exists():
                    (draft / f"{name}{_GONE}").touch()
            for file in draft.iterdir():
                _flush(file)
            draft.rename(folder / _READY)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    finish(folder)


def finish(folder: Path) -> None:
    """Move into the folder any files that `replacing_files` has committed. If one cannot go in, all of them wait."""
    ready = folder / _READY
    cure = (
        f"Close it. Nothing is lost: the new result waits in {ready}, and moves in when Highwall next opens {folder}, "
        "as `highwall info` does."
    )
    with _named_errors(folder):
        if not ready.is_dir():
            return
        targets = {file: folder / file.name.removesuffix(_GONE) for file in sorted(ready.iterdir())}
        for target in filter(Path.is_file, targets.values()):
            with _unless_held(target, cure):
                target.replace(target)  # This changes nothing, but fails if the file is held.
        for file, target in targets.items():
            with _unless_held(target, cure):
                if file.suffix == _GONE:
                    target.unlink(missing_ok=True)
                    file.unlink()
                else:
                    file.replace(target)
        ready.rmdir()
