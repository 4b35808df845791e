"""Prints the seconds and the added peak memory of reading, shells, geometry and saving, for `speed` to compare."""

import json
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import engine
from viewer.scene.fitting import first_view
from viewer.scene.layers import shown_meshes
from viewer.scene.scene import Scene


def _megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _first_picture(plan: engine.Plan) -> None:
    scene = Scene(plan)
    shown_meshes(scene, first_view(scene))


def measure(source: str | Path, out: Path) -> dict[str, tuple[float, float]]:
    """Memory is the peak during a stage, above what was held before reading."""
    found = {}
    idle = _megabytes("VmRSS")

    def stage(name: str, work: Callable[[], Any]) -> Any:
        Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak so far.
        started = time.perf_counter()
        result = work()
        found[name] = time.perf_counter() - started, _megabytes("VmHWM") - idle
        return result

    project = stage("reading", lambda: engine.load(source))
    plan = stage("shells", lambda: engine.plan(project, "shells"))
    stage("geometry", lambda: _first_picture(plan))
    stage("saving", lambda: engine.save(plan, out))
    return found


if __name__ == "__main__":
    path = Path(sys.argv[1])
    measure("gold", path.parent / "result")  # Loads the kernels.
    print(json.dumps(measure(path, path.parent / "result")))
