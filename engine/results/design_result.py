"""A design, checked and reconciled against its shell."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import cast

import numpy as np

from engine.arrays import Floats, Mask
from engine.design.checker import DesignCheck, check_design
from engine.design.criteria import Criteria
from engine.design.pit_design import PitDesign
from engine.design.shares import shares_above, volume_outside_model
from engine.errors import quantity
from engine.project import Project
from engine.results.design_rows import DesignBenchRow, DesignRow, Reconciled, WallRow

_NOTICEABLE = 0.05
"""The share of one block, in volume, below which rock that cannot be counted draws no warning."""

_USUAL_VALUE = 0.9
"""The share of its shell's value under which the final design draws a warning."""


@dataclass(frozen=True, eq=False)
class DesignResult:
    """The designed pit at the end of a pushback. Every array has one entry per block.

    Attributes:
        design: Its surface, toes, crests and roads.
        shell: The blocks that are mined by the end of the pushback, before design.
        criteria: What it was asked to keep.
        inside: The next design, which must contain it; None for the final pit.
    """

    project: Project
    design: PitDesign
    shell: Mask
    criteria: Criteria
    inside: PitDesign | None = None

    @cached_property
    def check(self) -> DesignCheck:
        return check_design(self.design, self.criteria, self.project.model, self.inside)

    @cached_property
    def share(self) -> Floats:
        """How much of each block the design mines, from 0 to 1."""
        return shares_above(self.design, self.project.model)

    @property
    def ore_left(self) -> Floats:
        """The tonnes of the shell's ore that the design leaves behind."""
        return self.shell * (1 - self.share) * self.project.valuation.ore_tonnes

    @property
    def waste_added(self) -> Floats:
        """The tonnes of waste that the design mines outside the shell."""
        return ~self.shell * self.share * (self.project.model.tonnes - self.project.valuation.ore_tonnes)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The faults come first."""
        return (*self.check.faults, *self.check.warnings, *self.design.notes, *self._uncounted(), *self._costly())

    @cached_property
    def row(self) -> DesignRow:
        check = self.check
        return {
            "pushback": self.design.pushback,
            "sound": check.is_sound,
            **self._reconciled(slice(None)),
            "ramp_length": float(sum(road.length for road in self.design.roads)),
            "steepest_gradient": check.steepest_gradient,
            "overall_angles": list(check.overall_angles),
            "walls": [cast(WallRow, asdict(wall)) for wall in check.walls],
            "steepest_face": check.steepest_face,
            "narrowest_berm": check.narrowest_berm,
            "narrowest_road": check.narrowest_road,
            "narrowest_floor": check.narrowest_floor,
            "faults": list(check.faults),
            "warnings": list(self.warnings),
        }

    @cached_property
    def bench_rows(self) -> list[DesignBenchRow]:
        """From the top down, each bench of the model from which the design or the shell takes rock."""
        grid = self.project.model.grid
        has_rock = self._by_level["tonnes"] + self._by_level["shell_tonnes"] > 0
        return [
            {
                "pushback": self.design.pushback,
                "bench": grid.shape[2] - level,
                "elevation": float(grid.origin[2] + level * grid.block_size[2]),
                **self._reconciled(slice(level, level + 1)),
            }
            for level in np.flatnonzero(has_rock)[::-1].tolist()
        ]

    def _reconciled(self, levels: slice) -> Reconciled:
        sums: dict[str, float | None] = {name: float(each[levels].sum()) for name, each in self._by_level.items()}
        if self.project.main_product is None:
            sums["metal"] = sums["shell_metal"] = None
        return cast(Reconciled, sums)

    @cached_property
    def _by_level(self) -> dict[str, Floats]:
        """Each figure of `Reconciled`, by the model's levels from the bottom."""
        project, model, product = self.project, self.project.model, self.project.main_product
        blocks = np.flatnonzero(self.shell | (self.share > 0))
        share, in_shell, tonnes = self.share[blocks], self.shell[blocks], model.tonnes[blocks]
        ore, value = project.valuation.ore_tonnes[blocks], project.valuation.value[blocks]
        whole = {
            "tonnes": tonnes,
            "ore_tonnes": ore,
            "waste_tonnes": tonnes - ore,
            "metal": ore * (product.grade[blocks] * product.metal_factor if product else 0),
            "value": np.where(np.isneginf(value), tonnes * waste_value_per_tonne(project), value),
        }
        left, added = in_shell * (1 - share), ~in_shell * share
        amounts = {
            **{name: each * share for name, each in whole.items()},
            **{f"shell_{name}": each * in_shell for name, each in whole.items()},
            "ore_left": ore * left,
            "ore_added": ore * added,
            "waste_left": (tonnes - ore) * left,
            "waste_added": (tonnes - ore) * added,
        }
        levels = model.grid.levels(model.cells[blocks])
        return {name: np.bincount(levels, each, model.grid.shape[2]) for name, each in amounts.items()}

    def _costly(self) -> list[str]:
        """What an earlier pushback's design leaves is not lost, for the next one mines it."""
        value, shell_value = (self._by_level[name].sum() for name in ("value", "shell_value"))
        if self.inside is not None or shell_value <= 0 or value >= _USUAL_VALUE * shell_value:
            return []
        return [
            f"The design is worth {1 - value / shell_value:.1%} less than its shell. A narrower road or berm, a single "
            "lane at the bottom or a free exit may keep more. If not, find the shell again with [slopes] flat enough "
            "to hold the road."
        ]

    def _uncounted(self) -> list[str]:
        model, units = self.project.model, self.project.settings.model
        found = []
        volume = volume_outside_model(self.design, model)
        if volume > _NOTICEABLE * math.prod(model.grid.block_size):
            found.append(
                f"The design cuts {quantity(volume, f'{units.length_unit}³')} of rock where the model has no blocks, "
                "which its tonnes and value leave out. Extend the model with waste to count it."
            )
        forbidden = np.flatnonzero(np.isneginf(self.project.valuation.value) & (self.share > 0))
        if self.share[forbidden].max(initial=0) > _NOTICEABLE:
            tonnes = quantity(float(self.share[forbidden] @ model.tonnes[forbidden]), units.mass_unit)
            worst = model.describe(forbidden[self.share[forbidden].argmax()])
            found.append(
                f"The design cuts {tonnes} from blocks that no shell may take, such as {worst}. It is counted as "
                "waste, at the mean cost of the model's waste."
            )
        return found


def waste_value_per_tonne(project: Project) -> float:
    """The mean over the model's waste. It stands in for the value of a part of a block that may not be mined whole."""
    valuation, tonnes = project.valuation, project.model.tonnes
    is_waste = np.isfinite(valuation.value) & (valuation.value <= 0)
    mass = tonnes[is_waste].sum()
    return float(valuation.value[is_waste].sum() / mass) if mass else 0.0
