"""Starts the server on the loopback address, behind the guard."""

import asyncio
import contextlib
import os
import signal
import threading
import webbrowser
from typing import Any

from engine import InputError, Plan
from viewer.server.guard import Guard
from viewer.server.runs import Runner
from viewer.session import Session

HOST = "127.0.0.1"


def serve(plan: Plan, *, run: bool, port: int, open_browser: bool) -> None:
    """Serve the page until interrupted. With `run`, the project is planned while the page loads."""
    os.environ["TRAME_ARGS"] = ""  # Or trame would read our command line as its own.
    os.environ["WSLINK_WS_COMPRESS"] = "0"  # On loopback, compressing costs more than it saves.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(plan, run, port, open_browser))


async def _serve(plan: Plan, run: bool, port: int, open_browser: bool) -> None:
    from viewer.app import App

    session = Session(plan)
    runner, guard = Runner(session), Guard()
    server = App(session, runner).server

    def announce(**_: Any) -> None:
        address = f"http://{HOST}:{server.port}/?token={guard.token}"
        print(f"Highwall is at {address}\nPress Ctrl-C to stop.", flush=True)
        if run and plan.project.has_values:
            runner.start(plan)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    server.controller.on_server_bind.add(lambda web_server: guard.install(web_server.app))
    server.controller.on_server_ready.add(announce)
    try:
        await server.start(
            port, host=HOST, thread=True, exec_mode="coroutine", timeout=0, open_browser=False,
            show_connection_info=False,
        )  # fmt: skip
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Cannot listen on port {port}: {reason}. Choose another with --port.") from None
    finally:
        runner.cancel()
