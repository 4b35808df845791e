"""Starts the server on the loopback address, behind the guard."""

import asyncio
import contextlib
import os
import signal
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

from engine import InputError, Plan
from viewer.server.downloads import Downloads
from viewer.server.guard import Guard
from viewer.server.runs import Runner
from viewer.server.uploads import Uploads
from viewer.session import Session

HOST = "127.0.0.1"


def serve(plan: Plan, *, pinned: Plan | None, home: Path | None, port: int, open_browser: bool) -> None:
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
        asyncio.run(_serve(session, Path(scratch), port, open_browser))


async def _serve(session: Session, scratch: Path, port: int, open_browser: bool) -> None:
    from viewer.app import App

    runner, guard, uploads = Runner(session), Guard(), Uploads(scratch)
    server = App(session, runner, uploads).server

    def bind(web_server: Any) -> None:
        guard.install(web_server.app)
        web_server.app.add_routes([uploads.route(), Downloads(session, scratch).route()])

    def announce(**_: Any) -> None:
        address = f"http://{HOST}:{server.port}/?token={guard.token}"
        print(f"Highwall is at {address}\nPress Ctrl-C to stop.", flush=True)
        runner.run_if_new()
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    server.controller.on_server_bind.add(bind)
    server.controller.on_server_ready.add(announce)
    quiet = {"open_browser": False, "show_connection_info": False}
    try:
        await server.start(port, host=HOST, thread=True, exec_mode="coroutine", timeout=0, **quiet)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Cannot listen on port {port}: {reason}. Choose another with --port.") from None
    finally:
        runner.cancel()
