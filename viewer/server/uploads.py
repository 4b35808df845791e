"""Receives the files that a user chooses in the page, and opens them without reaching outside their folder."""

import os
import re
from pathlib import Path

from aiohttp import web

import engine
from engine import InputError, Plan, Project
from engine.loading import read_document, with_surfaces_read
from engine.model.documents import with_files
from engine.model.names import in_natural_order
from engine.model.settings import FILE_KEYS
from engine.readers import minelib
from engine.readers.side_files import main_files
from engine.results import archive
from engine.results.folder import FILES, is_result, read_result
from viewer.importing import Import, without_folder

MOST_BYTES = 4 * 2**30
_NO_DEVICE = r"(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))" if os.name == "nt" else ""
_PLAIN_NAME = re.compile(_NO_DEVICE + r"[^\x00-\x1f/\\:.][^\x00-\x1f/\\:]{0,199}", re.IGNORECASE)
"""A name with no folder, drive or control character, that starts with no dot and, on Windows, is no device."""


class Uploads:
    """Files that are chosen together form a batch, with a folder of its own."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def route(self) -> web.RouteDef:
        return web.put("/upload/{batch}/{name}", self._receive)

    def _batch(self, batch: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{8,32}", batch):
            raise InputError("That is not the name of an upload.")
        return self._folder / batch

    async def _receive(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        if request.content_length is None:
            raise web.HTTPLengthRequired(text="An upload must state its length.")
        if request.content_length > MOST_BYTES:
            message = f"{name} is over {MOST_BYTES >> 30} GB. Open it with `highwall view` instead."
            raise web.HTTPRequestEntityTooLarge(MOST_BYTES, request.content_length, text=message)
        if "Content-Encoding" in request.headers:  # It would be inflated past its stated length.
            raise web.HTTPUnsupportedMediaType(text="Send the file as it is.")
        try:
            if not _PLAIN_NAME.fullmatch(name):
                raise InputError(f"{name!r} is not a plain file name.")
            folder = self._batch(request.match_info["batch"])
            folder.mkdir(exist_ok=True)
            with (folder / name).open("wb") as file:
                async for chunk in request.content.iter_chunked(1 << 20):
                    file.write(chunk)
        except (InputError, OSError) as error:
            raise web.HTTPBadRequest(text=getattr(error, "strerror", None) or str(error)) from None
        return web.Response(status=204)

    def open(self, batch: str) -> Plan | Import:
        """A project or a result, ready to show; or a bare model, for the import step."""
        folder = self._batch(batch)
        try:
            return _open(folder)
        except InputError as error:
            raise InputError(without_folder(error, folder)) from None

    def with_pit_surfaces(self, batch: str, project: Project) -> Project:
        """The project with these files as its pushbacks, in the order of their names."""
        folder = self._batch(batch)
        files = in_natural_order([str(file) for file in main_files(folder.glob("*"))])
        if not files:
            raise InputError("Choose one pit surface for each pushback.")
        try:
            project = with_surfaces_read(project, folder, files).with_settings(pushbacks={"surfaces": files})
            project.check()
        except InputError as error:
            raise InputError(without_folder(error, folder)) from None
        return project


def _open(folder: Path) -> Plan | Import:
    files = sorted(folder.glob("*"))
    if len(files) == 1 and archive.is_zip(files[0]):
        if archive.is_zipped_result(files[0]):
            return read_result(files[0])
        _unpack(files[0])
        files = sorted(folder.glob("*"))
    if is_result(folder):
        return read_result(folder)
    project_file = _project_file(files)
    if project_file is None:
        return Import.of_files(files).tried()

    def beside(given: str) -> str:
        """Whatever paths a project file gives, its files are looked for beside it and nowhere else."""
        name = re.split(r"[/\\:]", given)[-1]
        if not _PLAIN_NAME.fullmatch(name) or not (folder / name).is_file():
            raise InputError(f"{project_file.name} needs {name}. Choose both files together.")
        return name

    document = with_files(read_document(project_file), beside)
    tables_with_files = {table: document[table] for table, _ in FILE_KEYS if table in document}
    return Plan(engine.load(project_file, **tables_with_files))


def _project_file(files: list[Path]) -> Path | None:
    """The project file, or else the fullest of the MineLib problems."""
    for suffix in (".toml", *reversed(minelib.SUFFIXES)):
        found = [file for file in files if file.suffix.lower() == suffix]
        if len(found) > 1:
            raise InputError("Choose one project file, together with the files that it names.")
        if found:
            return found[0]
    return None


def _unpack(path: Path) -> None:
    """Unpack a downloaded project. An archive of one file is a compressed model, and stays as it is."""
    with archive.opened(path) as zipped:
        files = archive.entries(zipped)
        if len(files) < 2 or not any(name.name in FILES or name.suffix == ".toml" for name in files):
            return
        plain = {name: each for name, each in files.items() if _PLAIN_NAME.fullmatch(name.name)}
        archive.extract(zipped, {name: each for name, each in plain.items() if name.name != path.name}, path.parent)
    path.unlink()
