"""The pit from above: with contours, and with the number of the deepest bench in each column."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.ndimage import binary_dilation

from engine.arrays import Floats, Ints, Mask
from engine.design.pit_design import PitDesign
from engine.model.surfaces import pit_floor
from viewer.figures.drawings import design_marks, parts
from viewer.figures.shapes import Absent, Drawing, Stroke, Text
from viewer.geometry.outlines import contours, joined, outline
from viewer.scene import palette
from viewer.scene.attributes import Legend
from viewer.scene.layers import drawing_legend
from viewer.scene.layers.design import WALL_COLOURS
from viewer.scene.layers.terrain import TERRAIN, terrain_colours
from viewer.scene.model_space import on_map
from viewer.scene.scene import Scene
from viewer.scene.section import Section
from viewer.scene.view import View
from viewer.wording import plain

_BOLD_LINE = "#1d2b3a"
_FINE_LINE = "#5a6470"


def plan(scene: Scene, view: View, density: int = 1) -> Drawing:
    """The pit from above, with a contour round the floor of each bench."""
    if result := scene.design_at(view):
        return _design_plan(scene, view, result.design, density)
    raster = scene.space.plan
    grid = scene.space.grid
    floor, in_pit, on_top = _from_above(scene, view)
    blocks = raster.sample(on_top, -1)
    colours = _terrain_image(scene)
    by_attribute = raster.sample(in_pit, False) if TERRAIN.is_shown(scene, view) else blocks >= 0
    colours[by_attribute] = parts.block_colours(scene, view, blocks[by_attribute]) * 0.7 + 0.3 * 255
    _paint_marked(scene, view, colours)
    focus = parts.frame_around(_largest_pit(scene), raster, 0.12)

    out_to_crest = binary_dilation(in_pit, np.ones((3, 3), bool)) & (on_top >= 0)
    height = np.where(out_to_crest, floor, np.nan)
    levels = np.unique(floor[in_pit]).tolist()
    lines = {level: [on_map(grid, line) for line in contours(height, level + 0.5)] for level in levels}
    most_labels = 9 * density - 5
    labelled = levels[:: max(math.ceil(len(levels) / most_labels), 1)]
    fine = [line for level in levels if level not in labelled for line in lines[level]]
    bold = [line for level in labelled for line in lines[level]]
    strokes = [Stroke(joined(fine), _FINE_LINE, 0.6), Stroke(joined(bold), _BOLD_LINE, 1.2)]
    strokes += _annotations(scene, view, blocks)

    longest = {grid.origin[2] + level * grid.block_size[2]: lines[level][0] for level in labelled if lines[level]}
    texts = _elevation_labels(longest, focus, most_labels)

    title = f"Plan: mining levels ({parts.length_unit(scene)})"
    x_title, y_title = parts.plan_axis_titles(scene)
    image = parts.rgba_image(colours, (blocks >= 0).astype(float))
    legend = drawing_legend(scene, view)
    return Drawing(title, x_title, y_title, image, blocks, raster.corner, raster.step, legend, strokes, texts, focus)


def _design_plan(scene: Scene, view: View, design: PitDesign, density: int) -> Drawing:
    """Its toes, crests and roads, over the colours of the blocks in its walls. The labels are on toes."""
    coarse = scene.space.plan
    whole_blocks = coarse.sample(_from_above(scene, view)[2], -1)
    blocks, raster = design_marks.finer(whole_blocks, coarse)
    in_pit = np.isfinite(design_marks.pixel_elevations(design, blocks.shape, raster))
    on_walls = np.zeros_like(_terrain_image(scene)) + palette.rgb(palette.ROCK)
    if WALL_COLOURS.is_shown(scene, view):
        on_walls = scene.colours_or_neutral(view, whole_blocks).astype(float)
    outside = _terrain_image(scene) if TERRAIN.is_shown(scene, view) else scene.colours_or_neutral(view, whole_blocks)
    inside = on_walls * 0.7 + 0.3 * 255
    for colours in (outside, inside):
        _paint_marked(scene, view, colours)
    colours = np.where(in_pit[..., None], design_marks.finer(inside, coarse)[0], design_marks.finer(outside, coarse)[0])
    image = parts.rgba_image(colours, ((blocks >= 0) | in_pit).astype(float))
    strokes, swatches = design_marks.paint_from_above(scene, view, design, image, raster, width=0.25 + 0.3 * density)
    strokes += _annotations(scene, view, whole_blocks)

    focus = design_marks.frame_of(scene.designs[-1].design.points[:, :2])
    longest = {round(float(toe[0, 2]), 3): toe[:, :2] for toe in sorted(design.toes, key=len)}
    most_labels = 9 * density - 5
    labelled = sorted(longest)[:: max(math.ceil(len(longest) / most_labels), 1)]
    texts = _elevation_labels({elevation: longest[elevation] for elevation in labelled}, focus, most_labels)

    title = f"Plan: {scene.caption(view).lower()}; toe elevations ({parts.length_unit(scene)})"
    x_title, y_title = parts.plan_axis_titles(scene)
    legend = drawing_legend(scene, view)
    legend = replace(legend, swatches=[*legend.swatches, *swatches])
    return Drawing(title, x_title, y_title, image, blocks, raster.corner, raster.step, legend, strokes, texts, focus)


def _paint_marked(scene: Scene, view: View, colours: Floats) -> None:
    """A column is painted if any block in it is marked."""
    for marked, colour in parts.all_marked(scene, view):
        colours[scene.space.plan.sample(np.asarray(scene.space.model.on_grid(marked).any(axis=0)), False)] = colour


def _elevation_labels(lines: dict[float, Floats], frame: tuple[float, ...] | None, most: int) -> list[Text]:
    """One on the line at each elevation, spread over the frame."""
    left, right, bottom, top = frame or (0.0, 0.0, 0.0, 0.0)
    spacing = max(right - left, top - bottom) / (most - 1)
    texts: list[Text] = []
    for elevation, line in lines.items():
        x, y = _label_position(line, texts, spacing)
        texts.append(Text(x, y, plain(elevation), boxed=True))
    return texts


def bench_numbers(scene: Scene, view: View, density: int = 1) -> Drawing | Absent:
    """Djilani's figure 39: the deepest bench mined in each column."""
    raster = scene.space.plan
    floor, in_pit, on_top = _from_above(scene, view)
    if not in_pit.any():
        return parts.NOT_MINED
    blocks, pit_pixels = raster.sample(on_top, -1), raster.sample(in_pit, False)
    place = partial(on_map, scene.space.grid)
    deepest = scene.space.grid.shape[2] - floor
    first = int(deepest[in_pit].min())
    last = int(deepest[in_pit].max())
    colours = _terrain_image(scene)
    by_depth = palette.ramp(palette.ORDERED["bench"], (deepest - first) / max(last - first, 1))
    colours[pit_pixels] = raster.sample(by_depth, 0)[pit_pixels]

    title = "Plan: deepest bench mined"
    x_title, y_title = parts.plan_axis_titles(scene)
    image = parts.rgba_image(colours, (blocks >= 0).astype(float))
    legend = Legend("Deepest bench mined", [], list(palette.ORDERED["bench"]), [str(first), str(last)])
    strokes = [Stroke(place(outline(in_pit)), _BOLD_LINE), *_annotations(scene, view, blocks)]
    texts = parts.cell_numbers(deepest, by_depth, in_pit, place, across=10 * density**2 + 3)
    focus = parts.frame_around(pit_pixels, raster, 0.04)
    return Drawing(title, x_title, y_title, image, blocks, raster.corner, raster.step, legend, strokes, texts, focus)


