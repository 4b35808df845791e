"""Finds the evenly spaced positions that the centres along one axis lie on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints

TOLERANCE = 0.03
"""How far a rounded centre may lie from its place, in blocks."""


@dataclass(frozen=True)
class Axis:
    """Centres lie at `centre + n * step`. An axis one block thick, as in a section, has a step of 0."""

    centre: float
    step: float


def tolerated_strays(rows: int) -> int:
    """How many of these rows can be out of place without casting doubt on the rest."""
    return max(rows // 50, 1) if rows >= 12 else 0


def sample(rows: int, most: int = 200_000) -> Ints | slice:
    """Some of many rows, at random: every n-th could fall in step with the grid."""
    if rows <= most:
        return slice(None)
    return np.sort(np.random.default_rng(0).integers(0, rows, most))


def fit_axis(values: Floats, step: float | None = None) -> Axis:
    """The coarsest spacing that all but a few values keep to. Whoever calls this checks each of them."""
    values = values[sample(len(values))]
    positions, counts = _positions(values, step)
    if len(positions) == 1:
        return Axis(float(positions[0]), step or 0.0)
    if step:
        return _fit(positions, counts, step, fixed=True)[0]
    gaps = np.diff(positions)
    guesses = [_usual_gap(gaps, counts), *(gaps.min() / parts for parts in (1, 2, 3))]
    fits = [_fit(positions, counts, guess, fixed=False) for guess in guesses]
    for axis, off_grid in fits:
        if off_grid <= tolerated_strays(len(values)):
            return axis
    return fits[0][0]


def _usual_gap(gaps: Floats, counts: Ints) -> float:
    """The median gap between positions, each weighted by the values at its emptier end."""
    weights = np.minimum(counts[1:], counts[:-1])
    order = np.argsort(gaps)
    return gaps[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]


def _positions(values: Floats, step: float | None) -> tuple[Floats, Ints]:
    """The distinct positions, with those that differ only by rounding merged, and how many values each has."""
    distinct, counts = np.unique(values, return_counts=True)
    gaps = np.diff(distinct)
    if not len(gaps):
        return distinct, counts
    if step is None:
        ordered = np.sort(gaps)
        # Jitter makes many tiny gaps and a stray row one huge gap; neither holds the middle of the rest.
        rest = ordered[:-1] if ordered[:-1].sum() > 0.02 * ordered[-1] else ordered
        step = rest[np.searchsorted(np.cumsum(rest), rest.sum() / 2)]
    group = np.append(0, np.cumsum(gaps > max(TOLERANCE * step, 1e-6)))
    members = np.bincount(group, counts)
    return np.bincount(group, distinct * counts) / members, members


def _fit(positions: Floats, counts: Ints, guess: float, *, fixed: bool) -> tuple[Axis, int]:
    """Refine a step over the whole span, so that rounding cancels. Also returns how many values miss it."""
    if not fixed:
        gaps = np.diff(positions)
        whole_steps = (np.abs(gaps / guess - np.rint(gaps / guess)) < 0.12) & (gaps > guess / 2)
        if whole_steps.any():
            guess = gaps[whole_steps].sum() / np.rint(gaps[whole_steps] / guess).sum()
    # Where the grid starts, as a fraction of a step: the mean of the positions taken round a circle of one step.
    phase = np.angle(np.sum(counts * np.exp(2j * np.pi * (positions - positions[0]) / guess))) / (2 * np.pi)
    exact = (positions - positions[0]) / guess - phase
    index = np.rint(exact)
    miss = np.abs(exact - index)
    on_grid = miss <= max(2 * TOLERANCE, miss.min())
    index, kept = index[on_grid], positions[on_grid]
    if not fixed and np.ptp(index):
        best = np.polyfit(index, kept - kept[0], 1)[0]
        guess = simplest(best, lambda step: np.ptp(kept - index * step))
    return Axis(float(np.median(kept - index * guess)), guess), int(counts[~on_grid].sum())


def simplest(best: float, error: Callable[[float], float]) -> float:
    """The number with the fewest digits that fits about as well as the best one."""
    allowed = 1.5 * error(best) + 1e-8
    rounded = [float(f"{best:.{digits}g}") for digits in range(1, 10)]
    return next((number for number in rounded if error(number) <= allowed), rounded[-1])
