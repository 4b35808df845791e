"""A vertical section, or one bench from above."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from engine.arrays import Floats, Ints
from engine.results.design_result import DesignResult
from viewer.figures.drawings import design_marks, parts
from viewer.figures.shapes import INK, Drawing, Stroke
from viewer.geometry.outlines import outline
from viewer.scene import palette
from viewer.scene.attributes import Swatch
from viewer.scene.layers import drawing_legend
from viewer.scene.layers.boundaries import BOUNDARIES, crossings
from viewer.scene.layers.design import ROADS, WALLS
from viewer.scene.layers.exposed_ore import EXPOSED_ORE
from viewer.scene.layers.terrain import TERRAIN
from viewer.scene.model_space import ModelSpace, Raster
from viewer.scene.scene import DESIGN, Scene
from viewer.scene.section import Section
from viewer.scene.view import View

_MOST_OUTLINES = 30
_FAINT = 0.22
"""The opacity of blocks that the 3D view leaves out."""


def section(scene: Scene, view: View, density: int = 1) -> Drawing:
    """Mined blocks are faint. Each shell, pushback or period has its outline, and the current one is bold."""
    cut = Section(scene.space, view)
    if result := scene.design_at(view):
        return _through_design(scene, view, cut, result)
    blocks, raster = cut.raster()
    rock = blocks >= 0
    label = scene.labellings[view.family].label[blocks] * rock
    mined = (label > 0) & (label <= view.step)
    on_show = (mined if view.mode == "solid" else ~mined) & scene.passing(view)[blocks]
    image = parts.rgba_image(parts.block_colours(scene, view, blocks), rock * np.where(on_show, 1, _FAINT))
    parts.paint_marked(scene, view, blocks, image)

    def pit_outline(step: int) -> Floats:
        inside = (label > 0) & (label <= step)
        if view.section == "bench":
            return raster.outline(inside)
        return raster.place(outline(inside, rock & ~inside))  # Open where the pit meets the air.

    colours = scene.label_colours(view.family)
    strokes = [Stroke(pit_outline(step), colours[step - 1], 1.3) for step in _outlined_steps(scene, view)]
    legend = drawing_legend(scene, view)
    swatches = list(legend.swatches)
    if view.step:
        name = "this pit" if view.family in ("price", "probability") else scene.caption(view).lower()
        swatches.append((INK, name))

    around, around_swatches = _surroundings(scene, cut, blocks, raster)
    strokes += around
    swatches += around_swatches
    if view.section != "bench" and WALLS.is_shown(scene, view):
        final = scene.designs[-1]
        strokes.append(Stroke(design_marks.design_profile(final.design, cut, raster), palette.PROFILE, 1.6))
        swatches.append((palette.PROFILE, "final design" if final.check.is_sound else "final design, not sound"))

    strokes.append(Stroke(pit_outline(view.step), INK, 2.2))
    # Exposed ore lies right under the bold outline, which would hide blocks that are only a few pixels high.
    strokes.append(Stroke(raster.outline(EXPOSED_ORE.marks(scene, view, blocks)), palette.EXPOSED, 2.2))
    strokes += parts.picked_outline(view, blocks, raster)
    legend = replace(legend, swatches=swatches)
    focus = parts.frame_around(rock, raster, 0.01)
    return Drawing(*_titles(scene, cut), image, blocks, raster.corner, raster.step, legend, strokes, focus=focus)


def _through_design(scene: Scene, view: View, cut: Section, result: DesignResult) -> Drawing:
    """What the design mines is faint, to its very edge. Its shell has an outline, to show what was gained and lost."""
    whole_blocks, coarse = cut.raster()
    blocks, raster = design_marks.finer(whole_blocks, coarse)
    rock, in_shell = blocks >= 0, result.shell[whole_blocks] & (whole_blocks >= 0)
    grid = scene.space.grid
    if view.section == "bench":
        floor = grid.origin[2] + cut.level * grid.block_size[2]
        elevations = partial(design_marks.pixel_elevations, result.design, blocks.shape, raster)
        mined = scene.memo("design elevations", result, elevations) < floor + grid.block_size[2] / 2
        shell = coarse.outline(in_shell)
    else:
        mined = design_marks.pixels_above(design_marks.design_profile(result.design, cut, raster), blocks.shape, raster)
        shell = coarse.place(outline(in_shell, (whole_blocks >= 0) & ~in_shell))
    on_show = (mined if view.mode == "solid" else ~mined) & scene.passing(view)[blocks]
    image = parts.rgba_image(parts.block_colours(scene, view, blocks), rock * np.where(on_show, 1, _FAINT))
    parts.paint_marked(scene, view, blocks, image)

    strokes, swatches = _surroundings(scene, cut, whole_blocks, coarse)
    strokes.append(Stroke(shell, palette.SHELL, 1))
    swatches.append((palette.SHELL, "shell"))
    if view.section == "bench":
        bench = design_marks.on_bench(result.design, floor, floor + grid.block_size[2])
        lines, entries = design_marks.paint_from_above(scene, view, bench, image, raster, width=1.6)
    else:
        lines, entries = _profiles(scene, cut, result, raster)
    strokes += lines + parts.picked_outline(view, whole_blocks, coarse)
    legend = drawing_legend(scene, view)
    legend = replace(legend, swatches=[*legend.swatches, *entries, *swatches])
    focus = _around_final_design(scene, cut, coarse)
    return Drawing(*_titles(scene, cut), image, blocks, raster.corner, raster.step, legend, strokes, focus=focus)


def _around_final_design(scene: Scene, cut: Section, raster: Raster) -> tuple[float, float, float, float]:
    """A frame that holds still while the timeline runs and the section moves."""
    final = scene.designs[-1].design
    if cut.view.section == "bench":
        return design_marks.frame_of(final.points[:, :2])
    start, end = cut.trace()
    along = (final.points[:, :2] - start) @ (end - start) / np.linalg.norm(end - start)
    return design_marks.frame_of(np.column_stack([raster.corner[0] + along, final.points[:, 2]]))


def _profiles(scene: Scene, cut: Section, shown: DesignResult, raster: Raster) -> tuple[list[Stroke], list[Swatch]]:
    """The design on show is bold, and each of the others has its pushback's colour."""
    strokes, swatches = [], []
    if WALLS.is_shown(scene, cut.view):
        for result, colour in zip(scene.designs, scene.label_colours(DESIGN), strict=True):
            if result is not shown:
                strokes.append(Stroke(design_marks.design_profile(result.design, cut, raster), colour, 1))
                swatches.append((colour, f"P{result.design.pushback}"))
        strokes.append(Stroke(design_marks.design_profile(shown.design, cut, raster), palette.PROFILE, 2))
        name = f"design P{shown.design.pushback}" if swatches else "design"
        swatches.insert(0, (palette.PROFILE, name if shown.check.is_sound else f"{name}, not sound"))
    if ROADS.is_shown(scene, cut.view) and shown.design.roads:
        strokes.append(Stroke(design_marks.road_in_section(shown.design, cut, raster), INK, 4.5))
        swatches.append((INK, "haul road"))
    return strokes, swatches


