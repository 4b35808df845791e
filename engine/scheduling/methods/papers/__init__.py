"""The scheduling methods of Saavedra-Rosas et al. (2016) and Amaya, Ferland and Jélvez (2017), in PuLP."""

from engine.scheduling.methods.papers.methods import solve, write_mps
from engine.scheduling.methods.papers.solvers import check_solver

__all__ = ["check_solver", "solve", "write_mps"]
