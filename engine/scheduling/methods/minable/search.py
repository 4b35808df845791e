"""Tries many layouts of pushbacks in short runs, changes the best of them, and finishes the winners in long ones."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.scheduling.methods.minable.coarse import Coarse
from engine.scheduling.methods.minable.floors import Floors
from engine.scheduling.methods.minable.sketches import Sketcher
from engine.scheduling.searching import WORKERS, on_all_cores
from engine.scheduling.shaping.budget import Budget
from engine.scheduling.shaping.shaper import Outcome, Recipe, Shaper
from engine.scheduling.shaping.site import Draft, Site

MOST_CELLS = 30_000
"""Layouts are tried on coarser and coarser cells until there are no more than this."""

_SWEEPS = 1000
"""The length of a run that tries a layout."""

_FINISH_SWEEPS = 2000
_REFINE_SWEEPS = 900
"""The usual length of a last run on the layout's own cells, and on finer ones. It grows with the effort."""

_NEW_SHARE = 0.3
"""The part of the search for layouts that goes on new sketches. The rest goes on changes to the best."""

_RUNS_FOR_A_FIRST_PLAN = 10
"""So many are tried for a first plan, however short the time limit and however small the effort."""

_NEW = Recipe()
_CHANGED = Recipe(hot=3.5, cold=0.3, first_narrow=1.5)
_QUICK = Recipe(hot=8, cold=0.5, first_narrow=3, narrow=15, wall=0.6, urge_from=0, retimings=4)
_FINISH = Recipe(hot=3, cold=0.2, first_narrow=2, wall=0.25, urging=15)
_REFINE = Recipe(hot=12, cold=0.1, first_narrow=1.5, narrow=3, urging=12, urge_from=0, retimings=4)

_ON_COARSE_CELLS = 0.6
"""A cell is worth eight blocks and has the walls of four, so its heat and its charges are milder."""


class _Trial(NamedTuple):
    """One run: from a new sketch, or from a change to the layout at this place."""

    parent: int | None
    recipe: Recipe
    sweeps: float
    from_shells: bool = False


class _Length(NamedTuple):
    """A last run ends after so many sweeps or seconds, or when `going(progress)` says no."""

    sweeps: float
    seconds: float
    going: Callable[[float], bool]