def _titles(scene: Scene, cut: Section) -> tuple[str, str, str]:
    """Those of the drawing and of its two axes."""
    if cut.view.section == "bench":
        return cut.name, *parts.plan_axis_titles(scene)
    unit = parts.length_unit(scene)
    return f"Section: {cut.name}", f"{cut.across_title} ({unit})", f"Elevation ({unit})"


def _surroundings(scene: Scene, cut: Section, blocks: Ints, raster: Raster) -> tuple[list[Stroke], list[Swatch]]:
    """The terrain and the boundaries."""
    view = cut.view
    if view.section == "bench":
        return parts.boundary_outlines(scene, view), []
    strokes, swatches = [], []
    if TERRAIN.is_shown(scene, view) and not scene.space.is_section:
        strokes.append(Stroke(_ground_profile(scene.space, raster), palette.GROUND, 2))
        swatches.append((palette.GROUND, "terrain"))
    if BOUNDARIES.is_shown(scene, view):
        strokes += _boundary_posts(cut, blocks, raster)
    return strokes, swatches


def _outlined_steps(scene: Scene, view: View) -> range:
    """From the last step down, and evenly thinned if there are many. The price slider's pits get no outlines."""
    count = scene.labellings[view.family].count
    if not count or view.family == "price":
        return range(0)
    return range(count, 0, -math.ceil(count / _MOST_OUTLINES))


def _ground_profile(space: ModelSpace, raster: Raster) -> Floats:
    """Through the surveyed heights if there are any, or else in steps along the tops of the blocks."""
    top = space.top[raster.iy, raster.ix]
    along: Floats
    if space.model.ground is None:
        along = np.arange(len(top) + 1).repeat(2)[1:-1]
        height = np.where(top > 0, top, np.nan).repeat(2)
    else:
        surveyed = space.model.ground[raster.iy, raster.ix]
        along = np.arange(len(top)) + 0.5
        height = np.where(np.isnan(surveyed), top, surveyed)
    return raster.place(np.stack([along, height], axis=1))


def _boundary_posts(cut: Section, blocks: Ints, raster: Raster) -> list[Stroke]:
    """An upright line wherever the section crosses a boundary."""
    rows, columns = blocks.shape
    strokes = []
    for kind, fraction in crossings(cut.space, cut.trace()):
        post = np.array([[fraction * columns, 0], [fraction * columns, rows]])
        strokes.append(Stroke(raster.place(post), palette.BOUNDARIES[kind], 2, dashed=True))
    return strokes
