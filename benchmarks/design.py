"""Final pits designed through the command line, against their shells, with each DXF read back by GDAL.

Run it as `python -m benchmarks.design DATA`, alone on the machine, with the extra `test`. DATA holds `minelib/` and
`projects/`. `--pictures FOLDER` keeps each plan and a view in 3D, and `--odd N` also designs N seeded odd pits.
It ends with status 1 if a design is not sound, or misses a floor.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import matplotlib.tri
import numpy as np
import pyogrio.raw
import shapely

import engine
from benchmarks.schedules import HIGHWALL
from tests.odd_pits import odd_project


@dataclass(frozen=True)
class Case:
    bench_height: float
    face_angle: float
    berm: float
    ramp_width: float
    has_floors: bool = False
    """At least 98% of the shell's value, ore within 3% and waste within 5%, in under 20 s and 1 GB."""


CASES = {
    "porphyry": Case(15, 70, 8, 30, has_floors=True),
    "marvin-minelib": Case(15, 75, 7, 30, has_floors=True),
    "mclaughlin": Case(40, 70, 20, 80),
    "gold": Case(10, 70, 5, 18),
}
POINTS_A_SIDE = 8


def timed(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak memory in GB."""
    started = time.perf_counter()
    process = subprocess.Popen([*HIGHWALL, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    memory = os.wait4(process.pid, 0)[2].ru_maxrss / 1e6
    return time.perf_counter() - started, memory


def tonnes_above(dxf: Path, project: engine.Project) -> float:
    """By GDAL's reader and Matplotlib's interpolation, at a lattice of points in each column."""
    _, _, shapes, _ = pyogrio.raw.read(dxf, where="Layer = 'DESIGN_SURFACE'")
    corners = shapely.get_coordinates(shapely.from_wkb(shapes), include_z=True).reshape(-1, 4, 3)[:, :3]
    grid, model = project.model.grid, project.model
    points, triangles = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    x, y, z = (grid.to_local(points) / grid.block_size).T
    surface = matplotlib.tri.LinearTriInterpolator(matplotlib.tri.Triangulation(x, y, triangles.reshape(-1, 3)), z)
    ix, iy, iz = grid.indices(model.cells).T
    rows, columns = np.indices(grid.array_shape[1:])
    share = np.zeros(len(model))
    for east, north in (np.indices((POINTS_A_SIDE, POINTS_A_SIDE)).reshape(2, -1).T + 0.5) / POINTS_A_SIDE:
        heights = surface(columns + east, rows + north).filled(np.inf)
        share += np.clip(iz + 1 - heights[iy, ix], 0, 1) / POINTS_A_SIDE**2
    return float(share @ model.tonnes)


def measure(name: str, data: Path, folder: Path, pictures: Path | None) -> bool:
    case, out = CASES[name], folder / name
    source = data / "projects" / f"{name}.toml" if name not in ("porphyry", "gold") else name
    keys = ("bench_height", "face_angle", "berm", "ramp_width")
    settings = [word for key in keys for word in ("--set", f"design.{key}={getattr(case, key)}")]
    timed("pushbacks", source)  # The kernels are compiled once.
    shell_seconds, _ = timed("pushbacks", source)
    seconds, memory = timed("design", source, *settings, "--out", out)
    row = json.loads((out / "summary.json").read_text("utf-8"))["design"][-1]
    timed("export", out, folder / f"{name}.dxf", "--design")
    read_back = tonnes_above(folder / f"{name}.dxf", engine.open_result(out).project) / row["tonnes"] - 1
    if pictures:
        timed("export", out, pictures / f"{name}-plan.png", "--design")
        timed("export", out, pictures / f"{name}-3d.png", "--design", "--view", "ground")

    value, ore = row["value"] / row["shell_value"], row["ore_tonnes"] / row["shell_ore_tonnes"] - 1
    waste = (row["tonnes"] - row["ore_tonnes"]) / (row["shell_tonnes"] - row["shell_ore_tonnes"]) - 1
    sound = "Yes" if row["sound"] else "NO"
    print(
        f"| `{name}` | {value:.1%} | {ore:+.1%} | {waste:+.1%} | {row['ramp_length']:,.0f} | {sound} | "
        f"{read_back:+.3%} | {seconds:.0f} s, {seconds / shell_seconds:.1f} × | {memory:.2f} GB |",
        flush=True,
    )
    meets_floors = value >= 0.98 and abs(ore) <= 0.03 and abs(waste) <= 0.05 and seconds < 20 and memory < 1
    return bool(row["sound"] and abs(read_back) < 0.001 and (meets_floors or not case.has_floors))


def odd_pits(count: int, folder: Path) -> bool:
    outcomes: Counter[str] = Counter()
    for seed in range(count):
        try:
            check = engine.design_pit(odd_project(seed, folder)).design_results[-1].check
        except (engine.NoPlanError, engine.InputError) as error:
            outcomes["refused"] += 1
            print(f"Seed {seed}: {error}", flush=True)
            continue
        outcomes["sound" if check.is_sound else "not sound"] += 1
        if not check.is_sound:
            print(f"Seed {seed}: {check.faults[0]}", flush=True)
    print(f"Of {count} odd pits: {', '.join(f'{number} {outcome}' for outcome, number in outcomes.items())}.")
    return not outcomes["not sound"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--pictures", type=Path)
    parser.add_argument("--odd", type=int, default=0)
    arguments = parser.parse_args()
    print("| Input | Value | Ore | Waste | Road | Sound | DXF's tonnes | Time | Memory |")
    print("|---|--:|--:|--:|--:|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        passed = [measure(name, arguments.data, Path(folder), arguments.pictures) for name in CASES]
        if arguments.odd:
            passed.append(odd_pits(arguments.odd, Path(folder)))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
