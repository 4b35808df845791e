"""What makes one draft better than another."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Mask
from engine.design.drafting.contents import Contents
from engine.design.drafting.draft import Draft
from engine.design.drafting.exits import Rim, lengths_on_fill
from engine.design.drafting.site import Site

_FREE_CHANGE = np.array([0.02, 0.035])
"""The shares by which the ore and the waste may differ from the shell's before a draft is marked down."""

# Marks, as shares of the shell's value:
_PER_CHANGE = 0.25
_PER_FINAL_CHANGE, _PER_FURTHER_CHANGE, _CHANGE_WORTH_MENDING = 0.12, 0.05, 0.05
"""Value counts for more in the final pit. One that is far from its shell cannot be brought into line at all."""
_PER_EXTRA_ORE = 2.0
_PER_EXTRA_VALUE = 0.9
"""Without these two, an early pushback would take the ore of the later ones, and leave them its waste."""
_PER_SWITCHBACK = 0.002
_PER_BENCH_CLIMBED = 0.0005
"""Above the lowest ground on the rim: every tonne is hauled up there."""
_PER_WIDTH_ON_FILL = 0.002
_FOR_A_GAP_IN_THE_ROAD = 0.05
_PER_TURN_FROM_EXIT = 4.0


@dataclass(frozen=True, eq=False)
class Trial:
    """A draft with its value, ore and waste.

    Attributes:
        merit: The value as a share of the shell's, less the marks against it.
        standing: The same, marked down heavily for missing the planner's exit.
    """

    draft: Draft
    holds: Floats
    merit: float
    standing: float


class Judge:
    def __init__(self, site: Site, contents: Contents, shell: Mask, rim: Rim, *, is_final: bool) -> None:
        self._site, self._contents, self._rim, self.is_final = site, contents, rim, is_final
        self.shell_holds = contents.by_block[shell].sum(axis=0)
        self._worth = max(abs(self.shell_holds[0]), 0.1 * np.abs(contents.by_block[shell, 0]).sum(), 1e-9)

    def trial(self, draft: Draft) -> Trial:
        """A bench holds the mean of what lies inside its toe and inside its crest."""
        shapes = [(shape, bench.level) for bench in draft.benches for shape in (bench.toe, bench.crest)]
        holds = np.sum([self._contents.inside(*each) for each in shapes], axis=0) / 2
        merit = self._merit_of(holds) - self._marks_on_roads(draft)
        miss = max(abs(self._rim.miss(draft, self._rim.wanted)) - self._rim.near_enough, 0)
        return Trial(draft, holds, merit, merit - _PER_TURN_FROM_EXIT * miss)

    def share_reached(self, trial: Trial) -> float:
        """Its ore as a share of the shell's; or its waste, if the shell is nearly all waste."""
        kind = 1 if self.shell_holds[1] > 0.02 * self.shell_holds[2] else 2
        return float(trial.holds[kind] / self.shell_holds[kind])

    def best_move(self, trial: Trial) -> tuple[float, float]:
        """How many road widths all its walls should move outward, to go by what lies in its faces; and the gain."""
        site, inside = self._site, self._contents.inside
        per_length = sum(
            (inside(bench.wall, bench.level) - inside(bench.toe, bench.level)) / site.face(bench.level).most
            for bench in trial.draft.benches
        )
        moves = np.linspace(-0.5, 0.5, 21)
        added = moves[:, None] * site.criteria.ramp_width * per_length
        # The pit is near its best, so a move either way costs some value that a straight line would not show.
        curving = 1.5 * (added[:, 1:].sum(axis=1) / self.shell_holds[1:].sum()) ** 2
        gains = np.array([self._merit_of(holds) for holds in trial.holds + added]) - curving
        return float(moves[gains.argmax()]), float(gains.max()) - self._merit_of(trial.holds)

    def _merit_of(self, holds: Floats) -> float:
        ore_and_waste = self.shell_holds[1:]
        change = (holds[1:] - ore_and_waste) / np.maximum(ore_and_waste, 0.2 * ore_and_waste.sum())
        excess = np.maximum(np.abs(change) - _FREE_CHANGE, 0)
        marks = _PER_CHANGE * excess.sum()
        if self.is_final:
            mendable = np.minimum(excess, _CHANGE_WORTH_MENDING)
            marks = _PER_FINAL_CHANGE * mendable.sum() + _PER_FURTHER_CHANGE * (excess - mendable).sum()
        value = holds[0] / self._worth
        value -= _PER_EXTRA_VALUE * max(value - self.shell_holds[0] / self._worth, 0)
        return float(value - marks - _PER_EXTRA_ORE * max(change[0] - _FREE_CHANGE[0], 0))

    def _marks_on_roads(self, draft: Draft) -> float:
        criteria, marks = self._site.criteria, 0.0
        for route in draft.routes:
            leaving, before = lengths_on_fill(self._site, route)
            marks += _PER_WIDTH_ON_FILL * max(leaving / criteria.ramp_width - 1.5, 0)
            marks += _FOR_A_GAP_IN_THE_ROAD * (before > 0) + _PER_SWITCHBACK * (route.switchbacks + route.joins_head_on)
        if draft.routes:
            climbed = max(draft.routes[0].line[-1, 2] - self._rim.lowest_ground, 0)
            marks += _PER_BENCH_CLIMBED * climbed / criteria.bench_height
        return float(marks)
