"""Schedules the designed pushbacks again."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine import stages
from engine.arrays import Ints
from engine.errors import NoPlanError
from engine.pits.pushbacks import Pushbacks
from engine.project import Project
from engine.results.design_result import DesignResult
from engine.results.designed_ground import GIVING_KEY, designed_ground
from engine.results.plan import Plan
from engine.scheduling.problem import Schedule


def schedule_designs(
    project: Project, results: Sequence[DesignResult], cancel: threading.Event, pushback: Ints | None = None
) -> Iterator[float | Schedule]:
    """Yield the fraction done and each better schedule, by the project's own method and limits.

    They have no bound: the search's own is on ground that is tied together for the purpose, and holds for no mine.

    Args:
        results: The designs in order, the final pit last.
        pushback: Each block's pushback before design. It is used if only the final pit is designed.

    Raises:
        NoPlanError: No schedule of the designs that meets the limits was found.
    """
    ground = designed_ground(project, results, pushback)
    start = Plan(ground.project, pit=ground.pit, pushbacks=Pushbacks(ground.pushback, (), source="given"))
    try:
        for step in stages.schedule(start, cancel):
            if not isinstance(step, Plan):
                yield step
            elif step.schedule is not None:
                yield replace(step.schedule, bound=None, bound_covers=None, bound_terms=None, history=())
    except NoPlanError as error:
        message = str(error).replace(GIVING_KEY, "the designs").replace("given pushbacks", "designed pushbacks")
        raise NoPlanError(message) from error
