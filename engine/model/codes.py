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
_LIKE_A_CODE = re.compile(r"99[69]*[1-9]?(\.9+|\.25)?|888+|777+|3276[78]|6553[56]|214748364[78]|10{9,}")
_ABSURD = 1e20
_MOST_CODES = 3
_FAR = 3
"""A value is far from the rest at this many times the size of any of them."""


def missing_codes(column: Floats, name: str = "", *, is_grade: bool = False) -> list[float]:
    """The codes in a column of measurements. A second negative code often stands beside the usual one.

    >>> missing_codes(np.array([0.4, -99, -1, 9999])), missing_codes(np.array([-99, -3.2, -7, -1.5, 4]))
    ([-99.0, -1.0, 9999.0], [-99.0])
    >>> missing_codes(np.array([0.4, -2])), missing_codes(np.array([0.4, -2]), "cu")
    ([], [-2.0])
    """
    is_grade = is_grade or bool(grade_unit(name))
    codes = _negative_codes(column, is_grade) if np.fmin.reduce(column) < 0 else []
    return codes + _positive_codes(column)


def _positive_codes(column: Floats) -> list[float]:
    """From the highest down, so that 999 beside 9999 hides neither."""
    codes: list[float] = []
    tried = [float(np.fmax.reduce(column))]
    while len(tried) <= _MOST_CODES and (tried[-1] >= _ABSURD or _NINES.fullmatch(f"{tried[-1]:.7g}")):
        below = _largest_below(column, tried[-1])
        if tried[-1] >= _ABSURD or tried[-1] > 10 * below:
            codes = list(tried)
        tried.append(below)
    return codes


def looks_like_a_code(number: float) -> bool:
    """Whether its digits are those that people and programs choose, whatever its sign.

    >>> [looks_like_a_code(number) for number in (-998, -32768, 1e10, -3125, 250_000)]
    [True, True, True, False, False]
    """
    return abs(number) >= _ABSURD or bool(_LIKE_A_CODE.fullmatch(f"{abs(number):.2f}".rstrip("0").rstrip(".")))


def far_values(column: Floats) -> list[float]:
    """The lowest and the highest value, where all the others are far smaller in size, and not all zero."""
    found = []
    for value in {float(np.fmin.reduce(column)), float(np.fmax.reduce(column))}:
        rest = max(np.fmax.reduce(column, where=column != value, initial=0), 0.0)
        rest = max(rest, -np.fmin.reduce(column, where=column != value, initial=0))
        if abs(value) > _FAR * rest > 0:
            found.append(value)
    return found


def _largest_below(column: Floats, limit: float) -> float:
    return float(np.max(column, where=column < limit, initial=0))


def _negative_codes(column: Floats, is_grade: bool) -> list[float]:
    """A few distinct negatives are all codes if one of them looks it. Among more, each must stand out by itself."""
    negative = column[column < 0]
    if len(np.unique(negative[:1000])) <= _MOST_CODES and len(distinct := np.unique(negative)) <= _MOST_CODES:
        are_far_out = _is_far_code(distinct[-1], _largest_below(column, _ABSURD))
        if is_grade or are_far_out or distinct[0] <= -_ABSURD or _are_usual(distinct).any():
            return distinct.tolist()
    return _codes_among_real_negatives(column, negative)


def _is_far_code(negative: float, largest_else: float) -> bool:
    """The cost of a block of waste may be far from all else too, but its digits are ordinary."""
    return looks_like_a_code(negative) and -negative > _FAR * largest_else > 0


def _are_usual(numbers: Floats) -> np.ndarray:
    return np.isin(np.maximum(numbers, -_ABSURD).astype(np.float32), _USUAL)


def _codes_among_real_negatives(column: Floats, negative: Floats) -> list[float]:
    """From the lowest up: the absurd, a usual code well below all else, and another code far below all else."""
    codes: list[float] = []
    largest = _largest_below(column, _ABSURD)
    while len(codes) < _MOST_CODES and len(negative):
        lowest = negative.min()
        rest = negative[negative > lowest]
        usual = _are_usual(rest)
        real = -rest.min(where=~usual, initial=0)
        is_apart = _are_usual(np.array([lowest]))[0] and -lowest > 2 * real
        if not (lowest <= -_ABSURD or is_apart or _is_far_code(lowest, max(real, largest))):
            break
        codes.append(float(lowest))
        negative = rest
    return codes + _usual_spikes(negative)


def _usual_spikes(negative: Floats) -> list[float]:
    """Usual codes that lie amid measured values, and are ten times as common as any of those."""
    usual = _are_usual(negative) & (negative <= -99)
    if not usual.any() or usual.all():
        return []
    commonest_real = np.unique(negative[~usual], return_counts=True)[1].max()
    codes, counts = np.unique(negative[usual], return_counts=True)
    return codes[counts >= 10 * commonest_real].tolist()


def without_codes(column: Floats, name: str = "", *, is_grade: bool = False) -> Floats:
    codes = missing_codes(column, name, is_grade=is_grade)
    return np.where(np.isin(column, codes), np.nan, column) if codes else column
