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
from engine.model.terrain import Heights, Terrain, Triangles, share_spanned
from engine.readers import faces_or_survey, false_heights, level_patches, rasters
from engine.readers.false_heights import Site
from engine.readers.geometry import POINTS, format_of, read_geometry, refuse_closed_format
from engine.readers.geometry.layers import amounts, chosen, layers_named
from engine.readers.geometry.points import PointTable
from engine.readers.geometry.shapes import Geometry, Layer, Lines, faces_on
from engine.readers.side_files import crs_beside
from engine.readers.text import read_utf8

_MOST_LAYERS_COMPARED = 200
_TAKES_NEAREST = "Each is left out, and takes the nearest height"
_FLAT = ' If the ground is level at 0, set zero_heights = "real" under [model].'
_IN_AN_ATTRIBUTE = (
    " Attributes are not read. If its heights are in one, such as ELEV, make its shapes 3D in your GIS, as with"
    ' "Set Z value" in QGIS, and export it again.'
)
_TERRAIN_KEY = "topography_layers"


def read_terrain(path: Path, settings: ModelSettings, grid: Grid) -> Terrain:
    """The model's `topography`, at the model's datum."""
    site = Site(grid, settings.zero_heights, settings.topography_scale, settings.topography_shift)
    (terrain,) = _surfaces([path], site, settings.topography_layers, _TERRAIN_KEY)
    if (settings.topography_scale, settings.topography_shift) == (1, 0):
        return terrain
    return replace(terrain, surface=terrain.surface.rescaled(settings.topography_scale, settings.topography_shift))


def read_surfaces(paths: Sequence[Path], grid: Grid, layers: Sequence[str], key: str, zeros: str) -> list[Terrain]:
    """`layers` is the setting called `key`, and `zeros` is `zero_heights`."""
    return _surfaces(paths, Site(grid, zeros), layers, key)


def _surfaces(paths: Sequence[Path], site: Site, layers: Sequence[str], key: str) -> list[Terrain]:
    files = [_read(path, site) for path in paths]
    if layers and files and not any(isinstance(file, Geometry) for file in files):
        raise InputError(f"{paths[0].name} is a grid of heights, which has no layers. Remove {key}.")
    drawings = iter(chosen([file for file in files if isinstance(file, Geometry)], layers, key))
    return [file if isinstance(file, Terrain) else _of_geometry(next(drawings), site, key) for file in files]


def _read(path: Path, site: Site) -> Terrain | Geometry:
    refuse_closed_format(path)
    if path.suffix.lower() in rasters.TIFF_SUFFIXES:
        return _without_false_pixels(rasters.read_tiff(path, site.grid), site)
    if format_of(path) is POINTS and rasters.is_ascii_grid(data := read_utf8(path)):
        terrain = Terrain(path.name, rasters.read_ascii_grid(path, data), crs_beside(path))
        return _without_false_pixels(terrain, site)
    geometry = read_geometry(path)
    return geometry.as_survey_of(site.grid) if isinstance(geometry, PointTable) else geometry


def _without_false_pixels(terrain: Terrain, site: Site) -> Terrain:
    source, raster = terrain.source, terrain.surface
    assert isinstance(raster, Heights)
    unknown = false_heights.is_no_data(raster.values, site.scale)
    remarks = [*terrain.remarks, *false_heights.remarks_on_codes(source, raster.values, unknown, "pixel")]
    raster = replace(raster, values=np.where(unknown, np.nan, raster.values))
    suspects = site.suspects(raster.values)
    for level in suspects:
        false, doubtful = site.judged(level_patches.of_raster(raster, level, suspects))
        false_at, doubtful_at = (raster.centres(np.argwhere(pixels)) for pixels in (false, doubtful))
        fate = "Each is left out, as a hole"
        remarks += false_heights.remarks_on_patches(source, level, false_at, doubtful_at, fate, site)
        raster.values[false] = np.nan
    return replace(terrain, surface=raster, remarks=tuple(remarks))


