"""Starts the server, behind the guard."""

import asyncio
import contextlib
import os
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

from engine import InputError, Plan
from viewer.server.downloads import Downloads
from viewer.server.guard import Guard, is_loopback
from viewer.server.runs import Runner
from viewer.server.uploads import Uploads
from viewer.session import Session

_FIRST_PICTURE_SECONDS = 8.0
"""Planning would slow the browser's start, so it waits this long for the first picture."""


def serve(plan: Plan, *, pinned: Plan | None, home: Path | None, host: str, port: int, open_browser: bool) -> None:
    """Serve the page until interrupted. `home` is the user's own project file, which Save may write to."""
    os.environ["TRAME_ARGS"] = ""  # Or trame would read our command line as its own.
    os.environ["WSLINK_WS_COMPRESS"] = "0"  # On loopback, compressing costs more than it saves.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    session = Session(plan, home)
    if pinned:
        session.pin(pinned)
    with (
        contextlib.suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="highwall-", ignore_cleanup_errors=True) as scratch,
    ):
        asyncio.run(_serve(session, Path(scratch), host, port, open_browser))


async def _serve(session: Session, scratch: Path, host: str, port: int, open_browser: bool) -> None:
    from viewer.app import App

    runner, guard, uploads = Runner(session), Guard(host), Uploads(scratch)
    app, ready = App(session, runner, uploads), asyncio.Event()

    def bind(web_server: Any) -> None:
        guard.install(web_server.app)
        web_server.app.add_routes([uploads.route(), Downloads(session, scratch).route()])

    def announce(**_: Any) -> None:
        name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        address = f"http://{name}:{app.server.port}/?token={guard.token}"
        print(f"Highwall is at {address}\nPress Ctrl-C to stop.", flush=True)
        if not is_loopback(host):
            print("Warning: other machines can reach it, unencrypted. An SSH tunnel is safer.", file=sys.stderr)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        ready.set()

    async def first_run() -> None:
        await ready.wait()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(app.page.first_drawn.wait(), _FIRST_PICTURE_SECONDS)
        runner.run_if_new()

    app.server.controller.on_server_bind.add(bind)
    app.server.controller.on_server_ready.add(announce)
    quiet, starting = {"open_browser": False, "show_connection_info": False}, asyncio.create_task(first_run())
    try:
        await app.server.start(port, host=host, thread=True, exec_mode="coroutine", timeout=0, **quiet)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror or error
        raise InputError(f"Cannot listen on port {port} of {host}: {reason}. Choose another with --port.") from None
    finally:
        starting.cancel()
        runner.cancel()
