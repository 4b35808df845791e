"""The section, the contoured plan, the plan of bench numbers and the bench-by-bench maps."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_dilation

from engine.arrays import Floats, Ints, Mask
from viewer.figures.shapes import INK, Absent, Drawing, Stroke, Text
from viewer.geometry.ground import pit_floor
from viewer.geometry.outlines import contours, joined, outline
from viewer.scene import palette
from viewer.scene.attributes import Legend
from viewer.scene.boundaries import crossings
from viewer.scene.layers import terrain_colours
from viewer.scene.model_space import Raster
from viewer.scene.scene import Scene
from viewer.scene.section import Section
from viewer.scene.view import View
from viewer.wording import plain

_MOST_OUTLINES = 30
_NOT_MINED = Absent("Nothing is mined at this step. Choose a shell, a pushback or a period on the timeline.")


def _image(colours: Ints, opacity: Floats) -> Ints:
    return np.concatenate([colours, 255 * opacity[..., None]], axis=-1).astype(np.uint8)


def _block_colours(scene: Scene, view: View, blocks: Ints) -> Ints:
    colours = scene.colours(view, blocks)
    colours[scene.exposed(view, blocks)] = palette.rgb(palette.EXPOSED)
    return colours


def _plan_titles(scene: Scene) -> tuple[str, str]:
    unit = scene.plan.project.settings.model.length_unit
    return f"Easting ({unit})", f"Northing ({unit})"


def _picked(view: View, blocks: Ints, raster: Raster) -> list[Stroke]:
    return [] if view.picked is None else [Stroke(raster.place(outline(blocks == view.picked)), palette.PICKED, 2.5)]


def _boundaries(scene: Scene, view: View) -> list[Stroke]:
    shown = scene.space.model.boundaries if view.boundaries else ()
    return [Stroke(joined(list(each.rings)), palette.BOUNDARIES[each.kind], 2.2) for each in shown]


def _around(mask: Mask, raster: Raster, margin: float) -> tuple[float, float, float, float] | None:
    if not mask.any():
        return None
    pixels = np.argwhere(mask)[:, ::-1]
    low, high = raster.place(pixels.min(axis=0)), raster.place(pixels.max(axis=0) + 1)
    border = margin * (high - low).max()
    return low[0] - border, high[0] + border, low[1] - border, high[1] + border


def _pit_columns(scene: Scene) -> Mask:
    """The pixels of the plan under the largest pit, so that the frame holds still while the timeline runs."""
    family = next((name for name in ("shell", "pit") if name in scene.labellings), "model")
    return scene.memo("footprint", None, lambda: scene.space.plan.sample(scene.label_grid(family).any(axis=0), False))


def section(scene: Scene, view: View, density: int = 1) -> Drawing:
    """Mined blocks are faint. Each shell, pushback or period has its outline, and the current one is bold."""
    cut, labelling = Section(scene.space, view), scene.labellings[view.family]
    blocks, raster = cut.raster()
    rock = blocks >= 0
    label = labelling.label[blocks] * rock
    mined = (label > 0) & (label <= view.step)
    standing = (mined if view.mode == "solid" else ~mined) & scene.passing(view)[blocks]
    image = _image(_block_colours(scene, view, blocks), rock * np.where(standing, 1, 0.22))

    def floor(number: int) -> Floats:
        inside = (label > 0) & (label <= number)
        return raster.place(outline(inside, rock & ~inside if view.section != "bench" else None))

    colours = scene.label_colours(view.family)
    numbers = range(labelling.count, 0, -math.ceil(labelling.count / _MOST_OUTLINES) or -1)
    strokes = [Stroke(floor(number), colours[number - 1], 1.3) for number in numbers if view.family != "price"]
    legend = scene.legend(view)
    name = "this pit" if view.family in ("price", "probability") else scene.caption(view).lower()
    keys = [[INK, name]] if view.step else []
    if view.section == "bench":
        titles = _plan_titles(scene)
        strokes += _boundaries(scene, view)
    else:
        unit = scene.plan.project.settings.model.length_unit
        titles = f"{cut.across_title} ({unit})", f"Elevation ({unit})"
        if view.terrain and not scene.space.is_section:
            top = scene.space.top[raster.iy, raster.ix]
            ground = np.stack([np.arange(len(top) + 1).repeat(2)[1:-1], np.where(top, top, np.nan).repeat(2)], axis=1)
            if (surveyed := scene.space.model.ground) is not None:
                height = surveyed[raster.iy, raster.ix]
                ground = np.stack([np.arange(len(top)) + 0.5, np.where(np.isnan(height), top, height)], axis=1)
            strokes.append(Stroke(raster.place(ground), palette.GROUND, 2))
            keys.append([palette.GROUND, "terrain"])
        for kind, along in crossings(scene.space, cut.trace()) if view.boundaries else ():
            post = np.array([[along * len(raster.ix), 0], [along * len(raster.ix), len(blocks)]])
            strokes.append(Stroke(raster.place(post), palette.BOUNDARIES[kind], 2, dashed=True))
    # Exposed ore lies right under the bold outline, which would hide blocks that are only a few pixels high.
    exposed = Stroke(raster.place(outline(scene.exposed(view, blocks))), palette.EXPOSED, 2.2)
    strokes += [Stroke(floor(view.step), INK, 2.2), exposed, *_picked(view, blocks, raster)]
    legend = replace(legend, swatches=legend.swatches + keys)
    title = f"Section: {cut.name}" if view.section != "bench" else cut.name
    focus = _around(rock, raster, 0.01)
    return Drawing(title, *titles, image, blocks, raster.corner, raster.step, legend, strokes, focus=focus)


def _from_above(scene: Scene, view: View) -> tuple[Ints, Mask, Ints]:
    """On the plan's raster: the height of the ground, where it is mined, and the block that shows there."""
    space, mined = scene.space, scene.mined(view)
    floor = pit_floor(mined, space.top)
    iy, ix = np.indices(floor.shape)
    blocks = space.block_at[np.maximum(floor - 1, 0), iy, ix]
    blocks = np.where(blocks < 0, space.block_at[np.minimum(floor, len(mined) - 1), iy, ix], blocks)
    return space.plan.sample(floor, 0), space.plan.sample(mined.any(axis=0), False), space.plan.sample(blocks, -1)


