"""Turns a plan and a view into meshes, recomputing only what a change of view touches."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from engine import Plan
from engine.arrays import Floats, Ints, Mask
from viewer.geometry.faces import FOREVER, UP, Faces, compact, find_faces
from viewer.geometry.ground import hillshade
from viewer.geometry.rays import traverse
from viewer.scene import palette
from viewer.scene.attributes import attributes_of
from viewer.scene.meshes import Layer, Mesh, Surface, shaded
from viewer.scene.site import Site
from viewer.scene.view import View

_T = TypeVar("_T")
_LIGHT = np.array([0.5, 1.0, 0.76, 0.84, 0.88, 0.62])
"""The brightness of a face by its direction. Baked light makes benches read the same from any side."""

LAYERS = ("blocks", "pit", "terrain", "terrain over the pit", "picked")


@dataclass(frozen=True, eq=False)
class Labelling:
    """A number from 1 to `count` per block, or 0. At step n, the blocks with a label up to n are mined."""

    title: str
    label: Ints
    count: int


def labellings(plan: Plan) -> dict[str, Labelling]:
    found = {"model": Labelling("Model", np.zeros(len(plan.project.model), np.int8), 0)}
    if plan.shells:
        found["shell"] = Labelling("Shell", plan.shells.label, len(plan.shells))
    elif plan.pit is not None and plan.pit.any():
        found["pit"] = Labelling("Pit", plan.pit.astype(np.int8), 1)
    if plan.pushbacks:
        found["pushback"] = Labelling("Pushback", plan.pushbacks.label, len(plan.pushbacks))
    if plan.schedule:
        found["period"] = Labelling("Period", plan.schedule.period, plan.project.problem.periods)
    return found


@dataclass(frozen=True, eq=False)
class Hit:
    block: int
    point: Floats


class Scene:
    def __init__(self, plan: Plan, site: Site | None = None) -> None:
        self.plan = plan
        self.site = site if site and site.model is plan.project.model else Site(plan.project.model)
        self.attributes = attributes_of(plan)
        self.labellings = labellings(plan)
        self._kept: dict[str, tuple[Hashable, Any]] = {}

    def _keep(self, name: str, key: Hashable, compute: Callable[[], _T]) -> _T:
        """The last result under each name is kept for as long as its key stays the same."""
        if name not in self._kept or self._kept[name][0] != key:
            self._kept[name] = key, compute()
        result: _T = self._kept[name][1]
        return result

    def layers(self, view: View) -> dict[str, Layer]:
        blocks, owners = self._blocks(view)
        showing = blocks.showing(self._time(view))
        pit = blocks.changing(showing)
        if self.shows_exposed(view) and self.plan.checked:
            exposed = self.plan.checked.exposed[owners.cells[showing]] == view.step
            pit.colours[exposed] = shaded(palette.rgb(palette.EXPOSED), _LIGHT[owners.directions[showing][exposed]])
        layers = {"blocks": Layer(blocks.fixed), "pit": Layer(pit), "picked": Layer(self._picked(view), 0.85)}
        if self._has_terrain(view):
            terrain, opacity = self._terrain(view), 0.3 if view.solid else 1.0
            layers["terrain"] = Layer(terrain.fixed, opacity)
            layers["terrain over the pit"] = Layer(terrain.changing(terrain.showing(view.step)), opacity)
        return layers

    def shows_exposed(self, view: View) -> bool:
        return view.exposed and view.family == "period" and view.step > 0 and not view.solid

    def hit(self, view: View, origin: Floats, direction: Floats) -> Hit | None:
        """The first block on show that a ray in the scene meets."""
        start = self.site.to_index(origin)
        cells, bounds = traverse(self.site.grid.shape, start, self.site.to_index(origin + direction) - start)
        ix, iy, iz = cells.T
        if not (standing := self._until(view)[iz, iy, ix] > self._time(view)).any():
            return None
        first = np.argmax(standing)
        return Hit(int(self.site.block_at[iz[first], iy[first], ix[first]]), origin + bounds[first] * direction)

    def _has_terrain(self, view: View) -> bool:
        return view.terrain and not self.site.is_section

    def _time(self, view: View) -> int:
        """A growing solid is a shrinking one played backwards."""
        return self.labellings[view.family].count - view.step if view.solid else view.step

    def _shape_key(self, view: View) -> Hashable:
        return view.family, view.solid, view.cut and (view.section, view.section_at)

    def _uncut(self, view: View) -> Mask:
        """Which cells the section leaves, as an array that broadcasts over the grid."""
        nx, ny, nz = self.site.grid.shape
        if not view.cut:
            return np.ones((1, 1, 1), bool)
        if view.section == "bench":
            return (np.arange(nz) < nz - view.section_at)[:, None, None]
        if view.section == "east-west":
            return (np.arange(ny) >= view.section_at)[None, :, None]
        return (np.arange(nx) >= view.section_at)[None, None, :]

    def _lives(self, family: str, solid: bool) -> Ints:
        labelling = self.labellings[family]
        label = np.minimum(labelling.label.astype(np.int32), FOREVER - 1)
        lives = np.where(label > 0, labelling.count + 1 - label, 0) if solid else np.where(label > 0, label, FOREVER)
        return self.site.model.on_grid(lives.astype(np.int16))

    def _until(self, view: View) -> Ints:
        lives = self._keep("lives", (view.family, view.solid), lambda: self._lives(view.family, view.solid))
        return self._keep("until", self._shape_key(view), lambda: lives * self._uncut(view))

    def _blocks(self, view: View) -> tuple[Surface, Faces]:
        """The surface of the blocks, and its changing faces with blocks in place of cells."""
        site, draped = self.site, self._has_terrain(view)

        def shape() -> tuple[Faces, Floats, Ints]:
            faces = find_faces(self._until(view))
            if draped and not view.solid:
                level, column = np.divmod(faces.cells, site.top.size)
                faces = faces.where((faces.directions != UP) | (level + 1 < site.top.ravel()[column]))
            used, quads = compact(faces.corners, int(np.prod(faces.lattice)))
            faces = replace(faces, cells=site.block_at.ravel()[faces.cells])
            return faces, site.corner_points(used, faces.lattice, draped=draped), quads

        def colour() -> tuple[Surface, Faces]:
            faces, points, quads = self._keep("faces", (self._shape_key(view), draped), shape)
            colours = shaded(self.attributes[view.colour].colours(faces.cells), _LIGHT[faces.directions])
            surface = Surface(Mesh(points, quads, colours), faces.birth, faces.death)
            return surface, faces.where(surface.changes)

        return self._keep("blocks", (self._shape_key(view), draped, view.colour), colour)

    def _terrain(self, view: View) -> Surface:
        def build() -> Surface:
            site = self.site
            iy, ix = np.indices(site.top.shape)
            iz = np.maximum(site.top - 1, 0)
            label = self.labellings[view.family].label[site.block_at[iz, iy, ix]].astype(np.int32)
            standing = (site.top > 0) & np.broadcast_to(self._uncut(view), site.present.shape)[iz, iy, ix]
            death = np.where(label > 0, label, FOREVER)[standing]
            corner_y = np.asarray(iy)[standing][:, None] + [0, 0, 1, 1]
            corner_x = np.asarray(ix)[standing][:, None] + [0, 1, 1, 0]
            lattice = (site.grid.shape[2] + 2, *(count + 2 for count in site.top.shape))
            corners: Ints = np.ravel_multi_index((site.top[standing][:, None] + 1, corner_y + 1, corner_x + 1), lattice)
            # Corners on one vertical fall together when draped, so the colours are taken by position in plan.
            used, quads = compact(corners, int(np.prod(lattice)))
            _, py, px = (index - 1 for index in np.unravel_index(used, lattice))
            height = site.terrain.height
            low, high = height[height > 0].min(), height.max()
            tint = palette.ramp(palette.TERRAIN, (height - (low + high) / 2) / max(high - low, 4) + 0.5)
            colours = shaded(tint, hillshade(height, site.grid.block_size))[py, px]
            mesh = Mesh(site.corner_points(used, lattice, draped=True), quads, colours, smooth=True)
            return Surface(mesh, np.zeros_like(death), death)

        return self._keep("terrain", self._shape_key(view), build)

    def _picked(self, view: View) -> Mesh | None:
        if view.picked is None:
            return None
        faces = find_faces(np.ones((1, 1, 1)))
        used, quads = compact(faces.corners, 27)
        corners = np.stack(np.unravel_index(used, faces.lattice)[::-1], axis=1) - 1.5
        centre = self.site.grid.indices(self.site.model.cells[view.picked]) + 0.5
        colours = shaded(palette.rgb(palette.PICKED), _LIGHT[faces.directions])
        return Mesh(self.site.to_scene(centre + 1.12 * corners), quads, colours)
