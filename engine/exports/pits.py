"""A pit as a surface, as contours and as outlines."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import contourpy
import numpy as np
import shapely

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError
from engine.exports.lines import Line
from engine.model.blocks import BlockModel
from engine.model.cell_outline import cell_outline
from engine.model.surfaces import ground_elevations, pit_surface
from engine.results.labellings import labellings
from engine.results.plan import Plan
from engine.results.sweep import Sweep


@dataclass(frozen=True, eq=False)
class Bench:
    """What a pit takes from one bench. The lines lie at the bench's floor.

    Attributes:
        outline: A Shapely shape around the blocks themselves, so its area times the bench height is their volume.
        contours: Closed lines through the middles of that outline's sides.
    """

    number: int
    floor: float
    tonnes: float
    outline: Any
    contours: list[Floats]

    @property
    def rings(self) -> list[Floats]:
        """Those of the outline. As with the contours, the outer ones run anticlockwise."""
        rings = shapely.get_rings(shapely.get_parts(self.outline))
        return [shapely.get_coordinates(ring, include_z=True) for ring in rings]


@dataclass(frozen=True, eq=False)
class Pit:
    """The blocks with a label from 1 to `step`."""

    line_kinds: ClassVar[tuple[str, ...]] = ("CONTOURS", "OUTLINES")
    warning: ClassVar[str] = ""
    """Only a design has one."""

    name: str
    model: BlockModel
    label: Ints
    step: int

    @property
    def blocks(self) -> Mask:
        return (self.label > 0) & (self.label <= self.step)

    @property
    def layer_prefix(self) -> str:
        return self.name.upper().replace(" ", "_")

    def ground(self) -> tuple[Floats, Mask]:
        """By `[iy, ix]`: the elevation once the pit is mined, NaN where there never was a block; and where it is."""
        mined = self._mined_cells()
        return ground_elevations(self.model, mined), np.asarray(mined.any(axis=0))

    def surface(self) -> tuple[Floats, Ints]:
        """Points at the centres of the columns' floors, out to the crest, and triangles that face upward."""
        return pit_surface(self.model, self._mined_cells())

    def benches(self) -> Iterator[Bench]:
        """The benches that the pit takes something from, highest first."""
        grid = self.model.grid
        blocks = self.blocks
        mined = self._mined_cells()
        tonnes_by_level = np.bincount(grid.levels(self.model.cells[blocks]), self.model.tonnes[blocks], len(mined))
        levels = np.flatnonzero(mined.any(axis=(1, 2))).tolist()
        for level in reversed(levels):
            yield Bench(
                number=len(mined) - level,
                floor=grid.origin[2] + level * grid.block_size[2],
                tonnes=float(tonnes_by_level[level]),
                outline=self._outline(mined[level], level),
                contours=self._contours(mined[level], level),
            )

    def lines(self) -> Iterator[Line]:
        for bench in self.benches():
            yield from (Line("CONTOURS", bench.number, line) for line in bench.contours)
            yield from (Line("OUTLINES", bench.number, ring) for ring in bench.rings)

    def limit(self) -> Any:
        """The pit's outline seen from above."""
        in_pit = np.asarray(self._mined_cells().any(axis=0))
        return shapely.force_2d(self._outline(in_pit, 0))

    def _mined_cells(self) -> Mask:
        return self.model.on_grid(self.blocks)

    def _to_world(self, index: Floats, level: int) -> Floats:
        """From rows that start with fractional ix and iy, on the floor of a level."""
        local = np.column_stack([index[:, :2], np.full(len(index), level)]) * self.model.grid.block_size
        return self.model.grid.to_world(local).round(6)

    def _contours(self, cells: Mask, level: int) -> list[Floats]:
        padded = np.pad(cells, 1).astype(float)
        lines = contourpy.contour_generator(z=padded, line_type="Separate").lines(0.5)
        return [self._to_world(np.asarray(line) - 0.5, level) for line in lines]

    def _outline(self, cells: Mask, level: int) -> Any:
        area = cell_outline(cells)
        parts = shapely.MultiPolygon([shapely.geometry.polygon.orient(part) for part in shapely.get_parts(area)])
        return shapely.transform(shapely.force_3d(parts), lambda index: self._to_world(index, level), include_z=True)


def chosen_pits(plan: Plan, steps: Mapping[str, int | None], each: str | None, *, required: bool) -> list[Pit]:
    """The pits that `steps` or `each` ask for, by family; or else the ultimate pit. Empty pits are left out."""
    asked: list[tuple[str, int | None]] = [(family, step) for family, step in steps.items() if step is not None]
    if each:
        asked.append((each, None))
    if len(asked) > 1:
        raise InputError("Give only one of shell, pushback, period and each.")
    pits = _pits_of_family(plan, *asked[0]) if asked else _ultimate_pit(plan)
    pits = [pit for pit in pits if pit.blocks.any()]
    if required and not pits:
        raise InputError("There is no pit to export: nothing is mined in this result.")
    return pits


def _pits_of_family(plan: Plan, family: str, step: int | None) -> list[Pit]:
    """The pit at one step, or with no step the pit at each."""
    labelling = labellings(plan).get(family)
    if labelling is None or labelling.count == 0:
        raise InputError(f"There is no {family} {'' if step is None else step}: the result has none.")
    if step is not None and not 1 <= step <= labelling.count:
        raise InputError(f"There is no {family} {step}: the result has {labelling.count}.")
    steps = range(1, labelling.count + 1) if step is None else [step]
    return [Pit(_name(family, number), plan.project.model, labelling.label, number) for number in steps]


def _ultimate_pit(plan: Plan) -> list[Pit]:
    """The outermost shell stands in for it in a plan that has only shells."""
    if plan.pit is not None:
        return [Pit("pit", plan.project.model, plan.pit, 1)]
    if plan.shells:
        return [Pit("pit", plan.project.model, plan.shells.label > 0, 1)]
    return []


def _name(family: str, step: int) -> str:
    if family == "probability":
        return f"{family} {Sweep.percent_at(step)}"
    return f"{family} {step}"
