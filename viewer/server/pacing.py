"""Thins a search's stream of plans to those that there is time to show."""

import time
from collections.abc import Callable, Iterable, Iterator

from engine import Improved, Progress
from engine.pipeline import Event

_REST = 4.0
"""After a plan has been made ready for the page, the search is left alone for this many times as long."""


def paced(events: Iterable[Event], clock: Callable[[], float] = time.monotonic) -> Iterator[Event]:
    """The events, less each `Improved` that a later plan replaces before its turn comes.

    The time that the caller spends on one plan decides when the next is due. The last plan is never lost.
    """
    waiting: Improved | None = None
    due = clock()
    for event in events:
        if isinstance(event, Improved):
            waiting = event
        else:
            if not isinstance(event, Progress):
                waiting = None
            yield event
        if waiting and (started := clock()) >= due:
            yield waiting
            waiting = None
            due = clock() + _REST * (clock() - started)
    if waiting:
        yield waiting
