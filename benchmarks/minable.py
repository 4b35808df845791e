"""Minable plans through the command line, with the default settings, each checked by `verify`.

Run it as `python -m benchmarks.minable DATA [NAME ...]`, alone on the machine. DATA holds `minelib/` and `projects/`.
All of it takes about 35 minutes. It exits with 1 if a plan is under its floor or takes too much memory.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import tomlkit

from benchmarks.bounds import on_the_bound
from benchmarks.orebodies import OREBODIES, write_orebody
from benchmarks.schedules import HIGHWALL


class Case(NamedTuple):
    """A case with a floor is run on three seeds. `no_width` is the bound with neither a width nor a sinking rate."""

    seconds: float
    floor: float = 0.0
    gigabytes: float = 2.0
    no_width: float | None = None


CASES = {
    "porphyry": Case(120, 2_070e6, no_width=2_246.05e6),
    "marvin-minable": Case(120, 2_860e6, no_width=3_108.51e6),
    "mclaughlin-minable": Case(300, 1_000e6, 4.0, no_width=1_152.03e6),
    "marvin-2016-exposed": Case(120, no_width=2_997.36e6),
    **dict.fromkeys(OREBODIES, Case(60)),
}


def project_of(name: str, data: Path, folder: Path) -> Path | str:
    """The exposed-ore project takes the pushbacks, width and sinking rate of `marvin-minable`."""
    if name in OREBODIES:
        return write_orebody(folder, name)
    if name == "porphyry":
        return name
    path = data.resolve() / "projects" / f"{name}.toml"
    if name.endswith("minable"):
        return path
    project = tomlkit.parse(path.read_text("utf-8")).unwrap()
    project["model"]["file"] = str(path.parent / project["model"]["file"])
    project["pushbacks"] = {"count": 6, "min_width": 90}
    project["schedule"] |= {"method": "minable", "max_benches": 5}
    (folder / path.name).write_text(tomlkit.dumps(project), "utf-8")
    return folder / path.name


def measure(name: str, project: Path | str, seed: int, out: Path) -> bool:
    """Prints a row, and returns whether it holds its floor."""
    case = CASES[name]
    command = [*HIGHWALL, "schedule", project, "--time-limit", str(case.seconds), "--seed", str(seed), "--out", out]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    memory = os.wait4(process.pid, 0)[2].ru_maxrss / 1e6
    subprocess.run([*HIGHWALL, "verify", project, out], check=True, stdout=subprocess.DEVNULL)
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    found, shapes = summary["schedule"], summary["schedule"]["minability"]
    cells = [
        f"`{name}`",
        seed,
        f"{found['npv'] / 1e6:,.1f} M",
        on_the_bound(found, lambda bound: f"{found['npv'] / bound:.1%}"),
        f"{found['npv'] / case.no_width:.1%}" if case.no_width else "–",
        shapes["pushbacks"],
        f"{shapes['narrow']:.2%}",
        f"{shapes['narrow_by_period']:.2%}",
        f"{summary['seconds']['schedule']:.0f} s",
        f"{memory:.1f} GB",
    ]
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
    return found["npv"] >= case.floor and memory <= case.gigabytes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", default=CASES)
    parser.add_argument("--keep", type=Path, help="a folder for the results, to look at")
    asked = parser.parse_args()
    print("| Input | Seed | NPV | Of its bound | With no width | Pushbacks | Narrow | By period | Time | Memory |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        kept = asked.keep or Path(scratch)
        kept.mkdir(parents=True, exist_ok=True)
        held = [
            measure(each, project_of(each, asked.data, kept), seed, kept / f"{each}-{seed}")
            for each in asked.names
            for seed in range(3 if CASES[each].floor else 1)
        ]
    sys.exit(not all(held))
