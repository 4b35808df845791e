"""Runs the engine on a thread, so that the page stays usable."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from engine import InputError, NoPlanError, Plan, Progress, Project, stream
from engine.errors import FaultError
from engine.pipeline import Event, Stage, compare_families, same_pit
from engine.prices import PricePits, price_pits
from engine.results.rows import FamilyRow
from viewer import forms
from viewer.comparison import rival_events
from viewer.importing import Import
from viewer.server.pacing import paced
from viewer.session import DESIGN_STAGES, Session

Deliver = Callable[[Callable[[], None]], None]
"""Runs an action on the page's own thread."""

_log = logging.getLogger(__name__)


def explain(error: Exception) -> str:
    """What to tell the user. Call this while handling the error."""
    if isinstance(error, InputError | NoPlanError | FaultError):
        return str(error)
    _log.exception("Unexpected failure")
    return f"Something went wrong: {error!r}. The terminal has the details."


def _events(start: Plan, cancel: threading.Event, until: Stage | None = None) -> Iterator[Event]:
    return _with_tables(stream(start, until, cancel))


def _with_tables(events: Iterator[Event]) -> Iterator[Event]:
    """The engine's events, with each plan's tables worked out here and not on the page's thread."""
    for event in paced(events):
        if not isinstance(event, Progress):
            event.plan.summary()
            _ = event.plan.bench_rows
        yield event


def _same_but_exposure(plan: Plan, without: Project) -> bool:
    """Whether `plan` has no minimum, and otherwise the settings of `without`."""
    bare = [
        project.with_settings(schedule={"exposed_ore": None}).settings.model_dump()
        for project in (plan.project, without)
    ]
    return bare[0] == bare[1] and not plan.project.problem.exposure.required


