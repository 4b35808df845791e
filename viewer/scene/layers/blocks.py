"""The blocks that stand at the view's step, coloured by an attribute."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.model.surfaces import renumber_points
from viewer.geometry.faces import UP, Faces, find_faces, with_outside_walls
from viewer.scene.block_meshes import FACE_LIGHT
from viewer.scene.designed_ground import Cutaway
from viewer.scene.layers.base import Layer
from viewer.scene.layers.exposed_ore import EXPOSED_ORE
from viewer.scene.layers.terrain import TERRAIN
from viewer.scene.meshes import AnimatedMesh, Mesh, shaded
from viewer.scene.model_space import ModelSpace
from viewer.scene.scene import Scene
from viewer.scene.view import View

MOST_FACES = 1_200_000
"""Past this many faces at once, as when a filter keeps scattered blocks of a huge model, blocks are thinned."""


@dataclass(frozen=True, eq=False)
class _Geometry:
    """The faces that show at any step. `faces` has blocks in place of cells, and -1 for rock outside the model."""

    faces: Faces
    points: Floats
    quads: Ints
    stride: int


@dataclass(frozen=True, eq=False)
class _Coloured:
    """The faces in colour, with the block of each face that changes and its light when marked as exposed ore."""

    animated: AnimatedMesh
    changing_blocks: Ints
    changing_light: Floats


class Blocks(Layer):
    """It is built in three stages, so that a new colour keeps the geometry, and a new step keeps the colours."""

    key = "blocks"
    title = "Blocks"
    draw_order = -1

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        """The faces that never change, and those of this step."""
        if cutaway := scene.rock_under_design(view):
            return _under_design(scene, view, cutaway)
        geometry = _geometry(scene, view)
        colour_key = geometry, view.colour, view.span
        coloured = scene.memo("block colours", colour_key, lambda: _coloured(scene, view, geometry))
        step_key = coloured, view.step, EXPOSED_ORE.state(view)
        at_step = scene.memo("block step", step_key, lambda: _at_step(scene, view, coloured))
        return [coloured.animated.fixed, at_step]

    def thinning(self, scene: Scene, view: View) -> int:
        """One block in this many is drawn along each axis."""
        if scene.rock_under_design(view) or not self.is_shown(scene, view):
            return 1
        return _geometry(scene, view).stride


BLOCKS = Blocks()


def _under_design(scene: Scene, view: View, cutaway: Cutaway) -> list[Mesh]:
    """The blocks as the design cuts them. Its walls are a layer of their own."""
    if view.mode == "surface":
        return []
    covered = TERRAIN.covers_blocks(scene, view)

    def build() -> list[Mesh]:
        parts = [cutaway.rock] if covered else [cutaway.rock, cutaway.terrain]
        return [part.mesh(scene.space, scene.colours_or_neutral(view, part.blocks)) for part in parts]

    return scene.memo("blocks under design", (cutaway, covered, view.colour, view.span), build)


def _geometry(scene: Scene, view: View) -> _Geometry:
    covered = TERRAIN.covers_blocks(scene, view)
    key = scene.shape_key(view), covered, view.mode == "surface"
    return scene.memo("block geometry", key, lambda: _build_geometry(scene, view, covered=covered))


def _build_geometry(scene: Scene, view: View, *, covered: bool) -> _Geometry:
    space = scene.space
    removal_steps = scene.removal_steps(view)
    stride = _stride(removal_steps)
    faces = find_faces(removal_steps[::stride, ::stride, ::stride])
    if stride == 1 and not (view.mode == "solid" or view.filters or space.is_section):
        faces = with_outside_walls(faces, space.present, space.top)
    block_at = space.block_at[::stride, ::stride, ::stride].ravel()
    blocks = np.where(faces.cells < 0, -1, block_at[faces.cells])

    keep = np.ones(len(faces), bool)
    if view.mode == "surface":
        keep &= faces.shown_from > 0  # The faces that mining uncovers.
    draped = covered and stride == 1
    if draped:
        keep &= ~_under_terrain(space, faces)
    faces = replace(faces, cells=blocks).where(keep)

    used, quads = renumber_points(faces.corners, math.prod(faces.lattice))
    points = space.corner_points(used, faces.lattice, draped=draped, stride=stride)
    return _Geometry(faces, points, quads, stride)


def _stride(removal_steps: Ints) -> int:
    """The least thinning that leaves no more than about `MOST_FACES`."""
    stride = 1
    # Counting the changes along one axis is cheap, and there are about as many along the other two.
    while 3 * np.count_nonzero(np.diff(removal_steps[::stride, ::stride, ::stride] > 0, axis=2)) > MOST_FACES:
        stride += 1
    return stride


def _under_terrain(space: ModelSpace, faces: Faces) -> Mask:
    """The top faces of the columns' highest blocks."""
    level, column = np.divmod(faces.cells, space.top.size)
    return (faces.directions == UP) & (faces.cells >= 0) & (level + 1 >= space.top.ravel()[column])


def _coloured(scene: Scene, view: View, geometry: _Geometry) -> _Coloured:
    space = scene.space
    faces = geometry.faces
    colours = scene.colours_or_neutral(view, faces.cells)
    # A faint chequer lets single blocks be told apart where they share a colour. It is stronger on exposed ore.
    parity = space.grid.indices(space.model.cells[faces.cells]).sum(axis=1) % 2
    light = 1 - 0.035 * parity
    if not space.is_section:
        light = FACE_LIGHT[faces.directions] * light
    exposed_light = light * (1 - 0.07 * parity)

    mesh = Mesh(geometry.points, geometry.quads, shaded(colours, light))
    animated = AnimatedMesh(mesh, faces.shown_from, faces.hidden_from)
    return _Coloured(animated, faces.cells[animated.changes], exposed_light[animated.changes])


def _at_step(scene: Scene, view: View, coloured: _Coloured) -> Mesh:
    showing = coloured.animated.showing(scene.removal_step(view))
    mesh = coloured.animated.changing(showing)
    exposed = EXPOSED_ORE.marks(scene, view, coloured.changing_blocks[showing])
    light = coloured.changing_light[showing][exposed]
    mesh.colours[exposed] = EXPOSED_ORE.tinted(view, mesh.colours[exposed], light)
    return mesh
