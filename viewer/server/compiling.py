"""Compiles the kernels that shape pushbacks in a second process, while the page opens and the pit is found.

The machine code reaches the server through the cache on disk. A thread would not do, because Numba compiles one
kernel at a time in a process, and the pit's kernels would wait. If the process fails, the run compiles them itself.
"""

import contextlib
import importlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator

from engine import Plan
from engine.model.settings import ScheduleSettings
from engine.scheduling.methods import METHODS


@contextlib.contextmanager
def compiling_ahead(plan: Plan) -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether the process is still at work. Leaving ends the process."""
    settings = plan.project.settings.schedule
    process = None
    if plan.schedule is None and plan.project.has_periods and METHODS[settings.method].shapes_pushbacks:
        # It must import the same code as this process, and nothing from the user's folder.
        command = [sys.executable, "-P", "-m", __name__, settings.model_dump_json(exclude_unset=True)]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        silent = subprocess.DEVNULL
        with contextlib.suppress(OSError):
            process = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, env=environment)
    try:
        yield lambda: process is not None and process.poll() is None
    finally:
        if process:
            process.kill()
            process.wait()


def _compile(settings: ScheduleSettings) -> None:
    module = importlib.import_module(METHODS[settings.method].module)
    if hasattr(module, "prepare"):
        module.prepare(settings)


if __name__ == "__main__":
    _compile(ScheduleSettings.model_validate_json(sys.argv[1]))
