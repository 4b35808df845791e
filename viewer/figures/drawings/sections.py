"""A vertical section, or one bench from above."""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from viewer.figures.drawings import parts
from viewer.figures.shapes import INK, Drawing, Stroke
from viewer.geometry.outlines import outline
from viewer.scene import palette
from viewer.scene.layers import drawing_legend
from viewer.scene.layers.boundaries import BOUNDARIES, crossings
from viewer.scene.layers.exposed_ore import EXPOSED_ORE
from viewer.scene.layers.terrain import TERRAIN
from viewer.scene.model_space import ModelSpace, Raster
from viewer.scene.scene import Scene
from viewer.scene.section import Section
from viewer.scene.view import View

_MOST_OUTLINES = 30
_FAINT = 0.22
"""The opacity of blocks that the 3D view leaves out."""


def section(scene: Scene, view: View, density: int = 1) -> Drawing:
    """Mined blocks are faint. Each shell, pushback or period has its outline, and the current one is bold."""
    cut = Section(scene.space, view)
    blocks, raster = cut.raster()
    rock = blocks >= 0
    label = scene.labellings[view.family].label[blocks] * rock
    mined = (label > 0) & (label <= view.step)
    on_show = (mined if view.mode == "solid" else ~mined) & scene.passing(view)[blocks]
    image = parts.rgba_image(parts.block_colours(scene, view, blocks), rock * np.where(on_show, 1, _FAINT))
    parts.paint_narrow(scene, view, blocks, image)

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

    if view.section == "bench":
        title = cut.name
        x_title, y_title = parts.plan_axis_titles(scene)
        strokes += parts.boundary_outlines(scene, view)
    else:
        title = f"Section: {cut.name}"
        x_title = f"{cut.across_title} ({parts.length_unit(scene)})"
        y_title = f"Elevation ({parts.length_unit(scene)})"
        if TERRAIN.is_shown(scene, view) and not scene.space.is_section:
            strokes.append(Stroke(_ground_profile(scene.space, raster), palette.GROUND, 2))
            swatches.append((palette.GROUND, "terrain"))
        if BOUNDARIES.is_shown(scene, view):
            strokes += _boundary_posts(cut, blocks, raster)

    strokes.append(Stroke(pit_outline(view.step), INK, 2.2))
    # Exposed ore lies right under the bold outline, which would hide blocks that are only a few pixels high.
    strokes.append(Stroke(raster.outline(EXPOSED_ORE.marks(scene, view, blocks)), palette.EXPOSED, 2.2))
    strokes += parts.picked_outline(view, blocks, raster)
    legend = replace(legend, swatches=swatches)
    focus = parts.frame_around(rock, raster, 0.01)
    return Drawing(title, x_title, y_title, image, blocks, raster.corner, raster.step, legend, strokes, focus=focus)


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