def _plan_strokes(scene: Scene, view: View, blocks: Ints) -> list[Stroke]:
    strokes = _boundaries(scene, view) + _picked(view, blocks, scene.space.plan)
    if view.section != "bench":
        strokes.append(Stroke(Section(scene.space, view).trace(), palette.SECTION, 1.6, dashed=True))
    if view.marks:
        arm = 1.2 * scene.space.grid.block_size[0]
        cross = np.array([[-arm, 0], [arm, 0], [np.nan, np.nan], [0, -arm], [0, arm]])
        strokes += [Stroke(cross + mark[:2], palette.SECTION, 2.5) for mark in view.marks]
    return strokes


def _terrain_image(scene: Scene) -> Ints:
    def compute() -> Ints:
        corners = terrain_colours(scene.space).astype(float)
        return scene.space.plan.sample((corners[1:, 1:] + corners[:-1, :-1]) / 2, 0) * 0.6 + 0.4 * 255

    return scene.memo("terrain image", None, compute).copy()


def plan(scene: Scene, view: View, density: int = 1) -> Drawing:
    """The pit from above, with a contour round the floor of each bench. `density` 2 has room for more labels."""
    raster, grid = scene.space.plan, scene.space.grid
    floor, in_pit, blocks = _from_above(scene, view)
    colours = _terrain_image(scene)
    by_attribute = in_pit if view.terrain else blocks >= 0
    colours[by_attribute] = _block_colours(scene, view, blocks[by_attribute]) * 0.7 + 0.3 * 255
    focus = _around(_pit_columns(scene), raster, 0.12)
    size = float(np.ptp(np.reshape(focus, (2, 2)), axis=1).max()) if focus else 0.0

    height = np.where(binary_dilation(in_pit, np.ones((3, 3), bool)) & (blocks >= 0), floor, np.nan)
    levels = np.unique(floor[in_pit]).tolist()
    every = math.ceil(len(levels) / (9 * density - 5)) or 1
    lines = {level: [raster.place(line) for line in contours(height, level + 0.5)] for level in levels}
    labelled = levels[::every]
    strokes = [
        Stroke(joined([line for level in levels if level not in labelled for line in lines[level]]), "#5a6470", 0.6),
        Stroke(joined([line for level in labelled for line in lines[level]]), "#1d2b3a", 1.2),
    ]
    texts: list[Text] = []
    for level in labelled:
        if lines[level]:
            spot = _roomiest(lines[level][0], texts, size / (9 * density - 6))
            texts.append(Text(*spot, plain(grid.origin[2] + level * grid.block_size[2]), boxed=True))
    strokes += _plan_strokes(scene, view, blocks)
    title = f"Plan: mining levels ({scene.plan.project.settings.model.length_unit})"
    image = _image(colours, (blocks >= 0) * 1.0)
    return Drawing(
        title,
        *_plan_titles(scene),
        image,
        blocks,
        raster.corner,
        raster.step,
        scene.legend(view),
        strokes,
        texts,
        focus,
    )


def _roomiest(line: Floats, taken: list[Text], enough: float) -> tuple[float, float]:
    """The first point of a line that is well clear of the labels so far, or else the clearest."""
    if not taken:
        return line[0, 0], line[0, 1]
    apart = line[:, None] - np.array([(text.x, text.y) for text in taken])
    x, y = line[np.argmax(np.minimum(np.hypot(apart[..., 0] / 1.6, apart[..., 1]).min(axis=1), enough))]
    return x, y