def _of_geometry(geometry: Geometry, site: Site, key: str) -> Terrain:
    """Its faces; failing those, a surface through its lines and points."""
    source, whole = geometry.source, geometry.whole
    _refuse_y_up(source, whole, site.grid)
    lines = Lines.joined([whole.lines, *whole.areas])
    survey = np.concatenate([lines.points, whole.points])
    remarks = list(geometry.left_out)
    try:
        if len(whole.faces.corners) and _faces_are_ground(source, whole, survey, site, key, remarks):
            surface = _of_faces(source, whole.faces, site, remarks)
            remarks += _on_stacked_faces(geometry, key)
        else:
            is_gis = source.lower().endswith((".shp", "json"))
            is_drawing = is_gis or source.lower().endswith(".dxf") or len(lines) > 0
            if not len(survey) or (is_drawing and not survey[:, 2].any() and site.zeros != "real"):
                cure = (_IN_AN_ATTRIBUTE if is_gis else _FLAT) if len(survey) else ""
                raise InputError(f"{source} holds no faces, and no contours or points with an elevation.{cure}")
            surface = _of_lines_and_points(source, lines, whole.points, site, remarks)
    except InputError as error:
        raise InputError(" ".join([str(error), *(remark.text for remark in remarks if remark.warns)])) from None
    return Terrain(source, surface, geometry.crs, tuple(remarks))


def _refuse_y_up(source: str, whole: Layer, grid: Grid) -> None:
    """Programs for 3D graphics write the height second, and then the northing or its negative."""
    if not source.lower().endswith((".obj", ".stl", ".ply")):
        return
    points = np.concatenate(whole.point_sets)
    if not len(points):
        return
    box = np.array([[points[:, axis].min(), points[:, axis].max()] for axis in range(3)]).T
    turned = max(share_spanned(grid, box[:, [0, 2]] * (1, sign)) for sign in (1, -1))
    is_flatter_turned = np.ptp(box[:, 1]) < np.ptp(box[:, 2]) / 2
    if is_flatter_turned and turned > 2 * share_spanned(grid, box):
        raise InputError(
            f"{source} looks to have Y up: it fits the model only if its second coordinate is the height. Export it "
            "with Z up."
        )


def _faces_are_ground(source: str, whole: Layer, survey: Floats, site: Site, key: str, remarks: list[Remark]) -> bool:
    """`survey` is the points of all else in the file. Whichever is left out gets a remark."""
    if not len(survey):
        return True
    triangles = counted(len(whole.faces.corners), "triangle")
    if survey[:, 2].any() and not whole.faces.points[:, 2].any() and site.zeros != "real":
        remarks.append(Remark(f"{source} has {triangles} at a height of 0, taken for 2D and left out."))
        return False
    measured = survey[(survey[:, 2] != 0) & ~false_heights.is_no_data(survey[:, 2], site.scale)]
    verdict = faces_or_survey.compare(whole.faces, measured, site.grid, is_terrain=key == _TERRAIN_KEY)
    if not verdict.faces_are_ground:
        remarks.append(
            Remark(
                f"The faces of {source} {verdict.doubt}. So the surface is made of those, with {triangles} left out. "
                f"To use the faces, choose their layers with {key}."
            )
        )
        return False
    others = {noun: count for noun, count in whole.contents.items() if noun != "triangle"}
    text = f"The surface of {source} is its faces, so these are left out: {amounts(others)}."
    if verdict.doubt:
        text += f" The faces {verdict.doubt}. To use the lines and points, choose their layers with {key}."
    remarks.append(Remark(text, warns=bool(verdict.doubt)))
    return True


def _on_stacked_faces(geometry: Geometry, key: str) -> Iterator[Remark]:
    source = geometry.source
    surfaces = [layer for layer in geometry.layers if len(layer.faces.corners)][:_MOST_LAYERS_COMPARED]
    if stacked := _stacked(surfaces):
        yield Remark(
            f"{source} has surfaces that lie over one another, on {layers_named(stacked)}. The highest counts for a "
            f"terrain, and the lowest for a pit. To choose one, set {key}."
        )


def _bounds(points: Floats) -> Floats:
    return np.array([points[:, :2].min(axis=0), points[:, :2].max(axis=0)]) if len(points) else np.zeros((2, 2))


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