class Runner:
    """Only the latest job reaches the session: starting another cancels and silences the one before.

    `is_compiling` says whether another process is compiling the scheduling method. A schedule waits for that.
    """

    def __init__(self, session: Session, is_compiling: Callable[[], bool] = lambda: False) -> None:
        self._session = session
        self._is_compiling = is_compiling
        self._cancel = threading.Event()
        self._pricing: Project | None = None

    def keep_prices_current(self) -> None:
        """Find the price slider's pits beside any other job, once there is a pit and whenever an edit moves it."""
        session, project = self._session, self._session.project
        if session.plan.pit is None or not project.has_values or session.status.stage in ("read", "pit", "shells"):
            return
        if self._pricing and same_pit(self._pricing, project):
            return
        self._pricing = project
        loop = asyncio.get_running_loop()

        def show(prices: PricePits) -> None:
            if self._pricing is project and same_pit(project, session.project):
                session.receive_prices(prices)
            elif self._pricing is project:
                self._pricing = None

        def work() -> None:
            for prices in price_pits(project):
                if self._pricing is not project or loop.is_closed():
                    return
                if isinstance(prices, PricePits):
                    loop.call_soon_threadsafe(show, prices)
                    time.sleep(min(len(project.model) / 1e6, 1))  # Leave the cores to the picture of this pit.

        threading.Thread(target=work, daemon=True).start()

    def run(self) -> None:
        """Plan the session's project."""
        self._run_all(lambda start: [start])

    def design(self) -> None:
        """Design the pit, and from now on with every run. Whatever is out of date before it is planned first."""
        session = self._session
        if not session.project.settings.has_design:
            session.edit(forms.edited(session.project, {"design": {}}))
        if session.has_pushbacks_to_design:
            self._design_from(replace(session.begin_design("design"), design=None, design_schedule=None))
        else:
            self.run()

    def keep_design_current(self) -> None:
        """Design again if the settings have changed, in place of any design that is under way."""
        if self._session.design_is_due:
            self._design_from(self._session.begin_design("design"))

    def schedule_designs(self) -> None:
        session = self._session
        if session.can_schedule_designs:
            self._design_from(replace(session.begin_design("design_schedule"), design_schedule=None), "design_schedule")

    def drop_design(self) -> None:
        session = self._session
        if session.status.stage in DESIGN_STAGES:
            self.cancel()
            self._cancel = threading.Event()  # What that job still delivers is not wanted.
            session.finish(cancelled=True)
        if not session.status.stage:
            session.drop_design()

    def _design_from(self, start: Plan, until: Stage | None = None) -> None:
        last = until or ("design_schedule" if start.project.settings.design.reschedule else "design")

        def work(cancel: threading.Event, deliver: Deliver) -> None:
            for event in _events(start, cancel, last):
                deliver(partial(self._session.receive, event))
            deliver(partial(self._session.finish, cancelled=cancel.is_set()))

        self._start(work)

    def compare_exposure(self) -> None:
        """Plan without the exposed-ore minimum, pin that as plan A, then plan with it, as the 2016 paper does."""
        without = self._session.project.with_settings(schedule={"exposed_ore": {"minimum": None}})
        # The plan on show will do for A, if it is already the one without.
        shown = self._session.plan
        known = shown.schedule and not self._session.status.stage and _same_but_exposure(shown, without)
        self._session.pin(replace(shown, project=without) if known else None)
        self._run_all(lambda start: [start] if known else [replace(start, project=without), start])

    def compare_minability(self) -> None:
        """Plan the project on show by its rival method, as plan A. The user's plan and settings stay as they are."""
        session = self._session
        if session.plan.schedule is None or session.status.stage:
            return
        shown = session.plan
        session.begin_rival()

        def show(event: Event) -> None:
            if not session.receive_rival(event):
                self.cancel()

        def work(cancel: threading.Event, deliver: Deliver) -> None:
            for event in _with_tables(rival_events(shown, partial(stream, until="schedule", cancel=cancel))):
                deliver(partial(show, event))
            deliver(partial(session.finish, cancelled=cancel.is_set()))

        self._start(work)

    def compare_families(self) -> None:
        session, start = self._session, self._session.begin()
        session.report(stage="shells")

        def show(rows: list[FamilyRow]) -> None:
            session.families = start.project, rows
            session.finish()
            session.show(chart="families")

        self._start(lambda _, deliver: deliver(partial(show, compare_families(start))))

    def _run_all(self, plans: Callable[[Plan], list[Plan]]) -> None:
        """Run each plan in turn; any but the last is pinned when it is done."""
        starts = plans(self._session.begin())

        def work(cancel: threading.Event, deliver: Deliver) -> None:
            for start in starts:
                for event in _events(start, cancel, None if start is starts[-1] else "schedule"):
                    deliver(partial(self._session.receive, event))
                    if event == Progress("schedule", 0.0):
                        self._wait_for_kernels(cancel, deliver)
                if start is not starts[-1] and not cancel.is_set():
                    deliver(lambda: self._session.pin(self._session.plan))
            deliver(partial(self._session.finish, cancelled=cancel.is_set()))

        self._start(work)

    def _wait_for_kernels(self, cancel: threading.Event, deliver: Deliver) -> None:
        if self._is_compiling():
            deliver(self._session.note_compiling)
        while self._is_compiling() and not cancel.wait(0.1):
            pass

    def open(self, read: Callable[[], Plan | Import]) -> None:
        """Show what `read` returns: an import step, or a plan, which is run if it has values and no results yet."""
        self._session.begin()
        self._session.report(stage="read")

        def work(cancel: threading.Event, deliver: Deliver) -> None:
            found = read()
            if isinstance(found, Plan):
                found.project.check()
            if cancel.is_set():
                deliver(partial(self._session.finish, cancelled=True))
            else:
                deliver(partial(self._opened, found))

        self._start(work)

    def edit(self, read: Callable[[], Project]) -> None:
        """Take on the settings that `read` returns, for an edit that must read files."""
        session = self._session
        session.begin()
        session.report(stage="read")

        def show(project: Project) -> None:
            session.rejected = {}
            session.edit(project)
            session.finish(cancelled=True)

        self._start(lambda _, deliver: deliver(partial(show, read())))

    def run_if_new(self) -> None:
        session = self._session
        untouched = session.plan.pit is None and session.plan.shells is None and not session.status.stage
        if untouched and session.project.can_plan:
            self.run()

    def cancel(self) -> None:
        self._cancel.set()

    def _opened(self, found: Plan | Import) -> None:
        if isinstance(found, Import):
            self._session.importing = found
            self._session.finish(cancelled=True)
        else:
            self._pricing = None
            self._session.open(found)
            self.run_if_new()

    def _start(self, work: Callable[[threading.Event, Deliver], None]) -> None:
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
