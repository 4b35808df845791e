"""Runs the engine on a thread, so that the page stays usable."""

import asyncio
import logging
import threading
from collections.abc import Callable
from functools import partial

from engine import InputError, NoPlanError, Plan, stream
from viewer.session import Session

_log = logging.getLogger(__name__)


def explain(error: Exception) -> str:
    """What to tell the user. Call this while handling the error."""
    if isinstance(error, InputError | NoPlanError):
        return str(error)
    _log.exception("Unexpected failure")
    return f"Something went wrong: {error!r}. The terminal has the details."


class Runner:
    """Only the latest job reaches the session: starting another cancels and silences the one before."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._cancel = threading.Event()

    def run(self) -> None:
        """Plan the session's project."""
        plan = self._session.begin()

        def work(cancel: threading.Event, deliver: Callable[[Callable[[], None]], None]) -> None:
            for event in stream(plan, cancel=cancel):
                deliver(partial(self._session.receive, event))
            deliver(partial(self._session.finish, cancelled=cancel.is_set()))

        self._start(work)

    def open(self, read: Callable[[], Plan]) -> None:
        """Show what `read` returns, and plan it if it has values and no results yet."""
        self._session.begin()
        self._session.report(stage="read")

        def work(cancel: threading.Event, deliver: Callable[[Callable[[], None]], None]) -> None:
            plan = read()
            plan.project.check()
            deliver(partial(self._session.finish, cancelled=True) if cancel.is_set() else partial(self._opened, plan))

        self._start(work)

    def run_if_new(self) -> None:
        if self._session.plan.pit is None and self._session.project.has_values:
            self.run()

    def cancel(self) -> None:
        self._cancel.set()

    def _opened(self, plan: Plan) -> None:
        self._session.open(plan)
        self.run_if_new()

    def _start(self, work: Callable[[threading.Event, Callable[[Callable[[], None]], None]], None]) -> None:
        self.cancel()
        self._cancel = cancel = threading.Event()
        loop = asyncio.get_running_loop()

        def deliver(action: Callable[[], None]) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(lambda: action() if cancel is self._cancel else None)

        def guarded() -> None:
            try:
                work(cancel, deliver)
            except Exception as error:
                deliver(partial(self._session.finish, explain(error)))

        threading.Thread(target=guarded, daemon=True).start()
