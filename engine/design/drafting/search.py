"""Searches the floors, the walls' position, and each ramp's entry and turn, for value.

It changes one thing at a time in the best draft so far, in smaller and smaller steps. It stops after a number of
drafts and never by the clock, so the same input gives the same design.
"""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from shapely.errors import GEOSException

from engine.arrays import Mask
from engine.design.drafting.benches import Drafter
from engine.design.drafting.contents import Contents
from engine.design.drafting.draft import Choices, FloorChoice
from engine.design.drafting.exits import Rim
from engine.design.drafting.limits import Limits
from engine.design.drafting.merit import Judge, Trial
from engine.design.drafting.outlines import Outlines
from engine.design.drafting.site import Blocked, Site

_BENCHES_TO_DRAW = 1000
_FEWEST_DRAFTS, _MOST_DRAFTS = 30, 60
_EFFORT_ON_EARLIER = 0.6
_MARGINS = (0.0, 0.6, 1.15, 1.7, 2.4, 3.2)
_A_FAIR_START = 0.75
"""The share of the shell's ore that a first draft should reach. One with less has lost a floor to some limit."""

_COST_OF_A_HIGH_EXIT = 0.008
"""About the share of value that a draft regains when its road is brought out at low ground."""

_LEAD = 0.04
"""How far round the rim before the lowest ground a road should reach that height, to be sure of coming out."""

_MOST_BOTTOMS = 4
"""How many bottoms beside the deepest have their floors and entries searched."""

_LEFT = 10_000
"""As the level of a floor, it leaves a bottom in the ground up to where it meets another."""

Steps = Generator[None, None, bool]
"""Yields after each draft, and returns whether the best has changed."""


