"""Searches the floors, the walls' position, and each ramp's entry and turn, for value."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from engine.arrays import Floats, Mask
from engine.design.drafting.benches import Drafter
from engine.design.drafting.draft import Blocked, Choices, Draft, FloorChoice
from engine.design.drafting.exits import Exit, length_on_fill
from engine.design.drafting.limits import Limits
from engine.design.drafting.outlines import Outlines
from engine.design.drafting.site import Contents, Site

_BENCHES_TO_DRAW = 1300
"""The search's length: about this many benches in all its drafts. It takes no clock, so a design can be repeated."""

_FEWEST_DRAFTS, _MOST_DRAFTS = 36, 60
_MARGINS = (0.0, 0.7, 1.4, 2.2, 3.2, 4.5)
_LEFT = 10_000
"""As `raised`, it leaves a bottom until it meets another."""

_FREE_CHANGE = np.array([0.02, 0.035])
"""The shares by which the ore and the waste may differ from the shell's before a draft is marked down for it."""


@dataclass(frozen=True)
class Trial:
    """`merit` is the value as a share of the shell's, less marks against it. `miss` is along the rim."""

    draft: Draft
    merit: float
    miss: float


class Search:
    def __init__(self, site: Site, contents: Contents, shell: Mask, limits: Limits, effort: float = 1.0) -> None:
        self.site, self.contents, self.limits = site, contents, limits
        self.outlines = Outlines(site, shell)
        wanted = site.criteria.ramp_exit
        self.exit = None if wanted is None else Exit(site, self.outlines, wanted)
        self.turns = {"clockwise": (-1,), "anticlockwise": (1,), "best": (1, -1)}[site.criteria.ramp_turn]
        self.shell_holds = contents.by_block[shell].sum(axis=0)
        self.worth = max(abs(self.shell_holds[0]), 0.1 * np.abs(contents.by_block[shell, 0]).sum(), 1e-9)
        benches = max(self.outlines.top_level - self.outlines.bottoms[0].level + 1, 1)
        self.budget = int(effort * np.clip(_BENCHES_TO_DRAW / benches, _FEWEST_DRAFTS, _MOST_DRAFTS))
        self.tried: dict[Choices, Trial | None] = {}
        self.furthest: Blocked | None = None

    def run(self) -> Generator[float, None, list[Trial]]:
        """The drafts that it found, the best first. If there are none, `furthest` has the reason."""
        for choices in self._first_drafts():
            self._try(choices)
            yield min(len(self.tried) / self.budget, 0.5)
        for step in (1.0, 0.5, 0.25, 0.5, 0.125) if self.ranked else ():
            for _ in self._improve(step):
                yield min(len(self.tried) / self.budget, 1.0)
                if len(self.tried) >= self.budget:
                    return self.ranked
        return self.ranked

    @property
    def ranked(self) -> list[Trial]:
        return sorted((trial for trial in self.tried.values() if trial), key=self._standing, reverse=True)

    def _standing(self, trial: Trial) -> float:
        """A planner's exit comes before value."""
        if self.exit is None:
            return trial.merit
        return trial.merit - 4 * max(abs(trial.miss) - self.exit.near_enough, 0) / self.exit.perimeter

    def _first_drafts(self) -> Iterator[Choices]:
        """While none gets through, more room is left for the road, the wall is moved out, or the floor is raised."""
        for raised in (0, 2, 5):
            for margin in _MARGINS if self.limits.are_set else _MARGINS[:1]:
                for place in (0, 5, 2, 7, 4, 1):
                    floor = FloorChoice(raised, entry=place / 8, turn=self.turns[place % len(self.turns)])
                    yield Choices(margin=margin, turns_early=self.limits.are_set and place % 4 >= 2, usual=floor)
                    if self.ranked:
                        return
            for inset, turn in product((0.0, -0.5), self.turns):
                yield Choices(inset, inset, usual=FloorChoice(raised, turn=turn))
                if self.ranked:
                    return

    def _improve(self, step: float) -> Iterator[None]:
        """One round of changes to the best so far. One that helps is repeated."""
        for ways in self._changes(step):
            for change in ways:
                helped = False
                while True:
                    best = self.ranked[0]
                    changed = change(best.draft.choices)
                    if changed is None or changed in self.tried:
                        break
                    self._try(changed)
                    yield
                    if self.ranked[0] is best:
                        break
                    helped = True
                if helped:
                    break

    def _changes(self, step: float) -> Iterator[list[Any]]:
        """Each is a list of ways to change some choices, of which at most one should help."""
        inset = 0.3 * step
        yield [lambda old, by=by: _inset(old, by, by) for by in (inset, -inset)]
        floors = self.ranked[0].draft.floors
        main, *others = sorted(floors, key=lambda bottom: (floors[bottom] < 0, floors[bottom], bottom))
        if step == 1:
            for place in range(1, 8) if self.exit is None else (1,):
                entry, turn = place * 3 / 8, self.turns[place % len(self.turns)]
                yield [lambda old, entry=entry, turn=turn: _floor(old, main, entry=entry, turn=turn)]
        yield [lambda old: self._skewed(old, inset)]
        yield [lambda old, by=by: _inset(old, by, -by / 3) for by in (1.5 * inset, -1.5 * inset)]
        if step >= 0.5:
            yield [lambda old, by=by: _floor(old, main, raised=old.floor(main).raised + by) for by in (1, -1)]
        for bottom in others[:4] if step >= 0.5 else ():
            yield [lambda old, bottom=bottom, to=to: _floor(old, bottom, raised=to) for to in (_LEFT, 0)]
            if self.ranked[0].draft.floors.get(bottom, -1) >= 0:
                yield from self._entries(bottom, 0.33 * step, flip=True)
                yield [lambda old, bottom=bottom: _floor(old, bottom, raised=old.floor(bottom).raised + 1)]
        if self.limits.are_set:
            yield [lambda old, by=by: replace(old, margin=max(old.margin + by * step, 0)) for by in (-0.5, 0.5)]
            yield [lambda old: replace(old, turns_early=not old.turns_early)]
        if self.exit is None:
            yield from self._entries(main, 0.08 * step, flip=False)
        if step == 0.5 and (len(self.turns) > 1 or self._misses_exit()):
            benches = len(self.ranked[0].draft.benches)
            legs = sorted({leg for leg in (benches // 2, benches // 3, benches // 5) if leg >= 2}, reverse=True)
            may_help = self.limits.are_set or self._misses_exit()
            yield [lambda old, leg=leg: _floor(old, main, leg=leg) for leg in (legs if may_help else legs[:1])]

    def _skewed(self, old: Choices, step: float) -> Choices:
        """With the walls moved out where that pays, and in where it does not. Higher harmonics move less."""
        harmonics = len(old.skew)
        benches = self.ranked[0].draft.benches
        pull = np.sum([self.contents.pull(bench.crest, bench.level, harmonics) for bench in benches], axis=0)
        pull /= np.sqrt(np.arange(1, harmonics + 1))
        return replace(old, skew=tuple((old.skew + step * pull / max(np.abs(pull).sum(), 1e-12)).round(4).tolist()))

    def _entries(self, bottom: int, by: float, *, flip: bool) -> Iterator[list[Any]]:
        yield [lambda old, by=by: _floor(old, bottom, entry=old.floor(bottom).entry + by) for by in (by, -by)]
        if flip and len(self.turns) > 1:
            yield [lambda old: _floor(old, bottom, turn=-old.floor(bottom).turn)]

    def _misses_exit(self) -> bool:
        return self.exit is not None and abs(self.ranked[0].miss) > self.exit.near_enough

    def _try(self, choices: Choices) -> None:
        """A promising draft that misses the planner's exit is drawn again, with its entry moved to suit."""
        best = max(map(self._standing, self.ranked), default=-np.inf)
        trial = self._drawn(choices)
        if self.exit is None or trial is None or trial.merit <= best:
            return
        gain = 1.0
        for _ in range(3):
            if abs(trial.miss) <= self.exit.near_enough:
                return
            old, main = trial.draft.choices, trial.draft.routes[0].bottom
            moved = gain * trial.miss / self.exit.perimeter
            again = self._drawn(_floor(old, main, entry=old.floor(main).entry + moved) or old)
            if again is None or again is trial:
                return
            achieved = (trial.miss - again.miss) / self.exit.perimeter
            gain = float(np.clip(moved / achieved, 0.3, 2)) if achieved * moved > 0 else 1.0
            trial = again

    def _drawn(self, choices: Choices) -> Trial | None:
        if choices not in self.tried:
            try:
                draft = Drafter(self.site, self.outlines, self.limits, choices).draft()
                self.tried[choices] = Trial(draft, self._merit(draft), self.exit.miss(draft) if self.exit else 0.0)
            except Blocked as blocked:
                self.tried[choices] = None
                if self.furthest is None or blocked.level > self.furthest.level:
                    self.furthest = blocked
        return self.tried[choices]

    def holds(self, draft: Draft) -> Floats:
        """Value, ore and waste. A bench holds the mean of what lies inside its toe and inside its crest."""
        shapes = [(shape, bench.level) for bench in draft.benches for shape in (bench.toe, bench.crest)]
        return np.sum([self.contents.inside(*each) for each in shapes], axis=0) / 2

    def _merit(self, draft: Draft) -> float:
        """Ore beyond the shell's is marked down hardest, or an early pushback would grow into the later ones."""
        holds, width = self.holds(draft), self.site.criteria.ramp_width
        change = (holds - self.shell_holds)[1:] / np.maximum(self.shell_holds[1:], 0.2 * self.shell_holds[1:].sum())
        marks = 0.25 * np.maximum(np.abs(change) - _FREE_CHANGE, 0).sum() + 2 * max(change[0] - _FREE_CHANGE[0], 0)
        for route in draft.routes:
            marks += 0.002 * route.switchbacks + 0.002 * max(length_on_fill(self.site, route) / width - 2, 0)
        return float(holds[0] / self.worth - marks)


def _inset(old: Choices, low: float, high: float) -> Choices | None:
    new = replace(old, low_inset=round(old.low_inset + low, 6), high_inset=round(old.high_inset + high, 6))
    return new if min(new.low_inset, new.high_inset) >= -1.5 else None


def _floor(old: Choices, bottom: int, **changes: Any) -> Choices | None:
    floor = replace(old.floor(bottom), **changes)
    floor = replace(floor, entry=round(floor.entry % 1, 6))
    if floor.raised < 0 or floor == old.floor(bottom):
        return None
    return replace(old, floors=tuple(sorted({**dict(old.floors), bottom: floor}.items())))
