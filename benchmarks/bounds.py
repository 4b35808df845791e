"""How a benchmark states a figure that rests on a bound."""

from collections.abc import Callable, Mapping
from typing import Any

from engine.results.bound_words import qualifier
from engine.scheduling.problem import BoundTerms


def on_the_bound(schedule: Mapping[str, Any], figure: Callable[[float], str]) -> str:
    """The `figure` of a summary's bound, with what the bound covers and whether it converged."""
    if schedule["bound"] is None:
        return "no bound"
    converged = schedule["bound_converged"]
    terms = None if converged is None else BoundTerms(converged)
    return f"{figure(schedule['bound'])} {qualifier(schedule['bound_covers'], terms)}"
