"""The time and memory that a terrain of up to two million triangles takes to read, beside a peer.

Run it as `python -m benchmarks.terrain`, alone on the machine. Give formats, such as `obj dxf`, to run only those.
Each reading has a process of its own. Highwall's includes its checks and laying the surface over 40,000 columns.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import polars as pl

from engine.arrays import Floats, Ints
from engine.model.grid import Grid
from engine.model.settings import ModelSettings
from engine.model.surfaces import grid_quads, split_quads
from engine.readers.surfaces import read_terrain

SIDES = (251, 501, 1001)
"""Points along each side, for 125,000, 500,000 and two million triangles."""

WIDTH, EAST, NORTH = 2000, 477_000, 6_771_000
GRID = Grid((200, 200, 30), (10, 10, 10), (EAST, NORTH, 200))
_MOST_FOR_EZDXF = 125_000
"""It takes minutes and gigabytes for the larger files."""


def hills(side: int) -> tuple[Floats, Ints]:
    x, y = np.meshgrid(np.linspace(0, WIDTH, side), np.linspace(0, WIDTH, side))
    points = np.stack([EAST + x, NORTH + y, 400 + 40 * np.sin(x / 170) * np.cos(y / 230)], axis=-1).reshape(-1, 3)
    return points.round(3), np.ascontiguousarray(split_quads(grid_quads(side, side)))


def write_text(path: Path, parts: Iterable[str | tuple[str, np.ndarray]]) -> None:
    """A part is plain text, or a pattern to fill from each row of an array."""
    with path.open("wb") as file:
        for part in parts:
            if isinstance(part, str):
                file.write(part.encode())
                continue
            pattern, rows = part
            for frame in pl.from_numpy(rows, orient="row").iter_slices(100_000):
                lines = frame.select(pl.format(pattern, *frame.columns))
                lines.write_csv(file, include_header=False, quote_style="never")
                file.flush()


def write_obj(path: Path, points: Floats, corners: Ints) -> None:
    write_text(path, [("v {} {} {}", points), ("f {} {} {}", corners + 1)])


def write_dxf(path: Path, points: Floats, corners: Ints) -> None:
    tags = "".join(f"\n {axis}{corner}\n{{}}" for corner in range(4) for axis in (1, 2, 3))
    faces = ("  0\n3DFACE\n  8\nTOPO" + tags, points[corners[:, [0, 1, 2, 2]]].reshape(-1, 12))
    write_text(path, ["  0\nSECTION\n  2\nENTITIES\n", faces, "  0\nENDSEC\n  0\nEOF\n"])


def write_dtm(path: Path, points: Floats, corners: Ints) -> None:
    end, strings = "0, 0, 0, 0, END\n", path.with_suffix(".str")
    write_text(strings, ["hills,,,\n0, 0, 0, 0, 0, 0, 0\n", ("1, {}, {}, {},", points[:, [1, 0, 2]]), end])
    triangles = ("{}, {}, {}, {}, 0, 0, 0,", np.column_stack([np.arange(len(corners)), corners]) + 1)
    write_text(path, [f"{strings.name},\n{end}OBJECT, 1,\nTRISOLATION, 1,\n", triangles, "END\n"])


def write_text_stl(path: Path, points: Floats, corners: Ints) -> None:
    facet = "facet normal 0 0 1\nouter loop\n" + "vertex {} {} {}\n" * 3 + "endloop\nendfacet"
    write_text(path, ["solid hills\n", (facet, points[corners].reshape(-1, 9)), "endsolid hills\n"])


def write_binary(path: Path, points: Floats, corners: Ints) -> None:
    import trimesh

    trimesh.Trimesh(points, corners, process=False).export(path)


def write_points(path: Path, points: Floats, _: Ints) -> None:
    write_text(path, ["x,y,z\n", ("{},{},{}", points)])


def with_vtk(path: Path) -> object:
    import pyvista

    return pyvista.read(path)


def with_ezdxf(path: Path) -> object:
    import ezdxf

    return [face.wcs_vertices() for face in ezdxf.readfile(path).modelspace()]


def with_pandas(path: Path) -> object:
    import pandas as pd

    points = pd.read_csv(path.with_suffix(".str"), skiprows=2, header=None, usecols=[1, 2, 3])
    return points, pd.read_csv(path, skiprows=4, nrows=2 * (round(len(points) ** 0.5) - 1) ** 2, header=None)


def with_scipy(path: Path) -> object:
    from scipy.spatial import Delaunay

    return Delaunay(np.loadtxt(path, delimiter=",", skiprows=1)[:, :2] - (EAST, NORTH))


def with_highwall(path: Path) -> object:
    heights = read_terrain(path, ModelSettings(file=""), GRID).over(GRID)
    assert abs(heights.mean() - 20) < 0.5
    return heights


FORMATS: dict[str, tuple[str, Callable[[Path, Floats, Ints], None], Callable[[Path], object]]] = {
    "dxf": ("DXF faces", write_dxf, with_ezdxf),
    "dtm": ("Surpac DTM, text", write_dtm, with_pandas),
    "obj": ("OBJ", write_obj, with_vtk),
    "stl": ("STL, binary", write_binary, with_vtk),
    "text.stl": ("STL, text", write_text_stl, with_vtk),
    "ply": ("PLY, binary", write_binary, with_vtk),
    "csv": ("Points", write_points, with_scipy),
}


def peak_megabytes() -> float:
    """Linux hands a parent's peak down to its child in `getrusage`, so its own record is asked for first."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure_here(reader: str, warm_up: str, path: str) -> None:
    """A tiny file is read first, so that imports and compiling are not counted."""
    read = globals()[reader]
    read(Path(warm_up))
    before, started = peak_megabytes(), time.perf_counter()
    read(Path(path))
    print(json.dumps([time.perf_counter() - started, peak_megabytes() - before]))


def measure(read: Callable[[Path], object], warm_up: Path, path: Path) -> tuple[float, float]:
    command = [sys.executable, "-m", "benchmarks.terrain", "--measure", read.__name__, str(warm_up), str(path)]
    seconds, megabytes = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return seconds, megabytes


def main(suffixes: Iterable[str]) -> None:
    print("| Format | Triangles | File | Highwall | Its memory | Peer | Its time | Its memory | Time over peer's |")
    print("|---|--:|--:|--:|--:|---|--:|--:|--:|")
    for suffix in suffixes:
        title, write, peer = FORMATS[suffix]
        with tempfile.TemporaryDirectory() as folder:
            warm_up, path = Path(folder, f"tiny.{suffix}"), Path(folder, f"hills.{suffix}")
            write(warm_up, *hills(41))
            for side in SIDES:
                points, corners = hills(side)
                write(path, points, corners)
                size = sum(file.stat().st_size for file in Path(folder).glob("hills.*")) / 1e6
                seconds, megabytes = measure(with_highwall, warm_up, path)
                row = f"| {title} | {len(corners):,} | {size:,.0f} MB | {seconds:.2f} s | {megabytes:,.0f} MB |"
                if peer is with_ezdxf and len(corners) > _MOST_FOR_EZDXF:
                    print(row, "| | | |", flush=True)
                    continue
                its_seconds, its_megabytes = measure(peer, warm_up, path)
                peers = f"{peer.__name__.removeprefix('with_')} | {its_seconds:.2f} s | {its_megabytes:,.0f} MB"
                print(row, f"{peers} | {seconds / its_seconds:.2f} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure_here(*sys.argv[2:])
    else:
        main(sys.argv[1:] or FORMATS)
