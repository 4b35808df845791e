"""The results that give each block a number: its shell, pushback, period or contour of probability."""

from dataclasses import dataclass

from engine.arrays import Ints
from engine.results.plan import Plan
from engine.results.sweep import CONTOURS


@dataclass(frozen=True, eq=False)
class Labelling:
    """A number from 1 to `count` per block, or 0. At step n, the blocks with a label from 1 to n are mined."""

    title: str
    label: Ints
    count: int


def labellings(plan: Plan) -> dict[str, Labelling]:
    """Those that the plan has, by family, in the order of the stages."""
    found = {}
    if plan.shells:
        found["shell"] = Labelling("Shell", plan.shells.label, len(plan.shells))
    if plan.pushbacks:
        found["pushback"] = Labelling("Pushback", plan.pushbacks.label, len(plan.pushbacks))
    if plan.schedule:
        found["period"] = Labelling("Period", plan.schedule.period, plan.project.problem.periods)
    if plan.sweep:
        found["probability"] = Labelling("Probability", plan.sweep.label, CONTOURS)
    return found
