"""The best bench-by-bench schedule for pushbacks that may not be reshaped."""

import functools
from itertools import count

import numpy as np

from engine.arrays import Ints
from engine.closure.graph import Arcs
from engine.model.precedence import Precedence
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.presolve import Presolved
from engine.scheduling.problem import Problem
from engine.scheduling.rules import BenchLead, Capacity, SinkingRate
from engine.scheduling.searching import WORKERS, on_all_cores
from engine.scheduling.shaping.budget import Budget
from engine.scheduling.shaping.exact import schedule_exactly
from engine.scheduling.shaping.shaper import Outcome, Recipe, Shaper
from engine.scheduling.shaping.site import NO_LEAD, Practice, Site, square_within

_METHOD = "pushbacks"
_RECIPE = Recipe(hot=0.5, cold=0.05, wall=0, front=0.1, retimings=0)
_MOST_EFFORT = 12
"""However long the time limit. The timetable has few choices, and the search soon finds no better."""

_ROUNDS_FOR_A_FIRST_PLAN = 6
_VISITS = 2e7
"""A run's sweeps times its blocks."""


def schedule_fixed(inputs: ScheduleInputs, incumbent: Incumbent) -> None:
    """Each round finds a timetable on each core, and anneals the fronts and destinations until every limit holds."""
    problem, settings, is_used = incumbent.problem, inputs.settings, inputs.pushback > 0
    budget = Budget.of(settings, incumbent)
    if not is_used.any() or budget.is_over:
        return
    numbers, pushback = np.unique(inputs.pushback[is_used], return_inverse=True)
    width, benches = inputs.pushback_settings.min_width, inputs.model.grid.shape[2]
    practice = Practice(
        pushbacks=len(numbers),
        has_width=width > 0,
        square=square_within(inputs.model.grid, width),
        max_benches=min([benches, *(rule.benches for rule in problem.rules_of(SinkingRate))]),
        lead=next((min(rule.benches, benches) for rule in problem.rules_of(BenchLead)), NO_LEAD),
        is_fixed=True,
    )
    site = Site.in_model(Presolved.of(problem, is_used), practice, inputs.model)
    if schedule_exactly(_METHOD, site.presolved, incumbent):
        return
    search = _Search(site, pushback.astype(np.int32), incumbent, budget)
    usual_rounds = 10 if site.is_tiny else 3 if len(site) < 3000 else 1
    best: Outcome | None = None
    for rounds in count(1):
        found = on_all_cores(functools.partial(search.run, rounds), [None, best][:WORKERS], budget.random)
        best = max(filter(None, [best, *found]), key=lambda each: (each.is_sound, each.merit))
        usual = max(usual_rounds, 0 if best.is_sound else _ROUNDS_FOR_A_FIRST_PLAN)
        if budget.is_over or budget.used(rounds / usual) >= 1:
            break
        if budget.effort == np.inf and best.is_sound and rounds >= _MOST_EFFORT * usual:
            break


class _Search:
    def __init__(self, site: Site, pushback: Ints, incumbent: Incumbent, budget: Budget) -> None:
        self._shaper, self._pushback, self._incumbent, self._budget = Shaper(site), pushback, incumbent, budget
        self._to_beat = incumbent.npv + 1e-9 * abs(incumbent.npv) if incumbent.best() else -np.inf

    def run(self, rounds: int, earlier: Outcome | None, random: np.random.Generator) -> Outcome:
        """From an earlier outcome, or else from a new timetable. Later rounds run longer, and some of them hotter."""
        shaper, site = self._shaper, self._shaper.site
        if earlier:
            start = earlier.draft
        else:
            usual_moves = 4 * min(500 * site.practice.pushbacks * site.periods, 20 * len(site) + 2000)
            # A tiny site has few timetables, so there only the sweeps gain by growing.
            moves = usual_moves * (1 if site.is_tiny else min(rounds, 4))
            start = shaper.timetabler.draft(self._pushback, shaper.timetabler.solve(self._pushback, random, moves, 1))
        recipe = _RECIPE._replace(hot=_RECIPE.hot * (20 ** random.random() if rounds > 1 else 1))
        if site.is_tiny:
            recipe = Recipe.for_tiny_site(random)._replace(period_narrow=0)
        sweeps = min(max(_VISITS / len(site), 300), 2000) * min(rounds, 4)
        found = shaper.run(start, recipe, random, sweeps, self._budget.going, self._budget.seconds_until(0.8))
        for draft in site.endings(found.draft):
            if site.npv(draft) > self._to_beat or not found.is_sound:
                self._incumbent.offer(site.schedule(_METHOD, draft))
        return found


def toy_site() -> Site:
    """One block over another, which is enough to compile a kernel on."""
    precedence = Precedence.from_arcs(Arcs.from_pairs(2, np.array([1]), np.array([0])))
    capacity = Capacity("mining", "t", np.ones((1, 2)), np.full(2, -np.inf), np.ones(2))
    problem = Problem(precedence, np.array([[-1.0, 3.0]]), 0.1, np.array([1, 0.9]), (capacity,))
    index, is_air = np.array([[1, 0, 0], [0, 0, 0]]), np.zeros((2, 1, 1), bool)
    return Site.of(Presolved.of(problem, np.ones(2, bool)), Practice(1, True, (1, 1), 1), np.ones(2), index, is_air)


@functools.cache
def compile_kernels() -> None:
    """Work two blocks through every kernel of the shaper, so that no run spends its time limit compiling."""
    shaper, random, pushback = Shaper(toy_site()), np.random.default_rng(0), np.zeros(2, np.int32)
    start = shaper.timetabler.draft(pushback, shaper.timetabler.solve(pushback, random, 30, 1))
    shaper.run(start, Recipe(retimings=1), random, 10, lambda _: True)
