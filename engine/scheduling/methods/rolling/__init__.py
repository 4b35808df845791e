"""Djilani's scheduler (1997, chapter 4): strip, solve three periods, keep the first, and go on."""

from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods.rolling.simulation import Simulation


def run(inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    Simulation(inputs, incumbent).run()
