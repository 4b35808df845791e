"""Recognises the numbers that stand for "not estimated"."""

import re

import numpy as np

from engine.arrays import Floats
from engine.model.names import grade_unit

_USUAL = np.array(
    (-9, -99, -99.9, -99.99, -999, -999.25, -999.9, -999.99, -9999, -9999.99, -99999, -999999, -9999999), np.float32
)
"""In single precision, which is how many files hold a code such as -99.9."""

_NINES = re.compile(r"999+(\.9+)?")
_ABSURD = 1e20
_MOST_CODES = 3


def missing_codes(column: Floats, name: str = "") -> list[float]:
    """The codes in a column of measurements. A second negative code often stands beside the usual one.

    >>> missing_codes(np.array([0.4, -99, -1, 9999])), missing_codes(np.array([-99, -3.2, -7, -1.5, 4]))
    ([-99.0, -1.0, 9999.0], [-99.0])
    >>> missing_codes(np.array([0.4, -2])), missing_codes(np.array([0.4, -2]), "cu")
    ([], [-2.0])
    """
    codes = _negative_codes(column, bool(grade_unit(name))) if np.fmin.reduce(column) < 0 else []
    most = np.fmax.reduce(column)
    if most >= _ABSURD or (_NINES.fullmatch(f"{most:.7g}") and most > 10 * _largest_below(column, most)):
        codes.append(float(most))
    return codes


def _largest_below(column: Floats, limit: float) -> float:
    return float(np.max(column, where=column < limit, initial=0))


def _negative_codes(column: Floats, is_grade: bool) -> list[float]:
    """A few distinct negatives are all codes if one of them looks it. Among more, each must stand out by itself."""
    negative = column[column < 0]
    if len(np.unique(negative[:1000])) <= _MOST_CODES and len(distinct := np.unique(negative)) <= _MOST_CODES:
        are_far_out = distinct[-1] < -100 * _largest_below(column, _ABSURD) < 0
        if is_grade or are_far_out or distinct[0] <= -_ABSURD or _are_usual(distinct).any():
            return distinct.tolist()
    return _codes_among_real_negatives(column, negative)


def _are_usual(numbers: Floats) -> np.ndarray:
    return np.isin(np.maximum(numbers, -_ABSURD).astype(np.float32), _USUAL)


def _codes_among_real_negatives(column: Floats, negative: Floats) -> list[float]:
    """From the lowest up: the absurd, a usual code well below all else, and any number very far below all else."""
    codes: list[float] = []
    largest = _largest_below(column, _ABSURD)
    while len(codes) < _MOST_CODES and len(negative):
        lowest = negative.min()
        rest = negative[negative > lowest]
        usual = _are_usual(rest)
        real = -rest.min(where=~usual, initial=0)
        is_apart = _are_usual(np.array([lowest]))[0] and -lowest > 2 * real
        if not (lowest <= -_ABSURD or is_apart or -lowest > 100 * max(real, largest) > 0):
            break
        codes.append(float(lowest))
        negative = rest
    return codes + _usual_spikes(negative)


def _usual_spikes(negative: Floats) -> list[float]:
    """Usual codes that lie amid measured values, and are ten times as common as any of those."""
    usual = _are_usual(negative)
    if not usual.any() or usual.all():
        return []
    commonest_real = np.unique(negative[~usual], return_counts=True)[1].max()
    codes, counts = np.unique(negative[usual], return_counts=True)
    return codes[counts >= 10 * commonest_real].tolist()


def without_codes(column: Floats, name: str = "") -> Floats:
    codes = missing_codes(column, name)
    return np.where(np.isin(column, codes), np.nan, column) if codes else column
