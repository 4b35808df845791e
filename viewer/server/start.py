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
from engine.kernels import on_compiling
from viewer.server.compiling import compiling_ahead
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
        compiling_ahead(plan) as is_compiling,
        tempfile.TemporaryDirectory(prefix="highwall-", ignore_cleanup_errors=True) as scratch,
    ):
        asyncio.run(_serve(session, Runner(session, is_compiling), Path(scratch), host, port, open_browser))


async def _serve(session: Session, runner: Runner, scratch: Path, host: str, port: int, open_browser: bool) -> None:
    from viewer.app import App

    loop = asyncio.get_running_loop()

    def note_compiling() -> None:
        if not loop.is_closed():
            loop.call_soon_threadsafe(session.note_compiling)

    on_compiling(note_compiling)
    guard = Guard(host)
    uploads = Uploads(scratch)
    app = App(session, runner, uploads)
    ready = asyncio.Event()

    def bind(web_server: Any) -> None:
        guard.install(web_server.app)
        web_server.app.add_routes([uploads.route(), Downloads(session, scratch).route()])

    def announce(**_: Any) -> None:
        address = f"http://{_host_in_address(host)}:{app.server.port}/?token={guard.token}"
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
    starting = asyncio.create_task(first_run())
    try:
        await app.server.start(
            port,
            host=host,
            thread=True,
            exec_mode="coroutine",
            timeout=0,
            open_browser=False,
            show_connection_info=False,
        )
    except OSError as error:
        reason = _reason(error)
        raise InputError(f"Cannot listen on port {port} of {host}: {reason}. Choose another with --port.") from None
    finally:
        starting.cancel()
        runner.cancel()


def _host_in_address(host: str) -> str:
    """A server on every interface goes by the machine's name, and an IPv6 address stands in brackets."""
    if host in ("0.0.0.0", "::"):
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host


def _reason(error: OSError) -> str:
    """The system's own short words, since asyncio's repeat the address. A failed name look-up has a negative code."""
    if error.errno and error.errno > 0:
        return os.strerror(error.errno)
    return error.strerror or str(error)