def _numbers(values: Ints, colours: Ints, where: Mask, raster: Raster, across: int) -> list[Text]:
    """The values of pixels as text, thinned to about `across` in a row."""
    if not where.any():
        return []
    spots = np.argwhere(where)
    stride = math.ceil((np.ptp(spots, axis=0).max() + 1) / across)
    return [
        Text(*raster.at(column + 0.5, row + 0.5), str(values[row, column]), palette.ink_on(colours[row, column]))
        for row, column in spots[(spots % stride == stride // 2).all(axis=1)]
    ]


def bench_numbers(scene: Scene, view: View, density: int = 1) -> Drawing | Absent:
    """Djilani's figure 39: the deepest bench mined in each column."""
    raster, benches = scene.space.plan, scene.space.grid.shape[2]
    floor, in_pit, blocks = _from_above(scene, view)
    if not in_pit.any():
        return _NOT_MINED
    deepest = benches - floor
    first, last = int(deepest[in_pit].min()), int(deepest[in_pit].max())
    colours = _terrain_image(scene)
    colours[in_pit] = palette.ramp(palette.ORDERED["bench"], (deepest[in_pit] - first) / max(last - first, 1))
    legend = Legend("Deepest bench mined", [], list(palette.ORDERED["bench"]), [str(first), str(last)])
    texts = _numbers(deepest, colours, in_pit, raster, 10 * density**2 + 3)
    strokes = [Stroke(raster.place(outline(in_pit)), "#1d2b3a"), *_plan_strokes(scene, view, blocks)]
    image, focus = _image(colours, (blocks >= 0) * 1.0), _around(in_pit, raster, 0.04)
    title = "Plan: deepest bench mined"
    return Drawing(
        title, *_plan_titles(scene), image, blocks, raster.corner, raster.step, legend, strokes, texts, focus
    )


def bench_maps(scene: Scene, view: View, density: int = 1) -> Drawing | Absent:
    """Djilani's figures 44 and 45: each bench, coloured by the shell, pushback or period that mines it."""
    space, raster, labelling = scene.space, scene.space.plan, scene.labellings[view.family]
    mined = scene.mined(view)
    if not (levels := np.flatnonzero(mined.any(axis=(1, 2)))[::-1].tolist()):
        return _NOT_MINED
    spots = np.argwhere(raster.sample(mined.any(axis=0), False))
    (bottom, left), (top, right) = spots.min(axis=0), spots.max(axis=0) + 1
    width, height = (right - left) * raster.step[0], (top - bottom) * raster.step[1]
    across = min(max(round(math.sqrt(len(levels) * 1.5 * (height + 0.3 * width) / width)), 1), len(levels))
    down = math.ceil(len(levels) / across)
    gap_x = math.ceil(0.08 * width / raster.step[0])
    gap_y = math.ceil(max(0.06 * width * across / density, 0.15 * height) / raster.step[1])
    tile_x, tile_y = right - left + gap_x, top - bottom + gap_y
    blocks = np.full((down * tile_y, across * tile_x - gap_x), -1)
    sheet, texts = Raster((0, 0), raster.step, blocks, blocks), []
    for place, level in enumerate(levels):
        x, y = place % across * tile_x, (down - 1 - place // across) * tile_y
        tile = raster.sample(space.block_at[level], -1)[bottom:top, left:right]
        blocks[y : y + top - bottom, x : x + right - left] = tile
        name = f"Bench {space.grid.shape[2] - level}"
        if density > 1 and across <= 7:
            name += f" · {plain(space.grid.origin[2] + level * space.grid.block_size[2])}"
        elif density == 1 and across > 6:
            name = name.removeprefix("Bench ")
        texts.append(Text(*sheet.at(x + (right - left) / 2, y + tile_y - 0.6 * gap_y), name, INK))
    label = labelling.label[blocks] * (blocks >= 0)
    label[label > view.step] = 0
    table = np.array([palette.rgb(colour) for colour in (palette.NEUTRAL, *scene.label_colours(view.family))])
    colours = table[label]
    colours[scene.exposed(view, blocks)] = palette.rgb(palette.EXPOSED)
    if max(blocks.shape) <= 30 * density and not space.grid.rotation:
        texts += _numbers(label, colours, label > 0, sheet, max(blocks.shape))
    coloured = replace(view, colour=view.family, overlay=()) if view.family in scene.attributes else view
    title = f"Bench by bench: {labelling.title.lower()} that mines each block"
    image = _image(colours, (blocks >= 0) * np.where((label > 0) | scene.exposed(view, blocks), 1, 0.45))
    strokes = _picked(view, blocks, sheet)
    return Drawing(title, "", "", image, blocks, (0, 0), raster.step, scene.legend(coloured), strokes, texts)


DRAWINGS = {"section": section, "plan": plan, "benches": bench_numbers, "maps": bench_maps}
