"""One synthetic copper deposit, at any number of blocks."""

from pathlib import Path

import numpy as np
import polars as pl
import tomlkit
from scipy.ndimage import gaussian_filter, zoom


def write_deposit(folder: Path, shape: tuple[int, int, int], *, bare: bool = False) -> Path:
    """A CSV of centres and grades with its project file; or a `bare` list of whole values, also as `values.npy`."""
    random = np.random.default_rng(0)
    pattern = gaussian_filter(random.normal(size=(20, 60, 60)), 1.5)
    pattern = zoom((pattern / pattern.std()).astype(np.float32), np.divide(shape[::-1], pattern.shape), order=1)
    z, y, x = np.ogrid[0 : 1 : shape[2] * 1j, -1 : 1 : shape[1] * 1j, -1 : 1 : shape[0] * 1j]
    body = np.exp(-(x**2 + 1.6 * y**2) / 0.08 - (z - 0.45) ** 2 / 0.06)
    cu = (
        (0.9 * body * np.exp(0.45 * pattern + 0.25 * random.standard_normal(pattern.shape, np.float32)))
        .round(3)
        .ravel()
    )
    tables: dict[str, object] = {"format": 1, "slopes": {"angle": 45, "benches": 8}}
    if bare:
        values = np.rint(100 * (np.maximum(54 * cu - 9, 0) - 2.5)).astype(np.int64)
        np.save(folder / "values.npy", values)
        pl.DataFrame({"value": values}).write_parquet(folder / "values.parquet")
        tables |= {"model": {"file": "values.parquet", "shape": list(shape)}, "economics": {"value": "value"}}
    else:
        centres = 10 * np.indices(shape[::-1], np.int32).reshape(3, -1)[::-1] + [[412_005], [7_315_005], [1205]]
        density = (2.6 + cu / 20).round(2)
        rock = pl.Series(["waste", "ore"]).gather((cu > 0.2).astype(int))
        pl.DataFrame({**dict(zip("xyz", centres, strict=True)), "density": density, "cu": cu, "rock": rock}).write_csv(
            folder / "model.csv"
        )
        tables |= {
            "model": {"file": "model.csv"},
            "economics": {"mining_cost": 2.5},
            "products": {"cu": {"column": "cu", "unit": "%", "price": 6000, "per": "t"}},
            "processes": {"mill": {"cost": 9, "recovery": {"cu": 0.9}}},
        }
    (folder / "project.toml").write_text(tomlkit.dumps(tables))
    return folder / "project.toml"
