"""Makes and sends what the Export menu offers. An address names a kind of download, never a file."""

import asyncio
import re
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

import engine
from engine import Plan, Project
from engine.exports.formats import PIT, TABLE_NAMES
from engine.results.project_file import input_files, project_text
from viewer.exports.files import export
from viewer.exports.formats import ANIMATION, DRAWN_KINDS, PICTURE, REPORT, all_formats
from viewer.exports.request import Picture, PictureRequest
from viewer.figures.charts import CHARTS
from viewer.figures.drawings import DRAWINGS
from viewer.scene.scene import DESIGN_FAMILIES, Scene
from viewer.server.runs import explain
from viewer.session import Session
from viewer.study_tables import TABLES

_Write = Callable[[Path], None]
_CHUNK_BYTES = 1 << 20


def file_stem(project: Project) -> str:
    return re.sub(r"\W+", "-", project.name).strip("-").lower()[:60] or "highwall"


class Downloads:
    def __init__(self, session: Session, folder: Path) -> None:
        self._session = session
        self._folder = folder

    def route(self) -> web.RouteDef:
        return web.get("/download/{name}", self._send, allow_head=False)

    async def _send(self, request: web.Request) -> web.StreamResponse:
        session = self._session
        name = request.match_info["name"]
        write = _writer(session, name)
        if write is None:
            raise web.HTTPNotFound(text="There is no such download.")
        saved_as = f"{file_stem(session.plan.project)}-{name}"
        if (file_format := all_formats().get(Path(name).suffix)) and file_format.side_files:
            write = partial(_zip_with_side_files, write, saved_as)
            name, saved_as = f"{name}.zip", f"{saved_as}.zip"
        session.report(notice=f"Preparing {saved_as}…")
        with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            path = Path(scratch, name)
            try:
                await asyncio.to_thread(write, path)
            except Exception as error:
                session.report(notice="", error=explain(error))
                return web.Response(status=204)
            session.report(notice="")
            disposition = f"attachment; filename*=UTF-8''{quote(saved_as)}"
            response = web.StreamResponse(headers={"Content-Disposition": disposition, "Cache-Control": "no-store"})
            response.content_length = path.stat().st_size
            await response.prepare(request)
            with path.open("rb") as file:
                while chunk := file.read(_CHUNK_BYTES):
                    await response.write(chunk)
            return response


def _writer(session: Session, name: str) -> _Write | None:
    """What writes the named download, or None if there is no such download.

    It runs on a thread while the session may change, so it takes what it needs from the session here.
    """
    if name == "result.zip":
        return partial(_zip_result, session.plan)
    if name == "project.zip":
        return partial(_zip_project, session.project)
    for table in TABLE_NAMES:
        if name in (f"{table}.csv", f"{table}.parquet"):
            return partial(export, session.plan, table=table)
    stem, dot, extension = name.partition(".")
    file_format = all_formats().get(dot + extension)
    if file_format is None:
        return None
    kind = file_format.kind
    if stem in ("design", "designs") and "design" in file_format.options and kind not in (REPORT, ANIMATION):
        return _writer_of_designs(session, every=stem == "designs")
    names_a_view = kind in (PICTURE, ANIMATION) and stem in ("all", *DRAWINGS, *CHARTS, *TABLES)
    if stem != kind.name and not names_a_view:
        return None
    if kind in DRAWN_KINDS:
        picture = _picture_on_show(session, stem)
        return lambda path: file_format.write(PictureRequest(picture.scene.plan, path, picture=picture))
    if kind == PIT:
        return _writer_of_pit_on_show(session)
    return partial(export, session.plan)


def _picture_on_show(session: Session, stem: str) -> Picture:
    """It has a scene of its own, so as to share no cache with the page."""
    compared = (session.pinned.plan, session.plan) if session.pinned else None
    scene = Scene(session.plan, session.scene.space, compared, session.scene.prices)
    view_names = {PICTURE.name: session.view.mode, REPORT.name: "all"}
    return Picture(view_names.get(stem, stem), scene, session.view, session.camera)


def _writer_of_designs(session: Session, every: bool) -> _Write:
    """Of every design, or of that on show, or else of the final one."""
    if every:
        return partial(export, session.plan, design=True, each="pushback")
    shown = session.scene.design_at(session.view)
    return partial(export, session.plan, design=True, pushback=shown.design.pushback if shown else None)


def _writer_of_pit_on_show(session: Session) -> _Write:
    plan, view, prices = session.plan, session.view, session.scene.prices
    if view.family in DESIGN_FAMILIES:
        return _writer_of_designs(session, every=False)
    if view.family == "probability":
        return partial(export, plan, each="probability")
    if view.family == "price" and prices:
        in_pit = (prices.label > 0) & (prices.label <= view.step)
        return partial(export, Plan(prices.project, in_pit))
    if view.family == "shell" and view.step:
        return partial(export, plan, shell=view.step)
    if view.family == "pushback" and view.step:
        return partial(export, plan, pushback=view.step)
    if view.family == "period" and view.step:
        return partial(export, plan, period=view.step)
    return partial(export, plan)


def _zip_result(plan: Plan, path: Path) -> None:
    engine.save(plan, path.with_suffix(""))
    _zip_folder(path.with_suffix(""), path)


def _zip_with_side_files(write: _Write, name: str, path: Path) -> None:
    write(path.with_suffix("") / name)
    _zip_folder(path.with_suffix(""), path)


def _zip_folder(folder: Path, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, file.name)


def _zip_project(project: Project, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(f"{file_stem(project)}.toml", project_text(project, flat=True))
        for file in input_files(project):
            archive.write(file, file.name)
