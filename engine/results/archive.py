"""A result or a project in a zip, as the page downloads it, or as someone has zipped its folder."""

import lzma
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from engine.errors import InputError
from engine.readers.text import unpacked_limit

RECORD = "plan.json"
"""The file that marks a result."""

Entries = Mapping[PurePosixPath, zipfile.ZipInfo]

_MOST_FILES = 1000
_UNSAFE_NAME = re.compile(r"^/|^[A-Za-z]:|(^|/)\.\.(/|$)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, RuntimeError)


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and path.is_file()


def is_zipped_result(path: Path) -> bool:
    """Raises InputError for a damaged zip, since nothing can be read from it, whatever it held."""
    if not is_zip(path):
        return False
    with opened(path) as archive:
        return any(name.name == RECORD for name in entries(archive))


def holds_result(path: Path) -> bool:
    """Whether this is meant as a result, in a folder or a zip, and not as a project or a model."""
    return (path / RECORD).is_file() or is_zipped_result(path)


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{path.name} is damaged or incomplete. Download or copy it again.") from None
    except OSError as error:
        raise InputError(f"Cannot unzip {path.name}: {error.strerror or error}.") from None


def entries(archive: zipfile.ZipFile) -> Entries:
    """The files by their paths, without those that macOS adds. Refuses a path that leads out of the zip's folder."""
    found = {}
    for entry in archive.infolist():
        name = entry.filename.replace("\\", "/")
        if _UNSAFE_NAME.search(name):
            raise InputError(
                f"{_name(archive)} holds {entry.filename!r}, a path that leads outside its folder, so it is not "
                "opened. Ask for the folder to be zipped again."
            )
        if not name.endswith("/") and "__MACOSX" not in name:
            found[PurePosixPath(name)] = entry
    return found


def extract(archive: zipfile.ZipFile, chosen: Entries, folder: Path) -> None:
    """Write these files side by side in `folder`. None yields more than the size that it states."""
    size = sum(entry.file_size for entry in chosen.values())
    limit = unpacked_limit(Path(str(archive.filename)).stat().st_size)
    cure = "If you trust it, unzip it, and open what it holds."
    if size > limit or len(chosen) > _MOST_FILES:
        raise InputError(
            f"{_name(archive)} would unpack to {size >> 20:,} MB in {len(chosen):,} files, which is too much for a "
            f"zip of its size. {cure}"
        )
    for name, entry in chosen.items():
        if entry.flag_bits & 1:
            raise InputError(f"{_name(archive)} has a password. {cure}")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{_name(archive)} is compressed by a method other than the usual Deflate. {cure}")
        with archive.open(entry) as source, (folder / name.name).open("wb") as target:
            shutil.copyfileobj(source, target)


@contextmanager
def unzipped(path: Path, names: Collection[str]) -> Iterator[Path]:
    """Yield a temporary folder with these files of the result in the zip. An error names the zip in its place."""
    with tempfile.TemporaryDirectory(prefix="highwall-", ignore_cleanup_errors=True) as scratch:
        with opened(path) as archive:
            files = entries(archive)
            home = _result_folder(path, files)
            chosen = {name: entry for name, entry in files.items() if name.parent == home and name.name in names}
            extract(archive, chosen, Path(scratch))
        try:
            yield Path(scratch)
        except InputError as error:
            message = str(error).replace(scratch + os.sep, f"{path}{os.sep}").replace(scratch, str(path))
            raise InputError(message) from None


def _result_folder(path: Path, files: Entries) -> PurePosixPath:
    folders = sorted(name.parent for name in files if name.name == RECORD)
    if not folders:
        raise InputError(
            f"{path.name} holds no result: it has no {RECORD}. Give the zip that Export calls the result folder, or a "
            "folder that --out wrote."
        )
    if len(folders) > 1:
        raise InputError(
            f"{path.name} holds {len(folders)} results, such as {folders[0]} and {folders[1]}. Unzip it, and open one."
        )
    return folders[0]


def _name(archive: zipfile.ZipFile) -> str:
    return Path(str(archive.filename)).name
