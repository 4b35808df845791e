"""Where each public name comes from. `engine` imports this when one is first used."""

# ruff: noqa: F401
from engine.errors import InputError, NoPlanError
from engine.exports import export
from engine.loading import load
from engine.pipeline import DesignReady, Improved, PeriodReady, Progress, StageDone, design_pit, plan, stream
from engine.project import Project
from engine.results.folder import open_result, save
from engine.results.plan import Plan
from engine.sweeps import sweep
from engine.verification import verify
