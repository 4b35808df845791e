"""One whole search for a minable plan: the terms that it is made on, and the ground that it may use."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from engine.arrays import Mask
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from engine.scheduling.inputs import ScheduleInputs
from engine.scheduling.methods.minable.floors import Floors
from engine.scheduling.methods.minable.search import Search
from engine.scheduling.presolve import FEW_BLOCKS, Presolved, pit_suffices, reachable_blocks
from engine.scheduling.shaping.budget import Budget
from engine.scheduling.shaping.exact import offer_free_optimum
from engine.scheduling.shaping.site import Draft, Practice, Site, square_of, square_within

METHOD = "minable"

_MOST_PUSHBACKS = 60
"""However many are allowed. The timetable's work grows with the square of their number."""


@dataclass(frozen=True)
class Terms:
    """The settings that make a plan minable, named as in the project file. A width of 0 asks for nothing."""

    count: int
    min_width: float
    min_bottom: float
    max_benches: int

    @classmethod
    def of(cls, inputs: ScheduleInputs) -> "Terms":
        pushbacks, benches = inputs.pushback_settings, inputs.model.grid.shape[2]
        rate = min(inputs.settings.max_benches or benches, benches)
        return cls(pushbacks.count, pushbacks.min_width, pushbacks.min_bottom, rate)


def attempt(
    terms: Terms,
    inputs: ScheduleInputs,
    incumbent: Incumbent,
    upper_bound: UpperBound,
    budget: Budget,
    *,
    stops_at_first: bool = False,
) -> None:
    """Offer the incumbent better and better plans; or stop it at the first, if that is all that is asked."""
    model, problem = inputs.model, incumbent.problem
    if square_of(model.grid, terms.min_width) != square_within(model.grid, terms.min_width):
        return
    square = square_within(model.grid, max(terms.min_width, terms.min_bottom))
    chosen = _ground_to_use(inputs, incumbent, upper_bound, square)
    if not chosen.any():
        return
    count = min(terms.count, _MOST_PUSHBACKS, int(chosen.sum()))
    practice = Practice(count, terms.min_width > 0, square_of(model.grid, terms.min_width), terms.max_benches)
    site = Site.in_model(Presolved.of(problem, chosen), practice, model)
    floors = Floors(site, model, terms.min_bottom) if terms.min_bottom else None
    must_pay = pit_suffices(problem)

    def offer(draft: Draft) -> bool:
        paying = [each for each in site.endings(draft) if site.npv(each) > 0 or not must_pay]
        is_kept = sum(incumbent.offer(site.schedule(METHOD, each)) for each in paying) > 0
        if is_kept and stops_at_first:
            incumbent.stop()
        return is_kept

    if not problem.is_blocks_alone and not stops_at_first:
        offer_free_optimum(METHOD, site.presolved, incumbent, upper_bound.coverage)
    Search(site, floors, budget, offer).run()


def _ground_to_use(
    inputs: ScheduleInputs, incumbent: Incumbent, upper_bound: UpperBound, square: tuple[int, int]
) -> Mask:
    """The ultimate pit, with room to widen each bench to the square; or all that can be mined, if that is little.

    Minimums may call for ground that does not pay. The bound finds which, so it is then waited for.
    """
    model, problem = inputs.model, incumbent.problem
    wanted, reachable = inputs.pit.copy(), reachable_blocks(problem)
    if not pit_suffices(problem):
        if reachable.sum() <= FEW_BLOCKS:
            return reachable
        patience = incumbent.elapsed + 0.3 * incumbent.remaining
        while not upper_bound.finished.wait(0.05) and incumbent.elapsed < patience and not incumbent.stopped:
            pass
        if guide := upper_bound.guide:
            wanted[guide.blocks[guide.mined[-1] > 1e-6]] = True
    if wanted.any() and reachable.sum() <= FEW_BLOCKS / 10:
        return reachable
    sides = (1, *(side // 2 * 2 + 1 for side in square))
    widened = ndimage.maximum_filter(model.on_grid(wanted), sides, mode="constant").ravel()[model.cells]
    return problem.precedence.cone(np.flatnonzero(widened & reachable))
