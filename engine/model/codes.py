"""Recognises the numbers that stand for "not estimated"."""

import numpy as np

from engine.arrays import Floats

_USUAL = (-9, -99, -99.9, -99.99, -999, -999.25, -999.9, -999.99, -9999, -99999, -999999)
_NINES = (999, 9999, 99999, 999999)
_ABSURD = 1e20


def missing_codes(column: Floats) -> list[float]:
    """The codes in a column of measurements. A second negative code often stands beside the usual one.

    >>> missing_codes(np.array([0.4, -99, -1, 9999])), missing_codes(np.array([-99, -3.2, -7, -1.5, 4]))
    ([-99.0, -1.0, 9999.0], [])
    """
    codes = _negative_codes(column) if np.fmin.reduce(column) < 0 else []
    most = np.fmax.reduce(column)
    is_lone_nines = most in _NINES and most > 10 * np.max(column, where=column < most, initial=0)
    if most >= _ABSURD or is_lone_nines:
        codes.append(float(most))
    return codes


def _negative_codes(column: Floats) -> list[float]:
    """Up to three distinct negatives are codes if one of them looks it. Among more, only the absurd ones are."""
    negative = column[column < 0]
    if len(np.unique(negative[:1000])) > 3:
        negative = negative[negative <= -_ABSURD]
    distinct = np.unique(negative)
    absurd = distinct <= -_ABSURD
    # Compared in single precision, which is how many files hold a code such as -99.9.
    usual = np.isin(distinct[~absurd].astype(np.float32), np.array(_USUAL, np.float32))
    if len(distinct) <= 3 and (absurd.any() or usual.any()):
        return distinct.tolist()
    return []


def without_codes(column: Floats) -> Floats:
    codes = missing_codes(column)
    return np.where(np.isin(column, codes), np.nan, column) if codes else column
