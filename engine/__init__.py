"""Highwall's planning engine. The names listed here are its public API; all else may change.

>>> import engine
>>> result = engine.plan(engine.load("ramazan"), until="pit")
>>> round(result.summary()["pit"]["value"], 2)
15.2
"""

from engine.errors import InputError, NoPlanError
from engine.exports import export
from engine.loading import load
from engine.pipeline import Improved, PeriodReady, Progress, StageDone, plan, stream
from engine.project import Project
from engine.results.folder import open_result, save
from engine.results.plan import Plan
from engine.results.verify import verify
from engine.sweeps import sweep

__all__ = [
    "Improved",
    "InputError",
    "NoPlanError",
    "PeriodReady",
    "Plan",
    "Progress",
    "Project",
    "StageDone",
    "export",
    "load",
    "open_result",
    "plan",
    "save",
    "stream",
    "sweep",
    "verify",
]