class Search:
    """`offer` is given each plan on the site that seems to keep every rule, and the last attempt if none does."""

    def __init__(self, site: Site, floors: Floors | None, budget: Budget, offer: Callable[[Draft], object]) -> None:
        self._floors, self._budget, self._offer = floors, budget, offer
        self._levels: list[Coarse] = []
        self._shapers = [Shaper(site)]
        while len(self._shapers[-1].site) > MOST_CELLS:
            self._levels.append(Coarse.of(self._shapers[-1].site))
            self._shapers.append(Shaper(self._levels[-1].site))
        self._sketcher = Sketcher(self._shapers[-1].site)
        self._layouts: list[Outcome] = []
        self._runs = self._new_runs = 0
        self._has_plan = False

    def run(self) -> None:
        """With a time limit and no plan yet, it ends early, to leave time for finding the rule that is to blame."""
        budget = self._budget
        self._explore(0.5 if self._levels else 0.8)
        recipe, usual_sweeps = (_REFINE, _REFINE_SWEEPS) if self._levels else (_FINISH, _FINISH_SWEEPS)
        sweeps, best = usual_sweeps * min(budget.effort, 20), self._layouts
        if budget.effort < math.inf:
            if not budget.is_over:
                self._finish(best, recipe, _Length(sweeps, budget.seconds_until(0.9), budget.going_to_the_end()))
            return
        # On a large site the first of the last runs is short, so that a cancel does not lose what was explored.
        until, part = 0.99 if self._has_plan else 0.88, 0.25 if self._levels else 0.9
        while not budget.is_over and budget.used(0) < until - 0.03:
            finished = self._finish(best, recipe, _Length(sweeps, part * budget.seconds_until(until), budget.going))
            rivals = [each for each in best if len(each.draft.period) == len(finished[0].draft.period)]
            best, part = _best_first([*finished, *rivals])[:1], 0.9

    def _explore(self, share: float) -> None:
        """Try layouts for this share of the budget. Coarse ones are carried down to the blocks now and then."""
        budget, site = self._budget, self._shapers[-1].site
        usual_runs = 128 if site.is_tiny else min(max(2.5e5 / len(site), 14), 48)
        explored, shown, showings = 0.0, None, 0
        while not budget.is_over and (explored < 1 or budget.insists):
            self._try_layouts(explored)
            explored = budget.used(share * self._runs / usual_runs) / share
            is_due = not self._has_plan or (showings < 2 and explored >= _NEW_SHARE and budget.effort > 1)
            if self._levels and self._layouts[0] is not shown and is_due and (explored < 1 or budget.insists):
                shown, showings = self._layouts[0], showings + 1
                length = _Length(_SWEEPS / 5, budget.seconds_until(1) / 4, budget.going)
                self._finish(self._layouts, _REFINE if self._has_plan else _QUICK, length)
            budget.insists &= not self._has_plan and self._runs < _RUNS_FOR_A_FIRST_PLAN

    def _try_layouts(self, explored: float) -> None:
        """A change takes its parent's place if it is better, so that different layouts stay in the race."""
        if not self._layouts:
            trials = [_Trial(None, _QUICK, _SWEEPS / 3, from_shells=place == 0) for place in range(WORKERS)]
        elif self._budget.insists:
            trials = [_Trial(None, _QUICK, _SWEEPS)] * WORKERS
        elif explored < _NEW_SHARE or (self._shapers[0].site.is_tiny and self._runs % 8 < 4):
            trials = [_Trial(None, _NEW, _SWEEPS, self._new_runs + place == 0) for place in range(2 * WORKERS)]
            self._new_runs += len(trials)
        else:
            rivals = min(math.ceil(5 * (1 - explored) / (1 - _NEW_SHARE) + 1e-9), len(self._layouts))
            trials = [_Trial((self._runs + place) % rivals, _CHANGED, _SWEEPS) for place in range(2 * WORKERS)]
        for trial, found in zip(trials, on_all_cores(self._try, trials, self._budget.random), strict=True):
            if trial.parent is None:
                self._layouts.append(found)
            elif found.merit > self._layouts[trial.parent].merit:
                self._layouts[trial.parent] = found
        self._layouts = _best_first(self._layouts)[:8]
        self._runs += len(trials)

    def _try(self, trial: _Trial, random: np.random.Generator) -> Outcome:
        shaper, sketcher = self._shapers[-1], self._sketcher
        site = shaper.site

        def sketch() -> Ints:
            if trial.parent is not None:
                return sketcher.changed(self._layouts[trial.parent].draft.pushback, random)
            most = site.practice.pushbacks if self._layouts else min(site.practice.pushbacks, 4)
            if trial.from_shells:
                return sketcher.from_shells(most)
            return sketcher.new(random, most, is_generous=random.random() < (0.1 if has_sound_layout else 0.4))

        # A timetable costs far less than a run, so only the most promising of several sketches gets one.
        has_sound_layout = any(each.is_sound and each.merit > 0 for each in self._layouts)
        sketches = [sketch() for _ in range(1 if site.is_tiny or trial.from_shells else 4)]
        timed = [(each, shaper.timetabler.solve(each, random, _timetable_moves(site), 0.5)) for each in sketches]
        start = shaper.timetabler.draft(*max(timed, key=lambda pair: pair[1].worth))
        recipe = trial.recipe.milder(_ON_COARSE_CELLS) if self._levels else trial.recipe
        if site.is_tiny:
            recipe = Recipe.for_tiny_site(random)
        found = shaper.run(start, recipe, random, trial.sweeps, self._budget.going, self._budget.seconds_until(1) / 3)
        if not self._levels:
            self._hand_in(found, random)
        return found

    def _finish(self, layouts: list[Outcome], recipe: Recipe, length: _Length) -> list[Outcome]:
        """Carry the best layouts down to the blocks, and anneal each on a core of its own."""
        finest, (sweeps, seconds, going) = self._shapers[0], length
        if finest.site.is_tiny:
            recipe = recipe._replace(wall=0, front=0)

        def finish(layout: Outcome, random: np.random.Generator) -> Outcome:
            found = layout
            if len(layout.draft.period) == len(finest.site):
                found = finest.run(layout.draft, recipe, random, sweeps, going, seconds)
            else:
                for level, shaper in zip(self._levels[::-1], self._shapers[-2::-1], strict=True):
                    share = len(shaper.site) / sum(len(each.fine) for each in self._levels)
                    start = shaper.retimed(level.refined(found.draft), random, 3 * _timetable_moves(shaper.site))
                    found = shaper.run(start, recipe, random, sweeps, going, share * seconds)
            if not found.is_sound and going(0):
                found = finest.run(found.draft, _QUICK, random, min(sweeps, _SWEEPS) / 2, going, seconds / 3)
            self._hand_in(found, random)
            return found

        return on_all_cores(finish, (layouts * WORKERS)[:WORKERS], self._budget.random)

    def _hand_in(self, found: Outcome, random: np.random.Generator) -> None:
        if found.is_sound and self._floors:
            found = self._with_floors(found, self._floors, random)
        if found.is_sound and (found.draft.period == self._shapers[0].site.periods).all():
            return
        if self._offer(found.draft):
            self._has_plan = True

    def _with_floors(self, found: Outcome, floors: Floors, random: np.random.Generator) -> Outcome:
        """Widening may change the timetable, and a new timetable may leave a new floor, so they take turns."""
        shaper, draft = self._shapers[0], found.draft
        for _ in range(5):
            pushback = floors.widened(draft.pushback)
            if (pushback == draft.pushback).all():
                break
            draft = shaper.retimed(replace(draft, pushback=pushback), random, _timetable_moves(shaper.site))
        if draft is found.draft:
            return found
        recipe = _FINISH._replace(hot=0.5, retimings=0, keeps_shapes=True)
        return shaper.run(draft, recipe, random, _SWEEPS / 3, self._budget.going)


def _timetable_moves(site: Site) -> float:
    return min(150 * site.practice.pushbacks * site.periods, 10 * len(site))


def _best_first(outcomes: list[Outcome]) -> list[Outcome]:
    return sorted(outcomes, key=lambda each: -each.merit)
