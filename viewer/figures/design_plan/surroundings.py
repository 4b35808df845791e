"""What lies round the pit on its plan: the terrain, the boundaries and the grid of coordinates."""

import math
from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from engine.arrays import Floats
from engine.model.blocks import BlockModel
from engine.model.surfaces import unmined_ground
from engine.model.terrain import grid_corners
from viewer.figures.design_plan import symbols
from viewer.figures.design_plan.labels import Labels, elevation_text, spots_along
from viewer.figures.design_plan.paper import Layout, round_step
from viewer.figures.design_plan.pen import GREY, Lettering, Pen, lines_of
from viewer.wording import plain

_MOST_CONTOURS = 45
_LEAST_CONTOUR_GAP = 2.0
"""On paper, where the ground is steep."""

_SHORTEST_CONTOUR = 3.0
_CONTOUR_LETTERING = Lettering(1.6, symbols.INDEX_CONTOUR.colour)
_CONTOUR_LABELS_APART = 130.0
_GRID_LETTERING = Lettering(1.9, GREY)
_LEAST_GRID_SQUARE = 40.0


@dataclass(frozen=True, eq=False)
class Contours:
    """The lines on paper at each elevation."""

    interval: float
    lines: dict[float, list[Floats]]

    def is_index(self, elevation: float) -> bool:
        """Every fifth is heavier and has its elevation, or else every one of a few."""
        return len(self.lines) < 6 or round(elevation / self.interval) % 5 == 0


def terrain_contours(model: BlockModel, layout: Layout, pit: shapely.Geometry) -> Contours:
    """Those on the map and outside the pit. Level ground has none."""
    grid = model.grid
    ground = unmined_ground(model)
    window = shapely.Polygon(layout.paper.map.ring)
    centres = layout.on_paper(grid.centres(np.arange(ground.size))).reshape(*ground.shape, 2)
    is_shown = np.isfinite(ground) & shapely.contains_xy(window, centres[..., 0], centres[..., 1])
    if min(ground.shape) < 2 or not is_shown.any() or np.ptp(ground[is_shown]) < 0.01:
        return Contours(0.0, {})

    low, high = ground[is_shown].min(), ground[is_shown].max()
    slopes = np.hypot(*np.gradient(ground, grid.block_size[1], grid.block_size[0]))[is_shown]
    steep = np.percentile(np.nan_to_num(slopes), 90)
    interval = round_step(max((high - low) / _MOST_CONTOURS, steep * _LEAST_CONTOUR_GAP / layout.per_unit, 0.5))
    datum = 0.0
    if model.ground is None:  # The tops of the blocks are steps, and closer contours would only crowd at each.
        interval = math.ceil(interval / grid.block_size[2]) * grid.block_size[2]
        datum = grid.origin[2] % interval
        ground = _smoothed(ground)

    tracer = contourpy.contour_generator(centres[..., 0], centres[..., 1], ground, line_type="Separate")
    outside = window.difference(pit)
    found = {}
    for step in range(math.floor((low - datum) / interval) + 1, math.floor((high - datum) / interval) + 1):
        elevation = datum + step * interval
        traced = [_rounded(np.asarray(line)) for line in tracer.lines(elevation - 0.01 * interval)]
        pieces = [piece for line in traced for piece in lines_of(shapely.LineString(line).intersection(outside))]
        if pieces := [piece for piece in pieces if np.ptp(piece, axis=0).max() > _SHORTEST_CONTOUR]:
            found[elevation] = pieces
    return Contours(interval, found)


def _smoothed(ground: Floats) -> Floats:
    is_known = np.isfinite(ground)
    total, weight = (gaussian_filter(each, 1.5) for each in (np.nan_to_num(ground), is_known.astype(float)))
    return np.divide(total, weight, out=np.full(ground.shape, np.nan), where=is_known)


def _rounded(line: Floats) -> Floats:
    """With its corners cut twice, by Chaikin's rule."""
    is_closed = np.array_equal(line[0], line[-1])
    for _ in range(2):
        cut = np.stack([0.75 * line[:-1] + 0.25 * line[1:], 0.25 * line[:-1] + 0.75 * line[1:]], axis=1).reshape(-1, 2)
        line = np.concatenate([cut, cut[:1]] if is_closed else [line[:1], cut, line[-1:]])
    return line


def draw_contours(pen: Pen, contours: Contours) -> None:
    for is_index, stroke, name in (
        (False, symbols.CONTOUR, "contours"),
        (True, symbols.INDEX_CONTOUR, "index-contours"),
    ):
        levels = [elevation for elevation in contours.lines if contours.is_index(elevation) == is_index]
        pen.lines([line for elevation in levels for line in contours.lines[elevation]], stroke, name)


def label_contours(labels: Labels, contours: Contours, clear_of: shapely.Geometry) -> None:
    for elevation in filter(contours.is_index, contours.lines):
        text = elevation_text(elevation)
        for line in contours.lines[elevation]:
            spots = spots_along(line, _CONTOUR_LETTERING.width_of(text) + 1)
            if len(spots) < 8:
                continue
            for stretch in np.array_split(np.arange(len(spots)), math.ceil(2 * len(spots) / _CONTOUR_LABELS_APART)):
                from_middle = stretch[np.argsort(np.abs(stretch - stretch.mean()))]
                labels.place(text, _CONTOUR_LETTERING, (spots[place] for place in from_middle), "contour", clear_of)


def boundary_lines(model: BlockModel, layout: Layout) -> dict[str, list[Floats]]:
    """What is on the map of each kind of boundary."""
    found: dict[str, list[Floats]] = {}
    for boundary in model.boundaries:
        for ring in boundary.rings:
            if lines := _on_map(ring, layout):
                found.setdefault(boundary.kind, []).extend(lines)
    return found


def model_edge(model: BlockModel, layout: Layout) -> list[Floats]:
    return _on_map(grid_corners(model.grid)[[0, 1, 3, 2]], layout)


def _on_map(ring: Floats, layout: Layout) -> list[Floats]:
    line = shapely.LineString(layout.on_paper(np.concatenate([ring, ring[:1]])))
    return lines_of(line.intersection(shapely.Polygon(layout.paper.map.ring)))


def grid_interval(layout: Layout) -> float:
    return round_step(_LEAST_GRID_SQUARE * layout.paper.lettering / layout.per_unit)


def draw_grid(pen: Pen, layout: Layout) -> None:
    """Lines at round eastings and northings, with their figures outside both ends."""
    window, interval = layout.paper.map, grid_interval(layout)
    ends = window.ring[[0, 2]]
    low, high = layout.on_ground(ends)
    for axis, letter in enumerate("EN"):
        lines = []
        for step in range(math.ceil(low[axis] / interval), math.floor(high[axis] / interval) + 1):
            line = ends.copy()
            line[:, axis] = layout.on_paper(np.full(2, step * interval))[axis]
            lines.append(line)
            text = f"{plain(step * interval)} {letter}"
            if np.abs(ends[:, axis] - line[0, axis]).min() > _GRID_LETTERING.width_of(text) / 2 - 1:
                outward = 3 * np.eye(2)[1 - axis]
                for at in (line[0] - outward, line[1] + outward):
                    pen.write(text, at, _GRID_LETTERING, "center", 90 * axis)
        pen.lines(lines, symbols.GRID, f"grid-{letter}")
