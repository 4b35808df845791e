"""The mined blocks that have no room for a shovel, or that lie apart from their pushback."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints, Mask
from engine.scheduling.checker.minability import Minability
from engine.scheduling.checker.shapes import share
from viewer.scene import palette
from viewer.scene.attributes import Swatch
from viewer.scene.block_meshes import outer_faces
from viewer.scene.layers.base import Layer
from viewer.scene.meshes import Mesh, merged
from viewer.scene.scene import Scene
from viewer.scene.view import LayerState, View
from viewer.wording import percent


@dataclass(frozen=True)
class _Fault:
    """Its blocks are drawn `offset` of a block larger than they are, so the larger of two faults shows."""

    name: str
    colour: str
    offset: float
    blocks: Callable[[Minability], Mask]


class NarrowBlocks(Layer):
    """It draws the faulty blocks that are mined by the step on show, so they stand in the empty pit."""

    default = LayerState(visible=False)
    in_drawings = True

    def __init__(self, key: str, title: str, *faults: _Fault) -> None:
        self.key, self.title, self._faults = key, title, faults

    def is_offered(self, scene: Scene) -> bool:
        return bool(scene.plan.minability and scene.plan.minability.width)

    def meshes(self, scene: Scene, view: View) -> list[Mesh]:
        key = view.family, view.step, scene.cut_key(view)
        return scene.memo(f"{self.key} meshes", key, lambda: self._build(scene, view))

    def legend(self, scene: Scene, view: View) -> list[Swatch]:
        """Each fault with its share of all the tonnes that the schedule mines."""
        return scene.memo(f"{self.key} legend", None, lambda: self._swatches(scene))

    def marked(self, scene: Scene, view: View) -> list[tuple[Mask, Ints]]:
        """For each fault, the blocks to mark and their colour; nothing if the layer is hidden."""
        minability = scene.plan.minability
        if minability is None or not self.is_shown(scene, view):
            return []
        label = scene.labellings[view.family].label
        mined = (label > 0) & (label <= view.step)
        return [(fault.blocks(minability) & mined, palette.rgb(fault.colour)) for fault in self._faults]

    def _swatches(self, scene: Scene) -> list[Swatch]:
        plan = scene.plan
        assert plan.schedule and plan.minability
        tonnes = np.where(plan.schedule.period > 0, plan.project.model.tonnes, 0)
        shares = [share(tonnes, fault.blocks(plan.minability)) for fault in self._faults]
        return [
            (fault.colour, f"{fault.name} {percent(part)}") for fault, part in zip(self._faults, shares, strict=True)
        ]

    def _build(self, scene: Scene, view: View) -> list[Mesh]:
        space = scene.space
        uncut = np.broadcast_to(scene.uncut(view), space.present.shape).ravel()[space.model.cells]
        meshes = [
            outer_faces(space, blocks & uncut, colour, offset=fault.offset)
            for fault, (blocks, colour) in zip(self._faults, self.marked(scene, view), strict=True)
            if (blocks & uncut).any()
        ]
        return [merged(meshes)] if meshes else []


NARROW = NarrowBlocks(
    "narrow",
    "Narrow, detached",
    _Fault("narrow", palette.NARROW, 0.04, lambda found: found.is_narrow & ~found.is_detached),
    _Fault("detached", palette.DETACHED, 0.06, lambda found: found.is_detached),
)
NARROW_BY_PERIOD = NarrowBlocks(
    "narrow_by_period",
    "Narrow by period",
    _Fault("narrow by period", palette.NARROW_BY_PERIOD, 0.02, lambda found: found.is_narrow_by_period),
)


def marked_blocks(scene: Scene, view: View) -> list[tuple[Mask, Ints]]:
    """What both layers mark, in the order to paint it."""
    return NARROW_BY_PERIOD.marked(scene, view) + NARROW.marked(scene, view)
