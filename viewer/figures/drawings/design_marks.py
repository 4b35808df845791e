"""A design in the drawings: its profile in a section, and its toes, crests and roads from above."""

import math

import numpy as np
import shapely

from engine.arrays import Floats, Ints, Mask
from engine.design.pit_design import PitDesign, Road
from engine.model.grid import Grid
from engine.model.terrain import Triangles
from viewer.figures.shapes import Stroke
from viewer.geometry.outlines import joined
from viewer.geometry.surfaces import profile
from viewer.scene import palette
from viewer.scene.attributes import Swatch
from viewer.scene.layers.design import BENCH_LINES, ROADS
from viewer.scene.model_space import Raster
from viewer.scene.scene import Scene
from viewer.scene.section import Section
from viewer.scene.view import View

_FINEST = 900
"""About this many pixels along a drawing let a design's edge cut through the blocks."""

_LEVEL = 1e-3
"""Two elevations that differ by less are the same."""


def finer(blocks: Ints, raster: Raster) -> tuple[Ints, Raster]:
    """The same picture, with each pixel split into smaller ones. Only the raster's corner and step are of use."""
    times = max(_FINEST // max(blocks.shape[:2]), 1)
    split = blocks.repeat(times, axis=0).repeat(times, axis=1)
    return split, Raster(raster.corner, (raster.step[0] / times, raster.step[1] / times), split, split)


def frame_of(points: Floats) -> tuple[float, float, float, float]:
    """Left, right, bottom and top, with a margin."""
    low, high = points.min(axis=0), points.max(axis=0)
    border = 0.04 * (high - low).max()
    return low[0] - border, high[0] + border, low[1] - border, high[1] + border


def _pixel_centres(shape: tuple[int, ...], raster: Raster) -> tuple[Floats, Floats]:
    """A row of x, and a column of y."""
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    return raster.corner[0] + (columns + 0.5) * raster.step[0], raster.corner[1] + (rows + 0.5) * raster.step[1]


def _pixels_within(area: shapely.Geometry, shape: tuple[int, ...], raster: Raster) -> Mask:
    shapely.prepare(area)
    return np.asarray(shapely.contains_xy(area, *_pixel_centres(shape, raster)))


def pixels_above(line: Floats, shape: tuple[int, ...], raster: Raster) -> Mask:
    """Those over a profile. None is over a break in it."""
    if not len(line):
        return np.zeros(shape, bool)
    x, y = _pixel_centres(shape, raster)
    along = line[:, 0].copy()
    breaks = np.flatnonzero(np.isnan(along))
    along[breaks] = (along[breaks - 1] + along[breaks + 1]) / 2
    return y > np.interp(x, along, line[:, 1], left=np.nan, right=np.nan)


def design_profile(design: PitDesign, cut: Section, raster: Raster) -> Floats:
    start, end = cut.trace()
    return profile(design.points, design.triangles, start, end) + np.array([raster.corner[0], 0])


def road_in_section(design: PitDesign, cut: Section, raster: Raster) -> Floats:
    """A short line wherever the section crosses a road."""
    start, end = cut.trace()
    lines = []
    for road in design.roads:
        left, right = road.edges()
        step, count = np.arange(len(left) - 1)[:, None], len(left)
        for triangles in (step + np.array([0, count, count + 1]), step + np.array([0, count + 1, 1])):
            lines.append(profile(np.concatenate([left, right]), triangles, start, end))
    return joined(lines) + np.array([raster.corner[0], 0])


def pixel_elevations(design: PitDesign, shape: tuple[int, ...], raster: Raster) -> Floats:
    """Those of the surface, seen from above; NaN outside it."""
    pixels = Grid((shape[1], shape[0], 1), (*raster.step, 1.0), (*raster.corner, 0.0))
    return Triangles(design.points, design.triangles).sample(pixels, 1)


def road_area(roads: list[Road]) -> shapely.Geometry:
    steps = []
    for road in roads:
        left, right = (edge[:, :2] for edge in road.edges())
        corners = np.stack([left[:-1], right[:-1], right[1:], left[1:]], axis=1)
        steps.append(shapely.convex_hull(shapely.multipoints(corners)))
    return shapely.union_all(np.concatenate([np.empty(0, object), *steps]))


def on_bench(design: PitDesign, floor: float, top: float) -> PitDesign:
    """With only the toes, crests and stretches of road of the design's benches that reach into a bench of blocks."""
    low = max((toe[0, 2] for toe in design.toes if toe[0, 2] <= floor + _LEVEL), default=floor)
    high = min((crest[0, 2] for crest in design.crests if crest[0, 2] >= top - _LEVEL), default=top)
    toes = tuple(toe for toe in design.toes if low - _LEVEL <= toe[0, 2] < top - _LEVEL)
    crests = tuple(crest for crest in design.crests if floor + _LEVEL < crest[0, 2] <= high + _LEVEL)
    roads = []
    for road in design.roads:
        heights = road.centre[:, 2]
        steps = np.flatnonzero((heights[1:] > low + _LEVEL) & (heights[:-1] < high - _LEVEL))
        if len(steps) and toes:
            stretch = slice(steps[0], steps[-1] + 2)
            roads.append(Road(road.centre[stretch], road.width[stretch]))
    return PitDesign(design.pushback, design.points, design.triangles, toes, crests, tuple(roads))


def paint_from_above(
    scene: Scene, view: View, design: PitDesign, image: Ints, raster: Raster, width: float
) -> tuple[list[Stroke], list[Swatch]]:
    """Paint the roads on the image. Returns the lines to draw over it, which are `width` wide, and their legend."""
    strokes, swatches = [], []
    road = road_area(list(design.roads) if ROADS.is_shown(scene, view) else [])
    if BENCH_LINES.is_shown(scene, view):
        for lines, colour, name in ((design.toes, palette.TOE, "toe"), (design.crests, palette.CREST, "crest")):
            if lines:
                strokes.append(Stroke(_off_road(lines, road), colour, width))
                swatches.append((colour, name))
    if not road.is_empty:
        image[_pixels_within(road, image.shape[:2], raster)] = *palette.rgb(palette.ROAD), 255
        strokes.append(Stroke(joined([each.centre[:, :2] for each in design.roads]), palette.CENTRE_LINE, 0.8))
        swatches.append((palette.ROAD, "haul road"))
    return strokes, swatches


def _off_road(lines: tuple[Floats, ...], road: shapely.Geometry) -> Floats:
    """The parts of the lines that do not cross a road, with no more points than a drawing can show."""
    whole = np.array([shapely.LineString(line[:, :2]) for line in lines])
    left, bottom, right, top = shapely.total_bounds(whole)
    unseen = math.hypot(right - left, top - bottom) / 10_000
    parts = shapely.get_parts(shapely.difference(shapely.simplify(whole, unseen), road.buffer(-2 * unseen)))
    return joined([shapely.get_coordinates(part).round(2) for part in parts])
