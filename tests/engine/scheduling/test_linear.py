import highspy
import numpy as np
from scipy import sparse

from engine.scheduling import linear


def half(**options):
    return linear.maximise(np.ones(1), np.ones(1), sparse.csr_array([[2.0]]), np.ones(1), **options)


def test_a_callers_own_solves_with_other_threads_work_before_and_after():
    try:
        before, ours, after = half(threads=2), half(), half(threads=3)
        highspy.Highs.resetGlobalScheduler(True)
        before.run()
        linear.run(ours)
        after.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    assert [linear.is_optimal(solver) for solver in (before, ours, after)] == [True] * 3
