"""The optimiser against published schedules and bounds, through the command line, each checked by `verify`.

Run it as `python -m benchmarks.schedules DATA [NAME ...]`, alone on the machine. DATA holds `minelib/` and
`projects/`. All of it takes about half an hour.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.bounds import on_the_bound

# The input, its published LP bound, and the best published NPV. MineLib's are from Espinoza, Goycoolea, Moreno and
# Newman (2013) and later work on it; the projects' NPVs are from Saavedra-Rosas, Jélvez, Amaya and Morales (2016).
CASES = {
    "newman1.cpit": (24_486_184, 24_176_865),
    "newman1.pcpsp": (24_486_549, 24_176_865),
    "kd.cpit": (409_511_619, 409_106_632),
    "kd.pcpsp": (410_891_003, 409_106_632),
    "marvin.cpit": (863_934_505, 858_409_310),
    "marvin.pcpsp": (911_704_665, 898_875_170),
    "newman1-2016.toml": (22_672_731, 22_258_930),
    "newman1-2016-exposed.toml": (21_808_733, 21_290_026),
    "marvin-2016.toml": (3_108_500_000, 3_047_498_282),
    "marvin-2016-exposed.toml": (2_997_360_000, 2_885_928_658),
    "mclaughlin.toml": (None, None),
}
HIGHWALL = [sys.executable, "-m", "viewer.cli"]


def measure(data: Path, name: str, seconds: float) -> str:
    path = data / ("projects" if name.endswith(".toml") else "minelib") / name
    with tempfile.TemporaryDirectory() as out:
        command = [*HIGHWALL, "schedule", path, "--time-limit", str(seconds), "--out", out]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        memory = os.wait4(process.pid, 0)[2].ru_maxrss / 1e6
        subprocess.run([*HIGHWALL, "verify", path, out], check=True, stdout=subprocess.DEVNULL)
        summary = json.loads(Path(out, "summary.json").read_text())
    return row(name, summary, memory)


def row(name: str, summary: dict[str, Any], gigabytes: float) -> str:
    """The reference is a converged bound on the whole model, so no other is held against it."""
    found, (reference, record) = summary["schedule"], CASES[name]
    is_comparable = found["bound_converged"] and found["bound_covers"] == "schedule"
    cells = [
        f"`{name}`",
        f"{found['npv']:,.0f}",
        on_the_bound(found, lambda bound: f"{bound:,.0f}"),
        "–" if found["gap"] is None else f"{found['gap']:.2%}",
        f"{found['npv'] / record:.3%}" if record else "–",
        f"{found['bound'] / reference - 1:+.0e}" if reference and is_comparable else "–",
        f"{summary['seconds']['schedule']:.0f} s",
        f"{gigabytes:.1f} GB",
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", default=CASES)
    parser.add_argument("--time-limit", type=float, help="120 s by default, and 300 s for McLaughlin")
    asked = parser.parse_args()
    print("| Input | NPV | Bound | Gap | Of the best published | Bound against the reference | Time | Memory |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for case in asked.names:
        print(measure(asked.data, case, asked.time_limit or (120 if CASES[case][0] else 300)), flush=True)
