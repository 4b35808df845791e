"""The default method: the relaxation is rounded, annealed, and finished with small integer programs."""

from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods.bench_by_bench import plain_schedule
from engine.scheduling.methods.optimise import search


def prepare(settings: ScheduleSettings) -> None:
    """A first run must not spend its time limit compiling."""
    if settings.time_limit:
        search.compile_kernels()


def run(inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    incumbent.offer(plain_schedule(incumbent.problem, inputs))
    search.optimise(inputs.pit, inputs.settings, incumbent, upper_bound)
