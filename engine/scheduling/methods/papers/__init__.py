"""The scheduling methods of Saavedra-Rosas et al. (2016) and Amaya, Ferland and Jélvez (2017), in PuLP."""

from engine.model.settings import ScheduleSettings
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods.papers.approaches import solve, write_mps
from engine.scheduling.methods.papers.solvers import solver_named

__all__ = ["prepare", "run", "write_mps"]


def prepare(settings: ScheduleSettings) -> None:
    """Raises InputError unless PuLP can run the solver."""
    solver_named(settings.solver)


def run(inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound) -> None:
    solve(inputs.pit, inputs.settings, incumbent, upper_bound.coverage)
