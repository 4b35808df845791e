"""Searches first as if there were no stockpile, which sets a floor under the search with them."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from engine.errors import NoPlanError
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.candidates import Candidate
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.presolve import FEW_BLOCKS, Presolved
from engine.scheduling.problem import Problem, Schedule
from engine.scheduling.reclaiming.finishing import as_schedule, with_waste_piled

Run = Callable[[ScheduleInputs, Incumbent, UpperBound], None]

_SHARE_OF_TIME = 0.35


def search_without_piles(run: Run, inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    """Offer each schedule that the method finds with no pile, with its paying waste piled and reclaimed afterwards.

    Under a time limit, only a small pit can spare the time. It is also where two searches differ most by chance.
    """
    if inputs.settings.time_limit and inputs.pit.sum() > FEW_BLOCKS:
        return
    relay = _Relay(incumbent)
    inputs = replace(inputs, pit=relay.problem.precedence.solver().solve(relay.problem.best_values))
    its_bound = UpperBound(relay, inputs.pit, upper_bound.coverage)
    with ThreadPoolExecutor(1, "schedule") as pool, suppress(NoPlanError):
        bounding = pool.submit(its_bound.run)
        bounding.add_done_callback(lambda done: relay.stop() if done.exception() else None)
        try:
            run(inputs, relay, its_bound)
        finally:
            relay.stop()
        bounding.result()


def piled(problem: Problem, schedule: Schedule) -> Schedule:
    """A schedule that uses no pile, with its paying waste piled, and that and any opening stock reclaimed."""
    if not problem.stockpiles:
        return schedule
    presolved = Presolved.of(problem, schedule.period > 0)
    candidate = Candidate(schedule.period[presolved.blocks] - 1, schedule.destination[presolved.blocks])
    found = as_schedule(presolved, schedule.method, with_waste_piled(presolved, candidate))
    return replace(found, pushback=schedule.pushback)


class _Relay(Incumbent):
    def __init__(self, whole: Incumbent) -> None:
        super().__init__(whole.problem.without_stockpiles(), _SHARE_OF_TIME * whole.remaining, parent=whole)
        self._whole, self.given_up = whole, _OnceStopped(self)

    def offer(self, schedule: Schedule) -> bool:
        if is_kept := super().offer(schedule):
            self._whole.offer(piled(self._whole.problem, schedule))
        self._whole.fraction = max(self._whole.fraction, _SHARE_OF_TIME * self.fraction)
        return is_kept


class _OnceStopped(threading.Event):
    """Nobody waits past its time for this search's first schedule."""

    def __init__(self, incumbent: Incumbent) -> None:
        super().__init__()
        self._incumbent = incumbent

    def is_set(self) -> bool:
        return self._incumbent.stopped
