"""What the panels share. Data flows one way: a control changes the session, and every panel then redraws."""

import asyncio
from dataclasses import fields
from typing import Any, Generic, TypeVar

from trame_server import Server
from trame_server.utils.typed_state import TypedState

from viewer.scene.view import View
from viewer.server.runs import Runner
from viewer.session import Session

_State = TypeVar("_State")
_PATIENCE = 3.0
"""Seconds to wait for a browser to say that it has drawn a scene; there may be no browser."""


class Page:
    """`view` has the fields of View, each holding the name that a control binds to."""

    def __init__(self, server: Server, session: Session, runner: Runner) -> None:
        self.server, self.session, self.runner = server, session, runner
        self.panels: list[Panel[Any]] = []
        self.drawn = asyncio.Event()
        self.drawn.set()
        self._view = TypedState(server.state, View)
        self.view: Any = self._view.name
        self._redraw: asyncio.Task[None] | None = None
        self._stale = False
        session.on_change = self.invalidate
        server.state.change(*(getattr(self.view, field.name) for field in fields(View)))(self._read_controls)

    def invalidate(self) -> None:
        self._view.set_dataclass(self.session.view)
        self._stale = True
        if self._redraw is None or self._redraw.done():
            self._redraw = asyncio.ensure_future(self._catch_up())

    def refresh(self) -> None:
        self._stale = False
        with self.server.state:
            self._view.set_dataclass(self.session.view)
            for panel in self.panels:
                panel.refresh()

    async def settled(self) -> None:
        """Wait until the browser shows the session as it is now."""
        if self._redraw is not None:
            await asyncio.shield(self._redraw)

    async def _catch_up(self) -> None:
        """Changes that come while the browser is still drawing are merged, so a dragged slider never lags."""
        while self._stale:
            self.refresh()
            try:
                await asyncio.wait_for(self.drawn.wait(), _PATIENCE)
            except TimeoutError:
                self.drawn.set()

    def _read_controls(self, **_: Any) -> None:
        current = self.session.view
        shown = {field.name: getattr(self._view.data, field.name) for field in fields(View)}
        if changes := {name: value for name, value in shown.items() if value != getattr(current, name)}:
            self.session.show(**changes)


class Panel(Generic[_State]):
    """`data` is the panel's state. `name` has the same fields, each holding the name that a template binds to.

    A user's text goes into state and never into a template, where Vue would run it.
    """

    state_type: type[_State]

    def __init__(self, page: Page) -> None:
        self.page, self.session = page, page.session
        state = TypedState(page.server.state, self.state_type)
        self.data: _State = state.data
        self.name: Any = state.name
        page.panels.append(self)
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        raise NotImplementedError
