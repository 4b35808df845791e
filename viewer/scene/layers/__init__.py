"""The layers of the scene. The page's list of layers, its 3D view, the legend and printed pictures all read `LAYERS`.

To add a layer, subclass `Layer` in a file of its own, and add a line to the table.
"""

from dataclasses import replace

from viewer.scene.attributes import Legend
from viewer.scene.layers.base import Layer
from viewer.scene.layers.blocks import BLOCKS
from viewer.scene.layers.boundaries import BOUNDARIES
from viewer.scene.layers.cone import CONE
from viewer.scene.layers.design import BENCH_LINES, ROADS, WALL_COLOURS, WALLS
from viewer.scene.layers.design_changes import ORE_LEFT, WASTE_ADDED
from viewer.scene.layers.exposed_ore import EXPOSED_ORE
from viewer.scene.layers.narrow import NARROW, NARROW_BY_PERIOD
from viewer.scene.layers.picked_block import PICKED_BLOCK
from viewer.scene.layers.shells import SHELLS
from viewer.scene.layers.terrain import TERRAIN
from viewer.scene.meshes import ShownMesh
from viewer.scene.scene import Scene
from viewer.scene.view import View

LAYERS: list[Layer] = [
    TERRAIN,
    BLOCKS,
    WALLS,
    WALL_COLOURS,
    BENCH_LINES,
    ROADS,
    ORE_LEFT,
    WASTE_ADDED,
    EXPOSED_ORE,
    NARROW,
    NARROW_BY_PERIOD,
    CONE,
    SHELLS,
    BOUNDARIES,
    PICKED_BLOCK,
]
"""In the order of the page's list and of the legend."""


def shown_meshes(scene: Scene, view: View) -> dict[str, ShownMesh]:
    """The meshes of the layers on show, each named by its layer's key and its place in that layer, as "blocks 0"."""
    found = {}
    for layer in sorted(LAYERS, key=lambda layer: layer.draw_order):
        if layer.is_shown(scene, view):
            opacity = layer.opacity(scene, view)
            for place, mesh in enumerate(layer.meshes(scene, view)):
                found[f"{layer.key} {place}"] = ShownMesh(mesh, opacity)
    return found


def scene_legend(scene: Scene, view: View) -> Legend:
    """The colours of the blocks, and then the entries of each layer on show."""
    return _legend(scene, view, LAYERS)


def drawing_legend(scene: Scene, view: View) -> Legend:
    """The same for a section or a plan."""
    return _legend(scene, view, [layer for layer in LAYERS if layer.in_drawings])


def _legend(scene: Scene, view: View, layers: list[Layer]) -> Legend:
    legend = scene.attributes[view.colour].legend(view.span)
    swatches = list(legend.swatches)
    for layer in layers:
        if layer.is_shown(scene, view):
            swatches += layer.legend(scene, view)
    return replace(legend, swatches=swatches)
