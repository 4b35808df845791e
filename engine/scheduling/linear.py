"""Hands a sparse linear or integer program to HiGHS. PuLP would take a hundred times as long to build it."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints


def differences(tails: Ints, heads: Ints, columns: int) -> sparse.csr_array:
    """The rows `x[tail] - x[head]`."""
    pairs = np.stack([tails, heads], axis=1).ravel()
    return sparse.csr_array(
        (np.tile([1.0, -1.0], len(tails)), pairs, 2 * np.arange(len(tails) + 1)), (len(tails), columns)
    )


def maximise(
    gain: Floats, upper: Floats, matrix: sparse.sparray, caps: Floats, integers: int = 0, **options: Any
) -> highspy.Highs:
    """Ready to maximise `gain @ x` where `matrix @ x <= caps` and `0 <= x <= upper`; the first `integers` whole."""
    solver, program, rows = highspy.Highs(), highspy.HighsLp(), sparse.csr_array(matrix)
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        solver.setOptionValue(name, value)
    program.num_row_, program.num_col_ = rows.shape
    program.sense_ = highspy.ObjSense.kMaximize
    program.col_cost_, program.col_lower_, program.col_upper_ = gain, np.zeros(len(gain)), upper
    program.row_lower_, program.row_upper_ = np.full(len(caps), -np.inf), caps
    program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    program.a_matrix_.start_, program.a_matrix_.index_, program.a_matrix_.value_ = rows.indptr, rows.indices, rows.data
    if integers:
        kinds = highspy.HighsVarType
        program.integrality_ = [kinds.kInteger] * integers + [kinds.kContinuous] * (len(gain) - integers)
    solver.passModel(program)
    return solver


def run(solver: highspy.Highs) -> None:
    """Solve, and leave the thread free to use HiGHS in any other way.

    The first solve on a thread fixes HiGHS's number of threads there, and a later one that asks for another is refused.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        solver.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def is_optimal(solver: highspy.Highs) -> bool:
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
