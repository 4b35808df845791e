"""Makes and sends what the Export menu offers. An address names a kind of download, never a file."""

import asyncio
import re
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from aiohttp import web

import engine
from engine import Plan, Project
from engine.results.project_file import input_files, project_text
from viewer.exports.files import export, write_drawn
from viewer.figures.charts import CHARTS
from viewer.figures.drawings import DRAWINGS
from viewer.scene.scene import Scene
from viewer.server.runs import explain
from viewer.session import Session

_PICTURE = re.compile(rf"(scene|all|{'|'.join([*DRAWINGS, *CHARTS])})\.(png|svg|pdf|gif|mp4)|report\.html")
_PIT = ("pit.dxf", "pit.tif", "pit.geojson", "pit.gpkg")
_WHOLE = ("blocks.csv", "blocks.parquet", "blocks.vtu", "blocks.omf", "tables.xlsx", "solution.sol")


def file_stem(project: Project) -> str:
    return re.sub(r"\W+", "-", project.name).strip("-").lower()[:60] or "highwall"


class Downloads:
    def __init__(self, session: Session, folder: Path) -> None:
        self._session, self._folder = session, folder

    def route(self) -> web.RouteDef:
        return web.get("/download/{name}", self._send, allow_head=False)

    def _writer(self, name: str) -> Callable[[Path], None]:
        """It runs on a thread, so it is given the session's state as it is now, and a scene of its own."""
        session, plan = self._session, self._session.plan
        if picture := _PICTURE.fullmatch(name):
            view, camera = session.view, session.camera
            scene = Scene(
                plan, session.scene.space, (session.pinned.plan, plan) if session.pinned else None, session.scene.prices
            )
            drawn = view.mode if picture[1] == "scene" else picture[1] or "all"
            return lambda path: write_drawn(path, drawn, scene, view, camera)
        if name in _PIT:  # The pit on show.
            if session.view.family == "probability":
                return partial(export, plan, each="probability")
            if session.view.family == "price" and (prices := session.scene.prices):
                inside = (prices.label > 0) & (prices.label <= session.view.step)
                return partial(export, Plan(prices.project, inside))
            stepped = session.view.family in ("shell", "pushback", "period") and session.view.step
            step: dict[str, Any] = {session.view.family: session.view.step} if stepped else {}
            return partial(export, plan, **step)
        writers: dict[str, Callable[[Path], None]] = {
            "result.zip": partial(_zip_result, plan),
            "project.zip": partial(_zip_project, session.project),
            **dict.fromkeys(_WHOLE, partial(export, plan)),
        }
        if name not in writers:
            raise web.HTTPNotFound(text="There is no such download.")
        return writers[name]

    async def _send(self, request: web.Request) -> web.StreamResponse:
        name, session = request.match_info["name"], self._session
        write, saved_as = self._writer(name), f"{file_stem(session.plan.project)}-{name}"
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
                while chunk := file.read(1 << 20):
                    await response.write(chunk)
            return response


def _zip_result(plan: Plan, path: Path) -> None:
    engine.save(plan, path.with_suffix(""))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in sorted(path.with_suffix("").iterdir()):
            archive.write(file, file.name)


def _zip_project(project: Project, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(f"{file_stem(project)}.toml", project_text(project, flat=True))
        for file in input_files(project):
            archive.write(file, file.name)
