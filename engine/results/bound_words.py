"""What a schedule's bound covers and whether it converged, in the words that every output uses."""

from engine.scheduling.inputs import Confinement
from engine.scheduling.problem import WHOLE_BLOCKS, BoundTerms


def scope(covers: str) -> str:
    """Where a bound holds, from the words of `Schedule.bound_covers`."""
    return covers.partition("schedule")[2].strip().replace("of these", "on these") or "for the whole model"


def qualifier(covers: str, terms: BoundTerms | None) -> str:
    """A few words to follow a bound or a gap. A bound that says nothing of converging did converge.

    >>> qualifier("schedule", BoundTerms(converged=True))
    'for the whole model'
    >>> qualifier("schedule within the final pit", BoundTerms(converged=False))
    'within the final pit, not converged'
    >>> qualifier("bench-by-bench schedule of these pushbacks", None)
    'on these pushbacks, convergence unknown'
    """
    where = scope(covers)
    if terms is None:
        return f"{where}, convergence unknown"
    return where if terms.converged else f"{where}, not converged"


def sentences(covers: str, terms: BoundTerms | None) -> list[str]:
    """The ground that it covers, the rules that it leaves out and whether it converged, as far as they are known."""
    if terms is None:
        return ["This result does not record whether the bound converged, or which rules it leaves out."]
    return [_ground(covers, terms), *_relaxed(terms), convergence(terms.converged)]


def convergence(converged: bool | None) -> str:
    if converged is None:
        return "This result does not record whether the bound converged."
    if converged:
        return "The bound converged."
    return "The bound had not converged when the run ended. It holds, but more time may lower it and the gap."


def _ground(covers: str, terms: BoundTerms) -> str:
    is_on_pushbacks = "pushbacks" in covers
    if not (is_on_pushbacks or terms.confined_by):
        return "The bound covers the whole model."
    within = Confinement("these pushbacks" if is_on_pushbacks else "the final pit", terms.confined_by)
    return f"The bound covers only {within.words}, and not the whole model. Another schedule may be worth more."


def _relaxed(terms: BoundTerms) -> list[str]:
    found = []
    if WHOLE_BLOCKS in terms.relaxes:
        found.append("The bound allows fractions of blocks, so no schedule need attain it.")
    if rules := [kind for kind in terms.relaxes if kind != WHOLE_BLOCKS]:
        found.append(f"It leaves out {'these rules' if len(rules) > 1 else 'this rule'}: {', '.join(rules)}.")
    return found
