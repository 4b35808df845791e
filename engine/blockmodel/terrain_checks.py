"""What a planner should be told about a terrain or a boundary, once it is laid over the model."""

import re
from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.model.crs import same_crs
from engine.model.grid import Grid
from engine.model.settings import ModelSettings
from engine.model.terrain import Terrain


def other_crs(source: str, crs: str | None, settings: ModelSettings) -> Iterator[str]:
    if crs and settings.crs and not same_crs(crs, settings.crs):
        title = re.search(r'"([^"]+)"', crs)
        yield (
            f"{source} is in another coordinate system, {title[1] if title else crs[:60]}, than the model's "
            f"{settings.crs[:60]}. It is used as it is, so reproject it first."
        )


def misses_model(source: str, points: Floats, grid: Grid, result: str) -> str:
    x, y = (points.min(axis=0) + points.max(axis=0)) / 2
    east, north, _ = grid.to_world(grid.extent / 2)
    warning = (
        f"{source} misses the model, so {result}: it lies around E {x:,.0f} N {y:,.0f}, and the model around "
        f"E {east:,.0f} N {north:,.0f}."
    )
    if (np.abs(points) <= 180).all() and abs(north) > 999:
        warning += " Its coordinates look like degrees, so reproject it."
    return warning


def terrain_cover(terrain: Terrain, heights: Floats, grid: Grid, unit: str) -> Iterator[str]:
    source = terrain.source
    known = np.isfinite(heights[..., 0])
    if not known.any():
        yield misses_model(source, terrain.surface.outline, grid, "it cuts nothing")
    elif not known.all():
        yield f"{source} misses {np.count_nonzero(~known):,} of the model's {known.size:,} columns, which stay uncut."
    if known.any() and (excess := np.nanmax(heights) - grid.shape[2]) > 1:
        yield (
            f"{source} rises up to {excess * grid.block_size[2]:,.0f} {unit} above the model's top, and the rock "
            'between is not counted. Set absent = "waste" under [model] to add it.'
        )
