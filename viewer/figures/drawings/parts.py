"""What several drawings share."""

import math
from collections.abc import Callable

import numpy as np

from engine.arrays import Floats, Ints, Mask
from viewer.figures.shapes import Absent, Stroke, Text
from viewer.geometry.outlines import joined
from viewer.scene import palette
from viewer.scene.layers.boundaries import BOUNDARIES
from viewer.scene.layers.design_changes import ORE_LEFT, WASTE_ADDED
from viewer.scene.layers.exposed_ore import EXPOSED_ORE
from viewer.scene.layers.narrow import marked_blocks
from viewer.scene.model_space import Raster
from viewer.scene.scene import Scene
from viewer.scene.view import View

NOT_MINED = Absent("Nothing is mined at this step. Choose a shell, a pushback or a period on the timeline.")


def rgba_image(colours: Ints, opacity: Floats) -> Ints:
    return np.concatenate([colours, 255 * opacity[..., None]], axis=-1).astype(np.uint8)


def block_colours(scene: Scene, view: View, blocks: Ints) -> Ints:
    colours = scene.colours(view, blocks)
    colours[EXPOSED_ORE.marks(scene, view, blocks)] = palette.rgb(palette.EXPOSED)
    return colours


def all_marked(scene: Scene, view: View) -> list[tuple[Mask, Ints]]:
    """The narrow and detached blocks, and those in which a design departs from its shell."""
    return marked_blocks(scene, view) + WASTE_ADDED.marked(scene, view) + ORE_LEFT.marked(scene, view)


def paint_marked(scene: Scene, view: View, blocks: Ints, image: Ints) -> None:
    """Give those among an image's `blocks` that a layer marks the colour of that layer, at full strength."""
    for marked, colour in all_marked(scene, view):
        image[marked[blocks] & (blocks >= 0)] = *colour, 255


def length_unit(scene: Scene) -> str:
    return scene.plan.project.settings.model.length_unit


def plan_axis_titles(scene: Scene) -> tuple[str, str]:
    return f"Easting ({length_unit(scene)})", f"Northing ({length_unit(scene)})"


def picked_outline(view: View, blocks: Ints, raster: Raster) -> list[Stroke]:
    if view.picked is None:
        return []
    return [Stroke(raster.outline(blocks == view.picked), palette.PICKED, 2.5)]


def boundary_outlines(scene: Scene, view: View) -> list[Stroke]:
    if not BOUNDARIES.is_shown(scene, view):
        return []
    return [
        Stroke(joined(list(boundary.rings)), palette.BOUNDARIES[boundary.kind], 2.2)
        for boundary in scene.space.model.boundaries
    ]


def frame_around(pixels: Mask, raster: Raster, margin: float) -> tuple[float, float, float, float] | None:
    """Left, right, bottom and top, with a `margin` that is a fraction of the longer side. None if there are none."""
    if not pixels.any():
        return None
    columns_and_rows = np.argwhere(pixels)[:, ::-1]
    low = raster.place(columns_and_rows.min(axis=0))
    high = raster.place(columns_and_rows.max(axis=0) + 1)
    border = margin * (high - low).max()
    return low[0] - border, high[0] + border, low[1] - border, high[1] + border


def cell_numbers(
    values: Ints, colours: Ints, where: Mask, place: Callable[[Floats], Floats], across: int
) -> list[Text]:
    """The values of cells as text, thinned to about `across` in a row. `place` takes rows of column and row."""
    if not where.any():
        return []
    cells = np.argwhere(where)
    stride = math.ceil((np.ptp(cells, axis=0).max() + 1) / across)
    cells = cells[(cells % stride == stride // 2).all(axis=1)]
    return [
        Text(x, y, str(values[row, column]), palette.ink_on(colours[row, column]))
        for (row, column), (x, y) in zip(cells, place(cells[:, ::-1] + 0.5), strict=True)
    ]