def _from_above(scene: Scene, view: View) -> tuple[Ints, Mask, Ints]:
    """For each column of the grid: the height of the ground, where it is mined, and the block that shows there."""
    space = scene.space
    mined = scene.mined(view)
    floor = pit_floor(mined, space.top)
    iy, ix = np.indices(floor.shape)
    under_floor = space.block_at[np.maximum(floor - 1, 0), iy, ix]
    over_floor = space.block_at[np.minimum(floor, len(mined) - 1), iy, ix]
    blocks = np.where(under_floor >= 0, under_floor, over_floor)
    in_pit = np.asarray(mined.any(axis=0))
    return floor, in_pit, blocks


def _largest_pit(scene: Scene) -> Mask:
    """The pixels of the plan under the largest pit, so that the frame holds still while the timeline runs."""
    family = next((name for name in ("shell", "pit") if name in scene.labellings), "model")

    def footprint() -> Mask:
        columns = np.asarray(scene.label_grid(family).any(axis=0))
        if scene.plan.pushbacks and scene.plan.pushbacks.source == "given":  # They may reach past every shell.
            columns = columns | scene.label_grid("pushback").any(axis=0)
        return scene.space.plan.sample(columns, False)

    return scene.memo("footprint", None, footprint)


def _terrain_image(scene: Scene) -> Ints:
    """The terrain's colours, paled. The caller may paint on them."""

    def compute() -> Ints:
        at_corners = terrain_colours(scene.space).astype(float)
        at_columns = (at_corners[1:, 1:] + at_corners[:-1, :-1]) / 2
        return scene.space.plan.sample(at_columns, 0) * 0.6 + 0.4 * 255

    return scene.memo("terrain image", None, compute).copy()


def _annotations(scene: Scene, view: View, blocks: Ints) -> list[Stroke]:
    """The boundaries, the picked block, the section's trace and the points that the user has marked."""
    strokes = parts.boundary_outlines(scene, view) + parts.picked_outline(view, blocks, scene.space.plan)
    if view.section != "bench":
        strokes.append(Stroke(Section(scene.space, view).trace(), palette.SECTION, 1.6, dashed=True))
    arm = 1.2 * scene.space.grid.block_size[0]
    cross = np.array([[-arm, 0], [arm, 0], [np.nan, np.nan], [0, -arm], [0, arm]])
    return strokes + [Stroke(cross + mark[:2], palette.SECTION, 2.5) for mark in view.marks]


def _label_position(line: Floats, labels: list[Text], spacing: float) -> tuple[float, float]:
    """The first point of a line that is `spacing` clear of the labels so far, or else the clearest."""
    if not labels:
        return line[0, 0], line[0, 1]
    apart = line[:, None] - np.array([(label.x, label.y) for label in labels])
    clearance = np.hypot(apart[..., 0] / 1.6, apart[..., 1]).min(axis=1)  # A label is wider than it is high.
    x, y = line[np.argmax(np.minimum(clearance, spacing))]
    return x, y
