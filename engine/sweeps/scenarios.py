"""The scenarios of a sweep: every combination of the levels of its axes."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from engine.errors import InputError
from engine.model.settings import Settings
from engine.model.walls import DEFAULT_SLOPE
from engine.results.rows import Level
from engine.results.sweep import REALISATION

Scenario = dict[str, Level]
"""The level of each axis. An axis is "price", "cost", "slope", REALISATION, or a dotted key of the project file."""

MOST_SCENARIOS = 100_000


def scenarios_of(settings: Settings, realisations: Sequence[str]) -> list[Scenario]:
    axes = _varied_settings(settings)
    if giving := [axis for axis in axes if axis in ("pushbacks.column", "pushbacks.surfaces")]:
        raise InputError(
            f"{giving[0]} cannot be varied, because a sweep finds pits and follows no pushbacks. Schedule each set of "
            "pushbacks, and value each result with --schedule."
        )
    if reporting := [axis for axis in axes if axis.startswith("finance.")]:
        raise InputError(
            f"{reporting[0]} cannot be varied, because a sweep gives pits and NPVs before capital and tax. "
            "Change it in the project instead; the schedule stays as it is."
        )
    if realisations:
        axes[REALISATION] = list(realisations)
    if not axes:
        raise InputError("Nothing is varied. Give --prices, --costs, --slopes, --vary or --realisations, or [sweep].")
    if unused := [axis for axis in axes if axis.startswith("design.")]:
        raise InputError(
            f"A sweep finds ultimate pits, which {unused[0]} does not move. Leave it out, and run `highwall design` "
            f"with --set {unused[0]}=VALUE for each level."
        )
    count = math.prod(len(levels) for levels in axes.values())
    if count > MOST_SCENARIOS:
        raise InputError(f"That is {count:,} scenarios, and the limit is {MOST_SCENARIOS:,}.")
    return [dict(zip(axes, levels, strict=True)) for levels in itertools.product(*axes.values())]


def base_levels(settings: Settings) -> Scenario:
    """For each setting that is varied, the level nearest the project's own."""
    return {axis: _nearest(levels, _own_level(settings, axis)) for axis, levels in _varied_settings(settings).items()}


def _varied_settings(settings: Settings) -> dict[str, list[Level]]:
    """The levels of each, in the order given and without repeats."""
    sweep = settings.sweep
    given: dict[str, Sequence[Level]] = {"price": sweep.prices, "cost": sweep.costs, "slope": sweep.slopes}
    given.update(sweep.vary)
    return {axis: list(dict.fromkeys(levels)) for axis, levels in given.items() if levels}


def _own_level(settings: Settings, axis: str) -> object:
    """None for a key that the project does not set."""
    if axis in ("price", "cost"):
        return 1
    if axis == "slope":
        return DEFAULT_SLOPE if settings.slopes.angle is None else settings.slopes.angle
    found: object = settings.model_dump()
    for key in axis.split("."):
        found = found.get(key) if isinstance(found, dict) else None
    return found


def _nearest(levels: list[Any], own: Any) -> Any:
    """Of levels that are not all numbers, it is the project's own if that is among them, and else the middle one."""
    if all(isinstance(level, int | float) for level in (own, *levels)):
        return min(levels, key=lambda level: abs(level - own))
    return own if own in levels else levels[len(levels) // 2]
