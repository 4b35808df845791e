"""The minable plan: the pushbacks' shapes, their bench-by-bench schedule and the cut-off, optimised together."""

import time

import numpy as np

from engine.errors import NoPlanError
from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import OVERTIME, Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods import bench_by_bench
from engine.scheduling.methods.minable.attempt import METHOD, Terms, attempt
from engine.scheduling.methods.minable.coarse import Coarse
from engine.scheduling.methods.minable.remedies import remedy
from engine.scheduling.problem import Schedule
from engine.scheduling.reclaiming.floor import piled
from engine.scheduling.shaping.budget import Budget
from engine.scheduling.shaping.fixed import compile_kernels, toy_site


def prepare(settings: ScheduleSettings) -> None:
    """A first run must not spend its time limit compiling."""
    compile_kernels()
    Coarse.of(toy_site())


def run(inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    """Mining nothing is offered last: against the plan that was found, or when no looser rule would let one pay.

    Raises:
        NoPlanError: No plan was found, but one was under a looser rule, which the message names.
    """
    if inputs.pushbacks_are_given:
        bench_by_bench.run(inputs, incumbent, upper_bound)
        return
    terms, budget = Terms.of(inputs), Budget.of(inputs.settings, incumbent)
    budget.insists = True
    attempt(terms, inputs, incumbent, upper_bound, budget)
    if not incumbent.best():
        deadline = incumbent.deadline + 0.75 * OVERTIME
        if message := remedy(terms, inputs, incumbent, upper_bound, deadline):
            raise NoPlanError(message)
        if time.monotonic() >= deadline or incumbent.given_up.is_set():
            return
    nothing, near_miss = np.zeros(len(inputs.model), np.int32), incumbent.near_miss
    incumbent.offer(piled(incumbent.problem, Schedule(METHOD, nothing, nothing, pushback=nothing)))
    incumbent.near_miss = near_miss or incumbent.near_miss
