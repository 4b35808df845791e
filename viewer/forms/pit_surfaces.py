"""The planner's pit surfaces in the page: chosen from those that are read, uploaded, and saved with the project."""

import filecmp
import shutil
from dataclasses import replace
from pathlib import Path, PurePath

from engine import InputError, Project
from engine.errors import suggest
from engine.loading import with_surfaces_read
from engine.readers.side_files import side_files
from engine.results.atomic import replacing


def already_read(project: Project, names: list[str]) -> list[str]:
    """The surfaces with these file names. The page reads no file by a name that is typed."""
    in_use = project.settings.pushbacks.surfaces
    known = {PurePath(file).name: file for file in (*project.pit_surfaces, *in_use)}
    for name in names:
        if name not in known:
            hint = f" {suggest(name, known)}" if known else ""
            raise InputError(f"{name} has not been read. Add it with “Choose pit surfaces”.{hint}")
    return [known[name] for name in names]


def with_layers(project: Project, layers: list[str] | None) -> Project:
    """The project with its surfaces read again, from these layers."""
    names = project.settings.pushbacks.surfaces
    if names and project.path is None:
        raise InputError("That change needs the surfaces to be read again: open the project, not its result.")
    unread = replace(project, pit_surfaces={}).with_settings(pushbacks={"surfaces": None, "surface_layers": layers})
    if project.path is None or not names:
        return unread
    return with_surfaces_read(unread, project.path.parent, names).with_settings(pushbacks={"surfaces": names})


def with_uploads_beside(project: Project) -> Project:
    """Copy each uploaded surface beside the project's file, and name it there. No other file is replaced."""
    assert project.path is not None
    folder, surfaces = project.path.parent, project.settings.pushbacks.surfaces
    own = {file.path for file in project.inputs}
    uploads = [Path(file) for file in surfaces if (folder / file).resolve() not in own]
    if not uploads:
        return project
    files = [file for upload in uploads for file in (upload, *side_files(upload)) if file.is_file()]
    for file in files:
        if (folder / file.name).exists() and not filecmp.cmp(file, folder / file.name, shallow=False):
            raise InputError(f"Another {file.name} lies beside {project.path.name}. Move it, or download the project.")
    for file in files:
        with replacing(folder / file.name) as draft:
            shutil.copyfile(file, draft)
    names = [Path(file).name if Path(file) in uploads else file for file in surfaces]
    read = {name: project.pit_surfaces[file] for name, file in zip(names, surfaces, strict=True)}
    return replace(project, pit_surfaces=read).with_settings(pushbacks={"surfaces": names})
