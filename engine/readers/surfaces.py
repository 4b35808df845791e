"""Makes a terrain or a pit surface of a raster, of a file's faces, or of its contours and points."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Mask
from engine.errors import InputError
from engine.model.grid import Grid
from engine.model.remarks import Remark, counted, place
from engine.model.settings import ModelSettings
from engine.model.terrain import Heights, Terrain, Triangles
from engine.readers import false_heights, rasters
from engine.readers.geometry import POINTS, format_of, read_geometry, refuse_closed_format
from engine.readers.geometry.layers import amounts, chosen, layers_named
from engine.readers.geometry.shapes import Geometry, Layer, Lines, faces_on
from engine.readers.side_files import crs_beside
from engine.readers.text import read_utf8

_MOST_LAYERS_COMPARED = 200
_TAKES_NEAREST = "Each is left out, and takes the nearest height"
_FLAT = ' If the ground is level at 0, set zero_heights = "real" under [model].'


def read_terrain(path: Path, settings: ModelSettings, grid: Grid) -> Terrain:
    """The model's `topography`, at the model's datum."""
    layers, key = settings.topography_layers, "topography_layers"
    (terrain,) = read_surfaces([path], grid, layers, key, settings.zero_heights)
    if (settings.topography_scale, settings.topography_shift) == (1, 0):
        return terrain
    return replace(terrain, surface=terrain.surface.rescaled(settings.topography_scale, settings.topography_shift))


def read_surfaces(paths: Sequence[Path], grid: Grid, layers: Sequence[str], key: str, zeros: str) -> list[Terrain]:
    """`layers` is the setting called `key`, and `zeros` is `zero_heights`."""
    files = [_read(path, grid, zeros) for path in paths]
    if layers and files and not any(isinstance(file, Geometry) for file in files):
        raise InputError(f"{paths[0].name} is a grid of heights, which has no layers. Remove {key}.")
    drawings = iter(chosen([file for file in files if isinstance(file, Geometry)], layers, key))
    return [file if isinstance(file, Terrain) else _of_geometry(next(drawings), grid, key, zeros) for file in files]


def _read(path: Path, grid: Grid, zeros: str) -> Terrain | Geometry:
    refuse_closed_format(path)
    if path.suffix.lower() in rasters.TIFF_SUFFIXES:
        return _without_false_pixels(rasters.read_tiff(path, grid), grid, zeros)
    if format_of(path) is POINTS and rasters.is_ascii_grid(data := read_utf8(path)):
        terrain = Terrain(path.name, rasters.read_ascii_grid(path, data), crs_beside(path))
        return _without_false_pixels(terrain, grid, zeros)
    return read_geometry(path)


def _no_data_note(source: str, count: int | np.integer, noun: str) -> list[Remark]:
    text = f"{source} has {counted(count, noun)} with no height, or with a code for none, left out."
    return [Remark(text, warns=False)] if count else []


def _without_false_pixels(terrain: Terrain, grid: Grid, rule: str) -> Terrain:
    source, raster = terrain.source, terrain.surface
    assert isinstance(raster, Heights)
    unknown = false_heights.is_no_data(raster.values)
    values = np.where(unknown, np.nan, raster.values)
    remarks = [*terrain.remarks, *_no_data_note(source, np.count_nonzero(unknown), "pixel")]
    if (values == 0).any():
        pixel_size = float(np.sqrt(abs(np.linalg.det(raster.transform[:, :2]))))
        zeros, group = false_heights.zeros_of_raster(values, pixel_size)
        false, doubtful = (np.append(groups, False)[group] for groups in zeros.judged(rule, grid))
        places = ((np.argwhere(pixels)[:, ::-1] + 0.5) for pixels in (false, doubtful))
        false_at, doubtful_at = (each @ raster.transform[:, :2].T + raster.transform[:, 2] for each in places)
        remarks += false_heights.remarks_on_zeros(source, false_at, doubtful_at, "Each is left out, as a hole", rule)
        values[false] = np.nan
    return replace(terrain, surface=replace(raster, values=values), remarks=tuple(remarks))


def _of_geometry(geometry: Geometry, grid: Grid, key: str, rule: str) -> Terrain:
    """Its faces; failing those, a surface through its lines and points."""
    source, whole = geometry.source, geometry.whole
    lines = Lines.joined([whole.lines, *whole.areas])
    others = {noun: count for noun, count in whole.contents.items() if noun != "triangle"}
    others_have_heights = lines.points[:, 2].any() or whole.points[:, 2].any()
    has_faces = len(whole.faces.corners) > 0
    remarks = list(geometry.left_out)
    try:
        if has_faces and (whole.faces.points[:, 2].any() or not others_have_heights or rule == "real"):
            surface = _of_faces(source, whole.faces, grid, rule, remarks)
            remarks += _on_faces(geometry, others, key)
        else:
            is_drawing = source.lower().endswith((".dxf", ".shp", "json")) or len(lines) > 0
            if not others or (is_drawing and not others_have_heights and rule != "real"):
                raise InputError(
                    f"{source} holds no faces, and no contours or points with an elevation." + _FLAT * bool(others)
                )
            if has_faces:
                flat = counted(len(whole.faces.corners), "triangle")
                remarks.append(Remark(f"{source} has {flat} at a height of 0, taken for 2D and left out."))
            surface = _of_lines_and_points(source, lines, whole.points, grid, rule, remarks)
    except InputError as error:
        raise InputError(" ".join([str(error), *(remark.text for remark in remarks if remark.warns)])) from None
    return Terrain(source, surface, geometry.crs, tuple(remarks))


def _on_faces(geometry: Geometry, others: dict[str, int], key: str) -> Iterator[Remark]:
    source = geometry.source
    if others:
        text = f"The surface of {source} is its faces, so these are left out: {amounts(others)}."
        points = np.concatenate([each for layer in geometry.layers for each in layer.point_sets])
        faces = np.concatenate([layer.faces.points for layer in geometry.layers])
        reach_farther = _area(_bounds(points[points[:, 2] != 0])) > 2 * _area(_bounds(faces))
        cure = f" They cover more ground than the faces do. To use them, choose their layers with {key}."
        yield Remark(text + cure * reach_farther, warns=reach_farther)
    surfaces = [layer for layer in geometry.layers if len(layer.faces.corners)][:_MOST_LAYERS_COMPARED]
    if stacked := _stacked(surfaces):
        yield Remark(
            f"{source} has surfaces that lie over one another, on {layers_named(stacked)}. The highest counts for a "
            f"terrain, and the lowest for a pit. To choose one, set {key}."
        )


def _bounds(points: Floats) -> Floats:
    return np.array([points[:, :2].min(axis=0), points[:, :2].max(axis=0)]) if len(points) else np.zeros((2, 2))


def _area(bounds: Floats) -> float:
    return float(np.maximum(bounds[1] - bounds[0], 0).prod())


def _stacked(layers: Sequence[Layer]) -> list[Layer]:
    """Those that cover the same ground as another, at other heights."""
    if len(layers) < 2:
        return []
    low, high = _bounds(np.concatenate([_bounds(layer.faces.points) for layer in layers]))
    size = np.maximum(high - low, 1e-6) / 101
    probe = Grid((101, 101, 1), (size[0], size[1], 1), (low[0], low[1], 0))
    samples = (layer.faces.sample(probe, 1) for layer in layers)
    heights = [np.where(false_heights.is_no_data(each), np.nan, each) for each in samples]
    pairs = combinations(range(len(layers)), 2)
    apart = {each for pair in pairs if (np.abs(heights[pair[0]] - heights[pair[1]]) > 1).any() for each in pair}
    return [layers[number] for number in sorted(apart)]


def _of_faces(source: str, faces: Triangles, grid: Grid, rule: str, remarks: list[Remark]) -> Triangles:
    """A corner with a false height takes the nearest true one, since a hole would leave its columns uncut."""
    points, corners = faces.points, faces.corners
    false = false_heights.is_no_data(points[:, 2])
    remarks += _no_data_note(source, np.count_nonzero(false), "corner")
    if false.any():
        points = _with_nearest_heights(source, points, false)
        corners = corners[~false[corners].all(axis=1)]
    if not (points[:, 2] == 0).any():
        return Triangles(points, corners)

    zeros, group = false_heights.zeros_of_triangles(points, corners)
    false, doubtful = (np.append(groups, False)[group] for groups in zeros.judged(rule, grid))
    level = (group[corners] >= 0).all(axis=1)
    sloping = corners[~level]
    is_joined = np.isin(group, group[sloping])
    if rule == "judge":
        is_base = is_joined & np.isin(group, zeros.groups[zeros.runs < 1e-6])  # Of a solid, under its upright walls.
        false, doubtful = false & ~is_base, doubtful & ~is_base
    remarks += false_heights.remarks_on_zeros(source, points[false], points[doubtful], _TAKES_NEAREST, rule)
    if not false.any():
        return Triangles(points, corners)
    is_adrift = (false & ~is_joined)[corners].any(axis=1)
    return faces_on(_with_nearest_heights(source, points, false), corners[~is_adrift])


def _with_nearest_heights(source: str, points: Floats, false: Mask) -> Floats:
    from scipy.spatial import KDTree

    true = points[~false]
    if not len(true):
        raise InputError(f"{source} has no heights.")
    points = points.copy()
    points[false, 2] = true[KDTree(true[:, :2], balanced_tree=False).query(points[false, :2])[1], 2]
    return points


def _of_lines_and_points(
    source: str, lines: Lines, spots: Floats, grid: Grid, rule: str, remarks: list[Remark]
) -> Triangles:
    is_flat = np.bincount(lines.numbers, lines.points[:, 2] != 0, len(lines)) == 0
    if rule == "judge" and (crosses := _crosses_contours(lines, is_flat)).any():
        remarks.append(
            Remark(
                f"{source} has {counted(np.count_nonzero(crosses), 'line')} at a height of exactly 0 across higher or "
                f"lower lines, as at {place(lines.take(crosses).points[0])}. Each is taken for a 2D line, and left out."
            )
        )
        lines, is_flat = lines.take(~crosses), is_flat[~crosses]
    points = np.concatenate([lines.points, spots])
    line = np.concatenate([np.where(is_flat[lines.numbers], lines.numbers, -1), np.full(len(spots), -1)])
    known = ~false_heights.is_no_data(points[:, 2])
    remarks += _no_data_note(source, np.count_nonzero(~known), "point")
    points, line = points[known], line[known]

    surface = Triangles.through(source, points)
    if not (points[:, 2] == 0).any():
        return surface
    zeros, group = false_heights.zeros_of_triangles(points, surface.corners, line)
    false, doubtful = (np.append(groups, False)[group] for groups in zeros.judged(rule, grid))
    remarks += false_heights.remarks_on_zeros(source, points[false], points[doubtful], "Each is left out", rule)
    return Triangles.through(source, points[~false]) if false.any() else surface


def _crosses_contours(lines: Lines, is_flat: Mask) -> Mask:
    """Which of the flat lines cross, in plan, one that comes nowhere near 0. On real ground none can."""
    crosses = np.zeros(len(lines), bool)
    if is_flat.all() or not is_flat.any():
        return crosses
    import shapely

    heights = lines.points[:, 2]
    is_clear = (np.minimum.reduceat(heights, lines.starts) > 2) | (np.maximum.reduceat(heights, lines.starts) < -2)
    pairs = shapely.STRtree(lines.take(is_clear).in_plan()).query(lines.take(is_flat).in_plan(), "intersects")
    flat, clear = lines.take(is_flat).in_plan()[pairs[0]], lines.take(is_clear).in_plan()[pairs[1]]
    # A crest may lie right over its toe, so lines that only run together do not count.
    crosses[np.flatnonzero(is_flat)[pairs[0][shapely.crosses(flat, clear)]]] = True
    return crosses
