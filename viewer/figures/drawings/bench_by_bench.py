"""A small map of each mined bench, laid out on one sheet."""

import math
from dataclasses import replace

import numpy as np
import shapely

from engine.arrays import Floats, Ints, Mask
from engine.design.pit_design import PitDesign
from engine.model.grid import Grid
from viewer.figures.drawings import design_marks, parts
from viewer.figures.shapes import INK, Absent, Drawing, Stroke, Text
from viewer.geometry.outlines import joined
from viewer.scene import palette
from viewer.scene.attributes import Legend, Swatch
from viewer.scene.layers import drawing_legend
from viewer.scene.layers.design import BENCH_LINES, ROADS
from viewer.scene.layers.exposed_ore import EXPOSED_ORE
from viewer.scene.layers.shells import SHELLS
from viewer.scene.model_space import ModelSpace, Raster
from viewer.scene.scene import DESIGN, Scene
from viewer.scene.view import View
from viewer.wording import plain


def bench_maps(scene: Scene, view: View, density: int = 1) -> Drawing | Absent:
    """Djilani's figures 44 and 45: each bench, coloured by the shell, pushback or period that mines it."""
    mined = scene.mined(view)
    if not mined.any():
        return parts.NOT_MINED
    labelling = scene.labellings[view.family]
    blocks, texts, shifts = _laid_out(scene.space, mined, density)
    sheet = Raster((0, 0), scene.space.plan.step, blocks, blocks)
    label = labelling.label[blocks] * (blocks >= 0)
    label[label > view.step] = 0
    exposed = EXPOSED_ORE.marks(scene, view, blocks)

    by_label = np.array([palette.rgb(colour) for colour in (palette.NEUTRAL, *scene.label_colours(view.family))])
    colours = by_label[label]
    colours[exposed] = palette.rgb(palette.EXPOSED)
    if max(blocks.shape) <= 30 * density and not scene.space.grid.rotation:
        texts += parts.cell_numbers(label, colours, label > 0, sheet.place, across=max(blocks.shape))

    title = f"Bench by bench: {labelling.title.lower()} that mines each block"
    image = parts.rgba_image(colours, (blocks >= 0) * np.where((label > 0) | exposed, 1, 0.45))
    parts.paint_marked(scene, view, blocks, image)
    strokes, legend = parts.picked_outline(view, blocks, sheet), _legend(scene, view)
    if result := scene.design_at(view):
        lines, swatches = _design_lines(scene, view, result.design, shifts, density)
        strokes, legend = lines + strokes, replace(legend, swatches=legend.swatches + swatches)
    return Drawing(title, "", "", image, blocks, sheet.corner, sheet.step, legend, strokes, texts)


def _design_lines(
    scene: Scene, view: View, design: PitDesign, shifts: dict[int, Floats], density: int
) -> tuple[list[Stroke], list[Swatch]]:
    """Each map gets its bench's toe and stretch of road. At this scale a crest would lie on its toe."""
    grid = scene.space.grid
    toes, roads = [], []
    for level, shift in shifts.items():
        floor = grid.origin[2] + level * grid.block_size[2]
        bench = design_marks.on_bench(design, floor, floor + grid.block_size[2])
        toes += [_thinned(toe) + shift for toe in bench.toes]
        roads += [_thinned(road.centre) + shift for road in bench.roads]
    strokes, swatches = [], []
    if toes and BENCH_LINES.is_shown(scene, view):
        strokes.append(Stroke(joined(toes), palette.TOE, 0.8))
        swatches.append((palette.TOE, "toe"))
    if roads and ROADS.is_shown(scene, view):
        strokes.append(Stroke(joined(roads), INK, 1.5 + 0.5 * density))
        swatches.append((INK, "haul road"))
    return strokes, swatches


def _thinned(line: Floats) -> Floats:
    """In plan, with no more points than a small map can show."""
    whole = shapely.LineString(line[:, :2])
    return shapely.get_coordinates(whole.simplify(whole.length / 2000))


def _laid_out(space: ModelSpace, mined: Mask, density: int) -> tuple[Ints, list[Text], dict[int, Floats]]:
    """The block in each pixel of the sheet, or -1; a caption for each map; and by level, what moves a point to its map.

    The highest bench is at top left.
    """
    raster = space.plan
    levels = np.flatnonzero(mined.any(axis=(1, 2)))[::-1].tolist()
    pit_pixels = np.argwhere(raster.sample(np.asarray(mined.any(axis=0)), False))
    bottom, left = pit_pixels.min(axis=0)
    top, right = pit_pixels.max(axis=0) + 1
    rows, columns = top - bottom, right - left
    width, height = columns * raster.step[0], rows * raster.step[1]

    # So many maps across that the sheet, with its captions, is about one and a half times as wide as it is high.
    across = round(math.sqrt(len(levels) * 1.5 * (height + 0.3 * width) / width))
    across = min(max(across, 1), len(levels))
    down = math.ceil(len(levels) / across)
    gap_columns = math.ceil(0.08 * width / raster.step[0])
    caption_rows = math.ceil(max(0.06 * width * across / density, 0.15 * height) / raster.step[1])
    tile_columns = columns + gap_columns
    tile_rows = rows + caption_rows

    blocks = np.full((down * tile_rows, across * tile_columns - gap_columns), -1)
    captions, shifts = [], {}
    for place, level in enumerate(levels):
        from_top, from_left = divmod(place, across)
        column = from_left * tile_columns
        row = (down - 1 - from_top) * tile_rows
        bench = raster.sample(space.block_at[level], -1)
        blocks[row : row + rows, column : column + columns] = bench[bottom:top, left:right]
        x = (column + columns / 2) * raster.step[0]
        y = (row + tile_rows - 0.6 * caption_rows) * raster.step[1]
        captions.append(Text(x, y, _caption(space.grid, level, across, density), INK))
        shifts[level] = np.array([column - left, row - bottom]) * raster.step - raster.corner
    return blocks, captions, shifts


def _caption(grid: Grid, level: int, across: int, density: int) -> str:
    """As much as there is room for."""
    bench = grid.shape[2] - level
    if density > 1 and across <= 7:
        return f"Bench {bench} · {plain(grid.origin[2] + level * grid.block_size[2])}"
    if density == 1 and across > 6:
        return str(bench)
    return f"Bench {bench}"


def _legend(scene: Scene, view: View) -> Legend:
    if view.family in scene.attributes:
        return drawing_legend(scene, SHELLS.changed(replace(view, colour=view.family), chosen=()))
    own = [(scene.label_colours(view.family)[0], "mined"), (palette.NEUTRAL, "not mined")]
    if view.family == DESIGN:
        names = [f"P{result.design.pushback}" for result in scene.designs[: view.step]]
        own[:1] = zip(scene.label_colours(DESIGN), names, strict=False)
    of_layers = drawing_legend(scene, replace(view, colour="bench")).swatches  # A ramp adds no swatch.
    return Legend(scene.labellings[view.family].title, own + of_layers, [], [])
