"""The families of nested pits. Each is a set of blocks, and their weights as a parameter rises."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, Mask
from engine.closure.parametric import Family, Ring, Weights
from engine.closure.solver import ClosureSolver
from engine.model.blocks import BlockModel
from engine.model.economics import Valuation


@dataclass(frozen=True, eq=False)
class ShellFamily:
    """One way of nesting pits.

    Attributes:
        whole: The outermost pit, with the range of the parameter.
        weights: What its blocks are worth at each parameter.
        step: If it is not zero, and a count of shells is asked for, their parameters are multiples of this.
        stated: Turns the parameter into the figure that the planner is shown.
    """

    whole: Ring
    weights: Family
    step: float = 0.0
    stated: Callable[[float], float] = float


def _linear(gain: Floats, cost: Floats) -> Family:
    """Each block weighs the parameter times its gain, less its cost."""

    def of(blocks: Ints) -> Weights:
        gains, costs = gain[blocks], cost[blocks]
        return lambda parameter: parameter * gains - costs

    return of


def by_price(valuation: Valuation, pit: Mask) -> ShellFamily:
    """Whittle's: revenue times a factor."""
    return ShellFamily(Ring(np.flatnonzero(pit), 0.0, 1.0), valuation.by_price_factor, step=0.001)


def _paying_ore(valuation: Valuation) -> Floats:
    """Ramazan and Dagdelen's ore is above the break-even cut-off: it pays for its own mining too."""
    return valuation.ore_tonnes * (valuation.value > 0)


def by_strip_ratio(valuation: Valuation, tonnes: Floats, pit: Mask) -> ShellFamily:
    """Ramazan and Dagdelen's: the most ore for the tonnes. The parameter is the strip ratio that a shell adds at."""
    ore = _paying_ore(valuation)
    least_ore = ore[ore > 0].min(initial=np.inf)
    highest = tonnes[pit].sum() / least_ore + 2  # Here the least block of ore pays for the whole pit.
    whole = Ring(np.flatnonzero(pit), 0.5, highest)
    return ShellFamily(whole, _linear(ore, tonnes), stated=lambda tonnes_per_ore: max(tonnes_per_ore - 1, 0))


def by_equal_grade(valuation: Valuation, pit: Mask) -> ShellFamily:
    """Their modified Whittle: price shells in which every tonne of ore earns what the richest does."""
    ore = _paying_ore(valuation)
    revenue = np.take_along_axis(valuation.revenue, valuation.best[None], axis=0)[0] * (ore > 0)
    richest = (revenue[ore > 0] / ore[ore > 0]).max(initial=0)
    cost = revenue - valuation.value
    return ShellFamily(Ring(np.flatnonzero(pit), 0.0, 1.0), _linear(richest * ore, cost))


def by_grade(
    solver: ClosureSolver, model: BlockModel, ore: Floats, grade: Floats, cutoff: float, pit: Mask | None = None
) -> ShellFamily:
    """Matheron's and Djilani's: the most metal, less `cutoff` a tonne of ore and a level a tonne of rock.

    The level falls as pits grow, so the parameter here is its negative. No price is needed. Given a `pit`, they
    stay inside it.
    """
    tonnes = model.tonnes
    metal = ore * np.maximum(grade - cutoff, 0)
    richest = (metal[tonnes > 0] / tonnes[tonnes > 0]).max(initial=0)
    allowed = metal if model.barred is None else np.where(model.barred, -np.inf, metal)
    if pit is not None:
        allowed = np.where(pit, allowed, -np.inf)
    whole = Ring(np.flatnonzero(solver.solve(allowed)), -1.001 * richest, 0.0)
    return ShellFamily(whole, _linear(tonnes, -metal), stated=abs)
