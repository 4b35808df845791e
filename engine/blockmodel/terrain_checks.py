"""What a planner should be told about a terrain or a boundary, once it is laid over the model."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.model.blocks import BlockModel
from engine.model.crs import same_crs
from engine.model.grid import Grid
from engine.model.remarks import Remark, counted, notes_among, place
from engine.model.settings import ModelSettings
from engine.model.terrain import Heights, Terrain, grid_corners, share_spanned
from engine.model.units import METRES

_FOOT = METRES["ft"]
_UNIT_SLIPS = {
    _FOOT: "feet and the model's in metres",
    round(1 / _FOOT, 5): "metres and the model's in feet",
    0.01: "centimetres and the model's in metres",
    0.001: "millimetres and the model's in metres",
}
_MOST_OF_A_BOX = 0.75
_MOST_OF_A_TRIMMED_MODEL = 1 / 3
"""The share that a terrain may remove without a warning: of a model with air in it, and of one cut to its ground."""

_THICKEST_COVER = 500
_LEAST_SPIKE = 50
"""In the length unit."""

_SHEER = np.tan(np.radians(75))
_IF_FALSE = "It is used as it is. If that height is false, or is a code for no data, take it out of the file."


def with_notes(model: BlockModel, remarks: Iterable[Remark]) -> BlockModel:
    """With those of the remarks that are no warnings among its assumptions, whose last stays the one on mass."""
    notes = [note for note in notes_among(remarks) if note not in model.assumptions]
    return replace(model, assumptions=(*model.assumptions[:-1], *notes, *model.assumptions[-1:]))


def other_crs(source: str, crs: str | None, settings: ModelSettings) -> Iterator[str]:
    if crs and settings.crs and not same_crs(crs, settings.crs):
        title = re.search(r'"([^"]+)"', crs)
        yield (
            f"{source} is in another coordinate system, {title[1] if title else crs[:60]}, than the model's "
            f"{settings.crs[:60]}. It is used as it is, so reproject it first."
        )


def misses_model(source: str, points: Floats, grid: Grid, result: str) -> str:
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    centre = grid.to_world(grid.extent / 2)
    if (points.min(axis=0) < centre[:2]).all() and (centre[:2] < points.max(axis=0)).all():
        return (
            f"{source} reaches around the model but covers none of its columns, so {result}. Check that the right "
            "file and layers are chosen."
        )
    warning = (
        f"{source} misses the model, so {result}: it lies around {place(middle)}, and the model around {place(centre)}."
    )
    if (np.abs(points) <= 180).all() and abs(centre[1]) > 999:
        return warning + " Its coordinates look like degrees, so reproject it."
    return warning + _better_placing(points, grid)


def _better_placing(points: Floats, grid: Grid) -> str:
    """A sentence on the slip that would explain why these points do not lie over the model, if one does."""
    corners = grid_corners(grid)
    low, high = corners.min(axis=0), corners.max(axis=0)

    def overlap(bounds: Floats) -> float:
        """Of the two rectangles, as a share of the larger."""
        shared = np.maximum(np.minimum(bounds[1], high) - np.maximum(bounds[0], low), 0).prod()
        return float(shared / max(np.ptp(bounds, axis=0).prod(), (high - low).prod()))

    bounds = np.array([points.min(axis=0), points.max(axis=0)])
    swapped = "Its eastings and northings look swapped: name a table's columns in a header, or export it again"
    slips = {
        swapped: bounds[:, ::-1],
        "Its coordinates look like feet, and the model's like metres: export it in metres": bounds * _FOOT,
        "Its coordinates look like metres, and the model's like feet: export it in feet": bounds / _FOOT,
        "Its coordinates look like millimetres: export it in metres": bounds / 1000,
    }
    likeliest = max(slips, key=lambda slip: overlap(slips[slip]))
    has_moved_off = overlap(bounds) == 0 or likeliest == swapped  # A small survey is no sign of a unit.
    return f" {likeliest}." if has_moved_off and overlap(slips[likeliest]) > 1.5 * overlap(bounds) else ""


def terrain_cover(terrain: Terrain, heights: Floats, grid: Grid) -> Iterator[str]:
    source, outline = terrain.source, terrain.surface.outline
    known = np.isfinite(heights[..., 0])
    if not known.any() and isinstance(terrain.surface, Heights) and share_spanned(grid, outline) > 0:
        yield f"{source} has no heights over the model, so it cuts nothing. Give a raster that has some there."
    elif not known.any():
        yield misses_model(source, outline, grid, "it cuts nothing")
    elif not known.all():
        missed = f"{np.count_nonzero(~known):,} of the model's {known.size:,} columns"
        yield f"{source} misses {missed}, which stay uncut.{_better_placing(outline, grid)}"


def terrain_level(
    source: str, heights: Floats, grid: Grid, removed: float, *, is_trimmed: bool, settings: ModelSettings
) -> Iterator[str]:
    """Holds the terrain's heights against the model's own grid. It has `removed` this share of the rock."""
    if np.isnan(heights).all():
        return
    unit, height = settings.length_unit, grid.extent[2]
    low, high = np.array([np.nanmin(heights), np.nanmax(heights)]) * grid.block_size[2]
    cover = low - height
    is_other_unit = _fitting_factor(heights, grid, settings) is not None
    removes_too_much = removed > (_MOST_OF_A_TRIMMED_MODEL if is_trimmed else _MOST_OF_A_BOX)
    if removes_too_much:
        yield f"{source} removes {removed:.0%} of the model's rock. {datum_advice(heights, grid, settings)}"
    elif cover > max(2 * height, _THICKEST_COVER) or (cover > height and is_other_unit):
        yield f"{source} lies far above the whole model, and cuts nothing. {datum_advice(heights, grid, settings)}"
    elif high - height > _THICKEST_COVER and _has_sheer_step(heights, grid):
        yield (
            f"{source} leaps to {grid.origin[2] + high:,.0f}, which is {high - height:,.0f} {unit} above the model's "
            f"top, as at {_place_of(np.nanargmax(heights), heights, grid)}. {_IF_FALSE}"
        )
    elif high - height > grid.block_size[2] and not (settings.absent == "waste" and not settings.shape):
        yield (
            f"{source} rises up to {high - height:,.0f} {unit} above the model's top, and the rock "
            'between is not counted. Set absent = "waste" under [model] to add it.'
        )
    holes = list(_holes(source, heights, grid, unit))
    yield from holes
    if -low > max(_LEAST_SPIKE, height / 2) and not (holes or removes_too_much):
        emptied = counted(np.count_nonzero(heights.max(axis=2) <= 0), "column")
        yield (
            f"{source} falls to {grid.origin[2] + low:,.0f}, which is {-low:,.0f} {unit} below the model's floor, as "
            f"at {_place_of(np.nanargmin(heights), heights, grid)}, and leaves {emptied} with no rock. {_IF_FALSE}"
        )


def _place_of(sample: np.integer, heights: Floats, grid: Grid) -> str:
    return place(grid.centres(np.array([sample // heights.shape[2]]))[0])


def _has_sheer_step(heights: Floats, grid: Grid) -> bool:
    """Whether the ground within some column is steeper than any mountainside."""
    return bool(np.nanmax(np.ptp(heights, axis=2)) * grid.block_size[2] > 2 * _SHEER * max(grid.block_size[:2]))


def datum_advice(heights: Floats, grid: Grid, settings: ModelSettings) -> str:
    """The two ranges of height, and the key that would bring them together."""
    floor, top = grid.origin[2], grid.origin[2] + grid.extent[2]
    low, high = floor + np.array([np.nanmin(heights), np.nanmax(heights)]) * grid.block_size[2]
    ranges = f"It lies from {low:,.0f} to {high:,.0f}, and the model from {floor:,.0f} to {top:,.0f}."
    shift = settings.topography_shift + top - high
    cure = f"If its datum differs, set topography_shift under [model]: {shift:.0f} would bring it to the model's top."
    if factor := _fitting_factor(heights, grid, settings):
        cure = f"If its heights are in {_UNIT_SLIPS[factor]}, set topography_scale = {factor:g}. {cure}"
    return f"{ranges} Check its datum and units. {cure}"


def _fitting_factor(heights: Floats, grid: Grid, settings: ModelSettings) -> float | None:
    """That between two units, if it would put the ground in the upper part of the model."""
    if settings.topography_scale != 1:
        return None
    as_read = grid.origin[2] + np.nanmean(heights) * grid.block_size[2] - settings.topography_shift
    for factor in _UNIT_SLIPS:
        if 0.3 <= (as_read * factor + settings.topography_shift - grid.origin[2]) / grid.extent[2] <= 1.3:
            return factor
    return None


def _holes(source: str, heights: Floats, grid: Grid, unit: str) -> Iterator[str]:
    """Shafts too narrow and deep for a pit, which a mistyped height or an unknown code leaves."""
    lowest = heights.min(axis=2) * grid.block_size[2]
    least_depth = max(_LEAST_SPIKE, 6 * max(grid.block_size[:2]))
    if np.nanmax(lowest) - np.nanmin(lowest) < least_depth:
        return
    from scipy import ndimage

    padded = np.pad(np.nan_to_num(lowest, nan=np.nanmin(lowest)), 4, mode="edge")  # A slope's foot is no hole.
    around = ndimage.grey_closing(padded, size=5)[4:-4, 4:-4]
    depth = np.nan_to_num(around - lowest)
    if deep := np.count_nonzero(depth > least_depth):
        where = place(grid.centres(np.array([depth.argmax()]))[0])
        yield (
            f"{source} drops by up to {depth.max():,.0f} {unit} in a narrow hole, over {counted(deep, 'column')}, as "
            f"at {where}. It is used as it is. If that height is false, take it out of the file."
        )
