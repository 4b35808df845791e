"""Searches first as if there were no stockpile, so that adding one can never lower the NPV."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from engine.errors import NoPlanError
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.candidates import Candidate
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Schedule
from engine.scheduling.reclaiming.finishing import as_schedule, with_waste_piled

Run = Callable[[ScheduleInputs, Incumbent, UpperBound], None]


def search_without_piles(run: Run, inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    """Offer each schedule that the method finds with no pile, with its paying waste piled and reclaimed afterwards."""
    relay = _Relay(incumbent)
    inputs = replace(inputs, pit=relay.problem.precedence.solver().solve(relay.problem.best_values))
    its_bound = UpperBound(relay, inputs.pit, upper_bound.coverage)
    with suppress(NoPlanError):
        its_bound.run()
        run(inputs, relay, its_bound)


def piled(incumbent: Incumbent, schedule: Schedule) -> Schedule:
    presolved = Presolved.of(incumbent.problem, schedule.period > 0)
    candidate = Candidate(schedule.period[presolved.blocks] - 1, schedule.destination[presolved.blocks])
    found = as_schedule(presolved, schedule.method, with_waste_piled(presolved, candidate))
    return replace(found, pushback=schedule.pushback)


class _Relay(Incumbent):
    def __init__(self, whole: Incumbent) -> None:
        super().__init__(whole.problem.without_stockpiles(), whole.remaining, parent=whole)
        self._whole, self.given_up = whole, whole.given_up

    def offer(self, schedule: Schedule) -> bool:
        if is_kept := super().offer(schedule):
            self._whole.offer(piled(self._whole, schedule))
        self._whole.fraction = max(self._whole.fraction, self.fraction / 3)
        return is_kept
