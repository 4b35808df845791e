"""Generated deposits whose shapes are hard on a minable plan in different ways."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl
import tomlkit
from scipy import ndimage

from engine.arrays import Floats
from engine.model.grid import Grid

Shape = Callable[[Floats, Floats, Floats], Floats]
"""The mean copper grade at an easting, a northing and a depth, each as a fraction of the model."""


def _vein(east: Floats, north: Floats, depth: Floats) -> Floats:
    across = east - 0.42 - 0.12 * depth - 0.1 * (north - 0.5)
    return 3.5 * np.exp(-((across / 0.03) ** 2) - ((north - 0.5) / 0.33) ** 4)


def _seam(east: Floats, north: Floats, depth: Floats) -> Floats:
    within = np.exp(-(((east - 0.5) / 0.36) ** 6) - ((north - 0.5) / 0.38) ** 6)
    return (0.9 + 0.9 * north) * within * np.exp(-(((depth - 0.3 - 0.12 * east) / 0.07) ** 2))


def _two_bodies(east: Floats, north: Floats, depth: Floats) -> Floats:
    def body(x: float, y: float, z: float, radius: float) -> Floats:
        return np.exp(-(((east - x) ** 2 + (north - y) ** 2 + ((depth - z) / 2.5) ** 2) / radius**2))

    return 1.9 * body(0.3, 0.3, 0.45, 0.12) + 2.6 * body(0.76, 0.76, 0.3, 0.08)


OREBODIES: dict[str, Shape] = {"steep-vein": _vein, "flat-seam": _seam, "two-bodies": _two_bodies}


def write_orebody(folder: Path, name: str, side: int = 60, rotation: float = 0.0) -> Path:
    """A project on `side` by `side` blocks of 20 m, under a gentle hill. The mill takes its ore in about 8 periods."""
    grid = Grid((side, side, side * 2 // 5), (20, 20, 12), (5000, 8000, 300), rotation)
    cells = np.arange(grid.cell_count)
    east, north, height = ((grid.indices(cells) + 0.5) / grid.shape).T
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=grid.array_shape), 1).ravel()
    copper = OREBODIES[name](east, north, 1 - height) * np.exp(0.35 * noise / noise.std())
    is_rock = height < 1 - 0.06 * (1 + np.sin(4 * east + 2 * north))
    x, y, z = grid.centres(cells).T
    blocks = pl.DataFrame({"x": x, "y": y, "z": z, "cu": copper}).filter(is_rock)
    blocks.write_csv(folder / f"{name}.csv", float_precision=3)

    mill = round(float((copper[is_rock] > 0.3).sum() * 20 * 20 * 12 * 2.7 / 8), -4)
    project = {
        "format": 1,
        "model": {"file": f"{name}.csv", "density": 2.7},
        "slopes": {"angle": 45},
        "economics": {"mining_cost": 2.5},
        "products": {"cu": {"column": "cu", "unit": "%", "price": 6000, "per": "t"}},
        "processes": {"mill": {"cost": 12, "recovery": {"cu": 0.88}, "capacity": mill}},
        "pushbacks": {"count": 6, "min_width": 60},
        "schedule": {
            "method": "minable",
            "max_benches": max(side // 8, 3),
            "periods": 10,
            "discount_rate": 0.1,
            "mining_capacity": 5 * mill,
        },
    }
    (folder / f"{name}.toml").write_text(tomlkit.dumps(project), "utf-8")
    return folder / f"{name}.toml"
