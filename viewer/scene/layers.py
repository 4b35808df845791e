"""The meshes of a 3D view. Each is rebuilt only when a change of view touches it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, Mask
from viewer.geometry.faces import FOREVER, UP, Faces, compact, find_faces, with_backing
from viewer.geometry.ground import hillshade, pit_floor
from viewer.scene import palette
from viewer.scene.boundaries import fences
from viewer.scene.meshes import Layer, Mesh, Surface, grid_quads, merged, shaded
from viewer.scene.model_space import ModelSpace
from viewer.scene.scene import Scene
from viewer.scene.view import View

NAMES = ("blocks", "pit", "terrain", "terrain over the pit", "shells", "boundaries", "cone", "picked")
MOST_FACES = 1_200_000
"""Past this many faces at once, as when a filter keeps scattered blocks of a huge model, blocks are thinned."""

_LIGHT = np.array([0.5, 1.0, 0.8, 0.72, 0.87, 0.64])
"""The brightness of a face by its direction. Baked light makes benches read the same from any side."""

_SEE_THROUGH = 0.3
"""The terrain's greatest opacity when it would hide what was asked for: a solid, or filtered blocks."""


def layers(scene: Scene, view: View) -> dict[str, Layer]:
    found: dict[str, Layer] = {}
    if view.blocks:
        fixed, changing = _blocks(scene, view)
        found |= {"blocks": Layer(fixed, view.blocks_opacity), "pit": Layer(changing, view.blocks_opacity)}
    if opacity := _terrain_opacity(scene, view):
        key = view.family, scene.cut_key(view)
        terrain = scene.memo("terrain", key, lambda: _terrain(scene, view))
        over = scene.memo("terrain step", (key, view.step), lambda: terrain.changing(terrain.showing(view.step)))
        found |= {"terrain": Layer(terrain.fixed, opacity), "terrain over the pit": Layer(over, opacity)}
    if view.shells and view.overlay:
        shells = scene.memo("shells", (view.overlay, scene.cut_key(view)), lambda: _shells(scene, view))
        found["shells"] = Layer(shells, view.shells_opacity)
    if view.boundaries and scene.space.model.boundaries:
        found["boundaries"] = Layer(scene.memo("fences", None, lambda: fences(scene.space)), view.boundaries_opacity)
    if (block := view.picked) is not None:
        found["picked"] = Layer(scene.memo("picked", block, lambda: _picked(scene.space, block)))
        if view.cone:
            cone = scene.memo("cone mesh", block, lambda: _skin(scene.space, scene.cone(block)))
            found["cone"] = Layer(cone, view.cone_opacity)
    return found


def thinning(scene: Scene, view: View) -> int:
    """Every how many-th block is drawn along each axis."""
    return _shape(scene, view).stride if view.blocks else 1


def _terrain_opacity(scene: Scene, view: View) -> float:
    if not view.terrain or scene.space.is_section:
        return 0.0
    hiding = view.mode == "solid" or view.filters or not view.blocks or view.blocks_opacity < 1
    return min(view.terrain_opacity, _SEE_THROUGH if hiding else 1)


@dataclass(frozen=True, eq=False)
class _Shape:
    """`faces` has blocks in place of cells."""

    faces: Faces
    points: Floats
    quads: Ints
    stride: int


def _shape(scene: Scene, view: View) -> _Shape:
    space, covered, walls_only = scene.space, _terrain_opacity(scene, view) == 1, view.mode == "surface"

    def build() -> _Shape:
        until, stride = scene.until(view), 1
        # Counting the changes along one axis is cheap, and there are about as many along the other two.
        while 3 * np.count_nonzero(np.diff(until[::stride, ::stride, ::stride] > 0, axis=2)) > MOST_FACES:
            stride += 1
        faces = find_faces(until[::stride, ::stride, ::stride])
        if stride == 1 and not (view.mode == "solid" or view.filters or space.is_section):
            faces = with_backing(faces, space.present, space.top)
        blocks = np.where(faces.cells < 0, -1, space.block_at[::stride, ::stride, ::stride].ravel()[faces.cells])
        keep = faces.birth > 0 if walls_only else np.ones(len(faces), bool)
        draped = covered and stride == 1
        if draped:
            level, column = np.divmod(faces.cells, space.top.size)
            keep &= (faces.directions != UP) | (level + 1 < space.top.ravel()[column]) | (blocks < 0)
        faces = replace(faces, cells=blocks).where(keep)
        used, quads = compact(faces.corners, int(np.prod(faces.lattice)))
        return _Shape(faces, space.corner_points(used, faces.lattice, draped=draped, stride=stride), quads, stride)

    return scene.memo("shape", (scene.shape_key(view), covered, walls_only), build)


