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
    least, most = np.fmin.reduce(column), np.fmax.reduce(column)
    codes = []
    if least < 0:
        negative = column[column < 0]
        distinct = np.unique(negative if len(np.unique(negative[:1000])) <= 3 else negative[negative <= -_ABSURD])
        coded = np.isin(np.maximum(distinct, -_ABSURD).astype(np.float32), np.array(_USUAL, np.float32)) | (
            distinct <= -_ABSURD
        )
        if len(distinct) <= 3 and coded.any():
            codes += distinct.tolist()
    if most >= _ABSURD or (most in _NINES and most > 10 * np.max(column, where=column < most, initial=0)):
        codes.append(float(most))
    return codes


def without_codes(column: Floats) -> Floats:
    codes = missing_codes(column)
    return np.where(np.isin(column, codes), np.nan, column) if codes else column
