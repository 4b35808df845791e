"""A pit as a surface, as contours and as outlines."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
import shapely

from engine.arrays import Floats, Ints, Mask
from engine.errors import InputError
from engine.model.blocks import BlockModel
from engine.results.plan import Plan
from engine.results.sweep import CONTOURS, Sweep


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


@dataclass(frozen=True, eq=False)
class Pit:
    """The blocks with a label from 1 to `step`."""

    name: str
    model: BlockModel
    label: Ints
    step: int

    @property
    def blocks(self) -> Mask:
        return (self.label > 0) & (self.label <= self.step)

    def ground(self) -> tuple[Floats, Mask]:
        """By `[iy, ix]`: the elevation once the pit is mined, NaN where there never was a block; and where it is."""
        model, grid = self.model, self.model.grid
        mined, rock = model.on_grid(self.blocks), model.on_grid(np.ones(len(model), bool))
        top = np.where(rock.any(axis=0), len(rock) - np.argmax(rock[::-1], axis=0), np.nan)
        top = top if model.ground is None else np.where(np.isnan(model.ground), top, np.minimum(top, model.ground))
        dug = np.asarray(mined.any(axis=0))
        return grid.origin[2] + np.where(dug, np.argmax(mined, axis=0), top) * grid.block_size[2], dug

    def surface(self) -> tuple[Floats, Ints]:
        """Points at the centres of the columns' floors, out to the crest, and triangles that face upward."""
        (height, dug), grid = self.ground(), self.model.grid
        y, x = (np.arange(count) + 0.5 if count > 1 else np.array([0.0, 1.0]) for count in height.shape)
        height, dug = (np.broadcast_to(each, (len(y), len(x))).ravel() for each in (height, dug))
        first = np.arange(height.size).reshape(len(y), len(x))[:-1, :-1].reshape(-1, 1)
        quads = first + np.array([0, 1, len(x) + 1, len(x)])
        quads = quads[dug[quads].any(axis=1)]
        triangles = np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])
        used, corners = np.unique(triangles[np.isfinite(height)[triangles].all(axis=1)], return_inverse=True)
        points = grid.to_world(np.stack([x[used % len(x)], y[used // len(x)], 0 * used], axis=1) * grid.block_size)
        points[:, 2] = height[used]
        return points, corners.reshape(-1, 3)

    def benches(self) -> Iterator[Bench]:
        model, grid, blocks = self.model, self.model.grid, self.blocks
        mined = model.on_grid(blocks)
        tonnes = np.bincount(grid.levels(model.cells[blocks]), model.tonnes[blocks], len(mined))
        for level in np.flatnonzero(mined.any(axis=(1, 2)))[::-1].tolist():
            traced = contourpy.contour_generator(z=np.pad(mined[level], 1) * 1.0, line_type="Separate").lines(0.5)
            contours = [self._placed(np.asarray(line) - 0.5, level) for line in traced]
            floor = grid.origin[2] + level * grid.block_size[2]
            yield Bench(len(mined) - level, floor, float(tonnes[level]), self._outline(mined[level], level), contours)

    def limit(self) -> Any:
        """The pit's outline seen from above."""
        return shapely.force_2d(self._outline(self.ground()[1], 0))

    def _placed(self, index: Floats, level: int) -> Floats:
        local = np.column_stack([index[:, :2], np.full(len(index), level)]) * self.model.grid.block_size
        return self.model.grid.to_world(local).round(6)

    def _outline(self, cells: Mask, level: int) -> Any:
        rows, ends = np.nonzero(np.diff(np.pad(cells, ((0, 0), (1, 1))), axis=1))
        area = shapely.union_all(shapely.box(ends[::2], rows[::2], ends[1::2], rows[::2] + 1)).simplify(0)
        parts = shapely.MultiPolygon([shapely.geometry.polygon.orient(part) for part in shapely.get_parts(area)])
        return shapely.transform(shapely.force_3d(parts), lambda index: self._placed(index, level), include_z=True)


def _name(family: str, step: int) -> str:
    return f"{family} {Sweep.percent_at(step) if family == 'probability' else step}"


def chosen_pits(plan: Plan, steps: Mapping[str, int | None], each: str | None, *, required: bool) -> list[Pit]:
    """The pits that `steps` or `each` ask for, by family; or else the ultimate pit."""
    families = {
        "shell": (plan.shells.label, len(plan.shells)) if plan.shells else None,
        "pushback": (plan.pushbacks.label, len(plan.pushbacks)) if plan.pushbacks else None,
        "period": (plan.schedule.period, plan.project.problem.periods) if plan.schedule else None,
        "probability": (plan.sweep.label, CONTOURS) if plan.sweep else None,
    }
    asked = [(family, step) for family, step in steps.items() if step is not None] + [(each, None)] * bool(each)
    if len(asked) > 1:
        raise InputError("Give only one of shell, pushback, period and each.")
    if asked:
        family, step = asked[0]
        label, count = families.get(str(family)) or (np.empty(0), 0)
        if not 1 <= (1 if step is None else step) <= count:
            raise InputError(f"There is no {family} {'' if step is None else step}: the result has {count or 'none'}.")
        numbers = [step] if step else range(1, count + 1)
        pits = [Pit(_name(str(family), number), plan.project.model, label, number) for number in numbers]
    else:
        whole = plan.shells.label > 0 if plan.pit is None and plan.shells else plan.pit
        pits = [] if whole is None else [Pit("pit", plan.project.model, whole, 1)]
    pits = [pit for pit in pits if pit.blocks.any()]
    if required and not pits:
        raise InputError("There is no pit to export: nothing is mined in this result.")
    return pits
