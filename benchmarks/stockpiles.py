"""What one stockpile gains, through the command line, with each result checked by `verify`.

Run it as `python -m benchmarks.stockpiles DATA [NAME ...]`, alone on the machine. DATA holds `minelib/` and
`projects/`. All of it takes about 38 minutes.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.bounds import on_the_bound
from benchmarks.minable import CASES, project_of
from benchmarks.schedules import HIGHWALL

NAMES = ("porphyry", "marvin-minable", "mclaughlin-minable")
PILE = ("--set", "stockpiles.low.process=mill", "--set", "stockpiles.low.rehandling_cost=0.8")
METHODS = {
    "optimise": ("--set", "schedule.method=optimise", "--set", "pushbacks.min_width=0"),
    "minable": (),
}
"""Under method optimise, a width would hold the schedule and its bound inside the widened pit."""


def scheduled(project: Path | str, seconds: float, settings: tuple[str, ...], out: Path) -> dict[str, Any]:
    command = [*HIGHWALL, "schedule", project, "--time-limit", str(seconds), *settings, "--out", out]
    subprocess.run(command, check=True, capture_output=True)
    subprocess.run([*HIGHWALL, "verify", project, out, *settings], check=True, capture_output=True)
    return json.loads((out / "summary.json").read_text("utf-8"))["schedule"]


def measure(name: str, method: str, data: Path, folder: Path) -> None:
    project, seconds = project_of(name, data, folder), CASES[name].seconds
    without = scheduled(project, seconds, METHODS[method], folder / f"{name}-{method}")
    found = scheduled(project, seconds, METHODS[method] + PILE, folder / f"{name}-{method}-pile")
    piled, reclaimed = (
        sum(row["stockpiles"]["low"][key] for row in found["periods"]) for key in ("added", "reclaimed")
    )
    cells = [
        f"`{name}`",
        f"`{method}`",
        f"{without['npv'] / 1e6:,.1f} M",
        f"{found['npv'] / 1e6:,.1f} M",
        f"{found['npv'] / without['npv'] - 1:.2%}",
        on_the_bound(found, lambda bound: f"{1 - found['npv'] / bound:.2%}"),
        f"{piled / 1e6:.1f} M",
        f"{reclaimed / 1e6:.1f} M",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("--keep", type=Path, help="a folder for the results, to look at")
    asked = parser.parse_args()
    print("| Input | Method | With no pile | With a pile | Gain | Gap | Piled | Reclaimed |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        kept = asked.keep or Path(scratch)
        kept.mkdir(parents=True, exist_ok=True)
        for each in asked.names:
            for each_method in METHODS:
                measure(each, each_method, asked.data, kept)
