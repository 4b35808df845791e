"""Runs the engine on a thread, so that the page stays usable."""

import asyncio
import logging
import threading
from collections.abc import Callable
from functools import partial

from engine import InputError, NoPlanError, Plan, stream
from viewer.session import Session, Status

_log = logging.getLogger(__name__)


class Runner:
    """At most one run reaches the session: starting another silences the one before."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._cancel = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, plan: Plan) -> None:
        self.cancel()
        self._cancel = threading.Event()
        self._thread = threading.Thread(
            target=self._work, args=(plan, self._cancel, asyncio.get_running_loop()), daemon=True
        )
        self._session.report(Status("pit"))
        self._thread.start()

    def cancel(self) -> None:
        self._cancel.set()

    def _work(self, plan: Plan, cancel: threading.Event, loop: asyncio.AbstractEventLoop) -> None:
        def deliver(action: Callable[[], None]) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(lambda: action() if cancel is self._cancel else None)

        error = ""
        try:
            for event in stream(plan, cancel=cancel):
                deliver(partial(self._session.receive, event))
        except (InputError, NoPlanError) as known:
            error = str(known)
        except Exception as unknown:
            _log.exception("The run failed")
            error = f"The run failed: {unknown!r}. The terminal has the details."
        deliver(partial(self._session.report, Status(error=error)))
