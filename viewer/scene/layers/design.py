"""The designed pit: its walls, the colours on them, its toes and crests, and its roads."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.design.pit_design import Road
from viewer.geometry.polygons import Polygons
from viewer.geometry.surfaces import in_short_steps
from viewer.scene import palette
from viewer.scene.attributes import Swatch
from viewer.scene.designed_ground import Cutaway, Facets
from viewer.scene.layers.base import SEE_THROUGH, Layer
from viewer.scene.layers.design_changes import ORE_LEFT
from viewer.scene.meshes import Mesh, merged
from viewer.scene.scene import DESIGN, Scene
from viewer.scene.view import LayerState, View

_LINE_LIFT, _ROAD_LIFT, _CENTRE_LIFT = 0.03, 0.06, 0.1
"""How far each is drawn above the surface, in benches. The road hides the toes and crests that cross it."""

_OVER_ORE_LEFT = 0.6
"""The walls' greatest opacity while the ore behind them is on show."""


class Walls(Layer):
    """It is in the list on every timeline, because a section shows the final design's profile on all of them."""

    key = "design"
    title = "Designed pit"
    draw_order = -1

    def is_offered(self, scene: Scene) -> bool:
        return bool(scene.designs)

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        cutaway = scene.cutaway(view)
        if cutaway is None:
            return []
        strength = WALL_COLOURS.state(view).opacity if WALL_COLOURS.is_shown(scene, view) else 0.0

        def build() -> Mesh:
            rock = palette.rgb(palette.ROCK)
            colours = rock + strength * (scene.colours_or_neutral(view, cutaway.walls.blocks).astype(float) - rock)
            return cutaway.walls.mesh(scene.space, colours)

        return [scene.memo("design walls", (cutaway, view.colour, view.span, strength), build)]

    def opacity(self, scene: Scene, view: View) -> float:
        opacity = self.state(view).opacity
        if view.mode == "solid" or view.filters:
            return min(opacity, SEE_THROUGH)
        return min(opacity, _OVER_ORE_LEFT) if ORE_LEFT.is_shown(scene, view) else opacity


class WallColours(Layer):
    """It has no mesh of its own, but tints the walls."""

    key = "wall_colours"
    title = "Colour on walls"
    family = DESIGN
    default = LayerState(opacity=0.85)


class BenchLines(Layer):
    key = "bench_lines"
    title = "Toes and crests"
    family = DESIGN

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        cutaway = scene.cutaway(view)
        if cutaway is None:
            return []

        def build() -> list[Mesh]:
            design = cutaway.ground.design
            kinds = (design.toes, palette.TOE), (design.crests, palette.CREST)
            lines = [_segments(cutaway, line, colour, _LINE_LIFT) for each, colour in kinds for line in each]
            return [merged(lines)] if lines else []

        return scene.memo("bench lines", cutaway, build)

    def legend(self, scene: Scene, view: View) -> list[Swatch]:
        return [(palette.CREST, "crest"), (palette.TOE, "toe")] if view.step else []


class Roads(Layer):
    key = "roads"
    title = "Haul road"
    family = DESIGN

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        """The ribbon, and its centre line."""
        cutaway = scene.cutaway(view)
        if cutaway is None or not cutaway.ground.design.roads:
            return []

        def build() -> list[Mesh]:
            roads = cutaway.ground.design.roads
            return [merged([part(cutaway, road) for road in roads]) for part in (_ribbon, _centre_line)]

        return scene.memo("roads", cutaway, build)

    def legend(self, scene: Scene, view: View) -> list[Swatch]:
        result = scene.design_at(view)
        return [(palette.ROAD, "haul road")] if result and result.design.roads else []


WALLS, WALL_COLOURS, BENCH_LINES, ROADS = Walls(), WallColours(), BenchLines(), Roads()


def _pairs(count: int) -> Ints:
    return np.arange(count - 1, dtype=np.int32)[:, None] + np.array([0, 1], np.int32)


def _segments(cutaway: Cutaway, line: Floats, colour: str, lift: float, dash: float = 0.0) -> Mesh:
    """What the section leaves of a line. `dash` is in columns."""
    index = cutaway.ground.to_index(line)
    keep = np.ones(len(index) - 1, bool)
    if dash:
        index, along = in_short_steps(index, dash)
        keep = (along[:-1] + along[1:]) / 2 // dash % 2 == 0
    elif cutaway.is_cut:
        index, _ = in_short_steps(index, 0.2)
        keep = np.ones(len(index) - 1, bool)
    keep &= cutaway.keeps((index[:-1] + index[1:]) / 2)
    points = cutaway.ground.space.to_scene(index + np.array([0, 0, lift]))
    pairs = _pairs(len(index))[keep]
    return Mesh(points, pairs, np.tile(palette.rgb(colour), (len(pairs), 1)), line_width=1.6 if dash else 1.0)


def _centre_line(cutaway: Cutaway, road: Road) -> Mesh:
    dash = 0.6 * road.width.max() / min(cutaway.ground.space.grid.block_size[:2])
    return _segments(cutaway, road.centre, palette.CENTRE_LINE, _CENTRE_LIFT, dash)


def _ribbon(cutaway: Cutaway, road: Road) -> Mesh:
    left, right = (cutaway.ground.to_index(edge) + np.array([0, 0, _ROAD_LIFT]) for edge in road.edges())
    halves = [(left[:-1], right[:-1], right[1:]), (left[:-1], right[1:], left[1:])]
    corners = np.concatenate([np.stack(half, axis=1) for half in halves])
    pieces = cutaway.left_of(Polygons.of(corners).diced(0, 1))
    facets = Facets(pieces, np.full(len(pieces), -1), np.ones(len(pieces)))
    return facets.mesh(cutaway.ground.space, palette.rgb(palette.ROAD))