def _blocks(scene: Scene, view: View) -> tuple[Mesh, Mesh]:
    """The faces that never change, and those of this step."""
    shape = _shape(scene, view)

    def colour() -> tuple[Surface, Ints, Floats]:
        faces = shape.faces
        # A faint chequer lets single blocks be told apart where they share a colour.
        parity = scene.space.grid.indices(scene.space.model.cells[faces.cells]).sum(axis=1) % 2
        light = (1 if scene.space.is_section else _LIGHT[faces.directions]) * (1 - 0.035 * parity)
        colours = scene.colours(view, faces.cells)
        colours[faces.cells < 0] = palette.rgb(palette.NEUTRAL)
        mesh = Mesh(shape.points, shape.quads, shaded(colours, light))
        surface = Surface(mesh, faces.birth, faces.death)
        return surface, faces.cells[surface.changes], (light * (1 - 0.07 * parity))[surface.changes]

    surface, blocks, light = scene.memo("surface", (shape, view.colour, view.span), colour)

    def step() -> Mesh:
        showing = surface.showing(scene.time(view))
        mesh, exposed = surface.changing(showing), scene.exposed(view, blocks[showing])
        accent = shaded(palette.rgb(palette.EXPOSED), light[showing][exposed])
        mesh.colours[exposed] = view.exposed_opacity * accent + (1 - view.exposed_opacity) * mesh.colours[exposed]
        return mesh

    return surface.fixed, scene.memo("step", (surface, view.step, view.exposed, view.exposed_opacity), step)


def terrain_colours(space: ModelSpace) -> Ints:
    """Tinted by height and shaded by slope, at the corners of the columns."""
    height = space.terrain.height
    low, high = height[height > 0].min(), height.max()
    tint = palette.ramp(palette.TERRAIN, (height - (low + high) / 2) / max(high - low, 4) + 0.5)
    return shaded(tint, hillshade(height, space.grid.block_size))


def _terrain(scene: Scene, view: View) -> Surface:
    """The top of each column's highest block, which goes when that block is mined."""
    space = scene.space
    iy, ix = np.nonzero(space.top)
    iz = space.top[iy, ix] - 1
    standing = np.broadcast_to(scene.uncut(view), space.present.shape)[iz, iy, ix]
    iz, iy, ix = iz[standing], iy[standing], ix[standing]
    label = scene.labellings[view.family].label[space.block_at[iz, iy, ix]].astype(np.int32)
    lattice = tuple(count + 2 for count in space.present.shape)
    index = iz[:, None] + 2, iy[:, None] + [1, 1, 2, 2], ix[:, None] + [1, 2, 2, 1]
    used, quads = compact(np.asarray(np.ravel_multi_index(index, lattice)), int(np.prod(lattice)))
    _, py, px = np.unravel_index(used, lattice)
    points = space.corner_points(used, lattice, draped=True)
    points[:, 2] += 0.002 * space.grid.block_size[2]  # Clear of the block tops, when both are drawn.
    mesh = Mesh(points, quads, terrain_colours(space)[py - 1, px - 1], smooth=True)
    return Surface(mesh, np.zeros_like(label), np.where(label > 0, label, FOREVER))


def _shells(scene: Scene, view: View) -> Mesh | None:
    """Each shell as a surface through the floors of its columns."""
    space = scene.space
    meshes: list[Mesh] = []
    for shell in view.overlay:
        mined = scene.mined(replace(view, family="shell", step=shell))
        colour = palette.rgb(scene.label_colours("shell")[shell - 1])
        if space.is_section:
            meshes.append(_skin(space, mined.ravel()[space.model.cells], colour, 0.02 * len(meshes) + 0.02))
            continue
        floor = pit_floor(mined, space.top)
        iy, ix = np.indices(floor.shape)
        index = np.stack([ix + 0.5, iy + 0.5, floor + 0.05 + 0.02 * (len(view.overlay) - len(meshes))], axis=-1)
        quads = grid_quads(*floor.shape)
        uncut = np.broadcast_to(scene.uncut(view), mined.shape)[np.minimum(floor, len(mined) - 1), iy, ix]
        keep = mined.any(axis=0).ravel()[quads].any(axis=1) & (uncut & (space.top > 0)).ravel()[quads].all(axis=1)
        colours = shaded(colour, hillshade(floor.astype(float), space.grid.block_size)).reshape(-1, 3)
        meshes.append(Mesh(space.to_scene(index.reshape(-1, 3)), quads, colours, smooth=True).where(keep))
    return merged(meshes)


def _skin(space: ModelSpace, blocks: Mask | Ints, colour: Ints | None = None, swell: float = 0.03) -> Mesh:
    """The outside of some blocks, pushed out by a fraction of a block so that it shows over their own faces."""
    index = space.grid.indices(space.model.cells[blocks])
    low = index.min(axis=0)
    box = np.zeros(np.ptp(index, axis=0)[::-1] + 1, np.int16)
    box[tuple((index - low).T[::-1])] = 1
    faces = find_faces(box)
    used, quads = compact(faces.corners, int(np.prod(faces.lattice)))
    corners = np.stack(np.unravel_index(used, faces.lattice)[::-1], axis=1) - 1.0 + low
    outward = np.zeros(corners.shape)
    outward[quads, (2 - faces.directions // 2)[:, None]] = (2 * (faces.directions % 2) - 1)[:, None]
    colour = palette.rgb(palette.PICKED) if colour is None else colour
    return Mesh(space.to_scene(corners + swell * outward), quads, shaded(colour, _LIGHT[faces.directions]))


def _picked(space: ModelSpace, block: int) -> Mesh:
    return _skin(space, np.array([block]), swell=0.08)
