"""Highwall beside pymineflow and Polars, in one run. It checks that their answers agree, and prints the manual's table.

Run it as `python -m benchmarks.speed DATA [PART ...]`, alone on a Linux machine, with the extra "bench". DATA holds
MineLib's files in `minelib/`, and project files for MineFlow's three grids in `projects/`.
"""

import itertools
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pymineflow

import engine
from benchmarks.deposit import write_deposit

GRIDS = ("bauxitemed", "cucase", "mclaughlingeo")
COMMAND = (sys.executable, "-m", "viewer.cli")
SLOPE = {"pattern": "minsearch", "slope_deg": 45, "n_benches": 8, "block_size": (1, 1, 1)}
Rows = Iterator[str]


def race(*rivals: Callable[[], Any], rounds: int = 3) -> tuple[list[float], list[Any]]:
    """Each one's best time and its answer. They take turns, so that a busy moment on the machine slows them alike."""
    times, answers = [np.inf] * len(rivals), [None] * len(rivals)
    for _ in range(rounds):
        for place, rival in enumerate(rivals):
            started = time.perf_counter()
            answers[place] = rival()
            times[place] = min(times[place], time.perf_counter() - started)
    return times, answers


def run(*command: object) -> tuple[str, float]:
    """What a command prints, and its peak memory in MB. A small process starts it, since a child inherits the peak."""
    launcher = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    launcher += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    done = subprocess.run([sys.executable, "-Sc", launcher, *map(str, command)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    printed, _, peak = done.stdout.rstrip().rpartition("\n")
    return printed, int(peak) / 1024


def row(work: str, ours: str, peer: str, result: str, target: str, met: bool) -> str:
    return f"| {work} | {ours} | {peer} | {result} | {target} | {'yes' if met else '**no**'} |"


def versus(work: str, ours: float, peer: float, times: float) -> str:
    return row(
        work, f"{ours:.3g} s", f"{peer:.3g} s", f"{peer / ours:.1f}× faster", f"{times:g}×", peer >= times * ours
    )


def our_pit(project: engine.Project) -> tuple[int, int]:
    """Values, slopes and the solve; a copy of the project has none of them worked out."""
    pit = engine.plan(project.with_settings(), "pit").pit
    return round(project.valuation.value[pit].sum()), int(np.count_nonzero(pit))


def grid(data: Path, name: str) -> tuple[engine.Project, np.ndarray]:
    project = engine.load(data / "projects" / f"{name}.toml")
    return project, project.valuation.value.astype(np.int64)


def pits_and_shells(data: Path, name: str) -> Rows:
    (project, values), factors = grid(data, name), [n / 50 for n in range(1, 51)]
    shape = project.model.grid.shape
    table = dict(zip(("IX", "IY", "IZ"), project.model.grid.indices(project.model.cells).T, strict=True))
    # In fiftieths, so that no value is rounded at any factor and the two must agree to the block.
    table["VALUE"] = 50 * values
    (pit, peer), (ours, theirs) = race(
        lambda: our_pit(project), lambda: pymineflow.Pit(*shape, values, **SLOPE).solve()
    )
    assert ours == theirs[1:3], (ours, theirs)
    yield versus(f"Ultimate pit, {name}", pit, peer, 3)
    (given, chosen, peer), (ours, _, theirs) = race(
        lambda: engine.plan(project.with_settings(shells={"factors": factors}), "shells").shells,
        lambda: engine.plan(project.with_settings(shells={"count": 50}), "shells").shells,
        lambda: pymineflow.nested_pits(table, block_size=(1, 1, 1), slopes=45, n_benches=8, factors=factors),
        rounds=2,
    )
    assert np.array_equal(np.rint(50 * np.nan_to_num(ours.levels())), theirs.pit_number())
    yield versus(f"50 shells at given factors, {name}", given, peer, 10)
    yield versus("… at factors of its own choice", chosen, peer, 10)
    ratios = f"{given / pit:.1f}× and {chosen / pit:.1f}×"
    yield row("… each against our one pit", "", "", ratios, "at most 3×", max(given, chosen) <= 3 * pit)


def pits(data: Path, _: Path) -> Rows:
    for name in GRIDS:
        yield from pits_and_shells(data, name)


def explicit_arcs(path: Path) -> str:
    project = engine.load(path)
    values, arcs = np.rint(1000 * project.valuation.value).astype(np.int64), project.arcs
    assert arcs is not None
    times, (ours, theirs) = race(
        lambda: our_pit(project),
        lambda: pymineflow.ExplicitPit.from_csr(arcs.starts, arcs.heads, values).solve(),
        rounds=9,
    )
    assert ours[1] == theirs[2] and abs(ours[0] - theirs[1] / 1000) < 2, (ours, theirs)
    return versus(f"Explicit arcs, {path.stem}", *times, 1)


def slopes(data: Path, _: Path) -> Rows:
    """The two choose their offsets by different rules, so here their values need agree only to 1%."""
    yield from (explicit_arcs(data / "minelib" / f"{name}.upit") for name in ("kd", "marvin"))
    project, values = grid(data, "bauxitemed")
    shape, sectors = project.model.grid.shape, [(0, 40), (90, 45), (180, 50), (270, 45)]
    zone = (project.model.grid.levels(project.model.cells) >= shape[2] // 2).astype(np.int32)
    zoned = {"zone": "zone", "zones": {"0": 50, "1": 40}}
    cases: dict[str, Any] = {
        "azimuth": ({"angle": list(map(list, sectors))}, {"sectors": sectors}),
        "zone": (zoned, {"domains": zone, "domain_slopes": [[(0, 50)], [(0, 40)]]}),
    }
    for name, (settings, options) in cases.items():
        tables = {"model": {"shape": list(shape)}, "slopes": settings | {"benches": 8}, "economics": {"value": "value"}}
        sloped = engine.load(pl.DataFrame({"value": values, "zone": zone}), **tables)
        options = SLOPE | {"slope_deg": None} | options
        times, (ours, theirs) = race(
            lambda p=sloped: our_pit(p), lambda o=options: pymineflow.Pit(*shape, values, **o).solve()
        )
        assert abs(ours[0] / theirs[1] - 1) < 0.01, (ours, theirs)
        yield versus(f"Slopes by {name}, bauxitemed", *times, 1)


def against_script(project: Path, read: str, rounds: int) -> tuple[list[float], list[float]]:
    shape = engine.load(project).model.grid.shape
    script = f"import numpy as np, pymineflow; print(list(pymineflow.Pit(*{shape}, {read}, **{SLOPE}).solve()[1:3]))"
    times, ((ours, memory), (theirs, peer_memory)) = race(
        lambda: run(*COMMAND, "pit", project, "--json"), lambda: run(sys.executable, "-c", script), rounds=rounds
    )
    pit = json.loads(ours)["pit"]
    assert [pit["value"], pit["blocks"]] == json.loads(theirs), (pit, theirs)
    return times, [memory, peer_memory]


def command(data: Path, _: Path) -> Rows:
    read = f"np.loadtxt({str(data / 'grids' / 'cucase.dat.gz')!r}, dtype=np.int64)"
    yield versus("The whole `highwall pit`, cucase", *against_script(data / "projects" / "cucase.toml", read, 5)[0], 1)


def large(_: Path, scratch: Path) -> Rows:
    project = write_deposit(scratch, (400, 400, 100), bare=True)
    times, (memory, peer) = against_script(project, f"np.load({str(scratch / 'values.npy')!r})", 1)
    yield versus("The whole `highwall pit`, 16 million blocks", *times, 2)
    yield row(
        "… its memory", f"{memory:,.0f} MB", f"{peer:,.0f} MB", f"{memory / peer:.0%}", "under 50%", 2 * memory < peer
    )


def scaling(_: Path, scratch: Path) -> Rows:
    """Blocks are added in two ways: by mining a wider deposit, and by dividing the same one more finely."""
    found = {}
    for name, shape in ("small", (116, 116, 37)), ("wider", (367, 367, 37)), ("finer", (250, 250, 80)):
        project = write_deposit(scratch, shape)
        found[name] = json.loads(run(sys.executable, "-m", "benchmarks.stages", project)[0])
    for name, stage in itertools.product(("wider", "finer"), found["small"]):
        (small, little), (seconds, memory) = found["small"][stage], found[name][stage]
        ours, ratios = f"{seconds:.3g} s, {memory:,.0f} MB", (seconds / small, memory / little)
        result = "{:.1f}× the time, {:.1f}× the memory".format(*ratios)
        yield row(
            f"5 million blocks against 0.5, {name}: {stage}",
            ours,
            "",
            result,
            "15×, 12×",
            ratios[0] <= 15 and ratios[1] <= 12,
        )
    (ours, peer), (loaded, frame) = race(lambda: engine.load(project), lambda: pl.read_csv(scratch / "model.csv"))
    assert np.array_equal(loaded.model.table.numbers("cu"), frame["cu"].to_numpy())
    allowed = 2 * peer + 1
    yield row(
        "A CSV of 5 million rows, against Polars",
        f"{ours:.3g} s",
        f"{peer:.3g} s",
        "",
        f"{allowed:.3g} s",
        ours <= allowed,
    )


def page(_: Path, scratch: Path) -> Rows:
    from benchmarks.page import first_picture, redraws

    for work, seconds, target in (
        ("`highwall --help`", race(lambda: subprocess.run([*COMMAND, "--help"], capture_output=True))[0][0], 0.3),
        ("Launch to first picture", min(first_picture() for _ in range(3)), 8),
        *redraws(write_deposit(scratch, (160, 160, 40))),
    ):
        yield row(work, f"{seconds:.2g} s", "", "", f"{target:g} s" if target else "", not target or seconds <= target)


PARTS = {part.__name__: part for part in (pits, slopes, command, large, scaling, page)}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= PARTS.keys():
        sys.exit(f"{__doc__}\nThe parts are: {', '.join(PARTS)}.")
    engine.plan(engine.load("gold"), "pushbacks")  # Compile, if that has never been done.
    print("| Work | Highwall | Peer | Result | Target | Met |\n|---|--:|--:|--:|--:|---|")
    for chosen_part in sys.argv[2:] or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for line in PARTS[chosen_part](Path(sys.argv[1]).resolve(), Path(folder)):
                print(line, flush=True)
