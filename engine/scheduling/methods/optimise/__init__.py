"""The default method: the relaxation is rounded, annealed, and finished with small integer programs."""

import functools

import numpy as np

from engine.closure.graph import Arcs
from engine.model.precedence import Precedence
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods.bench_by_bench import plain_schedule
from engine.scheduling.methods.optimise import search
from engine.scheduling.problem import Problem
from engine.scheduling.rules import Capacity


def prepare(settings: ScheduleSettings) -> None:
    if settings.time_limit:
        _compile()


def run(inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    incumbent.offer(plain_schedule(incumbent.problem, inputs))
    search.optimise(inputs.pit, inputs.settings, incumbent, upper_bound)


@functools.cache
def _compile() -> None:
    """Work a tiny problem through every kernel, so that a first run does not spend its time limit compiling."""
    values, pit = np.array([[-1.0, 3.0]]), np.ones(2, bool)
    precedence = Precedence.from_arcs(Arcs.from_pairs(2, np.array([1]), np.array([0])))
    capacity = Capacity("mining", "t", np.ones((1, 2)), np.full(2, -np.inf), np.ones(2))
    incumbent = Incumbent(Problem(precedence, values, 0.1, np.array([1, 0.9]), (capacity,)))
    upper_bound = UpperBound(incumbent, pit)
    upper_bound.run()
    assert upper_bound.guide is not None
    search.call_every_kernel(incumbent, pit, upper_bound.guide)
