"""What the panels share. Data flows one way: a control changes the session, and every panel then redraws."""

import asyncio
from collections.abc import Callable
from dataclasses import fields
from types import SimpleNamespace
from typing import Any, Generic, TypeVar

from trame_server import Server
from trame_server.utils.typed_state import TypedState

from engine import InputError
from engine.arrays import Floats
from viewer.memo import Memo
from viewer.scene.layers import LAYERS
from viewer.scene.layers.base import Layer
from viewer.scene.view import View
from viewer.server.runs import Runner
from viewer.server.uploads import Uploads
from viewer.session import Session

_State = TypeVar("_State")
_LAYER_CONTROLS = ("visible", "opacity")
_PATIENCE = 3.0
"""Seconds to wait for a browser to say that it has drawn a scene; there may be no browser."""


def layer_control(layer: Layer, field: str) -> str:
    """The name that the control for a field of a layer's state binds to."""
    return f"layer_{layer.key}_{field}"


class Page:
    """`view` has the simple fields of View, each holding the name that a control binds to."""

    def __init__(self, server: Server, session: Session, runner: Runner, uploads: Uploads) -> None:
        self.server = server
        self.session = session
        self.runner = runner
        self.uploads = uploads
        self.panels: list[Panel[Any]] = []
        self.drawn = asyncio.Event()
        self.drawn.set()
        self.first_drawn = asyncio.Event()
        self.on_cursor: Callable[[Floats | None], None] = lambda _: None
        simple_fields = [field.name for field in fields(View) if isinstance(field.default, int | float | str)]
        self._view_controls = {field: f"view_{field}" for field in simple_fields}
        self.view = SimpleNamespace(**self._view_controls)
        self._written: dict[str, Any] = {}
        self._redraw: asyncio.Task[None] | None = None
        self._stale = False
        session.on_change = self.invalidate
        server.state.change(*self._control_values())(self._read_controls)

    def invalidate(self) -> None:
        self._write_controls()
        self._stale = True
        if self._redraw is None or self._redraw.done():
            self._redraw = asyncio.ensure_future(self._catch_up())

    def refresh(self) -> None:
        self._stale = False
        with self.server.state:
            self._write_controls()
            for panel in self.panels:
                panel.refresh()

    def attempt(self, action: Callable[[], None]) -> None:
        """Do something that the user asked for, and show the reason if it cannot be done."""
        try:
            action()
        except InputError as error:
            self.session.report(error=str(error))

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

    def _control_values(self) -> dict[str, Any]:
        """What each control should show, by the name that it binds to."""
        view = self.session.view
        values = {name: getattr(view, field) for field, name in self._view_controls.items()}
        values[self.view.step] = self.session.step
        for layer in LAYERS:
            for field in _LAYER_CONTROLS:
                values[layer_control(layer, field)] = getattr(layer.state(view), field)
        return values

    def _write_controls(self) -> None:
        self._written = self._control_values()
        self.server.state.update(self._written)

    def _read_controls(self, **state: Any) -> None:
        """Pass on to the session whatever the user has set to something other than what was written."""
        edited = {name: state[name] for name, value in self._written.items() if state[name] not in (None, value)}
        changes = {field: edited[name] for field, name in self._view_controls.items() if name in edited}
        view = self.session.view
        for layer in LAYERS:
            for field in _LAYER_CONTROLS:
                if (name := layer_control(layer, field)) in edited:
                    view = layer.changed(view, **{field: edited[name]})
                    changes["layers"] = view.layers
        if changes:
            self.session.show(**changes)


class Panel(Generic[_State]):
    """`data` is the panel's state. `name` has the same fields, each holding the name that a template binds to.

    A user's text goes into state and never into a template, where Vue would run it.
    """

    state_type: type[_State]

    def __init__(self, page: Page) -> None:
        self.page = page
        self.session = page.session
        state = TypedState(page.server.state, self.state_type)
        self.data: _State = state.data
        self.name: Any = state.name
        self.memo = Memo()
        page.panels.append(self)
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        raise NotImplementedError