class Search:
    """`furthest` says what stopped the draft that got highest, of those that gave no pit."""

    def __init__(self, site: Site, contents: Contents, shell: Mask, limits: Limits, *, is_final: bool = True) -> None:
        self.site, self.contents, self.limits = site, contents, limits
        self.outlines = Outlines(site, shell)
        self.rim = Rim(site, self.outlines)
        self.judge = Judge(site, contents, shell, self.rim, is_final=is_final)
        self.turns = {"clockwise": (-1,), "anticlockwise": (1,), "best": (1, -1)}[site.criteria.ramp_turn]
        benches = max(self.outlines.top_level - self.outlines.bottoms[0].level + 1, 1)
        effort = 1.0 if is_final else _EFFORT_ON_EARLIER
        self.budget = int(effort * np.clip(_BENCHES_TO_DRAW / benches, _FEWEST_DRAFTS, _MOST_DRAFTS))
        self.tried: dict[Choices, Trial | None] = {}
        self.furthest: Blocked | None = None
        self._stopped: dict[Choices, int | None] = {}

    def run(self) -> Iterator[float]:
        """Yields the fraction done. The drafts that it has found are then in `ranked`."""
        for choices in self._first_drafts():
            yield from (0.0 for _ in self._try(choices))
            if self.ranked and (self.judge.share_reached(self.ranked[0]) >= _A_FAIR_START or len(self.tried) > 16):
                break
        first = len(self.tried) - 1
        for _ in self._improve() if self.ranked else ():
            drawn = len(self.tried) - first
            yield min(drawn / self.budget, 1.0)
            if drawn >= self.budget:
                return

    @property
    def ranked(self) -> list[Trial]:
        return sorted((trial for trial in self.tried.values() if trial), key=lambda trial: -trial.standing)

    def varied(self) -> list[Trial]:
        """The same, but that a third draft with the same floors and entries waits: a fault would be in all of them."""
        seen: Counter[object] = Counter()
        first: list[Trial] = []
        rest: list[Trial] = []
        for trial in self.ranked:
            choices = trial.draft.choices
            ramps = tuple((route.first_level, choices.floor(route.bottom).entry) for route in trial.draft.routes)
            seen[ramps] += 1
            (first if seen[ramps] <= 2 else rest).append(trial)
        return first + rest

    @property
    def _best(self) -> Choices:
        """With its deepest floor held on its level, however the walls move."""
        draft = self.ranked[0].draft
        return draft.choices.with_floor(draft.deepest, level=draft.floors[draft.deepest])

    def _first_drafts(self) -> Iterator[Choices]:
        """While none gets through, more room is left for the road, walls move out, or floors are raised or left."""
        lowest = self.outlines.bottoms[0].level
        for level in (None, lowest + 3, lowest + 6):
            for margin in _MARGINS if self.limits.are_set else _MARGINS[:1]:
                for place in (0, 5, 2, 7):
                    floor = FloorChoice(level, entry=place / 8, turn=self.turns[place % len(self.turns)])
                    yield Choices(margin=margin, turns_early=self.limits.are_set and place % 4 >= 2, usual=floor)
            for inset, turn in product((0.0, -0.6), self.turns):
                yield Choices(inset, inset, usual=FloorChoice(level, turn=turn))
            for turn in self.turns if len(self.outlines.bottoms) > 1 else ():
                yield Choices(usual=FloorChoice(_LEFT, turn=turn)).with_floor(0, level=level)
        for level, turn in product(range(lowest, self.outlines.top_level + 1)[-8:], self.turns):
            yield Choices(usual=FloorChoice(turn=turn)).with_floor(0, level=level)

    def _improve(self) -> Iterator[None]:
        yield from self._entries()
        for step in (1.0, 0.5, 0.25, 0.5, 0.125):
            yield from self._while_it_helps(partial(self._skewed, 0.3 * step))
            if step >= 0.5:
                yield from self._floors(step)
            yield from self._either_way(self._tilted, 0.45 * step)
            if self.limits.are_set:
                yield from self._either_way(self._with_margin, -0.5 * step)
                yield from self._try(replace(self._best, turns_early=not self._best.turns_early))
            if self.rim.wanted is None:
                yield from self._either_way(partial(self._entered, self.ranked[0].draft.deepest), 0.06 * step)
            if step == 1:
                yield from self._switchbacks()
            yield from self._either_way(self._inset, 0.2 * step)

    def _entries(self) -> Iterator[None]:
        """Each turn, aimed at the planner's exit or at the lowest ground; on level ground, entries all round."""
        bottom = self.ranked[0].draft.deepest
        has_aim = self.rim.wanted is not None or self.rim.lowest is not None
        for place in range(1, 3 if has_aim and not self.limits.are_set else 8):
            turn = self.turns[place % len(self.turns)]
            yield from self._try(self._best.with_floor(bottom, entry=place * 3 / 8, turn=turn), aims=place < 3)

    def _floors(self, step: float) -> Iterator[None]:
        draft = self.ranked[0].draft
        for by in (1, -1):
            if (yield from self._try(self._raised(draft.deepest, by), aims=step == 1)):
                break
        for bottom in sorted(set(draft.floors) - {draft.deepest})[:_MOST_BOTTOMS]:
            is_reached = self.ranked[0].draft.floors.get(bottom, -1) >= 0
            lowest = self.outlines.bottoms[bottom].level
            yield from self._try(self._best.with_floor(bottom, level=_LEFT if is_reached else lowest + 1))
            if self.ranked[0].draft.floors.get(bottom, -1) >= 0:
                if len(self.turns) > 1:
                    yield from self._try(self._best.with_floor(bottom, turn=-self._best.floor(bottom).turn))
                yield from self._either_way(partial(self._entered, bottom), 0.33 * step)
                yield from self._either_way(partial(self._raised, bottom), -1)

    def _switchbacks(self) -> Iterator[None]:
        """A spiral is usually worth more, so more than one is tried only if something is in its way."""
        draft = self.ranked[0].draft
        misses_exit = self.ranked[0].standing < self.ranked[0].merit
        legs = sorted({len(draft.benches) // each for each in (2, 3, 5)} - {0, 1}, reverse=True)
        if len(self.turns) > 1 or misses_exit:
            for leg in legs if misses_exit or self.limits.are_set else legs[:1]:
                yield from self._try(self._best.with_floor(draft.deepest, leg=leg), aims=misses_exit)

    def _either_way(self, change: Callable[[float], Choices | None], step: float) -> Iterator[None]:
        if not (yield from self._while_it_helps(partial(change, step))):
            yield from self._while_it_helps(partial(change, -step))

    def _while_it_helps(self, change: Callable[[], Choices | None]) -> Steps:
        has_helped = False
        while (yield from self._try(change())):
            has_helped = True
        return has_helped

    def _inset(self, by: float) -> Choices | None:
        return self._best.moved_in(by, by)

    def _tilted(self, by: float) -> Choices | None:
        return self._best.moved_in(-by / 3, by)

    def _with_margin(self, by: float) -> Choices:
        return replace(self._best, margin=max(self._best.margin + by, 0))

    def _entered(self, bottom: int, by: float) -> Choices:
        return self._best.with_floor(bottom, entry=self._best.floor(bottom).entry + by)

    def _raised(self, bottom: int, by: float) -> Choices | None:
        level = self.ranked[0].draft.floors.get(bottom, -1)
        if level < 0 or level + by < self.outlines.bottoms[bottom].level:
            return None
        return self._best.with_floor(bottom, level=level + int(by))

    def _skewed(self, step: float) -> Choices | None:
        """With the walls moved out where that pays, and in where it does not. Higher harmonics move less."""
        harmonics = len(self._best.skew)
        benches = self.ranked[0].draft.benches
        pull = np.sum([self.contents.pull(bench.crest, bench.level, harmonics) for bench in benches], axis=0)
        pull /= np.arange(1, harmonics + 1)
        skew = (self._best.skew + step * pull / max(np.abs(pull).sum(), 1e-12)).round(4)
        return replace(self._best, skew=tuple(skew.tolist())) if np.abs(skew).sum() <= 1 else None

    def _try(self, choices: Choices | None, *, aims: bool = False) -> Steps:
        """Draw it. Draw it again if it `aims`, nearly pays but leaves elsewhere, or would be best at another size."""
        before = next(iter(self.ranked), None)
        to_beat = before.standing if before else -np.inf
        trial = None if choices is None else (yield from self._got_through(choices))
        if trial:
            move, gain = self.judge.best_move(trial)
            if aims or (self._leaves_elsewhere(trial) and trial.merit + gain + _COST_OF_A_HIGH_EXIT > to_beat):
                trial = yield from self._aimed(trial)
                move, gain = self.judge.best_move(trial)
            resized = trial.draft.choices.moved_in(-move, -move)
            if resized and gain > 0.001 and trial.merit + gain > to_beat:
                trial = yield from self._got_through(resized)
                if trial and self._leaves_elsewhere(trial) and trial.merit + _COST_OF_A_HIGH_EXIT > to_beat:
                    yield from self._aimed(trial)
        return next(iter(self.ranked), None) is not before

    def _got_through(self, choices: Choices) -> Generator[None, None, Trial | None]:
        """Where one of several roads is stopped, it starts again from another side of its floor."""
        for _ in range(3):
            trial = self._drawn(choices)
            yield
            bottom = self._stopped.get(choices)
            if bottom is None or len(self.outlines.bottoms) == 1 or self.limits.are_set:
                break
            choices = choices.with_floor(bottom, entry=choices.floor(bottom).entry + 0.37)
        return trial

    def _leaves_elsewhere(self, trial: Trial) -> bool:
        """Than at the planner's exit; or with none, than near the lowest ground."""
        if self.rim.wanted is not None:
            return trial.standing < trial.merit
        climbed = trial.draft.routes[0].line[-1, 2] - self.rim.lowest_ground if trial.draft.routes else 0.0
        return self.rim.lowest is not None and climbed > 2.5 * self.site.criteria.bench_height

    def _aimed(self, trial: Trial) -> Generator[None, None, Trial]:
        """A road moves round the rim about as its entry moves round the floor. The secant refines that."""
        is_asked = self.rim.wanted is not None
        place = self.rim.wanted if is_asked else self.rim.lowest
        if place is None:
            return trial
        off = partial(self.rim.shortfall, place=place, lead=0.0 if is_asked else _LEAD)
        gain = 1.0
        for _ in range(3 if is_asked else 2):
            if not self._leaves_elsewhere(trial) and (is_asked or abs(off(trial.draft)) < 2 * _LEAD):
                break
            # Once the road is near, the ground's own lie decides where it comes out.
            miss = self.rim.miss(trial.draft, place)
            if not is_asked or abs(miss) > 0.1:
                miss = off(trial.draft)
            old, bottom = trial.draft.choices, trial.draft.routes[0].bottom
            again = self._drawn(old.with_floor(bottom, entry=old.floor(bottom).entry + gain * miss))
            yield
            if again is None:
                break
            achieved = off(trial.draft) - off(again.draft)
            gain = float(np.clip(gain * miss / achieved, 0.4, 2)) if achieved * miss > 0 else 1.0
            trial = again
        return trial

    def _drawn(self, choices: Choices) -> Trial | None:
        if choices not in self.tried:
            self.tried[choices] = None
            try:
                self.tried[choices] = self.judge.trial(Drafter(self.site, self.outlines, self.limits, choices).draft())
            except Blocked as blocked:
                self._stopped[choices] = blocked.bottom
                if self.furthest is None or blocked.level > self.furthest.level:
                    self.furthest = blocked
            except GEOSException as error:  # Rounding can tangle a line that only just clears another.
                self.furthest = self.furthest or Blocked(f"its lines could not be drawn ({error})", -2)
        return self.tried[choices]