def _of_faces(source: str, faces: Triangles, site: Site, remarks: list[Remark]) -> Triangles:
    """A corner with a false height takes the nearest true one, since a hole would leave its columns uncut."""
    points, corners = faces.points, faces.corners
    unknown = false_heights.is_no_data(points[:, 2], site.scale)
    remarks += false_heights.remarks_on_codes(source, points[:, 2], unknown, "corner")
    if unknown.any():
        points = _with_nearest_heights(source, points, unknown)
        corners = corners[~unknown[corners].all(axis=1)]

    all_false, adrift = np.zeros((2, len(points)), bool)
    suspects = site.suspects(points[:, 2])
    for level in suspects:
        patches = level_patches.of_triangles(points, corners, level, suspects)
        false, doubtful = site.judged(patches)
        patch = patches.of_point
        sloping = corners[(patch[corners] < 0).any(axis=1)]
        is_joined = np.isin(patch, patch[sloping])
        if level != 0 or site.zeros == "judge":
            is_base = is_joined & np.isin(patch, patches.of_edge[patches.runs < 1e-6])  # Under a solid's upright walls.
            false, doubtful = false & ~is_base, doubtful & ~is_base
        remarks += false_heights.remarks_on_patches(
            source, level, points[false], points[doubtful], _TAKES_NEAREST, site
        )
        all_false |= false
        adrift |= false & ~is_joined
    if not all_false.any():
        return Triangles(points, corners)
    return faces_on(_with_nearest_heights(source, points, all_false), corners[~adrift[corners].any(axis=1)])


def _with_nearest_heights(source: str, points: Floats, false: Mask) -> Floats:
    from scipy.spatial import KDTree

    true = points[~false]
    if not len(true):
        raise InputError(f"{source} has no heights.")
    points = points.copy()
    points[false, 2] = true[KDTree(true[:, :2], balanced_tree=False).query(points[false, :2])[1], 2]
    return points


def _of_lines_and_points(source: str, lines: Lines, spots: Floats, site: Site, remarks: list[Remark]) -> Triangles:
    is_flat = np.bincount(lines.numbers, lines.points[:, 2] != 0, len(lines)) == 0
    if site.zeros == "judge" and (crosses := _crosses_contours(lines, is_flat)).any():
        remarks.append(
            Remark(
                f"{source} has {counted(np.count_nonzero(crosses), 'line')} at a height of exactly 0 across higher or "
                f"lower lines, as at {place(lines.take(crosses).points[0])}. Each is taken for a 2D line, and left "
                'out. If the ground is at 0 there, set zero_heights = "real" under [model].'
            )
        )
        lines, is_flat = lines.take(~crosses), is_flat[~crosses]
    points = np.concatenate([lines.points, spots])
    line = np.concatenate([np.where(is_flat[lines.numbers], lines.numbers, -1), np.full(len(spots), -1)])
    unknown = false_heights.is_no_data(points[:, 2], site.scale)
    remarks += false_heights.remarks_on_codes(source, points[:, 2], unknown, "point")
    points, line = points[~unknown], line[~unknown]

    surface = Triangles.through(source, points)
    all_false = np.zeros(len(points), bool)
    suspects = site.suspects(points[:, 2])
    for level in suspects:
        patches = level_patches.of_triangles(points, surface.corners, level, suspects, line if level == 0 else None)
        false, doubtful = site.judged(patches)
        fate = "Each is left out"
        remarks += false_heights.remarks_on_patches(source, level, points[false], points[doubtful], fate, site)
        all_false |= false
    return Triangles.through(source, points[~all_false]) if all_false.any() else surface


def _crosses_contours(lines: Lines, is_flat: Mask) -> Mask:
    """Which of the flat lines cross, in plan, several that come nowhere near 0. A coast may pass under one jetty."""
    crosses = np.zeros(len(lines), bool)
    if is_flat.all() or not is_flat.any():
        return crosses
    import shapely

    heights = lines.points[:, 2]
    is_clear = (np.minimum.reduceat(heights, lines.starts) > 2) | (np.maximum.reduceat(heights, lines.starts) < -2)
    pairs = shapely.STRtree(lines.take(is_clear).in_plan()).query(lines.take(is_flat).in_plan(), "intersects")
    flat, clear = lines.take(is_flat).in_plan()[pairs[0]], lines.take(is_clear).in_plan()[pairs[1]]
    # A crest may lie right over its toe, so lines that only run together do not count.
    crossed = np.bincount(pairs[0][shapely.crosses(flat, clear)], minlength=np.count_nonzero(is_flat))
    crosses[is_flat] = crossed > 1
    return crosses
